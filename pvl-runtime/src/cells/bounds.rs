//! Which particles of a cell pair, or of a cell with itself, are cached, and which of them each target scans.

use std::ops::Range;

use super::cache::{CellCache, CellFill, FillCache};
use super::cell::{Cell, CellState, SortAxis};
use super::scan::ScanBounds;
use crate::algebra::types::Vec3;
use crate::kernel::cutoff::Precision;
use crate::kernel::description::Description;
use crate::traversal::bound::BoundKernel;

/// A cell in a call.
#[derive(Clone, Copy)]
pub struct PlacedCell<'a> {
    pub cell: &'a Cell,
    pub state: &'a CellState,
    /// What it is moved by.
    pub shift: Vec3<f64>,
    pub reader: &'a dyn FillCache,
    pub kernel: &'a dyn BoundKernel,
}

/// The slots of a cell's cached particles.
#[derive(Clone)]
pub struct FilledCell<'a> {
    pub slots: Range<usize>,
    pub kernel: &'a dyn BoundKernel,
}

/// A filled cache, and how to scan it.
pub struct Filled<'a> {
    /// The second is empty for a cell with itself.
    pub cells: [FilledCell<'a>; 2],
    pub bounds: ScanBounds,
    pub greatest_source_reach: f64,
}

/// More than the rounding of cached positions. Bounds that are wider by this never decide a pair.
fn rounding(precision: Precision, cutoff: f64, width: f64) -> f64 {
    let epsilon = if precision == Precision::Single { f32::EPSILON.into() } else { f64::EPSILON };
    8.0 * epsilon * (cutoff + width)
}

/// Caches the particles of two cells that can interact. `None` if there are none.
pub fn fill_pair<'a>(
    description: &Description,
    [a, b]: [PlacedCell<'a>; 2],
    cache: &mut CellCache,
) -> Option<Filled<'a>> {
    let axis = SortAxis::nearest_to((b.cell.centre + b.shift) - (a.cell.centre + a.shift));
    let (a, b) = if axis.is_reversed { (b, a) } else { (a, b) };
    let sorted_a = a.cell.along(axis.number);
    let sorted_b = b.cell.along(axis.number);
    let front_a = sorted_a.last()?.distance;
    let front_b = sorted_b.first()?.distance;

    let origin = a.state.extent.moved(a.shift).union(b.state.extent.moved(b.shift)).round_origin();
    let offset_a = a.shift - origin;
    let offset_b = b.shift - origin;
    let extent_a = a.state.extent.moved(offset_a);
    let extent_b = b.state.extent.moved(offset_b);
    let greatest_source_reach = a.state.greatest_source_reach.max(b.state.greatest_source_reach);
    let greatest_target_reach = a.state.greatest_target_reach.max(b.state.greatest_target_reach);
    let h_max = description.criterion.rule.cutoff(greatest_target_reach, greatest_source_reach);
    let margin = rounding(description.criterion.precision, h_max, extent_a.union(extent_b).longest_side());
    // With the drift of one cell alone, as in the paper, pairs would be missed.
    let centre_gap = axis.direction.dot((b.cell.centre + offset_b) - (a.cell.centre + offset_a));
    let gap = centre_gap + front_b - front_a - (a.state.max_dx + b.state.max_dx) - margin;

    // The depth gives the paper's `first_a` and `last_b`. At an edge or a corner, most particles within them are
    // still out of reach of the other cell's box.
    let depth = h_max - gap;
    let reach = h_max + margin;
    cache.begin(description.row_layout(), sorted_a.len() + sorted_b.len());
    let fill_a = CellFill {
        sorted: sorted_a,
        depth,
        is_reversed: true,
        front: front_a,
        offset: offset_a,
        near: extent_b,
        reach,
    };
    let slots_a = Some(a.reader.fill(&fill_a, cache)).filter(|slots| !slots.is_empty())?;
    let fill_b = CellFill {
        sorted: sorted_b,
        depth,
        is_reversed: false,
        front: front_b,
        offset: offset_b,
        near: extent_a,
        reach,
    };
    let slots_b = Some(b.reader.fill(&fill_b, cache)).filter(|slots| !slots.is_empty())?;
    let cells =
        [FilledCell { slots: slots_a, kernel: a.kernel }, FilledCell { slots: slots_b, kernel: b.kernel }];
    Some(Filled { cells, bounds: ScanBounds::Between { gap }, greatest_source_reach })
}

/// Caches a whole cell in the order of its longest side. `None` if it is empty.
pub fn fill_self<'a>(
    description: &Description,
    placed: PlacedCell<'a>,
    cache: &mut CellCache,
) -> Option<Filled<'a>> {
    let PlacedCell { cell, state, reader, kernel, .. } = placed;
    let width = state.extent.longest_side();
    let axis =
        SortAxis::nearest_to(state.extent.sides().to_array().map(|side| f64::from(side == width)).into());
    let sorted = cell.along(axis.number);
    let front = sorted.first()?.distance;
    let offset = -state.extent.round_origin();
    let fill = CellFill {
        sorted,
        depth: f64::INFINITY,
        is_reversed: false,
        front,
        offset,
        near: state.extent.moved(offset),
        reach: f64::INFINITY,
    };
    cache.begin(description.row_layout(), cell.len());
    let slots = reader.fill(&fill, cache);

    let greatest_source_reach = state.greatest_source_reach;
    let h_max = description.criterion.rule.cutoff(state.greatest_target_reach, greatest_source_reach);
    let margin = rounding(description.criterion.precision, h_max, width) + 2.0 * state.max_dx;
    let cells =
        [FilledCell { slots: slots.clone(), kernel }, FilledCell { slots: slots.end..slots.end, kernel }];
    Some(Filled { cells, bounds: ScanBounds::Within { margin }, greatest_source_reach })
}
