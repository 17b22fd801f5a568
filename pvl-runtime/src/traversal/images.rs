//! Which image of its source each slot of a block is, as the caller counts them: from the positions as given, and
//! in the domain's own vectors.

use super::cluster_layout::cluster_quads;
use crate::lanes::words::Layout;
use crate::lists::block::Block;
use crate::lists::query::Query;
use crate::simd::quads::Quad;

/// Calls `visit` with each slot, each lane of it, and the shift of that source from a target that was not wrapped.
#[inline(always)]
pub(super) fn for_each_shift(
    query: &Query<'_>,
    block: &Block<'_>,
    mut visit: impl FnMut(usize, usize, [i32; 3]),
) {
    let width = query.width();
    for (slots, image) in block.images() {
        let shift = query.lattice.shift(image.map(f64::from)).map(|boxes| boxes as i32);
        for slot in slots {
            let wraps = &query.sources.wraps[block.slots[slot] as usize * width..][..width];
            for (lane, wrap) in wraps.iter().enumerate() {
                visit(slot, lane, [0, 1, 2].map(|axis| shift[axis].wrapping_sub(wrap[axis])));
            }
        }
    }
}

/// Writes those shifts to the last three narrow words of each cached source, which has the `layout`.
pub(super) fn cache_shifts(query: &Query<'_>, block: &Block<'_>, layout: Layout, cache: &mut [Quad]) {
    // SAFETY: any quad is four valid words, and the reverse.
    let words = unsafe { cache.align_to_mut::<u32>().1 };
    let width = query.width();
    let (slot_quads, wide_words) = match width {
        1 => (layout.quads(), 4 * layout.wide_quads()),
        _ => (cluster_quads(layout, width), 2 * layout.wide),
    };
    let first = (wide_words + layout.narrow - 3) * width;
    for_each_shift(query, block, |slot, lane, shift| {
        for (axis, boxes) in shift.into_iter().enumerate() {
            words[4 * slot * slot_quads + first + axis * width + lane] = boxes.cast_unsigned();
        }
    });
}

/// What the block's targets add to those shifts, from that of its first own slot on. It is empty if no image is read.
pub(super) fn target_wraps<'a>(query: &Query<'a>, block: &Block<'_>) -> &'a [[i32; 3]] {
    query.targets.wraps.get(block.first_own as usize * query.width()..).unwrap_or_default()
}
