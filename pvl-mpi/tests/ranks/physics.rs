//! The ready-made kernels give the single-process results.

use fastrand::Rng;
use pvl_kernels::lennard_jones::lennard_jones;
use pvl_kernels::sph::{CubicSpline, DensitySums, Fluid, ForceSums, Gas, Spline, density, force};
use pvl_kernels::statistics::{Bins, Weighted, pair_counts, weighted_pair_counts};
use pvl_mpi::mpi::collective::SystemOperation;
use pvl_mpi::mpi::traits::CommunicatorCollectives;
use pvl_runtime::prelude::*;

use crate::common::{jittered, plummer, uniform};
use crate::melt::{Melt, potential};
use crate::world::{LAYOUTS, Layout, World};

/// What another order of `f64` sums may change, relative to the size of the result.
const ROUNDING: f64 = 1e-11;

/// Compares each of the `numbers` of each result, as a vector.
#[track_caller]
fn assert_close<V, const N: usize>(found: &[V], expected: &[V], numbers: impl Fn(&V) -> [f64; N]) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in
        found.iter().map(&numbers).zip(expected.iter().map(&numbers)).enumerate()
    {
        let size: f64 = expected.iter().map(|number| number.abs()).sum();
        let error: f64 = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).sum();
        assert!(error <= ROUNDING * size, "result {index} is {found:?}, not {expected:?}");
    }
}

fn open_and_periodic(side: f64) -> [Domain; 2] {
    [Domain::open(), Domain::periodic([side; 3]).unwrap()]
}

pub fn lennard_jones_forces(world: &World) {
    let (atoms, kernel) =
        (jittered::<3>(&mut Rng::with_seed(11), 14, 0.15), lennard_jones::kernel(potential::<f64>()));
    for domain in open_and_periodic(14.0) {
        for layout in LAYOUTS {
            let mut search = world.search(domain);
            let dealt = world.deal(&mut search, &atoms, layout);
            let (forces, shares, energy, virial) = search.run(kernel, &dealt.mine().to_vec()).unwrap();
            let whole = Search::new(domain).run(kernel, &dealt.all).unwrap();
            assert_close(&forces, dealt.part(&whole.0), |force| force.to_array());
            assert_close(&shares, dealt.part(&whole.1), |&share| [share, 1.0]);
            assert_close(&[energy], &[whole.2], |&energy| [energy]);
            assert_close(&[virial], &[whole.3], |virial| [virial.trace(), virial[0][1], virial[2][1]]);
        }
    }
}

fn fluid(gas: &[Gas<f64>], sums: &[DensitySums<f64>]) -> Vec<Fluid<f64>> {
    let state = |(gas, sums): (&Gas<f64>, &DensitySums<f64>)| {
        Fluid::ideal_gas(gas, &sums.normalised(gas, CubicSpline), 1.0, 5.0 / 3.0)
    };
    gas.iter().zip(sums).map(state).collect()
}

pub fn clustered_densities_then_forces(world: &World) {
    let random = &mut Rng::with_seed(12);
    let positions = plummer(random, 6000);
    let (densities, forces) = (density::kernel(CubicSpline), force::kernel(CubicSpline));
    for domain in open_and_periodic(200.0) {
        let mut supports = vec![0.0; positions.len()];
        Search::new(domain).solve_supports(CubicSpline, &positions, 48.0, &mut supports).unwrap();
        let shortest = supports.iter().copied().fold(f64::INFINITY, f64::min);
        assert!(supports.iter().any(|&support| support > 100.0 * shortest));
        let particle = |(&position, support): (&[f64; 3], f64)| Gas {
            position,
            velocity: [0; 3].map(|_| random.f64()).into(),
            mass: 1.0 + random.f64(),
            h: support / CubicSpline.support_ratio::<3>(),
        };
        let gas: Vec<Gas<f64>> = positions.iter().zip(supports).map(particle).collect();

        let (mut search, mut alone) = (world.search(domain), Search::new(domain));
        let dealt = world.deal(&mut search, &gas, Layout::Balanced);
        let (sums, all_sums) =
            (search.run(densities, dealt.mine()).unwrap(), alone.run(densities, &dealt.all).unwrap());
        assert_close(&sums, dealt.part(&all_sums), |sums| [sums.rho]);
        assert_close(&sums, dealt.part(&all_sums), |sums| [sums.rho_dh, sums.wcount, sums.wcount_dh]);
        assert_close(&sums, dealt.part(&all_sums), |sums| {
            [sums.div_v, sums.rot_v.x, sums.rot_v.y, sums.rot_v.z]
        });

        // A rank knows only its own densities, so those of its ghosts must come from their owners.
        let rates = search.run(forces, &fluid(dealt.mine(), &sums)).unwrap();
        let all_rates: Vec<ForceSums<f64>> = alone.run(forces, &fluid(&dealt.all, &all_sums)).unwrap();
        assert_close(&rates, dealt.part(&all_rates), |rates| rates.acceleration.to_array());
        assert_close(&rates, dealt.part(&all_rates), |rates| [rates.signal_speed.0]);
    }
}

pub fn pair_counts_are_exact(world: &World) {
    let random = &mut Rng::with_seed(13);
    let bins = Bins::<f64>::new(&[0.0, 0.1, 0.3, 1.0, 2.0]).unwrap();
    for points in [plummer(random, 1500), uniform(random, 1500, 9.0)] {
        for domain in open_and_periodic(9.0) {
            let expected = Search::new(domain).run(pair_counts::kernel(&bins), &points).unwrap();
            assert!(expected.iter().all(|&count| count > 0));
            for layout in LAYOUTS {
                let mut search = world.search(domain);
                let dealt = world.deal(&mut search, &points, layout);
                assert_eq!(search.run(pair_counts::kernel(&bins), dealt.mine()).unwrap(), expected);
            }
        }
    }
}

/// Whole distances and weights, so that even `f32` is exact.
pub fn weighted_pair_counts_in_a_plane(world: &World) {
    let random = &mut Rng::with_seed(14);
    let point = |position: [f64; 2]| Weighted { position, weight: f32::from(random.u8(..)) };
    let points: Vec<Weighted<f32, 2>> =
        jittered(&mut Rng::with_seed(0), 30, 0.0).into_iter().map(point).collect();
    let (bins, domain) = (Bins::new(&[0.5, 1.2, 2.1, 3.5]).unwrap(), Domain::periodic([30.0; 2]).unwrap());
    let expected = Search::new(domain).run(weighted_pair_counts::kernel(&bins), &points).unwrap();
    for layout in LAYOUTS {
        let mut search = world.search(domain);
        let dealt = world.deal(&mut search, &points, layout);
        assert_eq!(search.run(weighted_pair_counts::kernel(&bins), dealt.mine()).unwrap(), expected);
    }
}

pub fn melt_follows_the_energy(world: &World) {
    const CELLS: usize = 9;
    const STEPS: u64 = 100;
    let kernel = lennard_jones::kernel(potential::<f64>());
    let (mut part, mut whole) = (Melt::new(CELLS, world.rank, world.ranks), Melt::new(CELLS, 0, 1));
    let (mut search, mut alone) = (world.search(part.domain), Search::new(whole.domain));
    let mut potentials = Vec::new();
    for step in 0..STEPS {
        if step % 40 == 0 {
            part.balance(&mut search);
        }
        let (forces, _, potential, _) = search.run(kernel, &part.positions).unwrap();
        let mut kinetic = 0.0;
        world.communicator.all_reduce_into(&part.advance(&forces), &mut kinetic, SystemOperation::sum());
        let (forces, _, expected, _) = alone.run(kernel, &whole.positions).unwrap();
        assert_close(&[potential, kinetic], &[expected, whole.advance(&forces)], |&energy| [energy]);
        potentials.push(potential / whole.positions.len() as f64);
    }
    assert!(potentials[0] < -6.7 && potentials[potentials.len() - 1] > -5.9, "it has not melted");
    assert!(search.statistics().rebuilds < STEPS / 3, "{search:?}");
}
