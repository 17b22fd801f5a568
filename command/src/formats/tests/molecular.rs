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
    assert_eq!((frames.len(), types(&frames[1])), (2, vec!["Ar".into()]));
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
    assert_eq!([texts(&frames[0].ids), types(&frames[0])], [["1", "10002"], ["OW", "HW1"]]);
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
    assert_eq!(types(&frames[0]), ["C", "ZN"]);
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
            let mut found = without_notes(first(name, &variant));
            // The residues, named last, are what has the accent.
            *found.types.last_mut().unwrap() = clean.types.last().unwrap().clone();
            assert_eq!(found, clean, "{variant}");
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

const CUBE: &str = r#"Lattice="7 0 0 0 7 0 0 0 7""#;

fn one_atom(comment: &str, atom: &str) -> Snapshot {
    first("a.xyz", format!("1\n{comment}\n{atom}\n"))
}

fn rectangle(lengths: [f64; 3], periodic: [bool; 3]) -> Option<Cell> {
    Cell::rectangular(lengths, periodic).ok()
}

#[test]
fn nothing_else_on_the_comment_line_hides_the_lattice() {
    for other in [
        "lattice=bcc",
        r#"LATTICE="1 0 0 0 1 0 0 0 1""#,
        r#"PBC="F F F" pbc=T"#,
        r#"names=["x]", "[y"]"#,
        r#"names={"x}" y}"#,
        r#"path="C:\\""#,
        "'twas",
        "[draft",
        "empty=",
        "properties=fine",
    ] {
        for comment in [format!("{other} {CUBE}"), format!("{CUBE} {other}")] {
            assert_eq!(one_atom(&comment, "H 1 2 3").cell, rectangle([7.0; 3], [true; 3]), "{comment}");
        }
    }
    assert_eq!(one_atom("bulk Properties=unknown here", "H 1 2 3").format, "XYZ");
    assert_eq!(one_atom(&CUBE.to_lowercase(), "H 1 2 3").cell, rectangle([7.0; 3], [true; 3]));
}

#[test]
fn an_axis_with_no_length_is_open_in_every_format() {
    let slab = rectangle([7.0, 7.0, 1.0], [true, true, false]);
    assert_eq!(one_atom(&CUBE.replace('7', "0"), "H 1 2 3").cell, None);
    assert_eq!(one_atom(&CUBE.replace("7\"", "0\""), "H 1 2 3").cell, slab);
    assert_eq!(one_atom("", "H 1 2 3\nVEC1 7 0 0\nVEC2 0 7 0").cell, slab);
    assert_eq!(first("a.gro", gro(ATOM, "7 7 0")).cell, slab);
    for crystal in ["CRYST1    7.000    7.000    0.000  90.00  90.00  90.00 P 1", "CRYST1 7 7 0 0 0 90"] {
        assert_eq!(first("a.pdb", format!("{crystal}\n{}", pdb_atom("1", "N", 1.0))).cell, slab);
    }
}

#[test]
fn properties_have_exact_names() {
    let snapshot = one_atom("Properties=Z:I:1:pos:R:3:H:R:1:note:S:1:species:S:1", "8 1 2 3 0.5 #\"1 O");
    assert_eq!((&snapshot.smoothing, namings(&snapshot)), (&None, vec!["species: O".into(), "Z: 8".into()]));
    assert_eq!(one_atom("Properties=POS:R:3:pos:R:3", "9 9 9 1 2 3").positions, [[1.0, 2.0, 3.0]]);
}

#[test]
fn the_first_row_of_plain_xyz_does_not_decide_for_another_kind() {
    assert_refused("a.xyz", "2\n\n0.5 1 2\n6 0.5 1 2\n", "line 4: atom 2 of 2 should have 3 fields");
}

#[test]
fn ipi_gives_its_cell_in_three_forms_and_in_its_own_unit() {
    let vectors = |comment: &str| one_atom(comment, "H 1 2 3").cell.unwrap().vectors;
    let tilted = [[4.0, 0.0, 0.0], [1.0, 5.0, 0.0], [0.0, 0.0, 6.0]];
    assert_eq!(
        vectors("# CELL(abcABC): 4 5 6 90 90 90 Step: 3"),
        rectangle([4.0, 5.0, 6.0], [true; 3]).unwrap().vectors
    );
    assert_eq!(vectors("# CELL{H}: 4 1 0 0 5 0 0 0 6"), tilted);
    assert_eq!(vectors("# CELL[GENH]: 4 0 0 1 5 0 0 0 6 positions{angstrom} cell{angstrom}"), tilted);
    let in_bohr = vectors("# CELL(abcABC): 10 10 10 90 90 90 x_centroid{angstrom} cell{atomic_unit}");
    assert!((in_bohr[0][0] - 5.291_772).abs() < 1e-6);
}

const ATOM: &str = "    1LIG     C1    1   0.250   0.500   0.750";

fn gro(atoms: &str, last_line: &str) -> String {
    format!("title\n{}\n{atoms}\n{last_line}\n", atoms.lines().count())
}

#[test]
fn gro_is_read_as_loosely_as_gromacs_reads_it() {
    let clean = gro(ATOM, "2 3 4");
    for text in [
        clean.replace("\n1\n", "\n1 particle\n"),
        clean.replace("title\n1\n", "\n1 particle\n"),
        clean.replace("LIG ", "LIG"),
        clean.replace("0.750", "0.75"),
        clean.replace("0.750", "0.750 ; a comment"),
        clean.replace("2 3 4", "2 3 4 nm"),
    ] {
        let snapshot = first("a.gro", &text);
        assert_eq!((snapshot.positions, snapshot.velocities), (vec![[0.25, 0.5, 0.75]], None), "{text}");
        assert_eq!(snapshot.cell, rectangle([2.0, 3.0, 4.0], [true; 3]), "{text}");
    }
    assert_refused(
        "a.gro",
        clean.replace("LIG ", "LIG").replace("   0.250", "-100.250"),
        "lacks the fixed columns",
    );
}

#[test]
fn a_gro_box_may_touch_be_general_or_be_blank() {
    let cell = |line: &str| first("a.gro", gro(ATOM, line)).cell;
    let touching =
        " 400.00000 400.00000 400.00000   0.00000   0.00000-200.00000   0.00000-100.00000-125.00000";
    assert_eq!(
        cell(touching).unwrap().vectors,
        [[400.0, 0.0, 0.0], [-200.0, 400.0, 0.0], [-100.0, -125.0, 400.0]]
    );
    assert_eq!(cell("1000.000002000.000003000.00000"), rectangle([1e3, 2e3, 3e3], [true; 3]));
    let vectors = [[0.0, 2.0, 2.0], [2.0, 0.0, 2.0], [2.0, 2.0, 0.0]];
    assert_eq!(cell("0 0 0 2 2 2 2 2 2"), Some(Cell { vectors, periodic: [true; 3] }));
    let frames = all("a.gro", gro(ATOM, "").repeat(2)).unwrap();
    assert_eq!((frames.len(), frames[1].cell), (2, None));
    assert_noted(&frames[0], "--box");
}

#[test]
fn any_atom_of_a_gro_file_may_have_a_velocity() {
    let snapshot = first("a.gro", gro(&format!("{ATOM}\n{ATOM}  0.5000 -1.0000  2.0000\n{ATOM}"), "2 3 4"));
    assert_eq!(snapshot.velocities, Some(vec![[0.0; 3], [0.5, -1.0, 2.0], [0.0; 3]]));
    assert_eq!(namings(&snapshot), ["name: C1 C1 C1", "residue: LIG LIG LIG"]);
}

fn pdb_atom(serial: &str, name: &str, x: f64) -> String {
    format!("HETATM{serial:>5}  {name:<3} LIG A   7    {x:8.3}   2.000   3.000\n")
}

#[test]
fn pdb_frames_may_be_joined_with_no_end() {
    let crystal = |side: f64| format!("CRYST1{side:9.3}{side:9.3}{side:9.3}  90.00  90.00  90.00 P 1\n");
    let atoms = |x: f64| pdb_atom("1", "N", x) + &pdb_atom("2", "C", x + 1.0);
    let frames = all("a.pdb", [crystal(8.0), atoms(1.0), crystal(9.0), atoms(4.0)].concat()).unwrap();
    let found: Vec<_> = frames.iter().map(|frame| (frame.positions.len(), frame.cell)).collect();
    assert_eq!(found, [8.0, 9.0].map(|side| (2, rectangle([side; 3], [true; 3]))));

    assert_noted(&first("a.pdb", atoms(1.0) + &atoms(4.0)), "another structure seems to start on line 3");
    for end in ["", "END\n"] {
        assert_eq!(first("a.pdb", atoms(1.0) + &crystal(8.0) + end).cell, rectangle([8.0; 3], [true; 3]));
    }
}

#[test]
fn pdb_serial_numbers_go_beyond_five_digits() {
    let ids = |serials: &[&str]| {
        texts(
            &first("a.pdb", serials.iter().map(|serial| pdb_atom(serial, "C", 1.0)).collect::<String>()).ids,
        )
    };
    assert_eq!(
        ids(&["99999", "A0000", "A000Z", "A0010", "a0000"]),
        ["99999", "100000", "100035", "100036", "43770016"]
    );
    assert_eq!(ids(&["99999", "186a0", "186a1"]), ["99999", "100000", "100001"]);
    assert_eq!(ids(&["A000F", "A0010"]), ["100015", "100016"]);
    assert_eq!(ids(&["99999", "0", "*****"]), ["99999", "0", "*****"]);
    assert_refused("a.pdb", pdb_atom("123456", "C", 1.0), "a serial number of six digits pushes");
}
