//! Forces from `#[pair_potential]` beside the same forces derived by hand, on one thread.
//!
//! The particles stand still, so the lists are kept and the kernel has as large a share of the time as it can.

mod support;

use fastrand::Rng;
use pvl_kernels::{Forces, central_force};
use pvl_runtime::prelude::*;
use support::{best_of, jittered, ns_per, on_threads};

const PER_SIDE: usize = 24;
const ROUNDS: usize = 60;

#[derive(Particle)]
struct Ion {
    #[pvl(position)]
    position: [f64; 3],
    charge: f32,
}

#[derive(Clone, Copy)]
struct Well<T> {
    depth: T,
    length: T,
    stiffness: T,
}

#[pair_potential(cutoff = 2.5)]
fn lennard_jones<T: Real>(pair: Pair<T>, _: &Ion, _: &Ion, well: Well<T>) -> T {
    let s6 = (well.length * well.length / pair.r2).powi(3);
    4.0 * well.depth * (s6 * s6 - s6)
}

#[pair_kernel(cutoff = 2.5, symmetric)]
fn lennard_jones_by_hand<T: Real>(pair: Pair<T>, _: &Ion, _: &Ion, well: Well<T>) -> Forces<T, 3> {
    let scale = 24.0 * well.depth / (well.length * well.length);
    let s2 = well.length * well.length / pair.r2;
    let s6 = s2 * s2 * s2;
    central_force(pair.d, (2.0 * scale * s6 - scale) * (s6 * s2), 4.0 * well.depth * s6 * (s6 - 1.0))
}

#[pair_potential(cutoff = 2.5)]
fn morse(pair: Pair, _: &Ion, _: &Ion, well: Well<f32>) -> f32 {
    let decay = (-well.stiffness * (pair.r - well.length)).exp();
    well.depth * decay * (decay - 2.0)
}

#[pair_kernel(cutoff = 2.5, symmetric)]
fn morse_by_hand(pair: Pair, _: &Ion, _: &Ion, well: Well<f32>) -> Forces<f32, 3> {
    let decay = (-well.stiffness * (pair.r - well.length)).exp();
    let force = 2.0 * well.depth * well.stiffness * decay * (decay - 1.0);
    central_force(pair.d, force * pair.inv_r, well.depth * decay * (decay - 2.0))
}

#[derive(Clone, Copy)]
struct Buckingham {
    repulsion: f32,
    decay: f32,
    dispersion: f32,
}

#[pair_potential(cutoff = 4.0)]
fn buckingham_coulomb(pair: Pair, i: &Ion, j: &Ion, model: Buckingham) -> f32 {
    model.repulsion * (-model.decay * pair.r).exp() - model.dispersion * pair.inv_r.powi(6)
        + i.charge * j.charge * pair.inv_r
}

#[pair_kernel(cutoff = 4.0, symmetric)]
fn buckingham_coulomb_by_hand(pair: Pair, i: &Ion, j: &Ion, model: Buckingham) -> Forces<f32, 3> {
    let inv_r2 = pair.inv_r * pair.inv_r;
    let repulsion = model.repulsion * (-model.decay * pair.r).exp();
    let dispersion = model.dispersion * (inv_r2 * inv_r2 * inv_r2);
    let coulomb = i.charge * j.charge * pair.inv_r;
    let force_over_r = model.decay * pair.inv_r * repulsion + (coulomb - 6.0 * dispersion) * inv_r2;
    central_force(pair.d, force_over_r, repulsion - dispersion + coulomb)
}

trait OnIons<T: Real>: PairKernel<Target = Ion, Source = Ion, Output = Forces<T, 3>> {}

impl<T: Real, K: PairKernel<Target = Ion, Source = Ion, Output = Forces<T, 3>>> OnIons<T> for K {}

struct Contestant<T> {
    search: Search,
    forces: Vec<Vec3<T>>,
    energy: f64,
    virial: Mat3<f64>,
}

impl<T: Real> Contestant<T> {
    fn new() -> Self {
        Self {
            search: Search::new(Domain::periodic([PER_SIDE as f64; 3]).unwrap()),
            forces: Vec::new(),
            energy: 0.0,
            virial: Mat3::ZERO,
        }
    }

    fn step_ns<const WITH_TOTALS: bool>(&mut self, kernel: impl OnIons<T>, ions: &[Ion]) -> f64 {
        let Self { search, forces, energy, virial } = self;
        ns_per(ions.len(), || {
            if const { WITH_TOTALS } {
                search.run_into(kernel, ions, (forces, Skip, energy, virial)).unwrap();
            } else {
                search.run_into(kernel, ions, (forces, Skip, Skip, Skip)).unwrap();
            }
        })
    }
}

fn compare<T: Real, const WITH_TOTALS: bool>(
    title: &str,
    derived: impl OnIons<T>,
    by_hand: impl OnIons<T>,
    ions: &[Ion],
) {
    let mut first = Contestant::new();
    let mut second = Contestant::new();
    let [derived_ns, by_hand_ns] = best_of(
        ROUNDS,
        [&mut || first.step_ns::<WITH_TOTALS>(derived, ions), &mut || {
            second.step_ns::<WITH_TOTALS>(by_hand, ions)
        }],
    );
    let largest = second.forces.iter().fold(T::ZERO, |largest, force| largest.max(force.norm()));
    let agrees = |(&a, &b): (&Vec3<T>, &Vec3<T>)| (a - b).norm() <= T::of(100.0) * T::EPSILON * largest;
    assert!(first.forces.iter().zip(&second.forces).all(agrees), "{title}: the forces differ");
    println!("{title:<44} {derived_ns:8.1} {by_hand_ns:8.1} {:7.2}x", by_hand_ns / derived_ns);
}

fn well<T: Real>() -> Well<T> {
    std::hint::black_box(Well { depth: T::of(1.3), length: T::of(0.9), stiffness: T::of(3.0) })
}

fn main() {
    let ion = |(k, position)| Ion { position, charge: if k % 2 == 0 { 1.0 } else { -1.0 } };
    let ions: Vec<_> =
        jittered(&mut Rng::with_seed(1), PER_SIDE, 0.15).into_iter().enumerate().map(ion).collect();
    let model = std::hint::black_box(Buckingham { repulsion: 500.0, decay: 6.0, dispersion: 0.4 });
    println!(
        "{:<44} {:>8} {:>8} {:>8}",
        format!("ns per particle on {}", Isa::widest()),
        "derived",
        "by hand",
        "speed"
    );
    on_threads(1, || {
        let (derived, by_hand) = (lennard_jones::kernel(well()), lennard_jones_by_hand::kernel(well()));
        compare::<f32, false>("Lennard-Jones, f32", derived, by_hand, &ions);
        compare::<f32, true>("Lennard-Jones, f32, with energy and virial", derived, by_hand, &ions);
        let (derived, by_hand) = (lennard_jones::kernel(well()), lennard_jones_by_hand::kernel(well()));
        compare::<f64, false>("Lennard-Jones, f64", derived, by_hand, &ions);
        compare::<f32, false>("Morse, f32", morse::kernel(well()), morse_by_hand::kernel(well()), &ions);
        let (derived, by_hand) =
            (buckingham_coulomb::kernel(model), buckingham_coulomb_by_hand::kernel(model));
        compare::<f32, false>("Buckingham and Coulomb, f32", derived, by_hand, &ions);
    });
}
