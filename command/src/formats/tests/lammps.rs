use super::*;
use crate::formats::Cell;

pub const DATA: &str = "\
A title

2 atoms
2 atom types
1 bonds
-1 3 xlo xhi
0 5 ylo yhi
0 6 zlo zhi # comment
1 -2 0.5 xy xz yz

Atom Type Labels

1 C
2 O

Masses

1 12
O 16

Atoms # full

9 1 2 -0.5 1 2 3 0 0 1
4 1 C 0.5 0.1 0.2 0.3 0 0 0 # carbon

Velocities

4 1 1 1
9 2 2 2

Bonds

1 1 4 9
";

pub const DUMP: &str = "\
ITEM: UNITS
lj
ITEM: TIMESTEP
0
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS xy xz yz pp pp fs
-3 4 1
0 5.5 -2
0 6 0.5
ITEM: ATOMS id type xs ys zs vx
9 2 0 0 0 1
4 1 0.5 1 1 1
ITEM: TIMESTEP
10
ITEM: NUMBER OF ATOMS
1
ITEM: BOX BOUNDS abc origin pp pp pp
0 2 0 1
-3 0 0 1
0 0 4 1
ITEM: ATOMS element xsu ysu zsu
Ar 2 1 0.5
";

const TILTED: [[f64; 3]; 3] = [[4.0, 0.0, 0.0], [1.0, 5.0, 0.0], [-2.0, 0.5, 6.0]];

fn data_with_atom(atom: &str) -> String {
    format!("\n1 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n-0.5 0.5 zlo zhi\n\nAtoms\n\n{atom}\n")
}

#[test]
fn data_matches_masses_by_type_and_velocities_by_id() {
    let snapshot = first("a.data", DATA);
    assert_eq!(snapshot.positions, [[1.0, 2.0, 3.0], [0.1, 0.2, 0.3]]);
    assert_eq!(snapshot.cell, Some(Cell { vectors: TILTED, periodic: [true; 3] }));
    assert_eq!(snapshot.masses, Some(vec![16.0, 12.0]));
    assert_eq!(snapshot.velocities, Some(vec![[2.0; 3], [1.0; 3]]));
}

#[test]
fn data_may_have_a_general_triclinic_box() {
    let text =
        "\n1 atoms\n1 atom types\n0 2 0 avec\n-3 0 0 bvec\n0 0 4 cvec\n1 1 1 abc origin\nAtoms\n1 1 0 2 2\n";
    assert_eq!(
        first("a.data", text).cell.unwrap().vectors,
        [[0.0, 2.0, 0.0], [-3.0, 0.0, 0.0], [0.0, 0.0, 4.0]]
    );
}

#[test]
fn the_atom_style_is_inferred_only_when_one_fits() {
    assert_noted(&first("a.data", data_with_atom("1 2 1 2 0.1 0 0 0")), "atom style atomic");
    assert_noted(&first("a.data", data_with_atom("1 2 -0.5 1 2 0.1")), "atom style charge");
    let ambiguous = data_with_atom("1 2 1 1 2 0.1");
    assert_refused(
        "a.data",
        &ambiguous,
        "line 10: cannot tell the atom style from 6 columns; pass --atom-style",
    );
    assert_eq!(types(&first("a.data --atom-style charge", &ambiguous)), ["2"]);
    assert_eq!(types(&first("a.data --atom-style bond", &ambiguous)), ["1"]);
    assert_refused("a.data --atom-style full", &ambiguous, "6 columns do not fit atom style full");
}

#[test]
fn a_sphere_has_the_mass_of_its_volume() {
    let masses = first("a.data --atom-style sphere", data_with_atom("1 1 2 3 1 1 0.1")).masses.unwrap();
    assert!((masses[0] - 4.0 * std::f64::consts::PI).abs() < 1e-12);
}

#[test]
fn flat_atoms_in_a_thin_box_are_two_dimensional() {
    let text = data_with_atom("1 1 1 2 0");
    let snapshot = first("a.data", &text);
    assert_eq!((snapshot.dimensions, snapshot.cell.unwrap().periodic), (2, [true, true, false]));
    assert_eq!(first("a.data --dimensions 3", &text).dimensions, 3);
    let thick = first("a.data", text.replace("-0.5 0.5", "-1.9 1.9"));
    assert_eq!(thick.dimensions, 2);
    assert_noted(&thick, "--dimensions 3");
    let sheet =
        data_with_atom("1 1 1 2 0\n2 1 3 2 0").replace("1 atoms", "2 atoms").replace("-0.5 0.5", "-10 10");
    assert_eq!(first("a.data", &sheet).dimensions, 3);
    assert_noted(&first("a.data", &sheet), "--dimensions 2");
    assert_not_noted(&first("a.data --dimensions 3", &sheet), "--dimensions");

    let dump = "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n0 30\n0 30\n-1 2\nITEM: ATOMS xs ys zs\n0 0 0.333333\n";
    assert_eq!(first("a.dump", dump).dimensions, 2);
    assert_eq!(first("a.dump", dump.replace("pp pp pp", "pp pp ff")).dimensions, 3);
}

#[test]
fn bad_data_is_refused() {
    for (from, to, expected) in [
        ("2 atoms", "3 atoms", "line 26: the Atoms section ends after 2 of 3 atoms"),
        ("2 atoms", "1 atoms", "line 24: '4 1 C"),
        ("9 1 2 -0.5", "9 1 3 -0.5", "line 23: type 3 is not among the 2 atom types"),
        ("9 2 2 2", "4 2 2 2", "line 29: atom '4' does not exist, or already"),
        ("xy xz yz", "xy xz", "line 9: '1 -2 0.5 xy xz' is not a header line"),
        ("-1 3 xlo", "4 3 xlo", "below its lower bound"),
    ] {
        assert_refused("a.data", DATA.replace(from, to), expected);
    }
}

#[test]
fn a_dump_holds_the_bounding_box_and_may_be_scaled() {
    let frames = all("a.dump", DUMP).unwrap();
    assert_eq!(frames[0].cell, Some(Cell { vectors: TILTED, periodic: [true, true, false] }));
    assert_eq!(frames[0].positions, [[-1.0, 0.0, 0.0], [0.0, 5.5, 6.0]]);
    assert_eq!((frames[1].positions[0], types(&frames[1])), ([-2.0, 5.0, 3.0], vec!["Ar".into()]));
}

#[test]
fn a_dump_cut_short_gives_its_whole_frames_and_then_an_error() {
    let mut frames = frames("a.dump", &DUMP[..DUMP.len() - 7]).unwrap();
    assert_eq!(frames.next().unwrap().unwrap().positions.len(), 2);
    assert!(
        frames.next().unwrap().unwrap_err().to_string().contains("line 23: atom 1 of 1 should have 4 fields")
    );
    assert!(frames.next().is_none());
}

#[test]
fn bad_dumps_are_refused() {
    assert_refused(
        "a.dump",
        DUMP.replace("ATOMS\n2", "ATOMS\n3"),
        "line 14: the frame ends after 2 of 3 atoms",
    );
    assert_refused(
        "a.dump",
        DUMP.replace("ATOMS\n2", "ATOMS\n1"),
        "line 13: '4 1 0.5 1 1 1' follows the last",
    );
    assert_refused("a.dump", DUMP.replace("xs ys zs", "x y zs"), "mixes scaled and unscaled");
    assert_refused("a.dump", DUMP.replace("pp pp fs", "pp pp"), "line 7: expected three boundary flags");
}

#[test]
fn data_is_read_as_loosely_as_lammps_reads_it() {
    let clean = without_notes(first("a.data", DATA));
    for (from, to) in [
        ("Masses\n\n", "Masses\nkind weight\n"),
        ("# full\n\n", "# full\nid mol type q x y z\n"),
        ("Velocities\n\n", "Velocities\n-----\n"),
        ("ylo yhi", "ylo yhi ! the width"),
        ("2 atoms", "2 atoms in all"),
        ("2 atom types", "2 atom types (C and O)"),
    ] {
        assert_eq!(without_notes(first("a.data", DATA.replace(from, to))), clean, "{to}");
    }
    let boxless = first("-", "\n1 atoms\n1 atom types\n\nAtoms\n\n1 1 0.1 0.2 0.3\n");
    assert_eq!(boxless.cell, Cell::rectangular([1.0; 3], [true; 3]).ok());
    assert_noted(&boxless, "no box along y");
}

#[test]
fn a_type_has_a_number_and_a_name() {
    assert_eq!(namings(&first("a.data", DATA)), ["type: 2 1", "label: O C"]);
    let commented = data_with_atom("1 2 1 2 3").replace("Atoms", "Masses\n\n1 1 # H\n2 4 # He\n\nAtoms");
    assert_eq!(namings(&first("a.data", commented)), ["type: 2", "label: He"]);
    let dump = dump_with("element type x y z", "Si 3 1 2 3");
    assert_eq!(namings(&first("a.dump", dump)), ["type: 3", "element: Si"]);
}

fn dump_with(names: &str, atom: &str) -> String {
    format!(
        "ITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS pp pp pp\n0 4\n0 4\n1 5\nITEM: ATOMS {names}\n{atom}\n"
    )
}

#[test]
fn the_columns_of_a_dump_have_exact_names() {
    let variables = first("a.dump", dump_with("x y z v_x v_y v_z i_d M H", "1 2 3 4 5 6 7 8 9"));
    assert_eq!((variables.velocities, variables.ids), (None, None));
    assert_eq!((variables.masses, variables.smoothing), (None, None));
    let both = first("a.dump", dump_with("v_y x y z vx vy vz x", "9 1 2 3 4 5 6 1"));
    assert_eq!((both.positions, both.velocities), (vec![[1.0, 2.0, 3.0]], Some(vec![[4.0, 5.0, 6.0]])));
    assert_eq!(first("a.dump", dump_with("x yu zs", "1 2 0.5")).positions, [[1.0, 2.0, 3.0]]);
}

#[test]
fn units_give_the_unit_of_length() {
    assert_eq!(first("a.dump", DUMP).unit.as_deref(), Some("σ"));
    assert_eq!(
        first("a.data", DATA.replace("A title", "timestep = 0, units = metal")).unit.as_deref(),
        Some("Å")
    );
}
