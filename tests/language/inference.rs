//! Lanes find the types that the scalar function finds.

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

#[test]
fn a_sum_of_products_with_an_untyped_literal() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, j: &Sample) -> (Vec3, f32) {
        let x = 0.5;
        let mut first = Vector::ZERO;
        first += x * pair.d;
        let mut second = Vector::ZERO;
        second -= 2.0 * pair.d;
        let mut y = 0.25;
        if j.is_fixed {
            y = 1.5;
        }
        let mut third = Vector::ZERO;
        third += y * pair.d;
        let mut fourth = Vector::ZERO;
        for weight in [1.0, 2.0] {
            fourth += weight * pair.d;
        }
        (first + second + third + fourth, first.x + second.y + third.norm() + fourth[2])
    }

    check(kernel::kernel());
}

#[test]
fn a_closure_that_is_never_called_still_gives_a_type() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample) -> u32 {
        let all = !0;
        let _narrow = || -> u8 { all };
        u32::from(j.kind) + all as u32
    }

    check_exactly(kernel::kernel());
}
