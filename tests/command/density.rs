//! `pvl density` on generated particles.

use std::f64::consts::PI;

use fastrand::Rng;

use crate::common::{jittered, plummer};
use crate::folder::Folder;
use crate::{assert_relative, number};

#[test]
fn every_kernel_gives_a_lattice_its_density_in_two_and_three_dimensions() {
    let random = &mut Rng::with_seed(1);
    let plane = Folder::with_points(&jittered::<2>(random, 6, 0.0));
    let space = Folder::with_points(&jittered::<3>(random, 6, 0.0));
    for (kernel, gammas) in [
        ("cubic", [1.778002, 1.825742]),
        ("quartic", [1.977173, 2.018932]),
        ("quintic", [2.158131, 2.195775]),
        ("wendland-c2", [1.897367, 1.936492]),
        ("wendland-c4", [2.171239, 2.207940]),
        ("wendland-c6", [2.415230, 2.449490]),
    ] {
        for (folder, gamma) in [&plane, &space].into_iter().zip(gammas) {
            for precision in ["f32", "f64"] {
                let line = format!(
                    "density points.csv --box 6 --neighbours 400 --kernel {kernel} --precision {precision}"
                );
                let (report, table) = folder.json_and_table(&line);
                assert_eq!(report["kernel"], kernel);
                assert_relative(table.column("support")[0] / table.column("h")[0], gamma, 1e-6, &line);
                table.column("rho").into_iter().for_each(|rho| assert_relative(rho, 1.0, 1e-3, &line));
            }
        }
    }
}

#[test]
fn smoothing_lengths_are_solved_when_asked_or_missing() {
    let folder = Folder::with_points(&plummer(&mut Rng::with_seed(2), 500));
    for (options, neighbours) in [("", 48.0), ("--neighbours 100", 100.0)] {
        let (report, table) = folder.json_and_table(&format!("density points.csv {options}"));
        assert_eq!(table.header, "id,h,support,rho,rho_dh,wcount,wcount_dh,div_v,rot_x,rot_y,rot_z");
        assert_eq!((number(&report["neighbours"]), table.rows.len()), (neighbours, 500));
        for (support, wcount) in table.column("support").into_iter().zip(table.column("wcount")) {
            assert_relative(4.0 / 3.0 * PI * support.powi(3) * wcount, neighbours, 1e-4, options);
        }
    }
}

#[test]
fn the_name_of_the_column_says_what_a_size_measures() {
    for (name, support, convention) in
        [("H", 2.0 * 1.825742, "h from"), ("support", 2.0, "support radii from")]
    {
        let folder = Folder::with("one.csv", format!("x,y,z,mass,{name}\n0,0,0,3,2\n"));
        let (_, table) = folder.json_and_table("density one.csv");
        assert_relative(table.column("rho")[0], 3.0 * 8.0 / (PI * f64::powi(support, 3)), 1e-12, name);
        assert!(folder.printed("density one.csv").contains(convention), "{name}");
        assert_eq!(folder.json("density one.csv --box 1 --neighbours 60")["neighbours"], 60.0);
    }
}

#[test]
fn json_names_the_format_and_every_assumption() {
    let report = Folder::with("a.csv", "x,y,z,h\n0,0,0,1\n1,0,1,1\n").json("density a.csv");
    let notes = report["notes"].to_string();
    assert_eq!(report["format"], "table");
    assert!(notes.contains("no masses") && notes.contains("no velocities"), "{notes}");
}

#[test]
fn a_map_frames_a_halo_or_the_given_region() {
    let mut points = plummer(&mut Rng::with_seed(3), 300);
    points.push([900.0, -900.0, 0.0]);
    let folder = Folder::with_points(&points);
    for options in ["", "--box 5000"] {
        let report = folder.json(&format!("density points.csv --plot map.svg {options}"));
        let region: [f64; 4] = serde_json::from_value(report["region"].clone()).unwrap();
        assert!(region[1] - region[0] < 40.0 && region[3] - region[2] < 40.0, "{region:?}");
        assert!(report["notes"].to_string().contains("% of the mass, as --region"), "{report}");
    }
    let report = folder.json("density points.csv --plot map.svg --region -1,1,0,3");
    assert_eq!(report["region"], serde_json::json!([-1.0, 1.0, 0.0, 3.0]));
    folder.assert_refused("density points.csv --plot map.svg --region 1,0,0,3", "lowest and highest x");
}

#[test]
fn axes_carry_the_unit_of_the_file() {
    let folder = Folder::with("a.csv", "x [pc],y [pc],z [pc],h\n0,0,0,1\n1,1,1,1\n");
    folder.printed("density a.csv --plot map.svg");
    assert!(["x (pc)", "y (pc)", "per pc²"].iter().all(|label| folder.read("map.svg").contains(label)));
    folder.printed("pairs a.csv --edges 0,2 --plot gr.svg");
    assert!(folder.read("gr.svg").contains("r (pc)"));
}
