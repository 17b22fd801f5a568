//! The words that are cached of a source, in the order that the loop reads them.

use super::candidates::Slot;
use super::pair_kernel::PairKernel;
use crate::algebra::real::Real;
use crate::lanes::varying::Lanewise;
use crate::lanes::words::Layout;

/// The words that [`cache_payload`] writes.
#[inline(always)]
pub(crate) fn payload_layout<K: PairKernel>(kernel: &K) -> Layout {
    let reach = K::Real::LAYOUT.times(K::RULE.reads_sources().into());
    let numbers =
        usize::from(K::HAS_TYPES) + usize::from(K::READS_SOURCE_INDEX) + 3 * usize::from(K::READS_IMAGE);
    reach.and(Layout::NARROW.times(numbers)).and(kernel.cache_layout())
}

/// The words that [`cache_source`] writes.
#[inline(always)]
pub(crate) fn source_layout<K: PairKernel>(kernel: &K) -> Layout {
    K::Real::LAYOUT.times(K::DIMENSIONS).and(payload_layout(kernel))
}

/// Writes a source in the order that [`Target::pair_with`] and then the kernel read it.
#[inline(always)]
pub(crate) fn cache_source<K: PairKernel>(
    kernel: &K,
    j: &K::Source,
    position: [f64; 3],
    index: usize,
    slot: &mut impl Slot,
) {
    for axis in 0..K::DIMENSIONS {
        slot.put(K::Real::of(position[axis]));
    }
    cache_payload(kernel, j, index, slot);
}

/// Writes what follows a source's position.
#[inline(always)]
pub(crate) fn cache_payload<K: PairKernel>(kernel: &K, j: &K::Source, index: usize, slot: &mut impl Slot) {
    if K::RULE.reads_sources() {
        slot.put(K::Real::of(kernel.source_reach(j)));
    }
    if K::HAS_TYPES {
        slot.put(kernel.source_type(j) as u32);
    }
    if K::READS_SOURCE_INDEX {
        slot.put(index as u32);
    }
    kernel.fill_cache(j, slot);
    if K::READS_IMAGE {
        // Each block fills in its own.
        slot.put([0_i32; 3]);
    }
}
