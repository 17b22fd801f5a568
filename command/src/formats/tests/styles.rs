//! The atom styles of LAMMPS data files. The masses are those that LAMMPS of 22 July 2025 gives.

use std::f64::consts::PI;

use super::*;

const MASSES: &str = "Masses\n\n1 7\n2 9\n\n";

fn data(counts: &str, sections: &str) -> String {
    format!("title\n\n2 atoms\n2 atom types\n{counts}\n0 8 xlo xhi\n0 8 ylo yhi\n0 8 zlo zhi\n\n{sections}\n")
}

#[track_caller]
fn assert_masses(command: &str, text: &str, expected: [f64; 2]) {
    let found = first(command, text).masses.unwrap();
    assert!(
        found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12),
        "{found:?}"
    );
}

#[test]
fn styles_that_agree_on_what_the_job_needs_are_not_asked_for() {
    let positions = [[1.5, 2.5, 3.5], [4.5, 5.5, 6.5]];
    let uncharged = data("", &format!("{MASSES}Atoms\n\n1 2 1 1.5 2.5 3.5\n2 1 1 4.5 5.5 6.5"));
    let snapshot = first_for(Needs::POSITIONS, "a.data", &uncharged);
    assert_eq!(snapshot.positions, positions);
    assert_noted(&snapshot, "atom style charge or molecular, judging by the columns; --atom-style");
    assert_refused("a.data", &uncharged, "pass --atom-style, such as charge or molecular");

    // Only the second atom shows that the third field is no type.
    let snapshot = first("a.data", uncharged.replace("2 1 1 4.5", "2 1 0 4.5"));
    assert_eq!((types(&snapshot), snapshot.masses), (vec!["2".into(), "1".into()], Some(vec![9.0, 7.0])));

    let labelled = "Atom Type Labels\n\n1 N\n2 H\n\nAtoms\n\n1 5 H 0.3 1.5 2.5 3.5\n2 5 N -0.3 4.5 5.5 6.5";
    let snapshot = first("a.data", data("", labelled));
    assert_eq!(snapshot.positions, positions);
    assert_eq!(namings(&snapshot), ["type: 2 1", "label: H N"]);
}

#[test]
fn rare_styles_are_read_by_name() {
    for (style, between, after) in [
        ("rheo", "2 1 1000.0", ""),
        ("rheo/thermal", "2 1 1000.0 0.5", ""),
        ("amoeba", "1 2 0.5", ""),
        ("dielectric", "1 2 0.5", "0 0 1 1 0 1 1 0"),
        ("dielectric", "2 0.5", "0 0 1 1 0 1 1 0"),
        ("full/kk", "1 2 0.5", "0 0 1"),
    ] {
        let atoms = format!("Atoms # {style}\n\n1 {between} 1 2 3 {after}\n2 {between} 4 5 6 {after}");
        let snapshot = first("a.data", data("", &format!("{MASSES}{atoms}")));
        assert_eq!(snapshot.positions, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], "{style}");
        assert_eq!(snapshot.masses, Some(vec![9.0; 2]), "{style}");
    }
}

#[test]
fn a_hybrid_style_is_not_taken_for_a_plain_one() {
    for rows in ["1 1 1.5 2.5 3.5 4\n2 2 4.5 5.5 6.5 4", "1 1 1.5 2.5 3.5 1.0 2.0\n2 2 4.5 5.5 6.5 1.0 2.0"] {
        let text = data("", &format!("Atoms\n\n{rows}"));
        assert_refused("a.data", &text, "or hybrid");
        assert_eq!(
            first_for(Needs::POSITIONS, "a.data --atom-style hybrid", &text).positions[0],
            [1.5, 2.5, 3.5]
        );
    }
}

#[test]
fn the_charges_of_a_layer_are_not_taken_for_hybrid_positions() {
    let layer = data("", "Atoms\n\n1 1 -0.4 -3.0 1.0 2.0\n2 2 0.4 3.0 1.5 2.0").replace("0 8 ", "-4 4 ");
    assert_eq!(first("a.data", layer).positions[0], [-3.0, 1.0, 2.0]);
}

#[test]
fn a_hybrid_sphere_has_the_mass_of_its_volume() {
    let text = data("", &format!("{MASSES}Atoms # hybrid\n\n1 1 1 2 3 1.5 4.0 -1.0\n2 2 4 5 6 0.0 5.0 1.0"));
    let expected = [4.0 * PI / 6.0 * 3.375, 5.0];
    assert_masses("a.data", &text, expected);
    assert_noted(&first("a.data", &text), "atom style hybrid,sphere,charge, judging");

    let ambiguous = text.replace("-1.0", "2.0");
    assert_refused("a.data", &ambiguous, "such as hybrid,charge,sphere or hybrid,sphere,charge");
    assert_masses("a.data --atom-style hybrid,sphere,charge", &ambiguous, expected);
    assert_masses("a.data", &ambiguous.replace("# hybrid", "# hybrid sphere charge"), expected);
    assert_masses(
        "a.data",
        &data("", &format!("{MASSES}Atoms # hybrid\n\n1 1 1 2 3 4\n2 2 4 5 6 4")),
        [7.0, 9.0],
    );
}

#[test]
fn other_shapes_have_the_mass_of_their_size() {
    let ellipsoid = "Atoms # ellipsoid\n\n1 1 1 2 1 1 1\n2 1 0 2 2 1 1\n\nEllipsoids\n\n1 1 2 3 1 0 0 0";
    assert_masses("a.data", &data("1 ellipsoids", ellipsoid), [2.0 * PI, 2.0]);
    let atoms = "\n\n1 1 1 1 2 1 1 0\n2 1 1 0 2 2 1 0\n\n";
    assert_masses(
        "a.data",
        &data("1 lines", &format!("Atoms # line{atoms}Lines\n\n1 -0.5 1 2.5 1")),
        [6.0, PI / 3.0],
    );
    let triangle = format!("Atoms # tri{atoms}Triangles\n\n1 0 0 0 3 0 0 0 3 0");
    assert_masses("a.data", &data("1 triangles", &triangle), [9.0, PI / 3.0]);
    assert_masses("a.data", &data("", "Atoms # peri\n\n1 1 5 2 1 1 1\n2 1 5 3 2 1 1"), [2.0, 3.0]);
    assert_refused("a.data", data("1 lines", &format!("Atoms # line{atoms}")), "not among the lines");
}
