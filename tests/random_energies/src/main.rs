//! Compares every variant of each generated energy with finite differences of its scalar function in `f64`.

#![allow(warnings, reason = "random code has every smell")]

mod differences;

use std::panic::catch_unwind;
use std::process::ExitCode;

use differences::Expected;
use pvl_runtime::__private::FilledCache;
use pvl_runtime::Fitted;
use pvl_runtime::prelude::*;

#[derive(Clone, Copy, Particle)]
pub struct Point<T: Real> {
    #[pvl(position)]
    position: [f64; 3],
    charge: T,
    axis: Vec3<T>,
    kind: usize,
}

pub struct Model<T> {
    scale: T,
    table: [T; 8],
    fit: Fitted<T>,
}

impl<T: Real> Model<T> {
    /// A cubic's fit is the same function in both precisions.
    fn new() -> Self {
        let fit = Fitted::new(|x| 0.25 * x * x * x - 0.5 * x + 0.125, -2.0..=2.0, 1e-5).unwrap();
        Self { scale: T::of(0.75), table: [0.5, -1.25, 0.875, 0.0, -0.375, 1.5, 0.25, -1.0].map(T::of), fit }
    }
}

/// An energy's number, its source, and its comparison, which gives how many targets it could check.
type Case = (u64, &'static str, fn() -> Result<usize, String>);
type Energy = fn(Pair<f64>, &Point<f64>, &Point<f64>, &Model<f64>) -> f64;

const CUTOFF: f64 = 1.8;
const TARGETS: u32 = 24;
const SOURCES: u32 = 37;

include!(concat!(env!("OUT_DIR"), "/energies.rs"));

/// Points in a slab from the height `bottom` on. Every number is exact in `f32`.
fn points<T: Real>(count: u32, bottom: f64) -> Vec<Point<T>> {
    let point = |k: u32| {
        let share = |stride: f64| ((f64::from(k + count) * stride).fract() * 4096.0).round() / 4096.0;
        Point {
            position: [2.0 * share(0.819_173), 2.0 * share(0.671_044), bottom + 0.5 * share(0.549_700)],
            charge: T::of(2.0 * share(0.414_214) - 0.75),
            axis: Vec3::from([0.732_051, 0.236_068, 0.645_751].map(|stride| T::of(share(stride) - 0.5))),
            kind: k as usize * 5 % 8,
        }
    };
    (0..count).map(point).collect()
}

fn compare<T: Real, K>(kernel: K, energy: Energy) -> Result<usize, String>
where
    K: PairKernel<Target = Point<T>, Source = Point<T>, Output = (Vec3<T>, T, Total<T>, Total<Mat3<T>>, T)>,
{
    let (model, sources) = (Model::new(), points(SOURCES, 0.0));
    let expected_of =
        |target: &Point<f64>| Expected::of(energy, target, &sources, &model, T::EPSILON.to_f64());
    let expected: Vec<Option<Expected>> = points(TARGETS, 1.0).iter().map(expected_of).collect();
    let mut cache = FilledCache::new(kernel, &points(SOURCES, 0.0));
    for isa in Isa::available() {
        let (mut forces, mut energies, mut by_charge) = (Vec::new(), Vec::new(), Vec::new());
        let outputs = (&mut forces, &mut energies, Skip, Skip, &mut by_charge);
        cache.run::<false>(isa, &points(TARGETS, 1.0), outputs).map_err(|error| error.to_string())?;
        for (target, expected) in expected.iter().enumerate() {
            let [x, y, z] = forces[target].to_array();
            let found = [-x, -y, -z, by_charge[target], energies[target]].map(T::to_f64);
            if let Some(expected) = expected.as_ref().filter(|expected| !expected.allows(found)) {
                return Err(format!("{isa} gives target {target} {found:?} for {expected:?}"));
            }
        }
    }
    let checked = expected.iter().flatten().count();
    if 2 * checked < expected.len() {
        Err(format!("only {checked} targets are away from kinks"))
    } else {
        Ok(checked)
    }
}

fn main() -> ExitCode {
    let mut failures = 0;
    let mut targets = 0;
    for &(number, source, compare) in ENERGIES {
        match catch_unwind(compare).unwrap_or_else(|_| Err("it panics".to_owned())) {
            Ok(checked) => targets += checked,
            Err(difference) => {
                eprintln!("energy {number}: {difference}\n{source}");
                failures += 1;
            }
        }
    }
    let first = ENERGIES[0].0;
    let last = ENERGIES[ENERGIES.len() - 1].0;
    let isas: Vec<_> = Isa::available().map(Isa::name).collect();
    println!(
        "energies {first} to {last}: {failures} differ from finite differences on {}; {targets} of {} targets checked",
        isas.join(", "),
        ENERGIES.len() * TARGETS as usize
    );
    if failures == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
