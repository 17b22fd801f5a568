//! Closures, iterator chains and operators that have no vector form.

#![allow(unused)]

use pvl_runtime::prelude::*;

#[lanewise]
fn shadowed_capture(x: f32) -> f32 {
    let scaled = |factor: f32| factor * x;
    let x = x + 1.0;
    scaled(x)
}

#[lanewise]
fn moved_variable(mut x: f32) -> f32 {
    let scaled = move |factor: f32| factor * x;
    x += 1.0;
    scaled(x)
}

#[lanewise]
fn passed_on(x: f32) -> f32 {
    let scaled = |factor: f32| factor * x;
    let other = scaled;
    x
}

#[lanewise]
fn function_pointer(x: f32, function: &fn(f32) -> f32) -> f32 {
    function(x)
}

#[lanewise]
fn stored_chain(x: f32, terms: &[f32]) -> f32 {
    let scaled = terms.iter().map(|term| term * x);
    x
}

#[lanewise]
fn zip_after_a_filter(n: u32) -> u32 {
    (0..n).filter(|&x| x != 2).zip(0..).map(|(x, k)| x * k).sum()
}

#[lanewise]
fn other_end(n: u32) -> u32 {
    (0..n).last().unwrap_or(0)
}

#[lanewise]
fn map_of_an_option(n: Option<u32>) -> u32 {
    n.map(|n| n + 1).unwrap_or(0)
}

#[derive(Clone, Copy, Lanewise)]
struct Length(f32);

#[lanewise]
impl std::ops::Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        assert!(other.0 > 0.0);
        Self(self.0 + other.0)
    }
}

impl std::ops::Sub for Length {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

#[lanewise]
fn unmarked_operator(a: Length, b: Length) -> Length {
    a - b
}

fn main() {}
