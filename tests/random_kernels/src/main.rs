//! Compares every variant of each generated kernel with its scalar function, exactly.

#![allow(warnings, arithmetic_overflow, unconditional_panic, reason = "random code has every smell")]

mod bare_loop;
#[macro_use]
mod namesakes;

use std::panic::catch_unwind;
use std::process::ExitCode;

use namesakes::*;
use pvl_runtime::prelude::*;

#[derive(Particle)]
pub struct Point {
    #[pvl(position)]
    position: [f64; 3],
    number: i32,
    kind: u8,
    weight: f32,
    is_marked: bool,
}

/// Its operators obey no law, so none may be fused or reordered.
#[derive(Clone, Copy, Lanewise)]
pub struct Two(i64, i64);

macro_rules! operators {
    ($($operator:ident $method:ident $factor:literal),*) => {$(
        #[lanewise]
        impl std::ops::$operator for Two {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self($factor * self.0 + other.1 - other.0, self.1 ^ other.0)
            }
        }
    )*};
}

operators!(Add add 3, Sub sub 5, Mul mul 7);

/// A kernel's number, its source and its comparison.
type Case = (u64, &'static str, fn() -> Result<(), String>);

const SCALE: i32 = 3;
const TABLE: [i32; 8] = [3, -1, 4, 0, -5, 9, 2, 6];

include!(concat!(env!("OUT_DIR"), "/kernels.rs"));

/// Whole coordinates keep the geometry exact. The cut-off switches about half of the lanes off.
fn points() -> Vec<Point> {
    let point = |k: u32| {
        let bits = (k + 1).wrapping_mul(0x9e37_79b9);
        Point {
            position: [k % 4, k / 4 % 4, k / 16].map(f64::from),
            number: (bits >> 8) as i32 % 19 - 6,
            kind: (bits >> 29) as u8,
            weight: ((bits >> 16) % 23) as f32 - 9.0,
            is_marked: bits >> 12 & 1 == 1,
        }
    };
    (0..64).map(point).collect()
}

fn compare(kernel: impl PairKernel<Target = Point, Source = Point, Output = i64>) -> Result<(), String> {
    bare_loop::compare(kernel, &points(), |_, _| 2.5)
}

fn main() -> ExitCode {
    let mut failures = 0;
    for &(number, source, compare) in KERNELS {
        if let Err(difference) = catch_unwind(compare).unwrap_or_else(|_| Err("it panics".to_owned())) {
            eprintln!("kernel {number}: {difference}\n{source}");
            failures += 1;
        }
    }
    let first = KERNELS[0].0;
    let last = KERNELS[KERNELS.len() - 1].0;
    let isas: Vec<_> = Isa::available().map(Isa::name).collect();
    println!(
        "kernels {first} to {last}: {failures} differ from their scalar function on {}",
        isas.join(", ")
    );
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
