//! An ordinary mistake is reported once, as in any function.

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
fn mismatched(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    let wide: f64 = pair.r;
    j.mass
}

#[pair_kernel(cutoff = 1.0)]
fn unknown_field_of_the_source(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    pair.r * j.weight
}

#[pair_kernel(cutoff = 1.0)]
fn unknown_field_of_the_target(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    pair.r * i.weight
}

#[pair_kernel(cutoff = 1.0)]
fn unknown_variable(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    pair.r * scale
}

#[pair_kernel(cutoff = 1.0)]
fn mixed_types(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    pair.r * j.kind
}

#[lanewise]
fn in_a_helper(x: f32) -> f32 {
    if x > 0.0 { x } else { 0 }
}

#[lanewise]
fn in_a_generic_helper<T: Real>(x: T) -> T {
    x + 1
}

#[lanewise]
impl Atom {
    fn in_a_method(&self, r: f32) -> f32 {
        r * self.kind
    }
}

#[pair_kernel(cutoff = i.radius)]
fn in_the_cutoff(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

fn main() {}
