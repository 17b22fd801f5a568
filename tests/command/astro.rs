//! Clustered points, against densities from NumPy and pair counts from Corrfunc.

use hdf5_reader::Hdf5File;
use serde_json::json;

use crate::assert_relative;
use crate::folder::Folder;
use crate::table::numbers_in;

#[test]
fn both_snapshot_layouts_give_their_stored_densities() {
    let Some(folder) = Folder::with_reference("astro") else { return };
    for (file, dataset) in [("gadget_layout.hdf5", "Density"), ("swift_layout.hdf5", "Densities")] {
        let snapshot = Hdf5File::open(folder.path(file)).unwrap();
        let bytes = snapshot.dataset(&format!("PartType0/{dataset}")).unwrap().read_raw_bytes().unwrap();
        let stored = bytes.as_chunks().0.iter().map(|&bytes| f64::from(f32::from_le_bytes(bytes)));
        for options in ["", "--precision f32"] {
            let line = format!("density {file} {options}");
            let found = folder.json_and_table(&line).1.column("rho");
            assert_eq!((found.len(), stored.len()), (10_439, 10_439));
            for (found, stored) in found.into_iter().zip(stored.clone()) {
                assert_relative(found, stored, 1e-5, &line);
            }
        }
    }
}

#[test]
fn galaxy_pair_counts_are_exact() {
    let Some(folder) = Folder::with_reference("astro") else { return };
    let bins: Vec<_> = folder.read("galaxies_pair_counts.txt").lines().skip(1).map(numbers_in).collect();
    let highs: String = bins.iter().map(|bin| format!(",{}", bin[1])).collect();
    let report = folder.json(&format!("pairs galaxies.npy --edges {}{highs}", bins[0][0]));
    // Corrfunc counts each pair from both ends.
    let halves: Vec<_> = bins.iter().map(|bin| bin[2] as u64 / 2).collect();
    assert_eq!(report["counts"], json!(halves));
}
