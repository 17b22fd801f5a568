//! Bad files and options get a message that names the cause, and leave no output.

use pvl_runtime::Isa;

use crate::folder::Folder;

#[test]
fn bad_files_are_named_with_their_line() {
    for (name, content, cause) in [
        ("a.csv", "x,y,z\n0,0,0\n1,NaN,1\n", "a.csv, line 3: y is NaN"),
        ("a.csv", "x,y,z\n0,0,0\n1,1", "a.csv, line 3: the table has 3 columns"),
        ("a.csv", "x;y;z\n1,234;0;0\n", "a.csv, line 2: the comma in '1,234' may mark decimals or thousands"),
        ("a.csv", "", "a.csv: the file holds no particles"),
        ("a.xyz", "0\n\n", "a.xyz: the frame holds no particles"),
        ("a.xyz", "999999999999999\n\nH 0 0 0\n", "a.xyz, line 3: the file ends after 1 of 999999999999999"),
        ("a.xyz", "1\n\nH 0 0 0\nH 1 1 1\n", "a.xyz, line 4: 'H 1 1 1' follows the last"),
        ("a.csv", "id,x,y,z\n5,0,0,0\n6,1e200,0,0\n", "a.csv, particle 1 (id 6): "),
    ] {
        let folder = Folder::with(name, content);
        for command in ["density", "forces --cutoff 1", "neighbours --cutoff 1"] {
            folder.assert_refused(&format!("{command} {name} -o out.csv"), cause);
        }
    }
    Folder::with("a.csv", "x,y,z,h\n0,0,0,-1\n").assert_refused("density a.csv", "a.csv, line 2: h is -1.0");
    Folder::empty().assert_refused("density missing.csv", "missing.csv: cannot open");
}

#[test]
fn bad_options_are_named() {
    let folder = Folder::with("a.csv", "type,x,y,z\n1,0,0,0\n2,1,0,0\n");
    let lacking = Isa::all().find(|isa| !isa.is_available()).unwrap();
    for (line, cause) in [
        ("forces --cutoff -1", "-1 is not positive"),
        ("forces --cutoff nan", "not a finite number"),
        ("forces --cutoff 1e7 --box 2", "periodic images"),
        ("forces --cutoff 2 --pair 1,2,1", "give two types"),
        ("forces --cutoff 2 --pair 1,3,1,1,2", "the type '3', which no atom has"),
        ("forces --cutoff 2 --pair 1,2,1,1,2 --pair 2,1,1,1,3", "twice"),
        ("neighbours --cutoff 1 --box 1,2,3,4,5", "give one length"),
        ("neighbours --cutoff 1 --box 1,0,0,1,0,0,0,0,1", "singular"),
        ("neighbours --cutoff 1 --periodic xy", "give one with --box"),
        ("neighbours --cutoff 1 --threads 0", "--threads"),
        (&format!("neighbours --cutoff 1 --isa {lacking}"), "this CPU lacks"),
        ("pairs --edges 1", "--edges needs two or more"),
        ("pairs --edges 0,2,1", "each above the one before"),
        ("pairs --rmax 1 --bins 99999999999", "--bins"),
        ("pairs --rmin 2 --rmax 1 --bins 2", "--rmin must be below --rmax"),
        ("pairs --log --rmin 0 --rmax 1 --bins 2", "--rmin above zero"),
        ("density --kernel gaussian", "choose from cubic"),
        ("density", "2 particles are too few"),
    ] {
        folder.assert_refused(&format!("{line} a.csv -o out.csv"), cause);
    }
}

#[test]
fn a_result_that_is_not_finite_is_an_error() {
    for (line, content, cause) in [
        ("forces --cutoff 1", "x,y,z\n5,5,5\n0,0,0\n0,0,0\n", "particle 2 is at a distance of 0"),
        ("forces --cutoff 1 --precision f32", "x,y,z\n0,0,0\n1e-4,0,0\n", "not finite in f32"),
        ("density --precision f32", "x,y,z,h,mass\n0,0,0,1,1e40\n", "use --precision f64"),
        ("density", "x,y,z,h,mass\n0,0,0,1,0\n", "have no mass"),
    ] {
        Folder::with("a.csv", content).assert_refused(&format!("{line} a.csv -o out.csv"), cause);
    }
}

#[test]
fn the_status_tells_a_wrong_command_line_from_a_wrong_file() {
    let folder = Folder::with("a.csv", "x,y,z\n0,0,0\n1,0,0\n");
    for (line, status) in [
        ("pairs --edges 0,2,1", 2),
        ("pairs --edges 0,1 --json -o -", 2),
        ("neighbours --cutoff 1 --frame all", 2),
        ("neighbours --cutoff 1 --frame 3", 1),
        ("density", 1),
    ] {
        assert_eq!(folder.run(&format!("{line} a.csv")).status.code(), Some(status), "{line}");
    }
}
