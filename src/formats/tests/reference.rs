//! Files written by other programs, in the folder that `PVL_REFERENCE_DATA` names.

use std::path::PathBuf;

use super::*;
use crate::formats::{Smoothing, open};

/// Writes past the test harness's capture, so that a test that did not run is seen not to have.
pub fn folder(test: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("PVL_REFERENCE_DATA").map(PathBuf::from);
    if folder.is_none() {
        writeln!(std::io::stderr(), "NOT RUN: {test} needs PVL_REFERENCE_DATA").unwrap();
    }
    folder
}

fn read(path: PathBuf) -> Vec<Snapshot> {
    open(&path, &ReadOptions::default()).unwrap().collect::<Result<_, _>>().unwrap()
}

fn lengths_and_angles(vectors: [[f64; 3]; 3]) -> Vec<f64> {
    let dot = |i: usize, j: usize| (0..3).map(|axis| vectors[i][axis] * vectors[j][axis]).sum::<f64>();
    let angles = [(1, 2), (0, 2), (0, 1)]
        .map(|(i, j)| (dot(i, j) / (dot(i, i) * dot(j, j)).sqrt()).acos().to_degrees());
    (0..3).map(|i| dot(i, i).sqrt()).chain(angles).collect()
}

#[test]
fn reference_files_have_their_documented_atoms_frames_and_boxes() {
    let Some(folder) = folder("the test of reference files") else { return };
    let cube = |side| [side, side, side, 90.0, 90.0, 90.0];
    let files: [(&str, usize, usize, &[f64]); 22] = [
        ("formats/extended.xyz", 192, 3, &[8.4312, 14.5051, 15.6091, 73.317, 85.702, 89.375]),
        ("formats/ubiquitin.gro", 1405, 1, &[5.568, 5.887, 6.257, 90.0, 90.0, 90.0]),
        ("formats/cod_4020641.gro", 81, 1, &[2.62553, 1.13176, 1.18892, 90.0, 112.159, 90.0]),
        ("formats/1bcu.pdb", 2581, 1, &[71.15, 72.25, 72.67, 90.0, 100.61, 90.0]),
        ("formats/MOF-5.pdb", 65, 1, &cube(25.669)),
        ("formats/solvated.lmp", 7772, 1, &[34.024, 34.024, 163.036, 90.0, 90.0, 90.0]),
        ("formats/nacl.lammpstrj", 512, 6, &cube(22.5608)),
        ("formats/detect_best_pos_repr.lammpstrj", 854, 5, &[60.0, 60.0, 250.0, 90.0, 90.0, 90.0]),
        ("astro/galaxies.npy", 98_589, 1, &[]),
        ("astro/gadget_layout.hdf5", 10_439, 1, &cube(90.0)),
        ("astro/swift_layout.hdf5", 10_439, 1, &cube(90.0)),
        ("nist/lj-1.xyz", 800, 1, &[]),
        ("nist/lj-2.xyz", 200, 1, &[]),
        ("nist/lj-3.xyz", 400, 1, &[]),
        ("nist/lj-4.xyz", 30, 1, &[]),
        ("nist/lj_triclinic_sample_config_periodic3.xyz", 300, 1, &[]),
        ("swift/force_input.csv", 3697, 1, &[]),
        ("swift/lattice_input.csv", 5832, 1, &[]),
        ("swift/perturbed_input.csv", 5832, 1, &[]),
        ("swift/varh_input.csv", 5832, 1, &[]),
        ("lammps/lj.data", 4000, 1, &cube(16.796)),
        ("lammps/ka.data", 4000, 1, &cube(14.938)),
    ];
    for (name, atoms, count, expected) in files {
        let frames = read(folder.join(name));
        assert_eq!((frames[0].positions.len(), frames.len()), (atoms, count), "{name}");
        let found = frames[0].cell.map(|cell| lengths_and_angles(cell.vectors)).unwrap_or_default();
        let agrees = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-3);
        assert!(found.len() == expected.len() && agrees, "{name}: {found:?}");
    }
}

#[test]
fn lammps_data_and_dump_of_one_state_agree() {
    let Some(folder) = folder("the comparison of LAMMPS data and dumps") else { return };
    for case in ["lj", "ka", "tri"] {
        let [data, dump] =
            ["data", "dump"].map(|kind| read(folder.join(format!("lammps/{case}.{kind}"))).remove(0));
        let [data_box, dump_box] = [&data, &dump].map(|snapshot| snapshot.cell.unwrap().vectors);
        let close = |left: &[f64], right: &[f64]| {
            left.iter().zip(right).all(|(left, right)| (left - right).abs() < 1e-12)
        };
        assert!(close(data_box.as_flattened(), dump_box.as_flattened()), "{case}");
        for (id, position) in texts(&data.ids).iter().zip(&data.positions) {
            assert!(close(position, &dump.positions[id.parse::<usize>().unwrap() - 1]), "{case}, atom {id}");
        }
    }
}

#[test]
fn both_hdf5_layouts_give_the_same_masses_and_supports() {
    let Some(folder) = folder("the comparison of HDF5 layouts") else { return };
    let [gadget, swift] =
        ["gadget", "swift"].map(|code| read(folder.join(format!("astro/{code}_layout.hdf5"))).remove(0));
    assert_eq!((&gadget.ids, &gadget.masses), (&swift.ids, &swift.masses));
    assert_eq!(swift.kernel.as_deref(), Some("Cubic spline (M4)"));
    let (Some(Smoothing::Support(gadget)), Some(Smoothing::Support(swift))) =
        (gadget.smoothing, swift.smoothing)
    else {
        panic!("both layouts should give support radii");
    };
    assert!(gadget.iter().zip(swift).all(|(gadget, swift)| (gadget / swift - 1.0).abs() < 1e-6));
}
