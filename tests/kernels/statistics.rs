//! Histograms of distances, and neighbour counts.

use fastrand::Rng;
use pvl_kernels::statistics::{Bins, Weighted, neighbour_counts, pair_counts, weighted_pair_counts};
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, isas, search, uniform};
use crate::liquid;

#[test]
fn histograms_equal_brute_force_for_few_and_many_bins() {
    let points = uniform::<3>(&mut Rng::with_seed(5), 400, 4.0);
    for count in [1, 7, 20, 33, 300] {
        let edges: Vec<f64> =
            (0..=count).map(|k| 0.2 * 10.0_f64.powf(f64::from(k) / f64::from(count))).collect();
        let mut expected = vec![0; edges.len() - 1];
        for (k, &a) in points.iter().enumerate() {
            for &b in &points[..k] {
                let r = (Vec3::from(a) - Vec3::from(b)).norm();
                if let Some(bin) = edges.windows(2).position(|ends| (ends[0]..ends[1]).contains(&r)) {
                    expected[bin] += 1;
                }
            }
        }
        let bins = Bins::<f64>::new(&edges).unwrap();
        for isa in isas() {
            assert_eq!(
                search(Domain::open(), isa).run(pair_counts::kernel(&bins), &points).unwrap(),
                expected
            );
        }
        assert_verified(pair_counts::kernel(&Bins::<f32>::new(&edges).unwrap()), Domain::open(), &points);
    }
}

#[test]
fn a_bin_includes_its_lower_edge_only() {
    let bins = Bins::<f32>::new(&[1.0, 2.0, 3.0]).unwrap();
    let points = [0.0, 1.0, 3.0].map(|x| [x, 0.0, 0.0]).to_vec();
    for isa in isas() {
        assert_eq!(search(Domain::open(), isa).run(pair_counts::kernel(&bins), &points).unwrap(), [1, 1]);
    }
    for edges in [&[][..], &[1.0], &[1.0, 1.0], &[-1.0, 1.0], &[0.0, f64::NAN]] {
        assert!(Bins::<f32>::new(edges).is_err(), "{edges:?}");
    }
}

#[test]
fn weights_multiply_and_neighbours_are_counted() {
    let (domain, points) = liquid::<3>(6);
    let bins = Bins::<f32>::new(&[0.0, 1.0, 1.5, 2.0]).unwrap();
    let weighted: Vec<_> =
        points.iter().map(|&position| Weighted { position, weight: position[0] as f32 - 2.0 }).collect();
    assert_verified(weighted_pair_counts::kernel(&bins), domain, &weighted);
    let two =
        [(0.0, 3.0), (1.2, -0.5)].map(|(x, weight)| Weighted { position: [x, 0.0, 0.0], weight }).to_vec();
    assert_eq!(Search::default().run(weighted_pair_counts::kernel(&bins), &two).unwrap(), [0.0, -1.5, 0.0]);

    assert_verified(neighbour_counts::kernel(1.7_f32), domain, &points);
    let lattice = crate::common::jittered::<3>(&mut Rng::with_seed(1), 6, 0.0);
    assert_eq!(Search::new(domain).run(neighbour_counts::kernel(1.7_f32), &lattice).unwrap(), [18; 216]);
}
