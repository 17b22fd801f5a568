//! The distances in a block's lists, on which the iteration then works alone.

use super::trial::Trial;
use crate::algebra::types::Vec3;
use crate::kernel::candidates::{Candidates, Columns};
use crate::kernel::collect::Nothing;
use crate::lanes::varying::{Lanewise, Varying};
use crate::lanes::words::Layout;
use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::simd::dispatch::{Dispatch, Job, stage};
use crate::simd::instruction_set::Simd;
use crate::simd::quads::AlignedQuads;
use crate::simd::register::{MAX_LANES, Register};
use crate::space::extent::{lesser, power_of_two_below};
use crate::space::positions::{Positions, point_at};
use crate::traversal::batches::{Batch, BatchCache, RowLists, Shares};
use crate::traversal::block::fill_block_rows;
use crate::traversal::sum_type::SumType;
use crate::traversal::transpose::Rows;
use crate::traversal::window::{CountedPairs, PairColumns};

#[derive(Default)]
pub struct Distances {
    rows: AlignedQuads,
    batches: BatchCache,
    /// The distances in each list over its target's reach, padded to whole vectors with infinity.
    values: Vec<f32>,
    /// Where each list's values start, and where the last one's end.
    starts: Vec<usize>,
}

impl Distances {
    #[inline(always)]
    pub fn of_list(&self, number: usize) -> &[f32] {
        &self.values[self.starts[number]..self.starts[number + 1]]
    }

    /// `trials` are those of the block's targets.
    pub fn measure(&mut self, query: &Query<'_>, block: &Block<'_>, trials: &[Trial]) {
        // In units of the smallest radius, `f32` serves at any scale.
        let least_reach = trials.iter().fold(f64::INFINITY, |least, trial| lesser(least, trial.target.reach));
        let scale = 1.0 / power_of_two_below(least_reach);
        let layout = <[f32; 3]>::LAYOUT;
        fill_block_rows(query, block, layout, &mut self.rows, |fill| {
            fill.write::<f32>(3, Layout::EMPTY, scale)
        });
        // Each list is padded, and so is each cut between batches.
        let capacity = 2 * block.entries.len() + MAX_LANES * trials.len();
        if self.values.len() < capacity {
            self.values.resize(capacity, 0.0);
        }
        self.starts.clear();
        self.starts.resize(1 + trials.len(), 0);

        let Self { rows, batches, values, starts } = self;
        let mut len = 0;
        let mut measure = |batch: &mut Batch<'_>| {
            let job = BatchDistances {
                positions: &query.targets.positions,
                origin: block.origin,
                scale,
                trials: &trials[batch.numbers.clone()],
                ends: &mut starts[1 + batch.numbers.start..],
                values,
                len: &mut len,
                batch,
            };
            MeasureDistances.dispatch(Some(query.isa), job);
        };
        let counted = &CountedPairs::default();
        let lists = RowLists {
            lists: block.targets,
            entries: block.entries,
            rows: Rows { quads: rows, layout },
            counted,
        };
        let no_shares = Shares { sum_type: &SumType::of::<Nothing>(), sums: &mut [] };
        // SAFETY: the entries are slots of the block, each of which has a row.
        unsafe { batches.feed(query.isa, lists, no_shares, &mut measure) };
    }
}

stage!(MeasureDistances);

struct BatchDistances<'a, 'b> {
    batch: &'a mut Batch<'b>,
    positions: &'a Positions,
    origin: Vec3<f64>,
    scale: f64,
    trials: &'a [Trial],
    ends: &'a mut [usize],
    values: &'a mut [f32],
    /// How many values there are so far.
    len: &'a mut usize,
}

impl Job<MeasureDistances> for BatchDistances<'_, '_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S, _: &MeasureDistances) {
        let mut batch = self.batch.reborrow();
        batch.sources = batch.sources.of_batch_with(<[f32; 3]>::LAYOUT);
        let mut len = *self.len;
        for ((window, trial), end) in batch.windows(simd, PairColumns::NONE).zip(self.trials).zip(self.ends) {
            let position = Vec3::from(point_at(self.positions, trial.target.index as usize));
            let centre = Varying::splat(simd, ((position - self.origin) * self.scale).to_precision::<f32>());
            let unit = Varying::splat(simd, (self.scale * trial.target.reach).recip() as f32);
            for at in window.bounds().step_by(S::LANES) {
                let mut columns = window.load(at);
                let separation = (centre - columns.field(|source: &Vec3| *source)) * unit;
                let distance = (separation.norm_squared() + columns.absence::<f32>()).sqrt();
                // SAFETY: the slice is one vector long.
                unsafe { distance.lanes.store(self.values[len..][..S::LANES].as_mut_ptr()) };
                len += S::LANES;
            }
            *end = len;
        }
        *self.len = len;
    }
}
