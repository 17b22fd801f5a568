//! A branch on `i` alone is scalar control flow, and a `return` in it a jump.

use pvl_runtime::prelude::*;

use crate::sample::{Phase, Sample, check_exactly};

#[lanewise]
fn guarded(target: &Sample, other: u32) -> u32 {
    if target.kind == 0 {
        return other + 1;
    }
    other + 100 / u32::from(target.kind)
}

/// All that follows each `return` would panic for the targets that take it.
#[pair_kernel(cutoff = 1.0)]
fn guards(_: Pair, i: &Sample, j: &Sample) -> u32 {
    let other = guarded(i, u32::from(j.kind));
    if i.history.is_empty() {
        return other;
    }
    let first = i.history[0].to_bits() >> 12;
    let sum =
        (if i.history.len() < 2 { return other + first } else { 3 * other }) + (i.history[1].to_bits() >> 12);
    match i.phase {
        Phase::Solid => return sum + 7,
        Phase::Liquid if i.kind == 0 => return sum + 8,
        _ => {}
    }
    sum + 1000 / (u32::from(i.kind) + u32::from(i.phase == Phase::Vapour))
}

#[test]
fn nothing_after_a_return_on_the_target_runs() {
    check_exactly(guards::kernel());
}

#[pair_kernel(cutoff = 1.0)]
fn interleaved(_: Pair, i: &Sample, j: &Sample) -> u32 {
    let other = u32::from(j.kind);
    if j.is_fixed {
        return 1000 + other;
    }
    if i.is_fixed {
        if j.kind == 2 {
            return 20_000;
        }
        return 300_000 + other;
    }
    if j.kind > 5 {
        if i.kind > 3 {
            return 4_000_000;
        }
    } else if i.kind == 1 {
        return 17;
    }
    for step in 0..other {
        if i.kind == 2 {
            return 50 + step;
        }
    }
    other
}

#[test]
fn lanes_that_have_returned_or_wait_in_another_branch_keep_their_values() {
    check_exactly(interleaved::kernel());
}
