//! Choosing particles: by type, as two sets, from two files, and with weights.

use std::f64::consts::PI;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::uniform;
use crate::folder::Folder;
use crate::table::Table;
use crate::{assert_relative, assert_within, number};

const SIDE: f64 = 6.0;
const EDGES: [f64; 4] = [0.0, 0.9, 1.7, 2.5];
pub const PAIRS: &str = "pairs a.csv --box 6 --edges 0,0.9,1.7,2.5";

/// x, y, z, type and weight.
pub type Row = [f64; 5];

pub fn rows(seed: u64, count: usize) -> Vec<Row> {
    let random = &mut Rng::with_seed(seed);
    let points = uniform::<3>(random, count, SIDE);
    points.into_iter().map(|[x, y, z]| [x, y, z, random.u8(1..=3).into(), random.f64() - 0.3]).collect()
}

pub fn csv(rows: &[Row]) -> String {
    Table::new(&["x", "y", "z", "type", "w"], rows).to_csv()
}

/// To the nearest image, which is the only one within the last edge.
pub fn distance(a: &Row, b: &Row) -> f64 {
    let gaps = (0..3).map(|axis| a[axis] - b[axis]);
    gaps.map(|gap| (gap - SIDE * (gap / SIDE).round()).powi(2)).sum::<f64>().sqrt()
}

pub fn within(rows: &[Row]) -> impl Iterator<Item = (&Row, &Row)> {
    rows.iter().enumerate().flat_map(|(row, a)| rows[..row].iter().map(move |b| (a, b)))
}

pub fn between<'a>(first: &'a [Row], second: &'a [Row]) -> impl Iterator<Item = (&'a Row, &'a Row)> {
    first.iter().flat_map(move |a| second.iter().map(move |b| (a, b)))
}

/// Checks the counts, g and any weights of a report against these pairs.
#[track_caller]
pub fn check<'a>(report: &Value, pairs: impl Iterator<Item = (&'a Row, &'a Row)>, context: &str) {
    let mut counts = [0_u32; 3];
    let mut weights = [0.0; 3];
    let mut possible = 0.0;
    for (a, b) in pairs {
        possible += 1.0;
        let r = distance(a, b);
        if let Some(bin) = EDGES.windows(2).position(|ends| (ends[0]..ends[1]).contains(&r)) {
            counts[bin] += 1;
            weights[bin] += a[4] * b[4];
        }
    }
    assert_eq!(report["counts"], json!(counts), "{context}");
    assert_eq!(report.get("weights").is_some(), context.contains("--weights"), "{context}");
    for bin in 0..3 {
        let share = 4.0 / 3.0 * PI * (EDGES[bin + 1].powi(3) - EDGES[bin].powi(3)) / SIDE.powi(3);
        assert_relative(
            number(&report["g"][bin]),
            f64::from(counts[bin]) / (possible * share),
            1e-12,
            context,
        );
        if let Some(found) = report.get("weights") {
            assert_within(number(&found[bin]), weights[bin], 1e-12 * f64::from(counts[bin]), context);
        }
    }
}

/// Whether a row has one of some types; none stands for all.
fn is_of(row: &Row, types: &str) -> bool {
    types.is_empty() || types.contains(&row[3].to_string())
}

fn option(name: &str, types: &str) -> String {
    if types.is_empty() { String::new() } else { format!("--{name} {types}") }
}

#[test]
fn two_sets_count_each_pair_once_however_they_overlap() {
    let rows = rows(1, 120);
    let folder = Folder::with("a.csv", csv(&rows));
    for (select, against) in
        [("1", ""), ("1", "2"), ("1", "1"), ("1,2", "2,3"), ("", "3"), ("2", "1,2"), ("", "")]
    {
        let second = if against.is_empty() { select } else { against };
        let is_counted = |&(a, b): &(&Row, &Row)| {
            (is_of(a, select) && is_of(b, second)) || (is_of(b, select) && is_of(a, second))
        };
        for weights in ["", "--weights w"] {
            let line =
                format!("{PAIRS} {} {} {weights}", option("select", select), option("against", against));
            check(&folder.json(&line), within(&rows).filter(is_counted), &line);
        }
    }
    let (report, table) = folder.json_and_table(&format!("{PAIRS} --weights w --precision f32"));
    assert_eq!(
        (table.header.as_str(), json!(table.column("weights"))),
        ("low,high,count,g,weights", report["weights"].clone())
    );
}

#[test]
fn two_files_pair_each_of_one_with_each_of_the_other() {
    let [first, second] = [rows(2, 90), rows(3, 60)];
    let folder = Folder::with("a.csv", csv(&first));
    folder.write("b.csv", csv(&second));
    for (select, against, in_second) in [("", "", ""), ("1", "", "1"), ("1", "2,3", "2,3"), ("", "2", "2")] {
        let line = format!(
            "{PAIRS} --other b.csv --weights w {} {}",
            option("select", select),
            option("against", against)
        );
        let pairs = between(&first, &second).filter(|(a, b)| is_of(a, select) && is_of(b, in_second));
        check(&folder.json(&line), pairs, &line);
    }
    check(&folder.json(&format!("{PAIRS} --other a.csv")), between(&first, &first), "with itself");

    folder.write("plain.csv", csv(&second).replace("type", "tag"));
    let pairs = between(&first, &second).filter(|(a, _)| is_of(a, "1"));
    check(&folder.json(&format!("{PAIRS} --other plain.csv --select 1")), pairs, "with no types");
    folder.write("flat.csv", "x,y\n1,2\n");
    folder.write("far.csv", "x,y,z\n1,2,3\n1e200,0,0\n");
    for (options, cause) in [
        ("--other flat.csv", "flat.csv: it is 2D, but the first file is 3D"),
        ("--other far.csv", "far.csv, particle 1: "),
        ("--other b.csv -o b.csv", "b.csv"),
        ("--weights q", "no column is named 'q'; the file has 'x', 'y', 'z', 'type', 'w'"),
    ] {
        folder.assert_refused(&format!("{PAIRS} {options}"), cause);
    }
}

#[test]
fn the_other_file_keeps_step_unless_it_has_one_frame() {
    let frames = |places: &[f64]| places.iter().map(|x| format!("1\n\nAr {x} 0 0\n")).collect::<String>();
    let folder = Folder::with("a.xyz", frames(&[0.5, 1.5, 2.5]));
    folder.write("one.xyz", frames(&[0.0]));
    folder.write("two.xyz", frames(&[0.0, 1.0]));
    let line = |options: &str| format!("pairs a.xyz --edges 0,1,2,3 {options}");
    assert_eq!(folder.json(&line("--other one.xyz --frame all"))["counts"], json!([1, 1, 1]));
    assert_eq!(folder.json(&line("--other two.xyz --frame :2"))["counts"], json!([2, 0, 0]));
    folder.assert_refused(&line("--other two.xyz --frame all"), "two.xyz: there is no frame 2");
}

#[test]
fn a_selection_acts_like_a_file_of_its_own_but_keeps_its_rows() {
    let rows = rows(4, 150);
    let kept: Vec<usize> = (0..rows.len()).filter(|&row| is_of(&rows[row], "1,3")).collect();
    let folder = Folder::with("a.csv", csv(&rows));
    folder.write("part.csv", csv(&kept.iter().map(|&row| rows[row]).collect::<Vec<_>>()));
    for (command, indices) in [
        ("density --neighbours 20", 1),
        ("forces --cutoff 2 --sigma 0.2 --pair 1,3,2,0.1,2.5", 1),
        ("neighbours --cutoff 1.5", 2),
        ("neighbours --cutoff 1.5 --count", 1),
    ] {
        let (report, found) = folder.json_and_table(&format!("{command} a.csv --box 6 --select 3,1"));
        let mut expected = folder.json_and_table(&format!("{command} part.csv --box 6")).1;
        for index in expected.rows.iter_mut().flat_map(|row| &mut row[..indices]) {
            *index = kept[*index as usize] as f64;
        }
        assert_eq!(found, expected, "{command}");
        assert!(report["particles"] == kept.len() && report["particles_in_file"] == rows.len(), "{report}");
    }
    folder.assert_refused(
        "density a.csv --select 4",
        "the type '4', which no atom has; the file has type '1', '2', '3'",
    );
    folder.write("b.csv", "x,y,z,type\n0,0,0,1\n1,1,1,2\n1e200,0,0,2\n");
    folder.assert_refused("neighbours b.csv --cutoff 1 --select 2", "b.csv, particle 2: particle 2");
    Folder::with_points(&[[0.0; 3]]).assert_refused("density points.csv --select 1", "the file has none");
}

#[test]
fn neighbours_are_counted_for_each_particle() {
    let rows = rows(5, 100);
    let (report, table) =
        Folder::with("a.csv", csv(&rows)).json_and_table("neighbours a.csv --box 6 --cutoff 2 --count");
    let expected: Vec<f64> =
        rows.iter().map(|a| rows.iter().filter(|b| distance(a, b) < 2.0).count() as f64 - 1.0).collect();
    assert_eq!(table.header, "id,neighbours");
    assert_eq!(2.0 * number(&report["pairs"]), expected.iter().sum::<f64>());
    assert_eq!(table.column("neighbours"), expected);
}

#[test]
fn a_type_answers_to_each_of_its_names() {
    let header = "three atoms\n\n3 atoms\n2 atom types\n0 20 xlo xhi\n0 20 ylo yhi\n0 20 zlo zhi\n\n";
    let sections = "Atom Type Labels\n\n1 Ne\n2 Kr\n\nAtoms # atomic\n\n1 Ne 1 1 1\n2 1 3 1 1\n3 Kr 9 9 9\n";
    let folder = Folder::with("a.data", [header, sections].concat());
    for pair in ["Ne,Ne", "1,1", "1,Ne", "label:Ne,type:1"] {
        let report = folder.json(&format!("forces a.data --cutoff 3 --pair {pair},5,1,3 --pair 1,Kr,1,1,3"));
        assert_relative(number(&report["energy"]), 20.0 * (2_f64.powi(-12) - 2_f64.powi(-6)), 1e-12, pair);
    }
    folder.assert_refused("forces a.data --cutoff 3 --pair 1,1,5,1,3 --pair Ne,Ne,2,1,3", "twice");

    folder.write("a.csv", "type,element,x,y\nCA,C,0,0\nCB,C,1,0\nION,CA,2,0\nION,CA,3,0\n");
    let report = folder.json("neighbours a.csv --cutoff 2 --select CA");
    assert!(report["particles"] == 1 && report["notes"].to_string().contains("element:CA"), "{report}");
    assert_eq!(folder.json("neighbours a.csv --cutoff 2 --select element:CA")["particles"], 2);
    folder.assert_refused("forces a.csv --cutoff 2 --pair CB,C,1,1,2", "which share some atoms");
}

#[test]
fn options_and_unused_data_leave_no_trace() {
    let folder = Folder::with("a.csv", "x,y,z,M,h\n0,0,0,-3,0\n1,0,1,-4,0\n");
    assert_eq!(folder.json("neighbours a.csv --cutoff 2")["pairs"], 1);
    folder.write("a.csv", "x,y,z,h\n0,0,0,0\n1,0,1,0\n");
    assert_eq!(folder.json("density a.csv --neighbours 15")["neighbours"], 15.0);

    folder.write("a.xyz", "2\nLattice=\"9 0 0 0 9 0 0 0 9\"\nAr 0 0 0\nAr 1 0 1\n2\n\nAr 0");
    let notes =
        |options: &str| folder.json(&format!("neighbours a.xyz --cutoff 2 {options}"))["notes"].to_string();
    assert!(
        notes("").contains("periodic") && notes("").contains("what follows the first frame cannot be read")
    );
    assert!(
        ["--periodic xy", "--periodic none", "--box 5"]
            .iter()
            .all(|options| !notes(options).contains("periodic"))
    );
}
