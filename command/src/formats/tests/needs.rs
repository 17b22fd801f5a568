//! What a job does not use cannot fail it, and what an option settles is not noted.

use super::*;
use crate::formats::CellNeeds;

fn weighed_by(name: &str) -> Needs {
    Needs { weights: Some(name.into()), ..Needs::POSITIONS }
}

#[test]
fn bad_values_fail_only_the_jobs_that_use_them() {
    let gro = molecular::GRO.replace("  0.1227", "********");
    let dump = lammps::DUMP.replace("zs vx", "zs mass").replace("0 0 0 1\n", "0 0 0 -nan\n");
    for (name, text) in [
        ("a.csv", "x,y,z,M\n1,2,3,-18\n4,5,6,-21\n"),
        ("a.csv", "x,y,z,h,vx\n1,2,3,0,\n4,5,6,NA,1\n"),
        ("a.csv", "x,y,z,id,ID\n1,2,3,1,1\n4,5,6,2,2\n"),
        ("a.xyz", &molecular::EXTENDED_XYZ.replace(" 28 ", " nan ")),
        ("a.gro", &gro),
        ("a.dump", &dump),
        ("a.data", &lammps::DATA.replace("1 12\n", "1 heavy\n")),
        ("a.data", &lammps::DATA.replace("9 2 2 2\n", "")),
    ] {
        assert!(all(name, text).is_err(), "{text}");
        assert_eq!(first_for(Needs::POSITIONS, name, text).positions.len(), 2, "{text}");
    }
}

#[test]
fn a_box_that_an_option_replaces_is_neither_checked_nor_noted() {
    let cell = CellNeeds { vectors: false, periodicity: false, wraps_z: false };
    let boxed = || Needs { cell, ..Needs::POSITIONS };
    let pdb = molecular::PDB.replace(" 90.00  90.00", " 10.00  10.00");
    let gro = molecular::GRO.replace("2.0 3.0 4.0 0.0 0.0 0.5 0.0 0.6 0.7", "2 -3 4");
    for (name, text) in [("a.xyz", "1\nLattice=\"1 2\"\nH 0 0 0\n"), ("a.pdb", &pdb), ("a.gro", &gro)] {
        assert_refused(name, text, "--box or --periodic none replaces it");
        assert_eq!(first_for(boxed(), name, text).cell, None);
    }
    let lattice = "1\nLattice=\"2 0 0 0 2 0 0 0 2\"\nH 0 0 0\n";
    for (name, text, note) in [
        ("a.data", lammps::DATA, "periodic"),
        ("a.pdb", molecular::PDB, "periodic"),
        ("a.xyz", lattice, "periodic"),
        ("a.xyz", "1\nbox=7\nH 0 0 0\n", "pass --box"),
    ] {
        assert_noted(&first(name, text), note);
        assert_not_noted(&first_for(boxed(), name, text), note);
    }
}

#[test]
fn weights_come_from_any_column_of_any_format() {
    let xyz = "2\nProperties=pos:R:3:q:R:1\n0 0 0 -1\n1 1 1 0.5\n";
    let pdb = molecular::PDB.replace("   6.000\n", "   6.000  0.25\n");
    for (name, text, column, expected) in [
        ("a.csv", "x,y,FKP weight\n0,0,-1\n1,1,0.5\n", "fkp_weight", [-1.0, 0.5]),
        ("a.csv", table::CLEAN, "x", [1.5, 4.0]),
        ("a.txt --columns x,y,weight", "5 0 -1\n1 1 0.5\n", "weight", [-1.0, 0.5]),
        ("a.xyz", xyz, "q", [-1.0, 0.5]),
        ("a.xyz", molecular::EXTENDED_XYZ, "mass", [28.0, 16.0]),
        ("a.pdb", &pdb, "occupancy", [0.5, 0.25]),
        ("a.data", lammps::DATA, "q", [-0.5, 0.5]),
        ("a.data", lammps::DATA, "mass", [16.0, 12.0]),
        ("a.dump", lammps::DUMP, "vx", [1.0, 1.0]),
    ] {
        assert_eq!(first_for(weighed_by(column), name, text).weights.unwrap(), expected, "{text}");
    }
    assert_eq!(first_for(weighed_by("Masses"), "a.hdf5", hdf5::sample()).weights.unwrap(), [3.0; 2]);
    for (name, text, expected) in [
        ("a.dump", lammps::DUMP, "no column is named 'v_x'; the file has 'id', 'type', 'xs'"),
        ("a.gro", molecular::GRO, "the file has no column 'v_x'"),
    ] {
        let error =
            frames_for(weighed_by("v_x"), name, text).unwrap().next().unwrap().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}
