//! `pvl pairs`: bins, g(r) and frames.

use std::f64::consts::PI;

use fastrand::Rng;
use serde_json::json;

use crate::assert_relative;
use crate::common::{isas, jittered};
use crate::folder::Folder;

#[test]
fn lattices_give_their_shells_and_g() {
    let random = &mut Rng::with_seed(1);
    let [low, high] = [0.5_f64, 1.2];
    let square =
        (Folder::with_points(&jittered::<2>(random, 8, 0.0)), 16 * 8, PI * (high * high - low * low) / 64.0);
    let cubic = (
        Folder::with_points(&jittered::<3>(random, 4, 0.0)),
        64 * 3,
        4.0 / 3.0 * PI * (high.powi(3) - low.powi(3)) / 64.0,
    );
    for ((folder, nearest, share_of_box), side) in [(square, 8), (cubic, 4)] {
        for isa in isas() {
            for precision in ["f32", "f64"] {
                let line = format!(
                    "pairs points.csv --box {side} --edges 0,{low},{high} --isa {isa} --precision {precision}"
                );
                let (report, table) = folder.json_and_table(&line);
                assert_eq!(table.header, "low,high,count,g");
                assert_eq!(report["counts"], json!([0, nearest]), "{line}");
                assert_eq!(table.rows[1][..3], [low, high, f64::from(nearest)], "{line}");
                let ideal = 64.0 * 63.0 / 2.0 * share_of_box;
                assert_relative(table.rows[1][3], f64::from(nearest) / ideal, 1e-12, &line);
            }
        }
    }
}

#[test]
fn bins_hold_their_lower_edge_and_an_open_box_has_no_g() {
    let folder = Folder::with_points(&[[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [4.0, 0.0, 0.0]]);
    for (options, edges, counts) in [
        ("--rmax 4 --bins 4", json!([0.0, 1.0, 2.0, 3.0, 4.0]), json!([0, 1, 0, 1])),
        ("--rmin 2 --rmax 6 --bins 2", json!([2.0, 4.0, 6.0]), json!([1, 1])),
        ("--log --rmin 0.5 --rmax 8 --bins 2", json!([0.5, 2.0, 8.0]), json!([1, 2])),
    ] {
        let (report, table) = folder.json_and_table(&format!("pairs points.csv {options}"));
        assert_eq!((&report["edges"], &report["counts"]), (&edges, &counts), "{options}");
        assert!(report["g"].is_null() && table.column("g").into_iter().all(f64::is_nan), "{options}");
    }
}

#[test]
fn frames_are_picked_and_averaged() {
    let frame = |x: f64| format!("2\nLattice=\"9 0 0 0 9 0 0 0 9\"\nAr 0 0 0\nAr {x} 0 0\n");
    let folder = Folder::with("run.xyz", [0.5, 1.5, 2.5].map(frame).concat());
    let run = |options: &str| folder.json_and_table(&format!("pairs run.xyz --edges 0,1,2,3 {options}")).1;
    for (options, counts) in [
        ("", [1.0, 0.0, 0.0]),
        ("--frame 1", [0.0, 1.0, 0.0]),
        ("--frame last", [0.0, 0.0, 1.0]),
        ("--frame :2", [1.0, 1.0, 0.0]),
        ("--frame 1:", [0.0, 1.0, 1.0]),
        ("--frame all", [1.0, 1.0, 1.0]),
    ] {
        assert_eq!(run(options).column("count"), counts, "{options}");
    }
    assert_relative(run("--frame all").column("g")[0], run("").column("g")[0] / 3.0, 1e-12, "the average");
    assert!(folder.printed("pairs run.xyz --edges 0,1").contains("the first of several frames"));
    folder.assert_refused("pairs run.xyz --edges 0,1 --frame 3", "no frame 3; the file has 3 frames");
    folder.assert_refused("pairs run.xyz --edges 0,1 --frame 1:4", "no frame 3");
    folder.assert_refused("forces run.xyz --cutoff 1 --frame all", "only pairs takes several frames");
}
