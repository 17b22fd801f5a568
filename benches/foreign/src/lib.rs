//! Two kernels, exported and also run from Rust on the same structs. `main.c` times both ways.

use std::cell::RefCell;

use pvl_export::export;
use pvl_runtime::prelude::*;

pvl_export::library!();

#[derive(Particle)]
#[repr(C)]
pub struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    mass: f32,
    radius: f32,
}

#[export(outputs = force)]
#[pair_kernel(cutoff = 2.5, symmetric)]
fn lennard_jones(pair: Pair, _: &Atom, _: &Atom) -> Opposite<Vec3> {
    let inv_r2 = 1.0 / pair.r2;
    let inv_r6 = inv_r2 * inv_r2 * inv_r2;
    Opposite(pair.d * ((48.0 * inv_r6 - 24.0) * inv_r6 * inv_r2))
}

#[export(outputs = gradient)]
#[pair_kernel(cutoff = i.radius)]
fn density(pair: Pair, i: &Atom, j: &Atom) -> Vec3 {
    pair.d * (j.mass * (1.0 - pair.r / i.radius).powi(2) * pair.inv_r)
}

thread_local! {
    static SEARCH: RefCell<Search> = RefCell::default();
}

/// # Safety
/// Both arrays must have `count` elements.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn from_rust(
    is_density: bool,
    side: f64,
    count: usize,
    atoms: *const Atom,
    sums: *mut Vec3,
) {
    // SAFETY: the caller vouches for both.
    let (atoms, sums) =
        unsafe { (std::slice::from_raw_parts(atoms, count), std::slice::from_raw_parts_mut(sums, count)) };
    SEARCH.with_borrow_mut(|search| {
        search.set_domain(Domain::periodic([side; 3]).unwrap());
        let run = || {
            if is_density {
                search.run_into(density::kernel(), atoms, sums)
            } else {
                search.run_into(lennard_jones::kernel(), atoms, sums)
            }
        };
        pvl_runtime::__private::export::alone(run).unwrap();
    });
}
