//! The two calls of the paper: a pair of cells, and a cell with itself.

use std::borrow::Borrow;

use super::bounds::{PlacedCell, fill_pair, fill_self};
use super::cache::{CellCache, CellReader};
use super::cell::SortedCell;
use super::sweep::{CellCall, Sweeper};
use crate::algebra::types::Vec3;
use crate::error::Error;
use crate::isa::Isa;
use crate::kernel::collect::{Collect, Delivery};
use crate::kernel::cutoff::CutoffRule;
use crate::kernel::description::{DescribedKernel, Description};
use crate::kernel::histograms::{HistogramKinds, Histograms};
use crate::kernel::pair_kernel::{PairKernel, TermsOf};
use crate::kernel::results::Terms;
use crate::kernel::rows::read_row;
use crate::kernel::sink::{Shape, Sink};
use crate::particles::collection::{Particles, is_sound_position};
use crate::simd::quads::Quad;
use crate::threads::{LargeStacks, run_in};
use crate::traversal::binding::Binding;
use crate::traversal::bound::{OutputTypes, SystemSums};

/// The caches of one thread.
///
/// Its calls *add* to their outputs, so start from [`Reduce::EMPTY`](crate::Reduce::EMPTY) values or an empty `Vec`. `pair.i`
/// and `pair.j` are indices within the cells. Distances are as accurate as a coordinate within the two cells.
#[derive(Debug, Default)]
pub struct CellRunner {
    forced_isa: Option<Isa>,
    cache: CellCache,
    sweeper: Sweeper,
    totals: Vec<Quad>,
    histograms: Histograms,
    stacks: LargeStacks,
}

/// The cells of one call.
#[derive(Clone, Copy)]
enum Cells<'a> {
    Within(PlacedCell<'a>),
    Between([PlacedCell<'a>; 2]),
}

fn shape<K, P: ?Sized>(cell: &SortedCell<'_, K, P>, description: &Description) -> Shape {
    Shape { particles: cell.cell.len(), bins: description.bins, delivery: Delivery::Add }
}

/// A cell with the kernel of a call, and its outputs.
struct BoundCell<'a, 'b, K: PairKernel, P: ?Sized, C: Collect<TermsOf<K>>> {
    sorted: &'a SortedCell<'a, K, P>,
    reader: CellReader<'a, K, P>,
    binding: Binding<'a, 'b, K, P, C>,
}

impl<'a, 'b, K, P, C> BoundCell<'a, 'b, K, P, C>
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
    C: Collect<TermsOf<K>>,
{
    fn new(
        sorted: &'a SortedCell<'a, K, P>,
        kernel: DescribedKernel<'a, K>,
        forced_isa: Option<Isa>,
        outputs: C::Writer<'b>,
    ) -> Self {
        const {
            assert!(
                !K::READS_IMAGE && !TermsOf::<K>::HAS_MEMORY && C::PAIRS.is_empty(),
                "cells have no images, pair memory or results per pair; run this kernel in a `Search`"
            );
        }
        let particles = sorted.particles;
        let binding = Binding { kernel, forced_isa, targets: particles, outputs };
        Self { sorted, reader: CellReader { kernel, particles }, binding }
    }

    fn moved_by(&self, shift: Vec3<f64>) -> PlacedCell<'_> {
        PlacedCell {
            cell: self.sorted.cell,
            state: &self.sorted.state,
            shift,
            reader: &self.reader,
            kernel: &self.binding,
        }
    }
}

/// Whether `kernel` gives every particle of `cell` the reaches that the cell's bounds were made for.
fn has_same_reaches<K, P>(kernel: &K, cell: &SortedCell<'_, K, P>) -> bool
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
{
    // Two kernels of a type with no data cannot differ, and a fixed cut-off is the same for all particles.
    if size_of::<K>() == 0 || K::RULE == CutoffRule::Fixed {
        return kernel.fixed_cutoff() == cell.description.criterion.fixed_cutoff
            && kernel.cutoff_table() == cell.kernel.cutoff_table();
    }
    (0..cell.cell.len()).all(|index| {
        let particle = cell.particles.particle(index);
        let particle = particle.borrow();
        kernel.target_reach(particle) == cell.kernel.target_reach(particle)
            && kernel.source_reach(particle) == cell.kernel.source_reach(particle)
    })
}

impl CellRunner {
    /// A runner on the widest instruction set that the CPU has.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Forces an instruction set.
    ///
    /// # Errors
    /// If the CPU lacks it.
    pub fn with_isa(self, isa: Isa) -> Result<Self, Error> {
        Ok(Self { forced_isa: Some(isa.require()?), ..self })
    }

    /// The instruction set that kernels run on.
    #[must_use]
    pub fn isa(&self) -> Isa {
        self.forced_isa.unwrap_or_else(Isa::widest)
    }

    /// Adds the interactions within one cell.
    ///
    /// # Errors
    /// If an output has the wrong length.
    pub fn within<K, P, O>(&mut self, cell: &SortedCell<'_, K, P>, mut outputs: O) -> Result<(), Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        let kernel = DescribedKernel { kernel: &cell.kernel, description: cell.description };
        let shape = shape(cell, &kernel.description);
        outputs.check(shape)?;
        let bound = BoundCell::<K, P, O::Collect>::new(cell, kernel, self.forced_isa, outputs.open(shape));
        let types = &const { OutputTypes::of::<TermsOf<K>, O::Collect>() };
        self.run(&kernel.description, types, Cells::Within(bound.moved_by(Vec3::ZERO)))?;
        outputs.close(Delivery::Add, read_row(&self.totals), &mut self.histograms, HistogramKinds::NONE);
        Ok(())
    }

    /// Adds the interactions between two cells, in both directions, with `b` moved by `shift`. The cells
    /// may lie anywhere. The parameters are those of `a`'s kernel, and totals and histograms all go to
    /// `outputs_a`.
    ///
    /// # Errors
    /// If an output has the wrong length, the shift is not finite, or the cells were updated with
    /// kernels whose cut-offs differ.
    pub fn between<K, P, O>(
        &mut self,
        a: &SortedCell<'_, K, P>,
        b: &SortedCell<'_, K, impl Particles<Particle = K::Target> + ?Sized>,
        shift: [f64; 3],
        mut outputs_a: O,
        mut outputs_b: O,
    ) -> Result<(), Error>
    where
        K: PairKernel<Source = <K as PairKernel>::Target>,
        P: Particles<Particle = K::Target> + ?Sized,
        O: Sink<TermsOf<K>>,
    {
        if !is_sound_position(shift) || K::DIMENSIONS == 2 && shift[2] != 0.0 {
            return Err(Error::bad_parameter(
                "the length of the shift",
                Vec3::from(shift).norm(),
                "finite, and within the kernel's dimensions",
            ));
        }
        if !has_same_reaches(&a.kernel, b) {
            return Err(Error::AsymmetricCutoff);
        }
        let kernel = DescribedKernel { kernel: &a.kernel, description: a.description };
        let shape_a = shape(a, &a.description);
        let shape_b = shape(b, &b.description);
        outputs_a.check(shape_a)?;
        outputs_b.check(shape_b)?;
        let bound_a = BoundCell::<K, P, O::Collect>::new(a, kernel, self.forced_isa, outputs_a.open(shape_a));
        let bound_b = BoundCell::<K, _, O::Collect>::new(b, kernel, self.forced_isa, outputs_b.open(shape_b));
        let types = &const { OutputTypes::of::<TermsOf<K>, O::Collect>() };
        let cells = Cells::Between([bound_a.moved_by(Vec3::ZERO), bound_b.moved_by(shift.into())]);
        self.run(&kernel.description, types, cells)?;
        outputs_a.close(Delivery::Add, read_row(&self.totals), &mut self.histograms, HistogramKinds::NONE);
        Ok(())
    }

    /// Adds to the per-particle outputs, and leaves the totals and histograms in this runner.
    fn run(
        &mut self,
        description: &Description,
        outputs: &OutputTypes,
        cells: Cells<'_>,
    ) -> Result<(), Error> {
        let call = CellCall { isa: self.isa(), description, outputs };
        let Self { cache, sweeper, totals, histograms, stacks, .. } = self;
        histograms.reset(outputs.histograms, description.bins);
        run_in(stacks.pool_for(description.value_size, 1)?, &mut || {
            outputs.clear_totals(totals);
            let filled = match cells {
                Cells::Within(cell) => fill_self(description, cell, cache),
                Cells::Between(pair) => fill_pair(description, pair, cache),
            };
            if let Some(filled) = filled {
                // SAFETY: the outputs are borrowed for the whole call, and only this closure writes to them.
                unsafe { sweeper.run(call, cache, &filled, SystemSums { totals, histograms }) };
            }
        });
        Ok(())
    }
}
