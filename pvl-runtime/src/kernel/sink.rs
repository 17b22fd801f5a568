//! Where results go.

use rayon::prelude::*;

use super::collect::{Both, Deferred, Nothing, SharedSlice};
use super::histograms::Weight;
use super::output::{Binned, PerParticle, PerSystem, for_each_tuple};
use super::{Collect, Components, Histograms, Output, PairKernel, Reduce};
use crate::{Error, Lanewise};

/// What [`Search::run`](crate::Search::run) returns for the kernel `K`. [`Output`] has the table.
pub type Results<K> = <<<K as PairKernel>::Output as Output>::Terms as Terms>::Results;

/// In place of a [`Sink`], an output that is not wanted. Its arithmetic is left out of the loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Skip;

/// The sizes of a run's outputs, and what becomes of their old values.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub(crate) particles: usize,
    pub(crate) bins: usize,
    pub(crate) delivery: Delivery,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delivery {
    Replace,
    Add,
}

/// Where a run puts its results, shaped like the kernel's [`Output`]. Only pvl implements it.
///
/// | Output | Sink |
/// |---|---|
/// | per particle, or a histogram | `&mut Vec<V>`, which is resized, or `&mut [V]` of the right length |
/// | a total | `&mut V` |
/// | a tuple | a tuple of sinks |
/// | any | [`Skip`] |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot take this kernel's results",
    note = "pass `&mut Vec<V>` or `&mut [V]` for a per-particle output or histogram, `&mut f64` for a total, or `Skip`; a tuple of these for a tuple"
)]
pub trait Sink<F: Terms> {
    #[doc(hidden)]
    type Collect: Collect<F>;

    /// Runs before anything is written, so that an error leaves every output untouched.
    #[doc(hidden)]
    fn check(&self, _shape: Shape) -> Result<(), Error> {
        Ok(())
    }

    #[doc(hidden)]
    fn open(&mut self, shape: Shape) -> Self::Collect;

    /// `first` is the number of histograms before this output's.
    #[doc(hidden)]
    fn close(
        &mut self,
        _delivery: Delivery,
        _totals: <Self::Collect as Collect<F>>::Totals,
        _histograms: &mut Histograms,
        _first: usize,
    ) {
    }
}

impl<F: Terms> Sink<F> for Skip {
    type Collect = Self;

    fn open(&mut self, _shape: Shape) -> Self {
        Self
    }
}

/// A slice, array or `Vec` of results.
pub trait Buffer {
    type Entry: Reduce;

    fn check_len(&self, what: &'static str, len: usize, delivery: Delivery) -> Result<(), Error>;
    fn with_len(&mut self, len: usize) -> &mut [Self::Entry];
    fn entries(&mut self) -> &mut [Self::Entry];
}

macro_rules! fixed_buffers {
    ($($(const $length:ident,)? for $buffer:ty;)*) => {$(
        impl<V: Reduce $(, const $length: usize)?> Buffer for $buffer {
            type Entry = V;

            fn check_len(&self, what: &'static str, len: usize, _delivery: Delivery) -> Result<(), Error> {
                Error::check_length(what, len, self.len())
            }

            fn with_len(&mut self, _len: usize) -> &mut [V] {
                self
            }

            fn entries(&mut self) -> &mut [V] {
                self
            }
        }
    )*};
}

fixed_buffers! {
    for [V];
    const N, for [V; N];
}

impl<V: Reduce> Buffer for Vec<V> {
    type Entry = V;

    fn check_len(&self, what: &'static str, len: usize, delivery: Delivery) -> Result<(), Error> {
        // Sums of another length belong to other particles, and resizing would lose or misplace them.
        let holds_sums = delivery == Delivery::Add && !self.is_empty();
        if holds_sums { Error::check_length(what, len, self.len()) } else { Ok(()) }
    }

    fn with_len(&mut self, len: usize) -> &mut [V] {
        /// From here on, faulting in the new pages is worth sharing among threads.
        const MANY: usize = 1 << 16;
        if len > self.len() + MANY {
            self.par_extend(rayon::iter::repeat_n(V::EMPTY, len - self.len()));
        }
        self.resize(len, V::EMPTY);
        self
    }

    fn entries(&mut self) -> &mut [V] {
        self
    }
}

impl<V: Reduce, B: Buffer<Entry = V> + ?Sized> Sink<PerParticle<V>> for &mut B {
    type Collect = SharedSlice<V>;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.check_len("a per-particle output", shape.particles, shape.delivery)
    }

    fn open(&mut self, shape: Shape) -> SharedSlice<V> {
        SharedSlice::new(self.with_len(shape.particles))
    }
}

fn deliver<V: Reduce>(delivery: Delivery, stored: &mut V, value: V) {
    *stored = if delivery == Delivery::Add { V::combine_values(*stored, value) } else { value };
}

impl<V: Reduce> Sink<PerSystem<V>> for &mut V {
    type Collect = Deferred;

    fn open(&mut self, _shape: Shape) -> Deferred {
        Deferred
    }

    fn close(&mut self, delivery: Delivery, total: V, _histograms: &mut Histograms, _first: usize) {
        deliver(delivery, *self, total);
    }
}

impl<W: Weight, B: Buffer<Entry = W> + ?Sized> Sink<Binned<W>> for &mut B {
    type Collect = Deferred;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.check_len("a histogram", shape.bins, shape.delivery)
    }

    fn open(&mut self, shape: Shape) -> Deferred {
        self.with_len(shape.bins);
        Deferred
    }

    fn close(&mut self, delivery: Delivery, _totals: Nothing, histograms: &mut Histograms, first: usize) {
        for (stored, value) in self.entries().iter_mut().zip(histograms.bins::<W>(first)) {
            deliver(delivery, stored, value);
        }
    }
}

/// One pair's contributions to a kernel's outputs, whatever wrappers the kernel returned them in.
#[doc(hidden)]
pub trait Terms: Lanewise {
    type Results;
    type Sink<'a>: Sink<Self>;

    fn empty_results() -> Self::Results;
    fn sink(results: &mut Self::Results) -> Self::Sink<'_>;

    /// Lists what the target gets, what the totals get, and each histogram's bin and weight.
    fn list_terms(self, _particle: &mut Components, _totals: &mut Components, _bins: &mut Vec<(usize, f64)>) {
    }
    fn list_particle(_results: &Self::Results, _index: usize, _components: &mut Components) {}
    fn list_totals(_results: &Self::Results, _components: &mut Components) {}
    fn list_histograms(_results: &Self::Results, _components: &mut Components) {}
}

impl<V: Reduce> Terms for PerParticle<V> {
    type Results = Vec<V>;
    type Sink<'a> = &'a mut Vec<V>;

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

macro_rules! tuple_sink {
    ($($part:ident $terms:ident $index:tt),*) => {
        #[allow(unused_assignments, unused_variables)]
        impl<$($terms: Terms, $part: Sink<$terms>),*> Sink<($($terms,)*)> for ($($part,)*) {
            type Collect = ($($part::Collect,)*);

            fn check(&self, shape: Shape) -> Result<(), Error> {
                $(self.$index.check(shape)?;)*
                Ok(())
            }

            fn open(&mut self, shape: Shape) -> Self::Collect {
                ($(self.$index.open(shape),)*)
            }

            fn close(&mut self, delivery: Delivery, rest: <Self::Collect as Collect<($($terms,)*)>>::Totals, histograms: &mut Histograms, mut first: usize) {
                $(
                    let Both(totals, rest) = rest;
                    self.$index.close(delivery, totals, histograms, first);
                    first += $part::Collect::HISTOGRAMS;
                )*
            }
        }

        impl<$($terms: Terms),*> Terms for ($($terms,)*) {
            type Results = ($($terms::Results,)*);
            type Sink<'a> = ($($terms::Sink<'a>,)*);

            fn empty_results() -> Self::Results {
                ($($terms::empty_results(),)*)
            }

            fn sink(results: &mut Self::Results) -> Self::Sink<'_> {
                ($($terms::sink(&mut results.$index),)*)
            }

            fn list_terms(self, particle: &mut Components, totals: &mut Components, bins: &mut Vec<(usize, f64)>) {
                $(self.$index.list_terms(particle, totals, bins);)*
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

for_each_tuple!(tuple_sink);
