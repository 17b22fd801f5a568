use super::*;
use crate::formats::{Label, Smoothing};

pub const CLEAN: &str = "id,x,y,z,mass\n7,1.5,-2,0.25,3\n8,4,5,600,0.5\n";

#[test]
fn columns_are_found_by_name_in_any_order() {
    let snapshot =
        first("a.csv", "H,vz,Z,note,Type,Y,VX,X (nm),vy\n0.1,6,3,\"a, \"\"b\"\"\nc\",Ar,2,4,1,5\n");
    assert_eq!(snapshot.positions, [[1.0, 2.0, 3.0]]);
    assert_eq!(snapshot.velocities, Some(vec![[4.0, 5.0, 6.0]]));
    assert_eq!(snapshot.smoothing, Some(Smoothing::Length(vec![0.1])));
    assert_eq!(types(&snapshot), ["Ar"]);
    assert_noted(&snapshot, "not used: 'note'");
}

#[test]
fn tables_as_people_save_them_read_like_the_clean_one() {
    let clean = first("a.csv", CLEAN);
    assert_eq!(clean.positions, [[1.5, -2.0, 0.25], [4.0, 5.0, 600.0]]);
    assert_eq!((texts(&clean.ids), &clean.masses), (vec!["7".into(), "8".into()], &Some(vec![3.0, 0.5])));
    for (command, text) in [
        ("a.csv", "sep=;\nID;X;Y;Z;Mass\n7;1,5;-2;0,25;3\n;;;;\n8;4;5;600;0,5\n"),
        (
            "a.csv",
            "Run 4,,,,,\n\nid,x,y,z,mass,\n,nm,nm,nm,u,\n7,\"1,5\",-2,\"0,25\",3,\n8,4,5,600,\"0,5\",\n",
        ),
        ("a.tsv", "id\tx\ty\tz\tmass\tname\n7\t1.5\t\u{2212}2\t.25\t3\t\n8\t+4\t5.\t6E2\t0.5\ta b\n"),
        (
            "a.dat",
            "# x and y of a run\n# id x [m] y [m] z [m] mass\n 7.000e+00  1.5D+00 -2d0 0.25 3 # first\n#\n8 4 5 0.6+003 .5\n",
        ),
        ("a.csv", "# columns: id x y z mass\n7, 1.5, -2, 0.25, 3\n8, 4, 5, 600, 0.5\n"),
        ("a.csv", ",id,x,y,z,mass\n0,7,1.5,-2,0.25,3\n1,8,4,5,600,0.5\n"),
        ("a.txt --columns id,x,y,z,_,mass", "7 1.5 -2 0.25 a 3 9\n8 4 5 600 b 0.5 9\n"),
        ("a.csv --columns id,x,y,z,mass", "n,a,b,c,w\n7,1.5,-2,0.25,3\n8,4,5,600,0.5\n"),
    ] {
        assert_eq!(without_notes(first(command, text)), clean, "{text}");
    }
}

#[test]
fn a_table_with_no_header_has_two_or_three_coordinates() {
    assert_eq!(first("a.xyz", "1,5 2,5 3,5\n").positions, [[1.5, 2.5, 3.5]]);
    let flat = first("a.txt", "My points\n1,2\n");
    assert_eq!((flat.dimensions, flat.positions), (2, vec![[1.0, 2.0, 0.0]]));
    assert_refused(
        "a.txt",
        "1 2 3 4\n",
        "line 1: 4 columns and no header with x and y; name the columns in order with --columns",
    );
    assert_refused("a.csv", "mass,h,rho\n1,2,3\n", "line 1: the header 'mass,h,rho' has no x and y");
    assert_refused("a.csv", "1,oops,\u{fffd}\n1,2,3\n", "line 1: '1,oops");
}

#[test]
fn an_ambiguous_decimal_mark_needs_the_option() {
    let text = "x;y\n1,234;5\n";
    assert_refused(
        "a.csv",
        text,
        "line 2: the comma in '1,234' may mark decimals or thousands; pass --decimal",
    );
    assert_eq!(first("a.csv --decimal comma", text).positions[0][0], 1.234);
    assert_eq!(first("a.csv --decimal point", text).positions[0][0], 1234.0);
    assert_refused("a.csv", "x;y\n1.234;5,5\n", "mix points and commas");
    assert_refused("a.csv", "x;y\n1.234,5;5\n", "groups its thousands");
    assert_eq!(first("a.csv --decimal comma", "x;y\n1.234,5;5\n").positions[0][0], 1234.5);
    assert_refused("a.csv --decimal comma", "x;y\n1.5;5\n", "not a number");
}

#[test]
fn bad_rows_are_refused_with_their_line() {
    for (text, expected) in [
        ("x,y,z\n1,2,3\n1,NaN,3\n", "a.csv, line 3: y is NaN, but must be finite"),
        ("x,y,z\n1,2,1e999\n", "line 2: z is inf"),
        ("x,y,z\nNA,NA,NA\n1,2,3\n", "line 2: x is 'NA', not a number"),
        ("x,y,z\n1,2,3\n#N/A,2,3\n", "line 3: x is '#N/A'"),
        ("x,y,z\n1,,3\n", "line 2: y is empty"),
        ("x,y,z\n1,2,3\n4,5", "line 3: the table has 3 columns"),
        ("x,y,z\n1,5,2,5,3,5\n", "line 2: the row has 6 fields, but line 1 names 3"),
        ("x,y,h\n1,2,-1\n", "line 2: h is -1.0, but must be positive"),
        ("x,y,mass\n1,2,-1\n", "line 2: mass is -1.0"),
        ("x,y,X\n1,2,3\n", "line 1: two columns are named x"),
        ("x,y,z,vx,vy\n1,2,3,4,5\n", "there is no vz column"),
        ("x,y,id\n1,2,\"a\n3,4,b\n", "line 2: a quotation mark is never closed"),
        ("id,x,y\n1,2,3\nTotal,2,3\n", "line 3: this row sums up"),
        ("x,y,z\n", "holds no particles"),
    ] {
        assert_refused("a.csv", text, expected);
    }
}

#[test]
fn options_reinterpret_sizes_and_dimensions() {
    let text = "x,y,z,h\n1,2,5,0.5\n3,4,5,0.5\n";
    let snapshot = first("a.csv --smoothing support --dimensions 2", text);
    assert_eq!(snapshot.smoothing, Some(Smoothing::Support(vec![0.5; 2])));
    assert_eq!((snapshot.dimensions, snapshot.positions[1]), (2, [3.0, 4.0, 0.0]));
    assert_refused("a.csv --dimensions 2", CLEAN, "differ in z");
    assert_eq!(first("a.csv", "x,y,h,support\n1,2,3,4\n").smoothing, Some(Smoothing::Support(vec![4.0])));
}

#[test]
fn labels_keep_their_spelling() {
    let snapshot = first("a.csv", b"id,x,y\n18446744073709551615,0,0\n007,0,0\n5,0,0\n\xc5,0,0\n");
    assert_eq!(texts(&snapshot.ids), ["18446744073709551615", "007", "5", "Å"]);
    assert_noted(&snapshot, "line 5 is not UTF-8");
    assert_eq!(snapshot.ids.unwrap().get(2), Label::Integer(5));
}

#[test]
fn the_numbers_that_pandas_gives_to_columns_are_no_particle() {
    let rows = [[4.0, 2.5, 1.0], [3.5, 7.0, 6.25]];
    let text = "0,1,2\n4.0,2.5,1.0\n3.5,7.0,6.25\n";
    assert_eq!(first("a.csv", text).positions, rows);
    assert_noted(&first("a.csv", text), "taken as a header; --header no");
    assert_eq!(first("a.csv", ",0,1,2\n0,4.0,2.5,1.0\n1,3.5,7.0,6.25\n").positions, rows);
    assert_eq!(first("a.csv --columns _,x,y,z", ",0,1,2\n0,4,2.5,1\n1,3.5,7,6.25\n").positions, rows);
    assert_eq!(first("a.csv --header no", text).positions.len(), 3);
    assert_not_noted(&first("a.csv --header no", text), "--header");

    assert_noted(&first("a.csv", text.replace("0,1,2", "0.0,1.0,2.0")), "taken as a particle; --header yes");

    let grid = "0,1,2\n4.5,2.5,1.5\n3,7,6\n";
    assert_eq!(first("a.csv", grid).positions.len(), 3);
    assert_noted(&first("a.csv", grid), "taken as a particle; --header yes");
    assert_eq!(first("a.csv --header yes", grid).positions.len(), 2);
}

#[test]
fn a_frame_column_splits_the_rows_in_any_order() {
    let text = "id,Frame,x,y\n1,10,1,0\n1,9,2,0\n2,10,3,0\n2,9,4,0\n3,11,5,0\n";
    let frames = all("a.csv", text).unwrap();
    let along_x = |frame: &Snapshot| frame.positions.iter().map(|position| position[0]).collect::<Vec<_>>();
    assert_eq!(frames.iter().map(along_x).collect::<Vec<_>>(), [&[2.0, 4.0][..], &[1.0, 3.0], &[5.0]]);
    assert_eq!(texts(&frames[1].ids), ["1", "2"]);
    assert_noted(&frames[0], "whose frame is '9'");
    assert_eq!(first("a.csv --columns id,_,x,y", text).positions.len(), 5);
    assert_noted(&first("a.csv", text.replace("Frame", "time")), "if 'time' tells frames apart");
    assert_noted(&first("a.dat", "1 2\n3 4\n\n1 3\n3 5\n"), "line 3 is blank");
}

#[test]
fn guesses_from_names_are_shown() {
    let snapshot = first("a.csv", "element,x (kpc),y,z,M,type\nC,0,0,5,2,1\nO,1,1,5,3,2\n");
    assert_noted(&snapshot, "'M' is taken as the mass; --columns");
    assert_noted(&snapshot, "every z is equal, but the system is taken as 3D; --dimensions 2");
    assert_eq!(namings(&snapshot), ["type: 1 2", "element: C O"]);
    assert_eq!(snapshot.unit.as_deref(), Some("kpc"));
}
