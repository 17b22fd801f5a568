//! Results are the same bits for any number of threads, and a panic does no harm.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use pvl_kernels::sph::CubicSpline;
use pvl_runtime::prelude::*;

use crate::common::pairs::{F32_BAND, Oracle, Point, Rule, tallies, with_reach};
use crate::common::{in_pool, isas, plummer, search, uniform};

#[pair_kernel(cutoff = 1.2, symmetric, bins = 8)]
fn everything(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> (Opposite<Vec3>, Total<f32>, WeightedBin, Bin) {
    let bin = (6.0 * pair.r) as usize;
    (Opposite(pair.d * pair.inv_r), Total(pair.r), WeightedBin { bin, weight: pair.r2 }, Bin(bin))
}

#[test]
fn every_thread_count_gives_the_same_bits() {
    for isa in isas() {
        // All variants share the schedule, so one is enough to fill several waves of tiles.
        let (mut random, side) = (Rng::with_seed(1), if isa == Isa::widest() { 41.0_f64 } else { 21.0 });
        let start = uniform::<3>(&mut random, side.powi(3) as usize, side);
        let clustered = plummer(&mut random, start.len() / 4);
        let simulate = || {
            let (mut search, mut points) = (search(Domain::periodic([side; 3]).unwrap(), isa), start.clone());
            let mut history = Vec::new();
            for _ in 0..3 {
                let results = search.run(everything::kernel(), &points).unwrap();
                points
                    .iter_mut()
                    .zip(&results.0)
                    .for_each(|(point, push)| point[0] += 1e-3 * f64::from(push.x));
                history.push(results);
            }
            let mut supports = vec![0.0; clustered.len()];
            search.set_domain(Domain::open());
            search.solve_supports(CubicSpline, &clustered, 32.0, &mut supports).unwrap();
            (history, supports, search.half_list(&clustered, 0.05).unwrap().iter().collect::<Vec<_>>())
        };
        let alone = in_pool(1, simulate);
        assert!([2, 3].iter().all(|&threads| in_pool(threads, simulate) == alone), "{isa}");
    }
}

/// A far particle makes its whole vector wrap again, which can move one on a face of the box to the other face.
#[test]
fn far_particles_beside_those_on_a_face_give_the_same_bits() {
    let side = 12.7;
    let mut points = uniform::<3>(&mut Rng::with_seed(4), 2102, side);
    for (k, point) in points.iter_mut().enumerate() {
        if k % 13 == 0 {
            point[1] += 1e7 * side;
        } else if k % 3 == 0 {
            point[0] = (k as f64 + 0.5) * side;
        }
    }
    for isa in isas() {
        let run = || search(Domain::periodic([side; 3]).unwrap(), isa).run(everything::kernel(), &points);
        assert!(in_pool(1, run).unwrap() == in_pool(2, run).unwrap(), "{isa}");
    }
}

#[pair_kernel(cutoff = 1.0, symmetric)]
fn fragile(pair: Pair, _: &Point, _: &Point, victim: usize) -> Equal<u32> {
    assert!(pair.i != victim && pair.j != victim, "met {} at {}", victim, pair.r);
    Equal(1)
}

#[test]
fn a_panic_reaches_the_caller_and_the_search_stays_usable() {
    let points = with_reach(&uniform(&mut Rng::with_seed(2), 2100, 9.0), |_| 1.0);
    let oracle = Oracle::new(&Domain::open(), Rule::Fixed(1.0), &points, &points);
    for isa in isas() {
        in_pool(2, || {
            let mut search = search(Domain::open(), isa);
            let panic =
                catch_unwind(AssertUnwindSafe(|| search.run(fragile::kernel(1234), &points))).unwrap_err();
            assert!(panic.downcast_ref::<String>().unwrap().starts_with("met 1234 at 0."));
            let broken =
                pvl_runtime::from_fn(
                    2100,
                    |k| if k == 2000 { panic!("no such particle") } else { points[k] },
                );
            assert!(catch_unwind(AssertUnwindSafe(|| search.half_list(&broken, 1.0))).is_err());
            oracle.check_tallies(
                &tallies::<f32>(&mut search, Rule::Fixed(1.0), points[..].into()).unwrap(),
                |_| true,
                F32_BAND,
                isa.name(),
            );
        });
    }
}

#[test]
fn progress_counts_every_particle_once() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let mut search = Search::default()
        .with_progress(move |progress| log.lock().unwrap().push((progress.done, progress.total)));
    search.run(everything::kernel(), &uniform::<3>(&mut Rng::with_seed(3), 9000, 20.0)).unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.len() >= 9);
    assert_eq!(reports.iter().max(), Some(&(9000, 9000)));
}

/// The compiler is the check: losing one of these bounds would break users.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Search, Domain, pvl_runtime::Error, pvl_runtime::NeighbourList, pvl_runtime::Report)>();
    is_shareable::<(pvl_runtime::cells::Cell, pvl_runtime::cells::CellRunner)>();
};
