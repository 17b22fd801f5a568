//! Types that cannot be particles, or be held in lanes.

#![allow(unused)]

use pvl_runtime::prelude::*;

#[derive(Particle)]
struct Unmarked {
    position: [f64; 3],
}

#[derive(Particle)]
struct Misspelt {
    #[pvl(location)]
    position: [f64; 3],
}

#[derive(Particle)]
#[pvl(position)]
struct Misplaced([f64; 3]);

#[derive(Clone, Copy, Lanewise)]
struct OnAField(#[pvl(not_summed)] f32);

#[derive(Particle)]
enum NotAStruct {
    Point([f64; 3]),
}

#[derive(Clone, Copy, Lanewise)]
enum WithFields {
    Charged(f32),
}

#[derive(Clone, Copy, Lanewise)]
enum WithoutVariants {}

#[derive(Clone, Copy, Lanewise)]
#[repr(i64)]
enum Huge {
    Value = 1 << 40,
}

#[derive(Clone, Copy, Lanewise)]
union Either {
    float: f32,
    bits: u32,
}

fn main() {}
