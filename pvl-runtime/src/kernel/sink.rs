//! Where results go.

use rayon::prelude::*;

use super::collect::{Both, Collect, Delivery, Nothing, SharedSlice, Skip, Wanted};
use super::histograms::{HistogramKinds, Histograms, Weight};
use super::pair_memory::MemoryStore;
use super::pair_results::FoundPairs;
use super::terms::{Binned, PerParticle, PerSystem, for_each_tuple};
use crate::error::Error;
use crate::lanes::reduce::Reduce;
use crate::lanes::varying::Lanewise;
use crate::threads::threads_for;

/// The sizes of a run's outputs, and what becomes of their old values.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub(crate) particles: usize,
    pub(crate) bins: usize,
    pub(crate) delivery: Delivery,
}

/// Where a run puts its results, shaped like the kernel's [`Output`](crate::Output). Only pvl implements it.
///
/// | Output | Sink |
/// |---|---|
/// | per particle, or a histogram | `&mut Vec<V>`, which is resized, or `&mut [V]` of the right length |
/// | a total | `&mut V` |
/// | [`PerPair`](crate::PerPair) | `&mut PairValues<V>` |
/// | [`Remember`](crate::Remember) | `&mut PairMemory<V>`, or `&PairMemory<V>` to leave it as it is |
/// | a tuple | a tuple of sinks |
/// | any but `Remember` | [`Skip`] |
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot take this kernel's results",
    note = "pass `&mut Vec<V>` or `&mut [V]` for a per-particle output or histogram, `&mut f64` for a total, or `Skip`; a tuple of these for a tuple",
    note = "a potential has four results, and a fifth with `derivative_by`"
)]
pub trait Sink<F: Lanewise> {
    #[doc(hidden)]
    type Collect: Collect<F>;

    /// Runs before anything is written, so that an error leaves every output untouched.
    #[doc(hidden)]
    fn check(&self, _shape: Shape) -> Result<(), Error> {
        Ok(())
    }

    #[doc(hidden)]
    fn open(&mut self, shape: Shape) -> WriterOf<'_, F, Self>;

    /// Writes totals and histograms. The `earlier` histograms are those of the outputs before this one.
    #[doc(hidden)]
    fn close(
        &mut self,
        _delivery: Delivery,
        _totals: <Self::Collect as Collect<F>>::Totals,
        _histograms: &mut Histograms,
        _earlier: HistogramKinds,
    ) {
    }

    /// Takes the results of all pairs, in order.
    #[doc(hidden)]
    fn take_pairs(&mut self, _found: &FoundPairs) {}

    #[doc(hidden)]
    fn memory_to_replace(&mut self) -> Option<&mut MemoryStore> {
        None
    }
}

/// What [`Sink::open`] returns for the sink `O`.
pub type WriterOf<'a, F, O> = <<O as Sink<F>>::Collect as Collect<F>>::Writer<'a>;
/// All totals that the sink `O` takes.
pub type TotalsOf<F, O> = <<O as Sink<F>>::Collect as Collect<F>>::Totals;

impl<F: Lanewise> Sink<F> for Skip {
    type Collect = Self;

    fn open(&mut self, _shape: Shape) {}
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
        if len > self.len() + MANY && threads_for(len) > 1 {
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
    type Collect = Wanted;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.check_len("a per-particle output", shape.particles, shape.delivery)
    }

    fn open(&mut self, shape: Shape) -> SharedSlice<'_, V> {
        SharedSlice::new(self.with_len(shape.particles))
    }
}

impl<V: Reduce> Sink<PerSystem<V>> for &mut V {
    type Collect = Wanted;

    fn open(&mut self, _shape: Shape) {}

    fn close(
        &mut self,
        delivery: Delivery,
        total: V,
        _histograms: &mut Histograms,
        _earlier: HistogramKinds,
    ) {
        delivery.store(*self, total);
    }
}

impl<W: Weight, B: Buffer<Entry = W> + ?Sized> Sink<Binned<W>> for &mut B {
    type Collect = Wanted;

    fn check(&self, shape: Shape) -> Result<(), Error> {
        self.check_len("a histogram", shape.bins, shape.delivery)
    }

    fn open(&mut self, shape: Shape) {
        self.with_len(shape.bins);
    }

    fn close(
        &mut self,
        delivery: Delivery,
        _totals: Nothing,
        histograms: &mut Histograms,
        earlier: HistogramKinds,
    ) {
        for (stored, value) in self.entries().iter_mut().zip(histograms.bins::<W>(earlier)) {
            delivery.store(stored, value);
        }
    }
}

macro_rules! tuple_sink {
    ($($part:ident $terms:ident $index:tt),*) => {
        #[allow(unused_assignments, unused_variables)]
        impl<$($terms: Lanewise, $part: Sink<$terms>),*> Sink<($($terms,)*)> for ($($part,)*) {
            type Collect = ($($part::Collect,)*);

            fn check(&self, shape: Shape) -> Result<(), Error> {
                $(self.$index.check(shape)?;)*
                Ok(())
            }

            fn open(&mut self, shape: Shape) -> WriterOf<'_, ($($terms,)*), Self> {
                ($(self.$index.open(shape),)*)
            }

            fn take_pairs(&mut self, found: &FoundPairs) {
                $(self.$index.take_pairs(found);)*
            }

            fn memory_to_replace(&mut self) -> Option<&mut MemoryStore> {
                None $(.or(self.$index.memory_to_replace()))*
            }

            fn close(&mut self, delivery: Delivery, rest: <Self::Collect as Collect<($($terms,)*)>>::Totals, histograms: &mut Histograms, mut earlier: HistogramKinds) {
                $(
                    let Both(totals, rest) = rest;
                    self.$index.close(delivery, totals, histograms, earlier);
                    earlier = earlier.and($part::Collect::HISTOGRAMS);
                )*
            }
        }
    };
}

for_each_tuple!(tuple_sink);
