//! Code that cannot be vectorised.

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
fn whole_source(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    let other = j;
    other.mass
}

#[pair_kernel(cutoff = 1.0)]
fn guarded_unwrap(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    if j.charge.is_some() { j.charge.unwrap() } else { 0.0 }
}

#[pair_kernel(cutoff = 1.0)]
fn method_of_the_source(pair: Pair, i: &Atom, j: &Atom) -> f32 {
    j.charge.map_or(0.0, |charge| charge * pair.r)
}

#[lanewise]
fn by_reference(x: &f32) -> f32 {
    *x
}

#[lanewise]
fn borrow(x: f32) -> f32 {
    by_reference(&x)
}

#[lanewise]
fn stored_range(n: u32) -> u32 {
    let range = 0..n;
    n
}

#[lanewise]
fn unsafe_block(k: usize, table: &[f32]) -> f32 {
    unsafe { *table.get_unchecked(k) }
}

#[lanewise]
fn binding_guard(kind: u32, x: Option<f32>) -> f32 {
    match kind {
        0 if let Some(x) = x => x,
        _ => 0.0,
    }
}

#[lanewise]
fn async_block(x: f32) -> f32 {
    let later = async { x };
    x
}

#[lanewise]
fn printing(x: f32) -> f32 {
    println!("{x}");
    x
}

#[lanewise]
fn other_macro(x: f32) -> f32 {
    let list = vec![x];
    x
}

#[lanewise]
fn configured(x: f32) -> f32 {
    #[cfg(test)]
    let x = 2.0 * x;
    x
}

#[lanewise]
fn method_with_an_alternative(x: f32) -> u8 {
    x.to_le_bytes()[1]
}

#[lanewise]
fn unknown_method(x: u32) -> u32 {
    x.isqrt()
}

#[lanewise]
fn slice(values: [f32; 4]) -> f32 {
    let tail = values[1..][0];
    tail
}

#[lanewise]
fn index_with_effects(mut values: [f32; 4], mut k: usize) -> f32 {
    values[{ k += 1; k }] += 1.0;
    values[0]
}

#[lanewise]
fn assignment_through_a_reference(x: f32) -> f32 {
    let total = &mut 0.0;
    *total = x;
    x
}

#[lanewise]
fn binding_alternatives(both: (u32, u32)) -> u32 {
    match both {
        (0, n) | (n, 0) => n,
        _ => 0,
    }
}

#[lanewise]
fn rest_in_the_middle(values: [f32; 4]) -> f32 {
    let [first, .., last] = values;
    first
}

fn main() {}
