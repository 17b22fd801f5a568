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
    open(&path, &ReadOptions::default(), |_, _| ()).unwrap().collect::<Result<_, _>>().unwrap()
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
