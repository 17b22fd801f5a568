//! Generated code does not clash with the user's names.

use pvl_runtime::{Lanewise, Pair, Real, lanewise, pair_kernel};

use crate::sample::{Sample, check};

type Mask = u8;
type Varying = f32;
type J = Sample;
type Isa = u32;

#[derive(Clone, Copy, Lanewise)]
struct Simd<S> {
    simd: S,
    lanes: S,
}

#[derive(Clone, Copy, Lanewise)]
struct Job {
    value: Varying,
    mask: Isa,
}

#[lanewise]
fn value<S: Real>(active: S, simd: S, arguments: &[S]) -> Simd<S> {
    let mut returned = active;
    for &item in arguments {
        if returned > simd {
            return Simd { simd: returned, lanes: item };
        }
        returned += item;
    }
    Simd { simd, lanes: active }
}

#[pair_kernel(cutoff = f64::from(end) * at)]
#[allow(clippy::too_many_arguments)]
fn kernel<K: Into<f32> + Copy + Sync, const T: usize>(
    columns: Pair,
    target: &J,
    candidates: &J,
    at: f64,
    end: Mask,
    sums: [Varying; T],
    kernel: K,
    slot: f32,
) -> Job {
    let simd: f32 = kernel.into();
    let (active, mut condition, in_range) = (candidates.mass * slot, columns.r, target.mass);
    let (mut next, more): (Isa, Mask) = (0, candidates.kind);
    for item in end..more {
        let (waiting, through) = (item > 4, u32::from(item));
        if waiting {
            break;
        }
        next += through;
    }
    let (then, otherwise, left, index) = (simd, in_range, more > 2, usize::from(more) % T);
    if left && active > 1.0 {
        condition += if index == 0 { then } else { otherwise };
    }
    let assembled = value(active, condition, &sums);
    let (value, contribution) = (assembled.simd + assembled.lanes, sums[index]);
    Job { value: value + contribution, mask: next }
}

#[test]
fn the_users_names_keep_their_meaning() {
    check(kernel::kernel(0.5, 2, [0.25, 0.5], 3_u8, 1.1));
}

/// A name of the prelude's would be ambiguous with its namesake from another glob import.
#[test]
fn the_prelude_leaves_the_rarer_names_to_other_globs() {
    mod own {
        pub const fn erf() {}
        pub const fn linked() {}
        pub const fn pair_potential() {}
        pub struct ArgMax;
        pub struct ArgMin;
        pub struct CutoffTable;
        pub struct Links;
        pub struct PairMemory;
        pub struct PerPair;
        pub struct Remember;
    }
    use own::*;
    use pvl_runtime::prelude::*;

    let functions = (erf(), linked(), pair_potential());
    let types = (ArgMax, ArgMin, CutoffTable, Links, PairMemory, PerPair, Remember);
    assert_eq!(size_of_val(&(functions, types, Skip)), 0);
}
