//! A kernel for each part of a call from Python.

use pvl_export::export;
use pvl_runtime::CutoffTable;
use pvl_runtime::prelude::*;

pvl_export::library!();

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    weight: f64,
    kind: i32,
}

type Tally = (Each<f64>, Opposite<Vec3<f64>>, Total<u32>, Total<Mat3<f64>>, Bin);

#[export(outputs = (weights, pull, pairs, spread, distances), required = (weights, pull, pairs, spread, distances))]
#[pair_kernel(cutoff = cutoff, symmetric, bins = bins)]
fn tally(pair: Pair<f64>, i: &Atom, j: &Atom, cutoff: f64, bins: usize, factors: &[f64]) -> Tally {
    let link = f64::from(pair.link);
    let weights =
        Each { i: j.weight * factors[j.kind as usize] + link, j: i.weight * factors[i.kind as usize] + link };
    let bin = Bin((bins as f64 * pair.r / cutoff) as usize);
    (weights, Opposite(pair.d), Total(1), Total(pair.d.outer(pair.d)), bin)
}

#[derive(Particle)]
struct Disc {
    #[pvl(position)]
    position: [f32; 2],
    /// The name of one of the struct's own members.
    count: u8,
    is_on: bool,
    strain: [[f32; 2]; 2],
}

#[export(outputs = value)]
#[pair_kernel(cutoff = cutoffs.between(i.count, j.count))]
fn flat(
    _: Pair<f32, 2>,
    i: &Disc,
    j: &Disc,
    cutoffs: &CutoffTable,
    lines: &[[f32; 2]],
    shift: [f32; 2],
    by: i32,
) -> f32 {
    let own = if j.is_on { j.strain[0][1] + shift[1] } else { 0.0 };
    own + lines[j.count as usize][1] + (i32::from(i.count) / by) as f32
}
