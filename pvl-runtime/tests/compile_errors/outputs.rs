//! Results that do not go with the attribute.

#![allow(unused)]

use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    mass: f32,
    kind: usize,
    charge: Option<f32>,
}

#[pair_kernel(cutoff = 1.0, symmetric)]
fn one_side_of_a_symmetric_kernel(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn both_sides_of_a_plain_kernel(pair: Pair, i: &Atom, j: &Atom) -> Equal<f32> {
    Equal(pair.r)
}

#[pair_kernel(cutoff = 1.0)]
fn histogram_without_bins(pair: Pair, i: &Atom, j: &Atom) -> Bin {
    Bin(j.kind)
}

#[pair_kernel(cutoff = 1.0)]
fn not_summable(pair: Pair, i: &Atom, j: &Atom) -> bool {
    pair.r > 0.5
}

#[derive(Clone, Copy, Lanewise)]
struct Named {
    force: Opposite<Vec3>,
    energy: Total<f32>,
}

#[pair_kernel(cutoff = 1.0, symmetric)]
fn wrappers_in_a_struct(pair: Pair, i: &Atom, j: &Atom) -> Named {
    Named { force: Opposite(pair.d), energy: Total(pair.r) }
}

#[pair_kernel(cutoff = 1.0)]
fn not_lanewise(pair: Pair, i: &Atom, j: &Atom) -> std::time::Duration {
    std::time::Duration::ZERO
}

fn main() {}
