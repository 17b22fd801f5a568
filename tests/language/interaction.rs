//! Every form of cut-off and every kind of output.

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, domain, samples};
use crate::{bare_loop, common};

/// `verify` takes the cut-off from the macro, so these counts are compared with the expression itself.
macro_rules! cutoff_tests {
    ($($name:ident: |$i:ident, $j:ident| $cutoff:expr;)*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $name() {
            #[pair_kernel(cutoff = $cutoff)]
            fn count(_: Pair, $i: &Sample, $j: &Sample) -> u32 {
                1
            }
            assert_eq!(bare_loop::compare(count::kernel(), &samples(), |$i, $j| $cutoff), Ok(()));
        }
    )*};
}

cutoff_tests! {
    cutoff_of_the_target: |i, j| 1.5 * i.radius;
    cutoff_of_the_source: |i, j| j.radius.sqrt();
    larger_cutoff: |i, j| 0.1 + 0.5 * f32::max(j.radius, i.mass);
    summed_cutoff: |i, j| (i.radius + j.radius + 0.2) / 2.0;
}

#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
struct Summary {
    mass: f32,
    count: u32,
    nearest: Min<f32>,
    highest_kind: Max<u8>,
}

#[pair_kernel(cutoff = 1.0, bins = bins)]
fn one_sided(
    pair: Pair,
    _: &Sample,
    j: &Sample,
    bins: usize,
) -> (Summary, Option<Min<i32>>, Total<Mat3>, Option<Bin>, WeightedBin) {
    (
        Summary { mass: j.mass, count: 1, nearest: Min(pair.r), highest_kind: Max(j.kind) },
        j.is_fixed.then_some(Min(pair.j as i32)),
        Total(pair.d.outer(j.velocity)),
        (!j.is_fixed).then_some(Bin(j.bits as usize)),
        WeightedBin { bin: j.kind.into(), weight: j.mass },
    )
}

#[test]
fn outputs_of_one_side() {
    check(one_sided::kernel(6));
}

/// Each product joins its sum in one multiply-add. The root is NaN in the lanes that are out of range.
#[pair_kernel(cutoff = 1.0, bins = 8)]
fn products(
    pair: Pair,
    i: &Sample,
    j: &Sample,
) -> (Summary, Option<f32>, (Vec3, Mat3), WeightedBin, Total<f32>) {
    let root = (1.01 - pair.r).sqrt();
    (
        Summary {
            mass: j.mass * root,
            count: u32::from(j.kind) * u32::from(i.kind),
            nearest: Min(pair.r * root),
            highest_kind: Max(j.kind),
        },
        j.is_fixed.then_some(root * i.mass),
        (root * pair.d, pair.d.outer(j.velocity) * root),
        WeightedBin { bin: usize::from(j.kind / 4) * (1 + pair.i % 3), weight: j.mass * root },
        Total(root * root),
    )
}

#[test]
fn products_add_up_beside_other_outputs() {
    check(products::kernel());
}

#[pair_kernel(cutoff = i.radius.max(j.radius), symmetric)]
fn two_sided(pair: Pair, i: &Sample, j: &Sample) -> (Opposite<Vec3>, Equal<Max<f32>>, Each<u64>, Total<f32>) {
    let kinds = Each { i: j.kind.into(), j: i.kind.into() };
    (Opposite(pair.d * (i.mass * j.mass)), Equal(Max(pair.r)), kinds, Total(pair.r2))
}

#[test]
fn outputs_of_both_sides() {
    check(two_sided::kernel());
}

#[test]
fn skipping_outputs_leaves_the_others_as_they_are() {
    let samples = samples();
    for isa in common::isas() {
        let (_, _, kinds, total) = common::search(domain(), isa).run(two_sided::kernel(), &samples).unwrap();
        let mut kept = (Vec::new(), 0.0);
        let outputs = (Skip, Skip, &mut kept.0, &mut kept.1);
        common::search(domain(), isa).run_into(two_sided::kernel(), &samples, outputs).unwrap();
        assert_eq!(kept, (kinds, total), "{isa}");
    }
}
