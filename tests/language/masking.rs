//! A lane that is switched off never leaks a NaN, panics or reads out of bounds; one that is on does.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, Location, catch_unwind, set_hook, take_hook};

use pvl_runtime::__private::FilledCache;
use pvl_runtime::prelude::*;

use crate::common;
use crate::sample::{Sample, check, samples};

#[lanewise]
fn positive(number: u32) -> Option<u32> {
    (number > 0).then_some(number)
}

#[lanewise]
fn share(number: u32) -> u32 {
    assert_ne!(number, 0);
    840 / number
}

/// Each operation comes after a `?` that takes away the lanes for which it would panic.
#[lanewise]
fn after_leaving(number: u32, table: &[u32]) -> Option<u32> {
    let quotient = 100 / positive(number % 2)?;
    let entry = table[(positive(number % 3)? - 1) as usize];
    let element = [number, quotient][(positive(number % 5)? - 1) as usize / 2];
    Some(quotient + entry + element + share(positive(number % 7)?))
}

#[pair_kernel(cutoff = 1.0)]
fn guarded(pair: Pair, i: &Sample, j: &Sample, table: &[u32], empty: &[u32]) -> ([f32; 3], [u32; 8]) {
    assert!(pair.r < 1.001, "padding or a pair out of range is active");
    let excess = j.mass - 1.0;
    let floats = [
        if excess > 0.0 { excess.sqrt() + excess.ln() } else { 0.0 },
        if j.wild.abs() < 1e3 { j.wild as f32 } else { 1.0 },
        (1.002 - pair.r).sqrt() / j.mass,
    ];
    let (wild, kind) = (j.bits as usize, u32::from(j.kind));
    let mut local = [1, 2, 3];
    if wild < local.len() {
        local[wild] = kind;
    }
    let integers = [
        if wild < table.len() { table[wild] } else { 0 },
        u32::from(wild < 3 && local[wild] > 2) + local[1],
        if kind > 7 { empty[wild] + empty[0] + 1 / (u32::from(i.kind) / 8) } else { 2 },
        if kind == 0 { 0 } else { share(kind) + 100 % kind },
        match kind {
            0..8 => kind,
            _ => unreachable!("there are eight kinds, not {kind}"),
        },
        after_leaving(pair.j as u32, table).unwrap_or(5),
        u32::from(kind == 0 || 12 / kind > 3),
        if j.kind < 2 { ["one", "three"][usize::from(j.kind)].len() as u32 } else { 0 },
    ];
    if i.history.is_empty() {
        return (floats, [0; 8]);
    }
    let first = i.history[0];
    ([floats[0] + first, floats[1], floats[2]], integers)
}

#[test]
fn guards_protect_what_they_guard() {
    check(guarded::kernel(&[3, 1, 4, 1, 5, 9, 2, 6, 5], &[]));
}

#[pair_kernel(cutoff = 1.0)]
fn unguarded(_: Pair, _: &Sample, j: &Sample, table: &[u32], lowest: u32, banned: u8) -> u32 {
    let kind = j.kind;
    assert!(kind != banned, "kind {kind} is banned");
    table[usize::from(kind)] / (lowest + u32::from(kind))
}

#[test]
fn active_lanes_panic_as_the_scalar_function_does() {
    let cases = [
        (unguarded::kernel(&[1; 7], 1, 9), "index out of bounds: the len is 7 but the index is 7"),
        (unguarded::kernel(&[1; 8], 0, 9), "attempt to divide by zero"),
        (unguarded::kernel(&[1; 8], 1, 5), "kind 5 is banned"),
    ];
    for isa in common::isas() {
        for (kernel, expected) in cases {
            let run = AssertUnwindSafe(|| {
                FilledCache::new(kernel, &samples()).run::<false>(isa, &samples(), &mut Vec::new())
            });
            let panic = catch_unwind(run).unwrap_err();
            let message =
                panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            assert_eq!(message, Some(expected), "{isa}");
        }
    }
}

const LINE_OF_THE_INDEX: u32 = line!() + 3;
#[pair_kernel(cutoff = 1.0)]
fn beyond_the_table(_: Pair, _: &Sample, j: &Sample, table: &[u32]) -> u32 {
    table[usize::from(j.kind)]
}

#[test]
fn a_bad_index_panics_at_its_own_line() {
    thread_local!(static LINE: Cell<Option<u32>> = const { Cell::new(None) });
    let report = take_hook();
    set_hook(Box::new(move |panic| {
        LINE.set(panic.location().map(Location::line));
        report(panic);
    }));
    for isa in common::isas() {
        let mut cache = FilledCache::new(beyond_the_table::kernel(&[1]), &samples());
        catch_unwind(AssertUnwindSafe(|| cache.run::<false>(isa, &samples(), &mut Vec::new()))).unwrap_err();
        assert_eq!(LINE.take(), Some(LINE_OF_THE_INDEX), "{isa}");
    }
}
