//! Large buffers, and hints to the memory system.

/// Sixteen words, aligned for any vector.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct CacheLine(pub [u32; 16]);

/// Resizes a buffer whose contents do not matter. New memory comes zeroed from the system, so its pages
/// are first touched by the threads that fill them.
pub(crate) fn set_len<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if len > buffer.capacity() {
        // A buffer that grows a second time will probably do so again.
        let capacity = if buffer.capacity() == 0 { len } else { len + len / 8 };
        *buffer = Vec::new();
        *buffer = vec![T::default(); capacity];
        prefer_huge_pages(buffer);
    }
    buffer.resize(len, T::default());
}

/// An empty buffer that is cheap to fill and to read in any order. It is for pvl's own memory, since the advice
/// on pages outlasts the buffer.
#[must_use]
pub fn large_buffer<T>(capacity: usize) -> Vec<T> {
    let mut buffer = Vec::with_capacity(capacity);
    prefer_huge_pages(buffer.spare_capacity_mut());
    buffer
}

/// The size to grow a scratch buffer to, so that a steady simulation stops allocating, yet the one block
/// of a particle that reaches all others wastes little.
#[inline]
pub(crate) fn with_headroom(len: usize) -> usize {
    len + len.min(1 << 15)
}

/// Asks Linux to back a new buffer of pvl's own with 2 MiB pages, which fault in and translate much faster.
fn prefer_huge_pages<T>(buffer: &mut [T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = buffer.as_mut_ptr().cast::<u8>();
        let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
        let len = size_of_val(buffer).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if len > 0 {
            // SAFETY: the range is within the buffer, and this advice changes no contents, even if it fails.
            unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
        }
    }
    let _ = buffer;
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}

/// An end of an element, which may lie across two cache lines.
///
/// A prefetch that must wait for a page walk holds up the instructions behind it. So scattered elements
/// are asked for by their first end early and together, and by their last once the page is known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    First,
    Last,
}

/// Asks for one end of `elements[index]`, or of its first two cache lines.
#[inline(always)]
pub(crate) fn prefetch_end<T>(elements: *const T, index: usize, end: End) {
    let offset = if end == End::First { 0 } else { size_of::<T>().clamp(1, 65) - 1 };
    prefetch(elements.wrapping_add(index).cast::<u8>().wrapping_add(offset));
}
