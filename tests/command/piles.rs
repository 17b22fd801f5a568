//! Many particles at one position.

use fastrand::Rng;
use serde_json::json;

use crate::choosing::{PAIRS, Row, between, check, csv, distance, rows, within};
use crate::folder::Folder;

/// 1,200 particles with weights of their own, most of them at five positions.
fn piled(seed: u64) -> Vec<Row> {
    let (places, mut random) = (rows(9, 5), Rng::with_seed(seed));
    let mut rows = rows(seed, 1200);
    rows[100..].iter_mut().for_each(|row| row[..3].copy_from_slice(&places[random.usize(..5)][..3]));
    random.shuffle(&mut rows);
    rows
}

#[test]
fn merged_piles_give_the_counts_of_brute_force() {
    let [first, second] = [piled(1), piled(2)];
    let folder = Folder::with("a.csv", csv(&first));
    folder.write("b.csv", csv(&second));
    let report = folder.json(&format!("{PAIRS} --precision f32"));
    assert!(report["notes"].to_string().contains("share their positions"), "{report}");
    check(&report, within(&first), "f32");
    check(&folder.json(&format!("{PAIRS} --weights w")), within(&first), "--weights");
    check(&folder.json(&format!("{PAIRS} --weights w --other b.csv")), between(&first, &second), "--weights");

    let table = folder.json_and_table("neighbours a.csv --box 6 --cutoff 2 --count").1;
    let count = |a| first.iter().filter(|b| distance(a, b) < 2.0).count() as f64 - 1.0;
    assert_eq!(table.column("neighbours"), first.iter().map(count).collect::<Vec<_>>());
}

#[test]
fn a_pile_pairs_with_itself_at_zero_and_with_its_own_images() {
    let size = 100_000_u64;
    let folder = Folder::with("a.csv", format!("x,y,z\n{}", "1,-0,0\n1,0,0\n".repeat(size as usize / 2)));
    let counts = |edges: &str| folder.json(&format!("pairs a.csv --box 2 --edges {edges}"))["counts"].clone();
    assert_eq!(counts("0,1,2.5"), json!([size * (size - 1) / 2, 3 * size * size]));
    assert_eq!(counts("0.5,1,2.5"), json!([0, 3 * size * size]));
}

#[test]
fn density_names_a_number_of_neighbours_that_works() {
    let mut rows = rows(3, 300);
    rows.extend([rows[7]; 4]);
    let folder = Folder::with("a.csv", csv(&rows));
    folder.assert_refused("density a.csv", "particle 7: 5 particles share this position");
    folder.assert_refused("density a.csv", "pass --neighbours 59 or more");
    assert_eq!(folder.json("density a.csv --neighbours 59")["particles"], 304);
}
