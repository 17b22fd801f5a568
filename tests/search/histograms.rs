//! Histograms with many bins.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use pvl_runtime::prelude::*;

use crate::common::{assert_verified, uniform};

#[pair_kernel(cutoff = cutoff, symmetric, bins = bins)]
fn spectrum(pair: Pair, _: &[f64; 3], _: &[f64; 3], cutoff: f32, bins: usize) -> WeightedBin {
    WeightedBin { bin: (pair.r * (bins as f32 / cutoff)) as usize, weight: pair.r2 }
}

/// The result of `work`, and the sum of the most bytes that each of the threads held.
fn measured<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> (R, u64) {
    let bytes = AtomicU64::new(0);
    let run_thread = |thread: rayon::ThreadBuilder| {
        bytes.fetch_add(allocation_counter::measure(|| thread.run()).bytes_max, Relaxed);
    };
    let result = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_scoped(run_thread, |pool| pool.install(work));
    (result.unwrap(), bytes.into_inner())
}

#[test]
fn many_weighted_bins_take_little_memory_and_give_the_same_bits_on_more_threads() {
    // The tiles of the first have fewer pairs than bins, and those of the second more.
    for cutoff in [0.8, 2.8] {
        let points = uniform::<3>(&mut Rng::with_seed(1), 100_000, 46.0);
        let run = || Search::default().run(spectrum::kernel(cutoff, 65_536), &points).unwrap();
        let (alone, _) = measured(1, run);
        let (together, bytes) = measured(4, run);
        assert!(alone == together && alone.iter().sum::<f64>() > 1e4);
        assert!(bytes < 100_000_000, "{bytes} bytes");
    }
}

#[test]
fn weights_equal_brute_force_whether_a_tile_has_few_pairs_or_many() {
    let points = uniform::<3>(&mut Rng::with_seed(2), 1100, 10.0);
    for cutoff in [0.4, 1.5] {
        assert_verified(spectrum::kernel(cutoff, 2000), Domain::open(), &points);
    }
}
