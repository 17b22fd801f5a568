//! The two calls of the paper: a pair of cells, and a cell with itself.

use super::SortedCell;
use super::cell_cache::CellCache;
use super::loops::{PairJob, SelfJob};
use super::sweep::{Accumulators, Side};
use crate::kernel::{Collect, Delivery, Histograms, Shape, TermsOf};
use crate::particles::is_sound_position;
use crate::{Error, Isa, PairKernel, Particles, Reduce, Sink, Vec3};

/// The caches of one thread.
///
/// Its calls *add* to their outputs, so start from [`Reduce::EMPTY`] values or an empty `Vec`. `pair.i`
/// and `pair.j` are indices within the cells. Distances are as accurate as a coordinate within the two cells.
#[derive(Debug, Default)]
pub struct CellRunner {
    pub(super) forced_isa: Option<Isa>,
    pub(super) cache: CellCache,
    pub(super) histograms: Histograms,
}

fn shape<K: PairKernel, P: ?Sized>(cell: &SortedCell<'_, K, P>) -> Shape {
    Shape { particles: cell.cell.len(), bins: cell.kernel.bins(), delivery: Delivery::Add }
}

/// Whether `kernel` gives every particle of `cell` the reaches that the cell's bounds were made for.
fn has_same_reaches<K, P>(kernel: &K, cell: &SortedCell<'_, K, P>) -> bool
where
    K: PairKernel<Source = <K as PairKernel>::Target>,
    P: Particles<Particle = K::Target> + ?Sized,
{
    // Two kernels of a type with no data cannot differ.
    size_of::<K>() == 0
        || (0..cell.cell.len()).all(|index| {
            let particle = cell.particles.particle(index);
            let particle = std::borrow::Borrow::borrow(&particle);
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
        outputs.check(shape(cell))?;
        self.histograms.reset(O::Collect::HISTOGRAM_KINDS, cell.kernel.bins());
        let (mut totals, side) =
            (Reduce::EMPTY, Side { cell, shift: Vec3::ZERO, outputs: outputs.open(shape(cell)) });
        let accumulators = Accumulators { totals: &mut totals, histograms: &mut self.histograms };
        cell.kernel.dispatch(self.forced_isa, SelfJob { side, cache: &mut self.cache, accumulators });
        outputs.close(Delivery::Add, totals, &mut self.histograms, 0);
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
        b: &SortedCell<'_, K, P>,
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
        outputs_a.check(shape(a))?;
        outputs_b.check(shape(b))?;
        self.histograms.reset(O::Collect::HISTOGRAM_KINDS, a.kernel.bins());
        let sides = [
            Side { cell: a, shift: Vec3::ZERO, outputs: outputs_a.open(shape(a)) },
            Side { cell: b, shift: shift.into(), outputs: outputs_b.open(shape(b)) },
        ];
        let mut totals = Reduce::EMPTY;
        let accumulators = Accumulators { totals: &mut totals, histograms: &mut self.histograms };
        a.kernel.dispatch(self.forced_isa, PairJob { sides, cache: &mut self.cache, accumulators });
        outputs_a.close(Delivery::Add, totals, &mut self.histograms, 0);
        Ok(())
    }
}
