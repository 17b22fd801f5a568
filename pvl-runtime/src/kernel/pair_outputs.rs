//! The way of the two outputs that belong to pairs, from a kernel's loop to the caller.

use pvl_macros::Lanewise;

use super::candidates::Candidates;
use super::collect::{Collect, Nothing, Wanted};
use super::output::{OneSided, Output, TwoSided, WithoutBins};
use super::pair_memory::{MemoryStore, PairMemory};
use super::pair_results::{FoundPairs, PairKey, PairValues};
use super::pair_type::{PairOutput, PairType, PairTypes};
use super::pair_value::PairValue;
use super::results::Terms;
use super::rows::write_row;
use super::sink::{Shape, Sink};
use crate::lanes::components::{Components, Reduction};
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::Quad;
use crate::simd::scalar::Scalar;

/// A result that the caller gets for this pair alone, in [`PairValues`].
///
/// It holds a number, a vector, a `Lanewise` struct, or a tuple of these. In a symmetric kernel, each is wrapped in
/// [`Equal`](crate::Equal), [`Opposite`](crate::Opposite) or [`Each`](crate::Each), which says what it becomes
/// when `i` and `j` swap.
///
/// ```
/// use pvl_runtime::PerPair;
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 2.5, symmetric)]
/// fn edges(pair: Pair, _: &[f64; 2], _: &[f64; 2]) -> PerPair<Opposite<f32>> {
///     PerPair(Opposite(pair.d.x))
/// }
///
/// let edges = Search::default().run(edges::kernel(), &[[3.0, 0.0], [0.0, 0.0], [1.0, 0.0]])?;
/// assert_eq!((edges.i, edges.j, edges.values), (vec![0, 1], vec![2, 2], vec![2.0, -1.0]));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct PerPair<P: PairValue>(pub P);

/// What this pair is to recall at the next step, from a [`PairMemory`]. It holds what a [`PerPair`] can.
///
/// The kernel gets it in the parameter that `#[pair_kernel(.., memory = name)]` names. That is the type's
/// `Default` for a pair that was out of range at the last step, or that returned `None`.
///
/// Unlike other outputs it cannot be skipped, since the kernel would recall nothing:
///
/// ```compile_fail,E0080
/// use pvl_runtime::Remember;
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 1.0, memory = age)]
/// fn ages(_: Pair, _: &[f64; 3], _: &[f64; 3], age: u32) -> Remember<u32> {
///     Remember(age + 1)
/// }
///
/// Search::default().run_into(ages::kernel(), &[[0.0; 3]], Skip).unwrap();
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Remember<P: PairValue>(pub P);

/// The term of a [`PerPair`], or if it `IS_MEMORY`, of a [`Remember`].
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
pub struct OfPair<P: PairValue, const IS_MEMORY: bool> {
    pub present: bool,
    pub value: P,
}

macro_rules! pair_outputs {
    ($($wrapper:ident, $is_memory:literal, $($plain:ident)?;)*) => {$(
        impl<P: PairValue$(<Plain: $plain>)?> Output for $wrapper<P> {
            type Terms = OfPair<P, $is_memory>;

            #[inline(always)]
            fn to_terms<S: Simd>(output: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Terms, S> {
                let mut terms = Varying::<Self::Terms, S>::blank(active.simd);
                terms.present = active;
                terms.value = output.0;
                terms
            }
        }

        impl<P: PairValue$(<Plain: $plain>)? + OneSided> OneSided for $wrapper<P> {}
        impl<P: PairValue$(<Plain: $plain>)? + TwoSided> TwoSided for $wrapper<P> {}
    )*};
}

pair_outputs! {
    PerPair, false,;
    Remember, true, Default;
}

impl<P: PairValue, const IS_MEMORY: bool> WithoutBins for OfPair<P, IS_MEMORY> {}

impl<P: PairValue, const IS_MEMORY: bool> OfPair<P, IS_MEMORY> {
    const OUTPUT: PairOutput = if IS_MEMORY { PairOutput::Memory } else { PairOutput::Results };

    /// Stores the terms, with `absent` in the lanes that have none.
    #[inline(always)]
    fn store<S: Simd>(
        terms: Varying<Self, S>,
        absent: Option<P::Plain>,
        candidates: &impl Candidates<S>,
        at: usize,
    ) {
        let mut value = P::plain_lanes(terms.value);
        if let Some(absent) = absent {
            value.assign(!terms.present, Varying::splat(terms.simd, absent));
        }
        candidates.store_pair_values(Self::OUTPUT, at, value, terms.present);
    }

    /// Lists one if there is a value and then that value, or else zeros.
    fn list(self, output: PairOutput, components: &mut Components) {
        if output == Self::OUTPUT {
            let value = P::plain_lanes(Varying::splat(Scalar, self.value));
            components
                .part(format_args!(".is_some()"), |part| part.push(Reduction::Sum, u32::from(self.present)));
            P::list_plain(if self.present { value } else { Varying::blank(Scalar) }.lane(0), components);
        }
    }
}

impl<P: PairValue> Terms for OfPair<P, false> {
    type Results = PairValues<P::Plain>;
    type Sink<'a> = &'a mut Self::Results;
    type MemoryOr<Other: Lanewise + Default> = Other;

    fn empty_results() -> Self::Results {
        PairValues::default()
    }

    fn sink(results: &mut Self::Results) -> &mut Self::Results {
        results
    }

    fn list_pair_terms(self, output: PairOutput, components: &mut Components) {
        self.list(output, components);
    }

    fn for_each_pair(results: &Self::Results, visit: &mut dyn FnMut(PairKey, &[Quad])) {
        let mut row = vec![0; P::Plain::LAYOUT.quads()];
        for (at, &value) in results.values.iter().enumerate() {
            write_row(&mut row, value);
            visit(
                PairKey { i: results.i[at] as u32, j: results.j[at] as u32, shift: results.shifts[at] },
                &row,
            );
        }
    }
}

impl<P: PairValue<Plain: Default>> Terms for OfPair<P, true> {
    type Results = PairMemory<P::Plain>;
    type Sink<'a> = &'a mut Self::Results;
    type MemoryOr<Other: Lanewise + Default> = P::Plain;
    const HAS_MEMORY: bool = true;

    fn empty_results() -> Self::Results {
        PairMemory::new()
    }

    fn sink(results: &mut Self::Results) -> &mut Self::Results {
        results
    }

    fn list_pair_terms(self, output: PairOutput, components: &mut Components) {
        self.list(output, components);
    }
}

impl<P: PairValue> Collect<OfPair<P, false>> for Wanted {
    type Writer<'a> = ();
    type Particle = Nothing;
    type Totals = Nothing;
    const PAIRS: PairTypes = PairTypes { results: Some(PairType::of::<P>()), ..PairTypes::NONE };

    #[inline(always)]
    fn store_pair_terms<S: Simd>(
        terms: Varying<OfPair<P, false>, S>,
        candidates: &impl Candidates<S>,
        at: usize,
    ) {
        OfPair::store(terms, None, candidates, at);
    }
}

impl<P: PairValue<Plain: Default>> Collect<OfPair<P, true>> for Wanted {
    type Writer<'a> = &'a MemoryStore;
    type Particle = Nothing;
    type Totals = Nothing;
    const PAIRS: PairTypes = PairTypes {
        results: None,
        memory: Some(PairType::of::<P>()),
        write_default: |row| write_row(row, P::Plain::default()),
    };

    #[inline(always)]
    fn store_pair_terms<S: Simd>(
        terms: Varying<OfPair<P, true>, S>,
        candidates: &impl Candidates<S>,
        at: usize,
    ) {
        OfPair::store(terms, Some(P::Plain::default()), candidates, at);
    }

    fn memory<'a>(writer: Self::Writer<'a>) -> Option<&'a MemoryStore> {
        Some(writer)
    }
}

impl<V: Lanewise, P: PairValue<Plain = V>> Sink<OfPair<P, false>> for &mut PairValues<V> {
    type Collect = Wanted;

    fn open(&mut self, _shape: Shape) {}

    fn take_pairs(&mut self, found: &FoundPairs) {
        self.fill(found);
    }
}

impl<V: Lanewise + Default, P: PairValue<Plain = V>> Sink<OfPair<P, true>> for &mut PairMemory<V> {
    type Collect = Wanted;

    fn open(&mut self, _shape: Shape) -> &MemoryStore {
        &self.store
    }

    fn memory_to_replace(&mut self) -> Option<&mut MemoryStore> {
        Some(&mut self.store)
    }
}

impl<V: Lanewise + Default, P: PairValue<Plain = V>> Sink<OfPair<P, true>> for &PairMemory<V> {
    type Collect = Wanted;

    fn open(&mut self, _shape: Shape) -> &MemoryStore {
        &self.store
    }
}
