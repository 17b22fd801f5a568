//! A type's own plain method that hides a `#[lanewise]` one is what the lanes call too.

use std::ops::Deref;
use std::sync::Arc;

use pvl_runtime::__private::{Mask, Simd, Varying};
use pvl_runtime::Fitted;
use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

#[derive(Clone, Copy, Lanewise)]
#[must_use]
struct Count(u32);

#[lanewise]
trait Rule {
    fn plain(&self, x: u32) -> u32;

    fn counted(&self, x: u32) -> Count;

    fn tagged(&self, x: u32) -> u32 {
        x + 1
    }

    fn midpoint(&self, x: u32) -> u32 {
        x + 2
    }
}

#[derive(Clone, Copy)]
struct Hiding;

#[lanewise]
impl Rule for Hiding {
    fn plain(&self, x: u32) -> u32 {
        x + 3
    }

    fn counted(&self, x: u32) -> Count {
        Count(x + 4)
    }
}

impl Hiding {
    /// It panics in a lane that a branch should have switched off.
    fn plain(&self, x: u32) -> u32 {
        840 / x
    }

    fn counted(&self, x: u32) -> Count {
        Count(20 * x)
    }

    #[must_use]
    fn tagged(self, x: u32) -> u32 {
        30 * x
    }

    fn midpoint(&self, x: u32) -> u32 {
        40 * x
    }
}

#[test]
fn on_a_parameter() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample, rule: Hiding, borrowed: &Hiding) -> [u32; 4] {
        let x = u32::from(j.kind);
        [if x > 0 { rule.plain(x) } else { 0 }, borrowed.counted(x).0, rule.tagged(x), borrowed.midpoint(x)]
    }

    check_exactly(kernel::kernel(Hiding, &Hiding));
}

#[test]
fn a_bound_still_means_the_traits_method() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<R: Rule + Sync>(_: Pair, _: &Sample, j: &Sample, rule: &R) -> [u32; 4] {
        let x = u32::from(j.kind);
        [rule.plain(x), rule.counted(x).0, rule.tagged(x), rule.midpoint(x)]
    }

    check_exactly(kernel::kernel(&Hiding));
}

struct Model<'a, T, const D: usize> {
    near: (Hiding, [T; D]),
    shared: Arc<Hiding>,
    rows: Vec<&'a [Hiding]>,
}

#[lanewise]
impl<T: Real, const D: usize> Model<'_, T, D> {
    fn through_self(&self, x: u32) -> u32 {
        self.near.0.counted(x).0
    }
}

/// The model's lifetime is left out altogether.
#[lanewise]
fn through_a_helper(x: u32, model: &Model<f32, 2>) -> u32 {
    model.shared.counted(x).0
}

#[test]
fn on_parts_of_a_parameter() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, j: &Sample, model: &Model<'_, f32, 2>) -> [u32; 5] {
        let x = u32::from(j.kind);
        let near = &model.near.0;
        let entry = &model.rows[pair.j % 2][0];
        let mut sum = 0;
        for row in 0..model.rows.len() {
            sum += model.rows[row][1].counted(x).0;
        }
        [near.counted(x).0, entry.counted(x).0, sum, model.through_self(x), through_a_helper(x, model)]
    }

    let row = [Hiding; 2];
    let model = Model { near: (Hiding, [0.0; 2]), shared: Arc::new(Hiding), rows: vec![&row, &row] };
    check_exactly(kernel::kernel(&model));
}

#[test]
fn on_the_items_of_a_list() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, j: &Sample, rules: &[(u8, Hiding)]) -> [u32; 3] {
        let x = u32::from(j.kind);
        let mut sum = 0;
        for rule in rules {
            sum += rule.1.counted(x).0;
        }
        [sum, rules.iter().rev().map(|rule| rule.1.counted(x).0).sum(), rules[pair.j % 2].1.counted(x).0]
    }

    check_exactly(kernel::kernel(&[(0, Hiding); 2]));
}

struct Builder(u32);

impl Builder {
    /// A call on a reference means the trait's method.
    fn plain(self, step: u32) -> Self {
        Self(self.0 + step)
    }
}

#[lanewise]
impl Rule for Builder {
    fn plain(&self, x: u32) -> u32 {
        x + self.0
    }

    fn counted(&self, x: u32) -> Count {
        Count(x)
    }
}

#[test]
fn a_namesake_that_consumes_what_is_only_borrowed() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample, rule: &Builder) -> u32 {
        rule.plain(j.kind.into())
    }

    check_exactly(kernel::kernel(&Builder(1).plain(2)));
}

struct Doubled<T: Real>(Fitted<T>);

impl<T: Real> Deref for Doubled<T> {
    type Target = Fitted<T>;

    fn deref(&self) -> &Fitted<T> {
        &self.0
    }
}

impl<T: Real> Doubled<T> {
    #[must_use]
    fn value(&self, r: T) -> T {
        self.0.value(r) + self.0.value(r)
    }
}

#[test]
fn on_a_wrapper() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<T: Real>(pair: Pair<T>, _: &Sample, _: &Sample, doubled: &Doubled<T>) -> [T; 2] {
        [doubled.value(pair.r), doubled.value_and_derivative(pair.r).0]
    }

    check(kernel::kernel(&Doubled(Fitted::<f32>::new(f64::exp, 0.0..=1.0, 1e-5).unwrap())));
}

/// A method whose vector form gives itself away.
trait Telling {
    #[must_use]
    fn is_in_lanes(&self, _: f32) -> bool {
        false
    }

    fn is_in_lanes_marked_lanewise<S: Simd, T>(&self, active: Mask<S>, _: T) -> Varying<bool, S> {
        Varying::splat(active.instruction_set(), true)
    }
}

impl Telling for Hiding {}

#[test]
fn a_method_that_nothing_hides_runs_in_lanes() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &[f64; 3], _: &[f64; 3], rule: &Hiding) -> u32 {
        u32::from(rule.is_in_lanes(pair.r))
    }

    assert_eq!(Search::default().run(kernel::kernel(&Hiding), &[[0.0; 3], [0.5; 3]]).unwrap(), [1, 1]);
}
