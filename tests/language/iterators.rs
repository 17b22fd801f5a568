//! Iterator chains, closures and the functions that build arrays.

use std::collections::HashSet;
use std::ops::Range;

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

struct Lists {
    weights: Vec<u32>,
    /// One for each kind, of lengths from zero.
    rows: Vec<Vec<u32>>,
    set: HashSet<u32>,
    range: Range<u32>,
}

fn lists() -> Lists {
    let rows = (0..8).map(|kind| (0..kind % 5).map(|k| 3 * k + kind).collect()).collect();
    Lists { weights: vec![3, 1, 4, 1, 5, 9, 2, 6, 5], rows, set: [1, 4, 6].into(), range: 2..5 }
}

#[lanewise]
fn twice(x: u32) -> u32 {
    2 * x
}

/// Defines a test of each function of a source's kind, and of an array made from it.
macro_rules! bodies {
    (|$i:ident, $j:ident, $kind:ident, $array:ident, $lists:ident| $($name:ident: $body:expr;)*) => {$(
        #[test]
        #[allow(unused_variables)]
        fn $name() {
            #[pair_kernel(cutoff = 1.0)]
            fn kernel(_: Pair, $i: &Sample, $j: &Sample, $lists: &Lists) -> [u32; 3] {
                let $kind = u32::from($j.kind);
                let $array = [$kind, 7 - $kind, $kind * $kind, 2];
                $body
            }

            check_exactly(kernel::kernel(&lists()));
        }
    )*};
}

bodies! {
    |i, j, kind, array, lists|

    sums_over_a_uniform_slice: [
        lists.weights.iter().enumerate().map(|(n, weight)| weight * kind.pow(n as u32 % 3)).sum(),
        lists.weights.iter().rev().fold(0, |sum, &weight| (sum * kind + weight) % 1000),
        lists.weights.windows(2).map(|two| two[0] + kind).take(3).product::<u32>(),
    ];

    searches_stop_where_the_scalar_ones_do: [
        u32::from((0..9).any(|k| k == kind || 840 / (kind - k) == 1)),
        u32::from(array.iter().all(|&x| x > 0 && 840 / x > 20)),
        lists.weights.iter().position(|&weight| weight == kind).unwrap_or(99) as u32
            + array.into_iter().find(|x| *x > 4).unwrap_or(1000),
    ];

    no_item_is_drawn_after_the_last_lane_has_left: [
        (0..).map(|k| lists.weights[k]).enumerate().position(|(k, _)| k > kind as usize).unwrap_or(0) as u32,
        lists.weights.iter().filter(|&&weight| weight < kind).copied().map(|weight: u32| weight as u8).map(u32::from).sum(),
        array.iter().cloned().fold(0, u32::max),
    ];

    varying_ranges: [
        (0..kind).sum::<u32>() + (kind..).take_while(|k| k * k < 30).count() as u32,
        (2..=kind).rev().fold(0, |digits, k| 3 * digits + k) + (1..kind).rev().map(twice).fold(0, |all, k| 2 * all + k),
        (0..=u8::MAX - j.kind).skip(250).count() as u32 + (kind..20).step_by(kind as usize + 1).sum::<u32>(),
    ];

    zips: [
        array.iter().zip(&lists.weights).map(|(x, weight)| x * weight).sum(),
        lists.weights.iter().zip(array).rev().enumerate().map(|(n, (weight, x))| n as u32 * weight * x).sum(),
        (kind..6).zip(array.iter().rev().map(|x| x + 1)).map(|(k, x)| k * x).sum(),
    ];

    filters: [
        lists.weights.iter().filter(|&&weight| weight > kind).enumerate().map(|(n, weight)| n as u32 * weight).sum(),
        array.iter().enumerate().filter(|(_, x)| **x > 0).skip(1).take(2).map(|(n, x)| n as u32 + 840 / x).sum(),
        array.iter().filter_map(|&x| Some(10 + (x > 2).then_some(x)?)).max().unwrap_or(0)
            + (0..kind).reduce(|all, k| 2 * all + k).unwrap_or(77),
    ];

    skipped_items_are_still_mapped: {
        let mut calls = 0;
        let sum = array.iter().map(|x| { calls += 1; x + calls }).skip(2).sum();
        let first = (0..9).map(|k| { calls += k; k + 1 }).take(kind as usize).sum();
        array.iter().for_each(|x| calls += x);
        [sum, first, calls]
    };

    rows_and_slices_of_a_table: [
        lists.rows[kind as usize].iter().rev().fold(0, |digits, x| 20 * digits + x),
        lists.weights[kind as usize / 2..=kind as usize].iter().zip(&lists.rows[kind as usize]).map(|(a, b)| a * b).sum(),
        lists.weights[kind as usize..].iter().copied().min().unwrap_or(0),
    ];

    loops_over_chains: {
        let mut sums = [0; 3];
        'outer: for (n, x) in array.iter().enumerate().rev() {
            for k in (0..*x).rev().step_by(2) {
                if k == 3 {
                    continue 'outer;
                }
                sums[0] += k * n as u32;
            }
        }
        for &x in &lists.rows[kind as usize] {
            sums[1] = 20 * sums[1] + x;
        }
        for x in &array {
            sums[2] += x;
        }
        sums
    };

    membership: [
        u32::from(lists.weights.contains(&kind)) + 2 * u32::from(lists.rows[usize::from(i.kind)].contains(&kind)),
        u32::from(lists.set.contains(&kind)) + 2 * u32::from(lists.range.contains(&kind)),
        u32::from(array.contains(&4)) + 2 * u32::from(lists.rows[kind as usize].contains(&u32::from(i.kind))),
    ];

    arrays_are_built_and_mapped: {
        let built: [u32; 3] = std::array::from_fn(|k| lists.weights[k] * array[k]);
        let nested = std::array::from_fn::<_, 2, _>(|row| [1, 2].map(|column| kind * column + row as u32));
        if kind > 2 { built.map(twice).map(|x| x + nested[1][1]) } else { built }
    };

    local_closures: {
        let square = |x| x * x;
        let next = |x: u32| x + 1;
        let share = |x: u32| -> u32 {
            if x == 0 {
                return kind;
            }
            840 / square(x)
        };
        let mut total = 0;
        let mut add = |(x, times): (u32, u32)| total += x * times;
        add((kind, 2));
        if j.is_fixed {
            add((share(kind), 3));
        }
        [share(kind) + next(3) + next(kind), total, array.map(share)[1]]
    };

    arguments_are_evaluated_before_parameters_shadow: {
        let digits = |kind: u32, x: u32| 10 * kind + x;
        let x = kind + 1;
        let scaled = move |factor: u32| factor * kind;
        [digits(x, kind), scaled(2), scaled(x)]
    };

    uniform_and_cached_chains_stay_scalar: [
        i.history.iter().chain(&i.history).count() as u32,
        { let sum: f32 = j.history.iter().sum(); (10.0 * sum) as u32 },
        lists.rows.iter().flatten().sum::<u32>() * kind,
    ];
}

#[test]
fn sums_of_floats_and_vectors_in_either_precision() {
    #[lanewise]
    fn series<T: Real>(x: T, terms: &[T]) -> T {
        terms.iter().enumerate().map(|(n, &term)| term * x.powi(n as i32)).sum::<T>()
            + terms.iter().fold(0.0, |sum, &term| sum * x + term)
    }

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, _: &Sample, terms: &[f32]) -> (f32, Vec3, f32) {
        let largest = pair.d.to_array().into_iter().map(f32::abs).fold(0.0, f32::max);
        (series(pair.r, terms), terms.iter().map(|&term| pair.d * term).sum(), largest)
    }

    check(kernel::kernel(&[1.0, 0.5, 2.0]));
}

#[test]
fn lists_by_the_targets_index() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, _: &Sample, excluded: &[Vec<usize>]) -> [u32; 3] {
        let mut found = 0;
        for &k in &excluded[pair.i] {
            found += u32::from(k == pair.j);
        }
        [
            found,
            excluded[pair.i].iter().any(|&k| k == pair.j + 1).into(),
            excluded[pair.i].contains(&pair.j).into(),
        ]
    }

    let excluded: Vec<Vec<usize>> = (0..160).map(|i| (0..160).step_by(2 + i % 5).collect()).collect();
    check_exactly(kernel::kernel(&excluded));
}

#[test]
#[should_panic = "out of bounds"]
fn a_slice_beyond_its_table_panics() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &[f64; 3], _: &[f64; 3], table: &[u32]) -> u32 {
        table[..pair.j + 2].iter().take(1).sum()
    }

    let _ = Search::default().run(kernel::kernel(&[1, 2]), &[[0.0; 3], [0.5; 3]]);
}

/// What the errors of `compile_errors/closures.rs` advise.
#[test]
fn the_spellings_that_errors_advise() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample) -> [u32; 3] {
        let mut kind = u32::from(j.kind);
        kind += 1;
        let scaled = |x: u32| x * kind;
        let renamed = kind + 1;
        let mut zipped = 0;
        let mut k = 0;
        for x in 0..kind {
            if x != 2 {
                zipped += x * k;
                k += 1;
            }
        }
        let mapped = if let Some(x) = (kind > 2).then_some(kind) { x + 1 } else { 0 };
        [scaled(renamed), zipped, mapped + (0..kind).fold(0, |_, last| last)]
    }

    check_exactly(kernel::kernel());
}

struct Multiples;

#[lanewise]
impl Multiples {
    fn enumerate(&self, x: u32) -> [u32; 2] {
        [x, 2 * x]
    }
}

#[test]
fn a_method_with_arguments_is_not_the_adapter_of_its_name() {
    #[pair_kernel(cutoff = 1.0)]
    fn tripled(_: Pair, _: &Sample, j: &Sample) -> u32 {
        let mut sum = 0;
        for multiple in Multiples.enumerate(u32::from(j.kind)) {
            sum += multiple;
        }
        sum
    }
    check_exactly(tripled::kernel());
}
