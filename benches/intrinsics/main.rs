//! Generated loops beside hand-written AVX-512 ones, on caches that are already full.

#[cfg(target_arch = "x86_64")]
mod by_hand;
#[path = "../support/mod.rs"]
mod support;

#[cfg(target_arch = "x86_64")]
fn compare() {
    use std::hint::black_box;

    use pvl_kernels::lennard_jones::{LennardJones, lennard_jones};
    use pvl_kernels::sph::{CubicSpline, density};
    use pvl_runtime::__private::FilledCache;
    use pvl_runtime::{Isa, Skip};
    use support::{best_of, ns_per};

    const SOURCES: usize = 512;
    const TARGETS: usize = 64;
    /// Puts most sources in range, as in a packed list.
    const CUTOFF: f64 = 7.0;

    let points = support::cube(TARGETS + SOURCES).0;
    let gas = support::gas(&points, |_| CUTOFF);
    let (vectors, columns) = (TARGETS * SOURCES / 16, by_hand::transposed(&gas[TARGETS..]));
    let report = |name: &str, [generated, exact, newton]: [f64; 3]| {
        let ratio = exact.min(newton) / generated;
        println!("{name:<14} {generated:9.2} {exact:9.2} {newton:9.2} {ratio:6.2}x");
    };
    println!("ns per vector  generated   by hand  + Newton  speed");

    let (mut cache, mut sums) = (FilledCache::new(density::kernel(CubicSpline), &gas[TARGETS..]), Vec::new());
    let mut by_hand_sums = [Vec::new(), Vec::new()];
    let [exact_sums, newton_sums] = &mut by_hand_sums;
    let time = |results: &mut Vec<_>, loop_of: unsafe fn(&_, &[_]) -> _| {
        results.clear();
        // SAFETY: `main` checked for AVX-512.
        ns_per(vectors, || results.extend(gas[..TARGETS].iter().map(|i| unsafe { loop_of(i, &columns) })))
    };
    let mut generated =
        || ns_per(vectors, || cache.run::<false>(Isa::Avx512, &gas[..TARGETS], &mut sums).unwrap());
    let times = best_of(
        5000,
        [&mut generated, &mut || time(exact_sums, by_hand::density::<false>), &mut || {
            time(newton_sums, by_hand::density::<true>)
        }],
    );
    for (found, expected) in by_hand_sums.iter().flat_map(|found| found.iter().zip(&sums)) {
        let error = (found.rho - expected.rho).abs()
            + (found.rho_dh - expected.rho_dh).abs()
            + (found.div_v - expected.div_v).abs()
            + (found.rot_v - expected.rot_v).norm();
        assert!(error < 1e-4 * expected.rho, "the density loops differ");
    }
    report("density", times);

    let parameters = black_box([1.0, 0.3, CUTOFF as f32]);
    let potential = LennardJones::<f32>::new(parameters[0].into(), parameters[1].into(), CUTOFF).unwrap();
    let (mut cache, mut forces) =
        (FilledCache::new(lennard_jones::kernel(potential), &points[TARGETS..]), Vec::new());
    let mut by_hand_forces = [Vec::new(), Vec::new()];
    let [exact_forces, newton_forces] = &mut by_hand_forces;
    let time = |results: &mut Vec<_>, loop_of: unsafe fn(_, &[_], _, &mut _) -> _| {
        let mut shares = [[columns[0][0]; 3]; 16];
        results.clear();
        // SAFETY: `main` checked for AVX-512.
        let force = |&i| unsafe { loop_of(i, &columns, parameters, black_box(&mut shares)) };
        ns_per(vectors, || results.extend(points[..TARGETS].iter().map(force)))
    };
    let mut generated = || {
        ns_per(vectors, || {
            cache.run::<false>(Isa::Avx512, &points[..TARGETS], (&mut forces, Skip, Skip, Skip)).unwrap()
        })
    };
    let times = best_of(
        5000,
        [&mut generated, &mut || time(exact_forces, by_hand::lennard_jones::<false>), &mut || {
            time(newton_forces, by_hand::lennard_jones::<true>)
        }],
    );
    for (&found, &expected) in by_hand_forces.iter().flat_map(|found| found.iter().zip(&forces)) {
        assert!((found - expected).norm() < 1e-4 * expected.norm(), "the Lennard-Jones loops differ");
    }
    report("Lennard-Jones", times);
}

fn main() {
    #[cfg(target_arch = "x86_64")]
    if pvl_runtime::Isa::Avx512.is_available() {
        return compare();
    }
    println!("NOT RUN: the hand-written loops need AVX-512");
}
