//! Files written by other programs give their documented particles, frames and box.

use pvl_runtime::Vec3;

use crate::assert_within;
use crate::folder::Folder;

/// A file, the particles of its first frame, its frames, and its box as three lengths and three angles.
type Documented = (&'static str, usize, usize, Option<[f64; 6]>);

fn cube(side: f64) -> Option<[f64; 6]> {
    Some([side, side, side, 90.0, 90.0, 90.0])
}

fn lengths_and_angles(vectors: [[f64; 3]; 3]) -> [f64; 6] {
    let [a, b, c] = vectors.map(Vec3::from);
    let angle = |u: Vec3<f64>, v: Vec3<f64>| (u.dot(v) / (u.norm() * v.norm())).acos().to_degrees();
    [a.norm(), b.norm(), c.norm(), angle(b, c), angle(a, c), angle(a, b)]
}

fn check(name: &str, files: &[Documented]) {
    let Some(folder) = Folder::with_reference(name) else { return };
    for &(file, particles, frames, expected) in files {
        let report = folder.json(&format!("pairs {file} --edges 0,0.1 --frame all"));
        assert!(report["particles"] == particles && report["frames"] == frames, "{file}: {report}");
        let vectors: [Option<[f64; 3]>; 3] = serde_json::from_value(report["box"].clone()).unwrap();
        match (vectors, expected) {
            ([None, None, None], None) => {}
            ([Some(a), Some(b), Some(c)], Some(expected)) => {
                for (found, expected) in lengths_and_angles([a, b, c]).into_iter().zip(expected) {
                    assert_within(found, expected, 1e-3, file);
                }
            }
            _ => panic!("{file}: {report}"),
        }
    }
}

#[test]
fn molecular_formats() {
    let files = [
        ("extended.xyz", 192, 3, Some([8.4312, 14.5051, 15.6091, 73.317, 85.702, 89.375])),
        ("ubiquitin.gro", 1405, 1, Some([5.568, 5.887, 6.257, 90.0, 90.0, 90.0])),
        ("cod_4020641.gro", 81, 1, Some([2.62553, 1.13176, 1.18892, 90.0, 112.159, 90.0])),
        ("1bcu.pdb", 2581, 1, Some([71.15, 72.25, 72.67, 90.0, 100.61, 90.0])),
        ("MOF-5.pdb", 65, 1, cube(25.669)),
        ("solvated.lmp", 7772, 1, Some([34.024, 34.024, 163.036, 90.0, 90.0, 90.0])),
        ("nacl.lammpstrj", 512, 6, cube(22.5608)),
        (
            "detect_best_pos_repr.lammpstrj --periodic xyz",
            854,
            5,
            Some([60.0, 60.0, 250.0, 90.0, 90.0, 90.0]),
        ),
    ];
    check("formats", &files);
}

#[test]
fn a_slab_is_open_across_its_walls() {
    let Some(folder) = Folder::with_reference("formats") else { return };
    let report = folder.json("neighbours detect_best_pos_repr.lammpstrj --cutoff 1");
    assert_eq!(report["box"], serde_json::json!([[60.0, 0.0, 0.0], [0.0, 60.0, 0.0], null]));
}

#[test]
fn astronomical_files() {
    let [gadget, swift] =
        ["gadget_layout.hdf5", "swift_layout.hdf5"].map(|file| (file, 10_439, 1, cube(90.0)));
    check("astro", &[gadget, swift, ("galaxies.npy", 98_589, 1, None)]);
    let cells =
        ["lattice_input.csv", "perturbed_input.csv", "varh_input.csv"].map(|file| (file, 5832, 1, None));
    check("swift", &[&cells[..], &[("force_input.csv", 3697, 1, None)]].concat());
}

#[test]
fn nist_files_have_no_box_of_their_own() {
    let files = [
        ("lj-1.xyz", 800),
        ("lj-2.xyz", 200),
        ("lj-3.xyz", 400),
        ("lj-4.xyz", 30),
        ("lj_triclinic_sample_config_periodic3.xyz", 300),
    ];
    check("nist", &files.map(|(file, particles)| (file, particles, 1, None)));
}

#[test]
fn lammps_data_files_and_dumps() {
    let side = (4000.0_f64 / 0.8442).cbrt();
    let tilted = [[1.0, 0.0, 0.0], [0.3, 1.0, 0.0], [-0.2, 0.4, 1.0]].map(|row| row.map(|x| x * side));
    let cases = [
        (["lj.data", "lj.dump"], cube(side)),
        (["ka.data", "ka.dump"], cube((4000.0_f64 / 1.2).cbrt())),
        (["tri.data", "tri.dump"], Some(lengths_and_angles(tilted))),
    ];
    check("lammps", cases.map(|(files, cell)| files.map(|file| (file, 4000, 1, cell))).as_flattened());
}
