//! What the commands print and write, and where they refuse to write.

use std::fs;
use std::io::Write;

use fastrand::Rng;
use flate2::{Compression, write::GzEncoder};

use crate::common::{isas, uniform};
use crate::folder::Folder;
use crate::number;
use crate::table::Table;

const COMMANDS: [&str; 4] =
    ["density", "forces --cutoff 1", "pairs --rmax 1 --bins 5", "neighbours --cutoff 1"];

fn cloud() -> Folder {
    Folder::with_points(&uniform::<3>(&mut Rng::with_seed(1), 100, 4.0))
}

#[test]
fn every_command_reports_what_it_read_and_how_it_ran() {
    let (folder, widest) = (cloud(), isas().pop().unwrap());
    for command in COMMANDS {
        let line = format!("{command} points.csv --box 4 --threads 3");
        let report = folder.json(&line);
        assert!(report["particles"] == 100 && report["threads"] == 3, "{report}");
        assert!(report["isa"] == widest.name() && report["precision"] == "f64", "{report}");
        assert!(number(&report["seconds"]) > 0.0, "{report}");
        let summary = folder.printed(&line);
        for part in
            ["points.csv: 100 particles", "4 x 4 x 4, periodic in xyz", &format!("{widest}, f64, 3 threads")]
        {
            assert!(summary.contains(part), "{summary} lacks {part}");
        }
    }
}

#[test]
fn every_help_page_has_examples() {
    for command in ["", "density", "forces", "pairs", "neighbours", "bench"] {
        let help = Folder::empty().printed(&format!("{command} --help"));
        assert!(help.contains(&format!("Examples:\n  pvl {command}")), "{help}");
    }
}

#[test]
fn csv_npy_and_standard_output_hold_the_same_numbers() {
    let folder = cloud();
    for command in COMMANDS {
        let line = format!("{command} points.csv --box 4 --threads 1");
        let (_, table) = folder.json_and_table(&line);
        folder.printed(&format!("{line} -o out.npy"));
        let bytes: Vec<_> = table.rows.concat().into_iter().flat_map(f64::to_le_bytes).collect();
        assert!(!bytes.is_empty() && fs::read(folder.path("out.npy")).unwrap().ends_with(&bytes), "{line}");
        let piped = folder.run(&format!("{line} -o -"));
        assert_eq!(Table::parse(str::from_utf8(&piped.stdout).unwrap()), table, "{line}");
        assert!(piped.stderr.starts_with(b"read"), "{line}: the summary should move to standard error");
    }
}

#[test]
fn a_gzipped_spreadsheet_on_standard_input_reads_like_the_clean_file() {
    let folder = cloud();
    let saved =
        folder.read("points.csv").to_uppercase().replace(',', ";").replace('.', ",").replace('\n', "\r\n");
    let utf16: Vec<_> =
        format!("\u{feff}My run\r\n{saved};;\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(&utf16).unwrap();
    folder.write("saved.gz", encoder.finish().unwrap());
    let [clean, saved] = ["points.csv", "- < saved.gz"]
        .map(|input| folder.json_and_table(&format!("neighbours --cutoff 1 {input}")).1);
    assert_eq!(saved, clean);
}

#[test]
fn plots_are_written_and_text_from_the_input_stays_text() {
    let folder = Folder::with("a&b.csv", "id,x,y,z,h\n=1+1,0,0,0,0.2\nb,1,1,0,0.2\n");
    folder.printed("density a&b.csv -o out.csv --plot map.svg");
    assert!(folder.read("out.csv").contains("\n'=1+1,"));
    assert!(folder.read("map.svg").contains("a&amp;b.csv"));
    folder.printed("pairs a&b.csv --box 4 --rmax 2 --bins 8 --plot g.png");
    assert!(fs::read(folder.path("g.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
fn the_input_is_never_overwritten() {
    let folder = cloud();
    fs::hard_link(folder.path("points.csv"), folder.path("linked.svg")).unwrap();
    for command in COMMANDS {
        for files in
            ["points.csv -o points.csv", "points.csv -o ./points.csv", "- -o points.csv < points.csv"]
        {
            folder.assert_refused(&format!("{command} {files}"), "same file as the input");
        }
    }
    folder.assert_refused("density points.csv --plot linked.svg", "same file as the input");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("points.csv", folder.path("alias.csv")).unwrap();
        folder.assert_refused("density points.csv -o alias.csv", "same file as the input");
    }
}

#[test]
fn one_bad_output_stops_both() {
    let folder = Folder::with("named.csv", "id,x,y,z,h\nfirst,0,0,0,1\n");
    folder.write("old.csv", "an earlier result");
    for (outputs, cause) in [
        ("-o old.csv --plot map.jpg", "must end in .svg or .png"),
        ("-o old.csv --plot missing/map.svg", "does not exist"),
        ("-o out.npy --plot map.svg", "cannot hold the id 'first'"),
        ("-o - --json", "only one of"),
    ] {
        folder.assert_refused(&format!("density named.csv {outputs}"), cause);
    }
}
