//! The buffers that a run returns, and their numbers as `verify` lists them.

use super::histograms::Weight;
use super::pair_results::PairKey;
use super::pair_type::PairOutput;
use super::sink::Sink;
use super::terms::{Binned, PerParticle, PerSystem, for_each_tuple};
use crate::lanes::components::Components;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::Lanewise;
use crate::simd::quads::Quad;

/// One pair's contributions to a kernel's outputs, whatever wrappers the kernel returned them in.
#[doc(hidden)]
pub trait Terms: Lanewise {
    type Results;
    type Sink<'a>: Sink<Self>;
    /// The type that a pair remembers, or if there is none, `Other`.
    type MemoryOr<Other: Lanewise + Default>: Lanewise + Default;
    const HAS_MEMORY: bool = false;

    fn empty_results() -> Self::Results;
    fn sink(results: &mut Self::Results) -> Self::Sink<'_>;

    /// Lists what the target gets, what the totals get, and each histogram's bin and weight.
    fn list_terms(self, _particle: &mut Components, _totals: &mut Components, _bins: &mut Vec<(usize, f64)>) {
    }
    fn list_pair_terms(self, _output: PairOutput, _components: &mut Components) {}
    /// Visits each pair that has a result, with the row of its value.
    fn for_each_pair(_results: &Self::Results, _visit: &mut dyn FnMut(PairKey, &[Quad])) {}
    fn list_particle(_results: &Self::Results, _index: usize, _components: &mut Components) {}
    fn list_totals(_results: &Self::Results, _components: &mut Components) {}
    fn list_histograms(_results: &Self::Results, _components: &mut Components) {}
}

impl<V: Reduce> Terms for PerParticle<V> {
    type Results = Vec<V>;
    type Sink<'a> = &'a mut Vec<V>;
    type MemoryOr<Other: Lanewise + Default> = Other;

    fn empty_results() -> Vec<V> {
        Vec::new()
    }

    fn sink(results: &mut Vec<V>) -> &mut Vec<V> {
        results
    }

    fn list_terms(self, particle: &mut Components, _totals: &mut Components, _bins: &mut Vec<(usize, f64)>) {
        V::list_components(if self.present { self.i } else { V::EMPTY }, particle);
    }

    fn list_particle(results: &Vec<V>, index: usize, components: &mut Components) {
        V::list_components(results[index], components);
    }
}

impl<V: Reduce> Terms for PerSystem<V> {
    type Results = V;
    type Sink<'a> = &'a mut V;
    type MemoryOr<Other: Lanewise + Default> = Other;

    fn empty_results() -> V {
        V::EMPTY
    }

    fn sink(results: &mut V) -> &mut V {
        results
    }

    fn list_terms(self, _particle: &mut Components, totals: &mut Components, _bins: &mut Vec<(usize, f64)>) {
        V::list_components(if self.present { self.value } else { V::EMPTY }, totals);
    }

    fn list_totals(results: &V, components: &mut Components) {
        V::list_components(*results, components);
    }
}

impl<W: Weight> Terms for Binned<W> {
    type Results = Vec<W>;
    type Sink<'a> = &'a mut Vec<W>;
    type MemoryOr<Other: Lanewise + Default> = Other;

    fn empty_results() -> Vec<W> {
        Vec::new()
    }

    fn sink(results: &mut Vec<W>) -> &mut Vec<W> {
        results
    }

    fn list_terms(self, _particle: &mut Components, _totals: &mut Components, bins: &mut Vec<(usize, f64)>) {
        bins.push((if self.present { self.bin } else { usize::MAX }, W::convert_to(self.weight)));
    }

    fn list_histograms(results: &Vec<W>, components: &mut Components) {
        for (bin, &value) in results.iter().enumerate() {
            components.part(format_args!("[{bin}]"), |components| W::list_components(value, components));
        }
    }
}

/// The memory of the first of some terms that has one.
macro_rules! memory_or {
    ($other:ident;) => { $other };
    ($other:ident; $first:ident $($rest:ident)*) => { <$first as Terms>::MemoryOr<memory_or!($other; $($rest)*)> };
}

macro_rules! tuple_terms {
    ($($unused:ident $terms:ident $index:tt),*) => {
        impl<$($terms: Terms),*> Terms for ($($terms,)*) {
            type Results = ($($terms::Results,)*);
            type Sink<'a> = ($($terms::Sink<'a>,)*);
            type MemoryOr<Other: Lanewise + Default> = memory_or!(Other; $($terms)*);
            const HAS_MEMORY: bool = $($terms::HAS_MEMORY)||*;

            fn empty_results() -> Self::Results {
                ($($terms::empty_results(),)*)
            }

            fn sink(results: &mut Self::Results) -> Self::Sink<'_> {
                ($($terms::sink(&mut results.$index),)*)
            }

            fn list_terms(self, particle: &mut Components, totals: &mut Components, bins: &mut Vec<(usize, f64)>) {
                $(self.$index.list_terms(particle, totals, bins);)*
            }

            fn list_pair_terms(self, output: PairOutput, components: &mut Components) {
                $(components.part(format_args!(".{}", $index), |part| self.$index.list_pair_terms(output, part));)*
            }

            fn for_each_pair(results: &Self::Results, visit: &mut dyn FnMut(PairKey, &[Quad])) {
                $($terms::for_each_pair(&results.$index, visit);)*
            }

            fn list_particle(results: &Self::Results, index: usize, components: &mut Components) {
                $(components.part(format_args!(".{}", $index), |part| $terms::list_particle(&results.$index, index, part));)*
            }

            fn list_totals(results: &Self::Results, components: &mut Components) {
                $(components.part(format_args!(".{}", $index), |part| $terms::list_totals(&results.$index, part));)*
            }

            fn list_histograms(results: &Self::Results, components: &mut Components) {
                $(components.part(format_args!(".{}", $index), |part| $terms::list_histograms(&results.$index, part));)*
            }
        }
    };
}

for_each_tuple!(tuple_terms);
