//! A kernel for each part of the interface. The programs beside this crate call them.

#![forbid(unsafe_code)]

use pvl_export::export;
use pvl_kernels::sph::{self, CubicSpline};
use pvl_runtime::prelude::*;
use pvl_runtime::{CutoffTable, Error, PerPair, Remember};

pvl_export::library!();

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    weight: f64,
}

type Tally = (Each<f64>, Equal<Min<f64>>, Total<u32>, Bin);

/// Awkward text: */ /* ??/ \
#[export(outputs = (weights, nearest, pairs, distances), required = weights)]
#[pair_kernel(cutoff = cutoff, symmetric, bins = 4)]
fn tally(pair: Pair<f64>, i: &Atom, j: &Atom, cutoff: f64) -> Tally {
    let link = f64::from(pair.link);
    let weights = Each { i: j.weight + link, j: i.weight + link };
    (weights, Equal(Min(pair.r)), Total(1), Bin((4.0 * pair.r / cutoff) as usize))
}

#[export(outputs = (age, gap), required = gap)]
#[pair_kernel(cutoff = 1.0, symmetric, memory = age)]
fn contact(
    pair: Pair<f64>,
    _: &[f64; 3],
    _: &[f64; 3],
    age: u32,
) -> (Remember<Equal<u32>>, PerPair<Opposite<f64>>) {
    (Remember(Equal(age + 1)), PerPair(Opposite(pair.d.x)))
}

#[derive(Particle)]
#[allow(non_snake_case, reason = "Fortran cannot tell `h` from `H`")]
struct Awkward {
    #[pvl(position)]
    x: f32,
    #[pvl(position)]
    y: f32,
    class: u8,
    count: bool,
    h: i16,
    H: f32,
}

#[derive(Clone, Copy, Lanewise)]
struct Line {
    slope: f64,
    offsets: [f32; 2],
}

#[export]
#[pair_kernel(cutoff = cutoffs.between(i.class, j.class))]
fn tables(
    _: Pair<f32, 2>,
    i: &Awkward,
    j: &Awkward,
    flag: bool,
    line: &Line,
    values: &[f64],
    cutoffs: &CutoffTable,
) -> f64 {
    let own = if flag && i.count { f64::from(i.H + line.offsets[1]) } else { 0.0 };
    line.slope * values[j.h as usize] + own
}

#[export(name = single, T = f32, D = 2)]
#[export(name = double, T = f64, D = 3)]
#[pair_kernel(cutoff = radius)]
fn generic<T: Real, const D: usize>(pair: Pair<T, D>, _: &[T; D], _: &[T; D], radius: T) -> T {
    pair.r2
}

/// A kernel of another crate.
#[export]
fn density(order: u32) -> Result<sph::density<f32, CubicSpline, 3>, Error> {
    if order == 3 {
        Ok(sph::density::kernel(CubicSpline))
    } else {
        Err(Error::bad_parameter("the order", order.into(), "3"))
    }
}
