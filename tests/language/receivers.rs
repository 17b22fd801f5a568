//! A default method that takes `self` by value, from an `impl` that lacks `#[lanewise]`, on the body's own variables.

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check_exactly};

#[lanewise]
trait Consumes: Sized {
    fn offset(&self) -> u32 {
        1
    }

    fn consume(self, x: u32) -> u32 {
        x + self.offset()
    }

    fn pass_on(self, x: u32) -> u32 {
        self.consume(3 * x)
    }
}

struct Unique(u32);

impl Consumes for Unique {
    fn offset(&self) -> u32 {
        self.0
    }
}

#[derive(Clone)]
struct Cloned(Vec<u32>);

impl Consumes for Cloned {
    /// It panics in a lane that a branch should have switched off.
    fn consume(self, x: u32) -> u32 {
        self.0[0] / x
    }
}

#[lanewise]
impl Cloned {
    fn own(self, x: u32) -> u32 {
        self.consume(x + 1)
    }
}

#[test]
fn a_variable_is_made_again_for_each_lane() {
    #[lanewise]
    fn consumed(x: u32, sample: &Sample) -> [u32; 3] {
        let offset = u32::from(sample.kind);
        let moved = Unique(offset);
        let rule = moved;
        let other = Unique(7);
        [rule.consume(x), other.pass_on(x), Unique(offset).pass_on(x)]
    }

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, i: &Sample, j: &Sample) -> [u32; 3] {
        consumed(j.kind.into(), i)
    }

    check_exactly(kernel::kernel());
}

#[test]
fn any_other_receiver_is_cloned() {
    #[lanewise]
    fn consumed(x: u32) -> [u32; 3] {
        let mut sum = 0;
        for rule in [840, 420].map(|first| Cloned(vec![first])) {
            sum += if x > 0 { rule.consume(x) } else { 0 };
        }
        let first = 840;
        let shadowed = Cloned(vec![first]);
        let first = 5;
        [sum, shadowed.pass_on(x + 1), Cloned(vec![100 * first]).own(x)]
    }

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, _: &Sample, j: &Sample) -> [u32; 3] {
        consumed(j.kind.into())
    }

    check_exactly(kernel::kernel());
}

#[test]
fn a_receiver_has_the_type_and_the_contents_that_later_code_gave_it() {
    #[lanewise]
    fn consumed(x: u32, i: &Sample, terms: &[u32]) -> [u32; 3] {
        let ones = !0;
        let kind = ones & i.kind;
        let of_ones = Unique(ones as u32);

        let sum = terms.iter().sum();
        let base: u32 = sum;
        let of_sum = Cloned(vec![sum.pow(2)]);

        let cell = std::cell::Cell::new(1);
        let old = cell.replace(100);
        let of_cell = Cloned(vec![cell.get()]);
        [of_ones.consume(x) + u32::from(kind), of_sum.consume(x + 1) + base, of_cell.consume(x + 1) + old]
    }

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(_: Pair, i: &Sample, j: &Sample, terms: &[u32]) -> [u32; 3] {
        consumed(j.kind.into(), i, terms)
    }

    check_exactly(kernel::kernel(&[1, 2]));
}
