//! Signatures that a kernel or helper cannot have.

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

#[pair_kernel(cutoff = 1.0)]
fn too_few_parameters(i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn no_result(pair: Pair, i: &Atom, j: &Atom) {
    let _ = pair.r;
}

#[pair_kernel(cutoff = 1.0)]
fn pair_by_reference(pair: &Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn particle_by_value(pair: Pair, i: Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn mutable_particle(pair: Pair, i: &mut Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
fn pattern_parameter(pair: Pair, i: &Atom, j: &Atom, (a, b): (f32, f32)) -> f32 {
    0.0
}

#[lanewise]
fn anonymous_type(scale: impl Into<f32>) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0, symmetric)]
fn two_types(pair: Pair, i: &Atom, j: &[f64; 3]) -> Equal<f32> {
    Equal(0.0)
}

#[pair_kernel(cutoff = 1.0)]
async fn asynchronous(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0)]
unsafe fn not_safe(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

impl Atom {
    #[pair_kernel(cutoff = 1.0)]
    fn method(&self, pair: Pair, i: &Atom, j: &Atom) -> f32 {
        0.0
    }

    #[lanewise]
    fn mutable_receiver(&mut self, x: f32) -> f32 {
        x
    }
}

fn main() {}
