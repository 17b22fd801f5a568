//! Mistakes in the attributes.

#![allow(unused)]

use pvl_runtime::{Remember, prelude::*};

#[derive(Particle)]
struct Atom {
    #[pvl(position)]
    position: [f64; 3],
    mass: f32,
    kind: usize,
    charge: Option<f32>,
}

#[pair_kernel]
fn no_cutoff(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(radius = 1.0)]
fn unknown_argument(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 1.0, cutoff = 2.0)]
fn repeated_argument(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = 2.0 * pair.r)]
fn cutoff_of_the_pair(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = i.mass * j.mass)]
fn cutoff_that_is_a_product(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    0.0
}

#[pair_kernel(cutoff = i.mass, symmetric)]
fn lopsided_cutoff(pair: Pair, i: &Atom, j: &Atom) -> Equal<f32> {
    Equal(0.0)
}

#[pair_kernel(cutoff = 1.0, bins = i.kind)]
fn bins_of_a_particle(pair: Pair, i: &Atom, j: &Atom) -> Bin {
    Bin(0)
}

#[pair_kernel(cutoff = 1.0)]
struct KernelOnAStruct;

#[lanewise]
struct HelperOnAStruct;

#[lanewise(always)]
fn helper_with_arguments(x: f32) -> f32 {
    x
}

#[pair_kernel(cutoff = 1.0, memory = spring)]
fn memory_without_a_parameter(pair: Pair, i: &Atom, j: &Atom) -> Remember<f32> {
    Remember(0.0)
}

#[pair_kernel(cutoff = length, memory = length)]
fn cutoff_of_the_memory(pair: Pair, i: &Atom, j: &Atom, length: f32) -> Remember<f32> {
    Remember(length)
}

#[pair_kernel(cutoff = 1.0, image = image)]
fn image_by_reference(pair: Pair, i: &Atom, j: &Atom, image: &[i32; 3]) -> i32 {
    image[0]
}

#[pair_kernel(cutoff = 1.0, memory = age)]
fn memory_of_another_type(pair: Pair, i: &Atom, j: &Atom, age: u32) -> Remember<f32> {
    Remember(age as f32)
}

#[pair_kernel(cutoff = 1.0, symmetric, memory = age)]
fn memory_with_no_rule_for_swapping(pair: Pair, i: &Atom, j: &Atom, age: u32) -> Remember<u32> {
    Remember(age)
}

fn main() {}
