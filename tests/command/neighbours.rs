//! `pvl neighbours` against brute force.

use fastrand::Rng;
use pvl_runtime::{Domain, Vec3};

use crate::assert_relative;
use crate::common::pairs::{Listed, Oracle, Rule, with_reach};
use crate::common::{isas, uniform};
use crate::folder::Folder;

#[test]
fn each_image_is_listed_once_with_its_shift_from_the_positions_as_given() {
    // The points lie up to several boxes away, and the cut-off reaches a particle's own images.
    let (vectors, cutoff) = ([[2.0, 0.0, 0.0], [0.7, 3.0, 0.0], [-0.5, 0.9, 4.0]], 2.2);
    let positions = uniform::<3>(&mut Rng::with_seed(1), 40, 9.0);
    let (folder, points) = (Folder::with_points(&positions), with_reach(&positions, |_| 0.0));
    let numbers: Vec<_> = vectors.as_flattened().iter().map(f64::to_string).collect();
    for axes in ["xyz", "xz", "none"] {
        let edges = [0, 1, 2].map(|axis| axes.contains(['x', 'y', 'z'][axis]).then_some(vectors[axis]));
        let domain = Domain::triclinic_along(edges).unwrap();
        let oracle = Oracle::new(&domain, Rule::Fixed(cutoff), &points, &points);
        for isa in isas() {
            let line = format!(
                "neighbours points.csv --cutoff {cutoff} --box {} --periodic {axes} --isa {isa}",
                numbers.join(",")
            );
            let (report, table) = folder.json_and_table(&line);
            assert_eq!(table.header, "i,j,sx,sy,sz,r");
            assert!(report["pairs"] == table.rows.len() && table.rows.is_sorted(), "{line}");
            let both_ways = |row: &Vec<f64>| -> [Listed; 2] {
                let (i, j, shift) = (row[0] as usize, row[1] as usize, [2, 3, 4].map(|at| row[at] as i32));
                let image = Vec3::from(positions[j]) + Vec3::from(domain.displacement(shift));
                assert_relative(row[5], (image - Vec3::from(positions[i])).norm(), 1e-12, &line);
                assert!(i <= j, "{line}");
                [(i, j, shift), (j, i, shift.map(|count| -count))]
            };
            oracle.check_list(&table.rows.iter().flat_map(both_ways).collect::<Vec<_>>(), 1e-12, &line);
        }
    }
}

#[test]
fn a_tilted_edge_of_absurd_length_acts_as_an_open_axis() {
    let folder = Folder::with_points(&uniform::<3>(&mut Rng::with_seed(2), 200, 15.0));
    for length in ["1e9", "1e20", "1e140"] {
        let line = format!(
            "neighbours points.csv --cutoff 3 --box \
            8.43116035,0,{length},0.158219155128,14.5042431863,0,1.16980663624,4.4685149855,14.9100096405"
        );
        let [all, two] =
            ["xyz", "yz"].map(|axes| folder.json_and_table(&format!("{line} --periodic {axes}")).1);
        assert!(!two.rows.is_empty() && all == two, "{line}");
    }
}
