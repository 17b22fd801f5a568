//! `verify` catches a variant that disagrees with the scalar function.

use pvl_runtime::__private::{Mask, Simd, Varying};
use pvl_runtime::prelude::*;
use pvl_runtime::verify;

use crate::common;
use crate::sample::{Sample, domain, samples};

const VICTIM: usize = 37;

fn faulty(mass: f32, _target: usize, _wrong_on: &Isa) -> f32 {
    mass
}

#[allow(non_camel_case_types)]
struct faulty {}

impl faulty {
    /// Off by a thousandth, for one target on one instruction set.
    #[inline(always)]
    fn lanewise<S: Simd>(
        active: Mask<S>,
        (mass, target, wrong_on): (Varying<f32, S>, usize, &Isa),
    ) -> Varying<f32, S> {
        let simd = active.instruction_set();
        let is_wrong = Mask::splat(simd, target == VICTIM && S::ISA == *wrong_on);
        is_wrong.select(mass * Varying::splat(simd, 1.001), mass)
    }
}

#[derive(Clone, Copy, Lanewise)]
struct Masses {
    sound: f32,
    spoilt: f32,
}

#[pair_kernel(cutoff = 1.0)]
fn masses(pair: Pair, _: &Sample, j: &Sample, wrong_on: Isa) -> Masses {
    Masses { sound: j.mass, spoilt: faulty(j.mass, pair.i, &wrong_on) }
}

#[test]
fn the_report_names_the_variant_the_particle_and_the_output() {
    for isa in common::isas() {
        let report = verify(masses::kernel(isa), domain(), &samples()).unwrap();
        assert!(!report.passed());
        let worst = report.worst().unwrap();
        assert_eq!((worst.isa, worst.particle, &*worst.output), (isa, Some(VICTIM), "result.spoilt"));
        assert!((worst.found / worst.expected - 1.001).abs() < 1e-5);

        let text = report.to_string();
        let wrong: Vec<_> = text.lines().filter(|line| line.contains("WRONG")).collect();
        assert_eq!(wrong.len(), 1, "{text}");
        assert!(
            wrong[0].starts_with(isa.name()) && wrong[0].contains("result.spoilt of particle 37"),
            "{text}"
        );
    }
}
