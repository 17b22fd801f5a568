//! What a kernel can return.

use pvl_macros::Lanewise;

use super::results::Terms;
use super::terms::{Binned, PerParticle, PerSystem, for_each_tuple};
use crate::algebra::real::Real;
use crate::lanes::reduce::{Additive, Reduce};
use crate::lanes::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// What a kernel can return. Only pvl implements it.
///
/// | Return type | Result |
/// |---|---|
/// | `V`, any [`Reduce`] type | `Vec<V>`, one per target |
/// | [`Equal<V>`], [`Opposite<V>`], [`Each<V>`], in a symmetric kernel | `Vec<V>` |
/// | [`Total<V>`] | one `V` in 64 bits |
/// | [`Bin`], [`WeightedBin`] | `Vec<u64>`, `Vec<f64>`, one per bin |
/// | [`PerPair<P>`](crate::PerPair) | [`PairValues`](crate::PairValues), one per pair |
/// | [`Remember<P>`](crate::Remember) | [`PairMemory`](crate::PairMemory), for the next step |
/// | `Option<O>` | that of `O`; `None` contributes nothing |
/// | a tuple of up to eight of these | the tuple of their results |
///
/// [`Opposite`] and [`Total`] hold a number, vector, matrix or array, and no struct.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// #[pair_kernel(cutoff = 4.0, symmetric, bins = 4)]
/// fn distances(pair: Pair, _: &[f64; 2], _: &[f64; 2]) -> (Equal<Max<f32>>, Total<f32>, Bin) {
///     (Equal(Max(pair.r)), Total(pair.r), Bin(pair.r as usize))
/// }
///
/// let row = [[0.0, 0.0], [1.5, 0.0], [5.0, 0.0]];
/// let (farthest, sum, histogram) = Search::default().run(distances::kernel(), &row)?;
/// assert_eq!((farthest[0], sum, histogram), (Max(1.5), 5.0, vec![0, 1, 0, 1]));
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "a kernel cannot return `{Self}`",
    note = "return a number, vector, `Min`, `Max`, `Total`, `Bin`, `PerPair`, a struct with `#[derive(Lanewise)]`, or a tuple or `Option` of these",
    note = "`Total`, `Bin`, `Equal`, `Opposite` and `Each` go in a tuple, not in a struct; convert another crate's vector with `Vec3::of`"
)]
pub trait Output: Lanewise {
    #[doc(hidden)]
    type Terms: Terms;

    #[doc(hidden)]
    fn to_terms<S: Simd>(output: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Terms, S>;

    /// The output whose plain sums are the target's terms. Its other parts are blank.
    #[doc(hidden)]
    #[inline(always)]
    fn read_sums<S: Simd>(terms: Varying<Self::Terms, S>) -> Varying<Self, S> {
        Varying::blank(terms.simd)
    }

    /// Sets the target's terms to the plain sums of `output`.
    #[doc(hidden)]
    #[inline(always)]
    fn write_sums<S: Simd>(_output: Varying<Self, S>, _terms: &mut Varying<Self::Terms, S>) {}
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the result of a kernel that is not symmetric",
    note = "`Equal`, `Opposite` and `Each` need `#[pair_kernel(.., symmetric)]`; other results must be numbers, vectors, or structs of them with `#[derive(Lanewise)]`"
)]
pub trait OneSided: Output {}

#[diagnostic::on_unimplemented(
    message = "a symmetric kernel must say what `j` gets of `{Self}`",
    note = "wrap it in `Equal(..)`, `Opposite(..)` or `Each {{ i, j }}`"
)]
pub trait TwoSided: Output {}

#[diagnostic::on_unimplemented(
    message = "a kernel that returns a histogram must say how many bins it has",
    note = "add `bins = ..` to `#[pair_kernel(..)]`"
)]
pub trait WithoutBins {}

impl<V: Reduce> WithoutBins for PerParticle<V> {}
impl<V: Reduce> WithoutBins for PerSystem<V> {}

/// Compiles only for what some kernel can return.
pub const fn returnable<O: Output>() -> usize {
    0
}

/// These compile only for an output that goes with the kernel's attribute.
pub fn one_sided<O: OneSided>() {}
#[doc(hidden)]
pub fn two_sided<O: TwoSided>() {}
#[doc(hidden)]
pub fn without_bins<O: Output<Terms: WithoutBins>>() {}

/// In a symmetric kernel, a contribution that both particles get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Equal<V: Reduce>(pub V);

/// In a symmetric kernel, a contribution that `i` gets, and whose negative `j` gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Opposite<V: Additive>(pub V);

/// In a symmetric kernel, separate contributions. Swapping the particles must swap them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Each<V: Reduce> {
    /// What `i` gets.
    pub i: V,
    /// What `j` gets.
    pub j: V,
}

/// A contribution to a sum over the whole system, which is accumulated in 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct Total<V: Additive>(pub V);

/// Counts the pair in a histogram of `#[pair_kernel(.., bins = n)]`, unless the index is `n` or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Lanewise)]
#[pvl(not_summed)]
pub struct Bin(pub usize);

/// Like [`Bin`], but adds a weight, in `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
pub struct WeightedBin<T: Real = f32> {
    /// The index of the bin.
    pub bin: usize,
    /// What to add to it.
    pub weight: T,
}

/// A source's term is masked before it is negated, so that it shares that step with the target's. A total's is
/// masked before it is widened, while it takes half as many registers.
#[inline(always)]
fn masked<V: Reduce, S: Simd>(term: Varying<V, S>, active: Mask<S>) -> Varying<V, S> {
    active.select(term, Varying::splat(active.simd, V::EMPTY))
}

macro_rules! outputs {
    ($(impl[$($generics:tt)*] $($sides:ident)+, $type:ty => $terms:ty, |$output:ident, $active:ident| { $($field:ident: $value:expr),* } $({ $($more:item)* })?)*) => {$(
        impl<$($generics)*> Output for $type {
            type Terms = $terms;

            #[inline(always)]
            fn to_terms<S: Simd>($output: Varying<Self, S>, $active: Mask<S>) -> Varying<$terms, S> {
                let mut terms = Varying::<$terms, S>::blank($active.simd);
                terms.present = $active;
                $(terms.$field = $value;)*
                terms
            }

            $($($more)*)?
        }

        outputs!(@sides [$($generics)*] $type, $($sides)+);
    )*};
    (@sides [$($generics:tt)*] $type:ty, $side:ident $($rest:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $side for $type {}
        outputs!(@sides [$($generics)*] $type, $($rest)*);
    };
    (@sides $generics:tt $type:ty,) => {};
}

outputs! {
    impl[V: Reduce] OneSided, V => PerParticle<V>, |output, active| { i: output } {
        #[inline(always)]
        fn read_sums<S: Simd>(terms: Varying<PerParticle<V>, S>) -> Varying<V, S> {
            terms.i
        }

        #[inline(always)]
        fn write_sums<S: Simd>(output: Varying<V, S>, terms: &mut Varying<PerParticle<V>, S>) {
            terms.i = output;
        }
    }
    impl[V: Reduce] TwoSided, Equal<V> => PerParticle<V>, |output, active| { i: output.0, j: masked(output.0, active) }
    impl[V: Additive] TwoSided, Opposite<V> => PerParticle<V>, |output, active| { i: output.0, j: V::negate_lanes(masked(output.0, active)) }
    impl[V: Reduce] TwoSided, Each<V> => PerParticle<V>, |output, active| { i: output.i, j: masked(output.j, active) }
    impl[V: Additive] OneSided TwoSided, Total<V> => PerSystem<V::Total>, |output, active| { value: V::widen_lanes(masked(output.0, active), active) }
    impl[] OneSided TwoSided, Bin => Binned<u64>, |output, active| { bin: output.0, weight: Varying::splat(active.simd, 1) }
    impl[T: Real] OneSided TwoSided, WeightedBin<T> => Binned<f64>, |output, active| { bin: output.bin, weight: output.weight.to_f64() }
}

impl<O: Output> Output for Option<O> {
    type Terms = O::Terms;

    #[inline(always)]
    fn to_terms<S: Simd>(output: Varying<Self, S>, active: Mask<S>) -> Varying<O::Terms, S> {
        O::to_terms(output.contents(), active & output.is_some())
    }
}

impl<O: OneSided> OneSided for Option<O> {}
impl<O: TwoSided> TwoSided for Option<O> {}

macro_rules! tuple_output {
    ($($part:ident $unused:ident $index:tt),*) => {
        impl<$($part: Output),*> Output for ($($part,)*) {
            type Terms = ($($part::Terms,)*);

            #[inline(always)]
            fn to_terms<S: Simd>(output: Varying<Self, S>, active: Mask<S>) -> Varying<Self::Terms, S> {
                Varying::new(active.simd, ($($part::to_terms(output.lanes.$index, active),)*))
            }

            #[inline(always)]
            fn read_sums<S: Simd>(terms: Varying<Self::Terms, S>) -> Varying<Self, S> {
                Varying::new(terms.simd, ($($part::read_sums(terms.lanes.$index),)*))
            }

            #[inline(always)]
            fn write_sums<S: Simd>(output: Varying<Self, S>, terms: &mut Varying<Self::Terms, S>) {
                $($part::write_sums(output.lanes.$index, &mut terms.lanes.$index);)*
            }
        }

        impl<$($part: WithoutBins),*> WithoutBins for ($($part,)*) {}
        impl<$($part: OneSided),*> OneSided for ($($part,)*) {}
        impl<$($part: TwoSided),*> TwoSided for ($($part,)*) {}
    };
}

for_each_tuple!(tuple_output);
