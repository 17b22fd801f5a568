//! XYZ, GRO and PDB.

use super::*;
use crate::formats::Cell;

pub const XYZ: &str = "2\nit's lattice=fcc\nO 0 0 0.5\nH 1.0D+00 2 3 -0.4\n1\n\nAr 7 8 9\n";

pub const EXTENDED_XYZ: &str = r#"2
note="not \" pbc=F" relaxed Lattice = "4 0 0 1 5 0 0 0 6" Properties=species:S:1:tag:S:1:pos:R:3:masses:R:1:velo:R:3 pbc=[T, T, F]
Si "a b" 1 2 3 28 0.1 0.2 0.3
O c 4 5 6 16 0 0 0
"#;

pub const GRO: &str = "\
two atoms, t= 0.0
    2
    1SOL     OW    1   0.126-101.624   1.679  0.1227 -0.0580  0.0434
    1SOL    HW110002   0.190   1.661   1.747  0.8085  0.3191 -0.7791
   2.0 3.0 4.0 0.0 0.0 0.5 0.0 0.6 0.7

    1
    1SOL     OW    1   0.12345   1.00000  -2.00000
   0.0 0.0 0.0
";

pub const PDB: &str = "\
CRYST1   10.000   20.000   30.000  90.00  90.00 120.00 P 63          1
MODEL        1
ATOM      1  CA AGLY A   1       1.000-102.500   3.000  0.50  0.00           C
HETATM    2 ZN    ZN A   2       4.000   5.000   6.000
ENDMDL
MODEL        2
ATOM 100000  CA  GLY A   1       7.000   8.000   9.000  1.00  0.00           C
ENDMDL
END
";

#[test]
fn xyz_frames_may_differ_in_size() {
    let frames = all("a.xyz", XYZ).unwrap();
    assert_eq!(frames[0].positions, [[0.0, 0.0, 0.5], [1.0, 2.0, 3.0]]);
    assert_eq!((frames[0].format, frames[0].cell), ("XYZ", None));
    assert_eq!((frames.len(), texts(&frames[1].types)), (2, vec!["Ar".into()]));
}

#[test]
fn extended_xyz_gives_box_and_properties() {
    let snapshot = first("a.xyz", EXTENDED_XYZ);
    let vectors = [[4.0, 0.0, 0.0], [1.0, 5.0, 0.0], [0.0, 0.0, 6.0]];
    assert_eq!(snapshot.cell, Some(Cell { vectors, periodic: [true, true, false] }));
    assert_eq!(snapshot.positions, [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(snapshot.masses, Some(vec![28.0, 16.0]));
    assert_eq!(snapshot.velocities.unwrap()[0], [0.1, 0.2, 0.3]);
}

#[test]
fn a_wire_gets_unit_vectors_across_it() {
    let cell = first("a.xyz", "1\nLattice=\"0 0 0 0 0 0 0 0 6\" pbc=\"F F T\"\nC 0 0 0\n").cell.unwrap();
    assert_eq!(cell.vectors, [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 6.0]]);
}

#[test]
fn bad_xyz_is_refused() {
    for (text, expected) in [
        ("99999999999999\n\nH 0 0 0\n", "line 3: the file ends after 1 of 99999999999999 atoms"),
        ("1\n\nH 0 0 0\nH 1 1 1\n", "line 4: 'H 1 1 1' follows the last of the 1 atoms"),
        ("2\n\nH 0 0 0\n1\n\nH 1 1 1\n", "line 4: atom 2 of 2 should have 4 fields"),
        ("1\n\n1 2 0.5 0.5 0.5\n", "--columns"),
        ("1\nLattice=\"1 0 0 2 0 0 0 0 1\"\nH 0 0 0\n", "line 2: the box has no volume"),
        ("1\nLattice=\"1 0 0\"\nH 0 0 0\n", "line 2: Lattice should have 9 numbers"),
        ("1\nProperties=pos:R:3:a:R:99999999999\n0 0 0\n", "line 2: Properties has"),
    ] {
        assert_refused("a.xyz", text, expected);
    }
}

#[test]
fn gro_has_fixed_columns_of_any_precision() {
    let frames = all("a.gro", GRO).unwrap();
    assert_eq!(frames[0].positions[0], [0.126, -101.624, 1.679]);
    assert_eq!(frames[0].velocities.as_ref().unwrap()[1], [0.8085, 0.3191, -0.7791]);
    assert_eq!([texts(&frames[0].ids), texts(&frames[0].types)], [["1", "10002"], ["OW", "HW1"]]);
    assert_eq!(frames[0].cell.unwrap().vectors, [[2.0, 0.0, 0.0], [0.5, 3.0, 0.0], [0.6, 0.7, 4.0]]);
    assert_eq!((frames[1].positions[0], frames[1].cell), ([0.12345, 1.0, -2.0], None));
}

#[test]
fn gro_with_a_false_count_is_refused() {
    assert_refused("a.gro", GRO.replacen("    2\n", "    1\n", 1), "line 4: after 1 atoms: expected a box");
    assert_refused("a.gro", GRO.replacen("    2\n", "    3\n", 1), "line 5: atom 3 of 3");
}

#[test]
fn pdb_models_share_the_crystal_cell() {
    let frames = all("a.pdb", PDB).unwrap();
    assert_eq!(frames[0].positions, [[1.0, -102.5, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(texts(&frames[0].types), ["C", "ZN"]);
    assert_noted(&frames[0], "1 atoms are alternate locations");
    assert_noted(&frames[0], "space group P 63");
    assert_eq!((frames.len(), texts(&frames[1].ids)), (2, vec!["100000".into()]));
    let [a, b, c] = frames[1].cell.unwrap().vectors;
    assert_eq!((a, c), ([10.0, 0.0, 0.0], [0.0, 0.0, 30.0]));
    assert!((b[0] + 10.0).abs() < 1e-12 && (b[1] - 300_f64.sqrt()).abs() < 1e-12);
}

#[test]
fn a_character_of_several_bytes_takes_one_fixed_column() {
    for (name, text) in [("a.gro", GRO), ("a.pdb", PDB)] {
        let clean = without_notes(first(name, text));
        let accented = text.replace("SOL", "SÖL").replace("GLY", "GLÝ");
        for variant in [accented, text.replace(' ', "\u{a0}")] {
            assert_eq!(without_notes(first(name, &variant)), clean, "{variant}");
        }
    }
}

#[test]
fn a_pdb_unit_cube_is_no_box() {
    assert_eq!(
        first("a.pdb", PDB.replace("10.000   20.000   30.000", " 1.000    1.000    1.000")).cell,
        None
    );
}

#[test]
fn bad_pdb_is_refused() {
    assert_refused("a.pdb", PDB.replace("HETATM", ">HETATM"), "line 4: the atom record");
    assert_refused("a.pdb", &PDB[..PDB.find("HETATM").unwrap()], "line 3: the file ends inside a MODEL");
    assert_refused("a.pdb", PDB.replace("   6.000", "   6.0"), "line 4: 'HETATM");
    assert_refused("a.pdb", PDB.replace(" 90.00  90.00", " 10.00  10.00"), "line 1: no box has these");
}
