//! The kernels of `kernels.py` as a Rust program has them: on its own structs, and with no export in between.

use std::cell::RefCell;
use std::slice;

use pvl_runtime::__private::export::alone;
use pvl_runtime::prelude::*;

pvl_export::library!();

#[derive(Particle)]
#[repr(C)]
pub struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    mass: f64,
    radius: f64,
}

#[pair_kernel(cutoff = i.radius)]
fn density(pair: Pair<f64>, i: &Atom, j: &Atom, scale: f64) -> f64 {
    let q = pair.r / i.radius;
    if q < 0.5 {
        return scale * j.mass * (1.0 - 6.0 * q * q * (1.0 - q));
    }
    scale * j.mass * 2.0 * (1.0 - q).powi(3)
}

#[pair_potential(cutoff = 2.5 * sigma)]
fn lennard_jones(pair: Pair, _: &[f64; 3], _: &[f64; 3], sigma: f32, epsilon: f32) -> f32 {
    let s6 = (sigma * sigma / pair.r2).powi(3);
    4.0 * epsilon * (s6 * s6 - s6)
}

#[pair_potential(cutoff = 2.5)]
fn screened(pair: Pair<f64>, i: &Atom, j: &Atom, length: f64) -> f64 {
    i.mass * j.mass * (-pair.r / length).exp() / pair.r
}

/// What a simulation keeps from step to step.
#[derive(Default)]
struct Kept {
    search: Search,
    densities: Vec<f64>,
    narrow: Sums<f32>,
    wide: Sums<f64>,
}

#[derive(Default)]
struct Sums<T> {
    forces: Vec<Vec3<T>>,
    energies: Vec<T>,
    energy: f64,
    virial: Mat3<f64>,
}

impl<T> Sums<T> {
    fn sinks(&mut self) -> (&mut Vec<Vec3<T>>, &mut Vec<T>, &mut f64, &mut Mat3<f64>) {
        (&mut self.forces, &mut self.energies, &mut self.energy, &mut self.virial)
    }
}

thread_local! {
    static KEPT: RefCell<Kept> = RefCell::default();
}

/// Starts with a new search in a periodic cube.
#[unsafe(no_mangle)]
pub extern "C" fn restart(side: f64) {
    let search = Search::new(Domain::periodic([side; 3]).unwrap());
    KEPT.set(Kept { search, ..Kept::default() });
}

/// Runs the kernel of this number, and returns the first density or the energy.
///
/// # Safety
/// There must be `count` particles of the kernel's type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn step(kernel: i32, particles: *const f64, count: usize) -> f64 {
    // SAFETY: the caller vouches for the type that the kernel takes, and only that one is asked for.
    let atoms = || unsafe { slice::from_raw_parts(particles.cast::<Atom>(), count) };
    // SAFETY: as above.
    let points = || unsafe { slice::from_raw_parts(particles.cast::<[f64; 3]>(), count) };
    let run = |Kept { search, densities, narrow, wide }: &mut Kept| match kernel {
        0 => search.run_into(density::kernel(1.0), atoms(), &mut *densities).map(|()| densities[0]),
        1 => {
            search.run_into(lennard_jones::kernel(1.0, 1.0), points(), narrow.sinks()).map(|()| narrow.energy)
        }
        _ => search.run_into(screened::kernel(2.0), atoms(), wide.sinks()).map(|()| wide.energy),
    };
    alone(|| KEPT.with_borrow_mut(run)).unwrap()
}
