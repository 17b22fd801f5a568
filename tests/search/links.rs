//! Links reach the right pairs, and bad ones are refused.

use fastrand::Rng;
use pvl_runtime::cells::Cell;
use pvl_runtime::prelude::*;
use pvl_runtime::{Error, Links, Traversal, linked};

use crate::common::{assert_verified, isas, uniform};

#[derive(Clone, Copy, Particle)]
struct Site {
    #[pvl(position)]
    position: [f64; 3],
    #[pvl(id)]
    id: u32,
}

#[pair_kernel(cutoff = cutoff, symmetric)]
fn link_sums(pair: Pair, i: &Site, j: &Site, cutoff: f64) -> Each<u32> {
    Each { i: pair.link * (j.id + 1), j: pair.link * (i.id + 1) }
}

fn sites(positions: &[[f64; 3]]) -> Vec<Site> {
    positions.iter().zip(0..).map(|(&position, index)| Site { position, id: 3 * index }).collect()
}

#[test]
fn the_shortest_path_of_bonds_counts() {
    let ring_with_tail = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0], [4, 9], [9, 7], [1, 0]];
    let links = Links::from_bonds(ring_with_tail.as_slice(), 3).unwrap();
    assert_eq!([0, 1, 2, 3, 4, 9, 7, 5].map(|other| links.between(1, other)), [1, 0, 1, 2, 2, 3, 0, 0]);
    assert_eq!((links.len(), links.iter().count()), (19, 19));
    assert_eq!(Links::new(links.iter()).unwrap(), links);
    assert_eq!(Links::from_bonds(ring_with_tail, 0).unwrap(), Links::default());
}

#[test]
fn every_variant_reads_the_links_in_every_role_and_box() {
    let random = &mut Rng::with_seed(1);
    let sites = sites(&uniform(random, 200, 3.0));
    let pairs = (0..200).flat_map(|a| (0..a).map(move |b| [3 * a, 3 * b])).filter(|_| random.u8(..10) == 0);
    let links = Links::new(pairs.map(|ids: [u32; 2]| (ids, 1 + ids[0] % 7))).unwrap();
    let sites = linked(&sites, &links);
    let tilted = Domain::triclinic([[3.0, 0.0, 0.0], [4.1, 3.0, 0.0], [1.0, -1.4, 1.7]]).unwrap();
    let active: Vec<usize> = (0..200).step_by(3).collect();
    for domain in [Domain::open(), Domain::periodic([3.0; 3]).unwrap(), tilted] {
        for input in [Input::from(&sites), Input::active(&sites, &active), Input::with_ghosts(&sites, 90)] {
            assert_verified(link_sums::kernel(1.4), domain, input);
        }
    }
}

#[test]
fn a_link_joins_the_nearest_images_only() {
    let links = Links::new([([0, 3], 5)]).unwrap();
    for isa in isas() {
        for traversal in [Traversal::Rows, Traversal::Clusters] {
            let domain = Domain::periodic([2.0; 3]).unwrap();
            let mut search = Search::new(domain).with_isa(isa).unwrap().with_traversal(traversal);
            // The other image becomes the nearest while the lists are kept. Halfway, both are.
            for step in -8..8 {
                let dimer = sites(&[[0.0; 3], [21.0 + f64::from(step) / 1024.0, 0.0, 0.0]]);
                let sums = search.run(link_sums::kernel(3.5), &linked(&dimer, &links)).unwrap();
                assert_eq!(sums, if step == 0 { [40, 10] } else { [20, 5] });
            }
            assert_eq!(search.statistics().list_builds, 1);
        }
    }
}

#[test]
fn bad_links_and_ids_are_named_and_leave_the_outputs() {
    let message = |error: Error| error.to_string();
    assert!(message(Links::from_bonds([[4, 4]], 3).unwrap_err()).contains("id 4 is linked to itself"));
    let twice = Links::new([([1, 2], 1), ([2, 1], 3)]).unwrap_err();
    assert!(message(twice).contains("ids 1 and 2 is given as both 1 and 3"));

    let mut sites = sites(&[[0.0; 3], [0.5; 3], [0.7; 3]]);
    let [sound, dangling] = [6, 7].map(|id| Links::new([([0, id], 1)]).unwrap());
    let kernel = link_sums::kernel(2.0);
    let mut search = Search::default();
    let mut sums = vec![9; 3];
    for _ in 0..2 {
        let error = search.run_into(kernel, &linked(&sites, &dangling), &mut sums).unwrap_err();
        assert_eq!(message(error), "no particle has the id 7, which is linked to 0");
    }
    assert_eq!(search.run(kernel, Input::with_ghosts(&linked(&sites, &dangling), 1)).unwrap(), [0]);
    let error = search.run_into(kernel, Input::between(&sites, &linked(&sites, &sound)), &mut sums);
    assert!(message(error.unwrap_err()).contains("one set"));
    assert!(Cell::new().update(kernel, &linked(&sites, &sound)).is_err());

    sites[1].id = 6;
    for _ in 0..2 {
        let error = search.run_into(kernel, &linked(&sites, &sound), &mut sums).unwrap_err();
        assert_eq!(message(error), "particles 1 and 2 both have the id 6");
    }
    assert_eq!(sums, [9; 3]);
    sites[2].id = 5;
    assert_eq!(search.run(kernel, &linked(&sites, &sound)).unwrap(), [7, 1, 0]);
}
