//! Runs a kernel over a filled cache: each direction is scanned, and its lists are fed to the kernel.

use super::bounds::{Filled, FilledCell};
use super::cache::CellCache;
use super::scan::{CachedCell, PackedLists, Scan, ScanBounds};
use crate::isa::Isa;
use crate::kernel::collect::Delivery;
use crate::kernel::description::Description;
use crate::simd::quads::AlignedQuads;
use crate::simd::register::MAX_LANES;
use crate::traversal::batches::{Batch, BatchCache, RowLists, Shares};
use crate::traversal::bound::{BatchWork, OutputTypes, SystemSums};
use crate::traversal::columns::ColumnCache;
use crate::traversal::sum_type::NumberedRows;
use crate::traversal::transpose::{Rows, gather};
use crate::traversal::window::{CountedPairs, PairColumns};

/// The memory of a sweep.
#[derive(Debug, Default)]
pub struct Sweeper {
    columns: ColumnCache,
    packed: PackedLists,
    batches: BatchCache,
    /// What a symmetric kernel gives to each slot, and the output that it is for.
    sums: AlignedQuads,
    outputs: Vec<u32>,
}

/// What stays the same during one call.
#[derive(Clone, Copy)]
pub struct CellCall<'a> {
    pub isa: Isa,
    pub description: &'a Description,
    pub outputs: &'a OutputTypes,
}

impl Sweeper {
    /// Adds the interactions of the cached particles to their outputs, and to `system`.
    ///
    /// # Safety
    /// No other thread may write to the cells' outputs meanwhile.
    pub unsafe fn run(
        &mut self,
        call: CellCall<'_>,
        cache: &CellCache,
        filled: &Filled<'_>,
        mut system: SystemSums<'_>,
    ) {
        let is_symmetric = call.description.criterion.is_symmetric;
        let sum_type = &call.outputs.particle;
        sum_type.append_empty(&mut self.sums, 0, if is_symmetric { cache.len + MAX_LANES } else { 0 });
        let [a, b] = &filled.cells;
        let directions: &[[&FilledCell<'_>; 2]] = match filled.bounds {
            ScanBounds::Within { .. } => &[[a, a]],
            ScanBounds::Between { .. } if is_symmetric => &[[a, b]],
            ScanBounds::Between { .. } => &[[a, b], [b, a]],
        };
        for &direction in directions {
            // SAFETY: the caller leaves the outputs to this thread.
            unsafe { self.run_direction(call, cache, filled, direction, &mut system) };
        }
        if self.sums.is_empty() {
            return;
        }
        for cell in &filled.cells {
            self.outputs.clear();
            self.outputs
                .extend(cache.particles[cell.slots.clone()].iter().map(|particle| particle.record.index));
            let sums = NumberedRows {
                numbers: &self.outputs,
                rows: &self.sums[cell.slots.start * sum_type.quads()..],
            };
            // SAFETY: the caller leaves the outputs to this thread.
            unsafe { cell.kernel.deliver(sums, 1, Delivery::Add) };
        }
    }

    /// # Safety
    /// No other thread may write to the targets' outputs meanwhile.
    unsafe fn run_direction(
        &mut self,
        call: CellCall<'_>,
        cache: &CellCache,
        filled: &Filled<'_>,
        [targets, sources]: [&FilledCell<'_>; 2],
        system: &mut SystemSums<'_>,
    ) {
        let rows = Rows { quads: &cache.rows, layout: call.description.row_layout() };
        let count = sources.slots.len();
        let entries = &cache.slot_entries[sources.slots.start..][..count + MAX_LANES];
        let slots = cache.len + MAX_LANES;
        assert!(sources.slots.end <= cache.len && slots * rows.layout.quads() <= rows.quads.len());
        let columns = self.columns.view(rows.layout, count);
        // SAFETY: the entries are slots below `len + MAX_LANES`, which have rows.
        unsafe { gather(call.isa, &entries[..count.next_multiple_of(call.isa.lanes())], rows, columns) };

        let mut scan = Scan {
            description: call.description,
            targets: &cache.particles[targets.slots.clone()],
            sources: CachedCell { particles: &cache.particles[sources.slots.clone()], entries, columns },
            greatest_source_reach: filled.greatest_source_reach,
            bounds: filled.bounds,
            done: 0,
        };
        while scan.done < scan.targets.len() {
            scan.pack_next(call.isa, &mut self.packed);
            let packed = &self.packed;
            let mut interact = |batch: &mut Batch<'_>| {
                let system = SystemSums { totals: system.totals, histograms: system.histograms };
                let records = &packed.targets()[batch.numbers.clone()];
                // SAFETY: the caller leaves the targets' outputs to this thread.
                unsafe {
                    targets.kernel.interact(BatchWork {
                        batch,
                        pairs: &PairColumns::NONE,
                        targets: records,
                        wraps: &[],
                        delivery: Delivery::Add,
                        system,
                    })
                };
            };
            let lists = RowLists {
                lists: packed.lists(),
                entries: packed.entries(),
                rows,
                counted: &CountedPairs::default(),
            };
            let shares = Shares { sum_type: &call.outputs.particle, sums: &mut self.sums };
            // SAFETY: the packed entries are some of `entries`, whose slots all have rows, and sums if any has.
            unsafe { self.batches.feed(call.isa, lists, shares, &mut interact) };
        }
    }
}
