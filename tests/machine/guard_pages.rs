//! An allocator that ends every block at a page that faults, which catches a vector that reads or writes
//! past a buffer on any instruction set, AVX-512 included.

use std::alloc::{GlobalAlloc, Layout, System};

/// At least the page size of every supported machine.
const PAGE: usize = 1 << 16;

pub struct GuardPages;

/// Valgrind checks more than this allocator does, but only for blocks from `malloc`.
pub fn is_off() -> bool {
    // SAFETY: no test changes the environment.
    unsafe { !libc::getenv(c"PVL_NO_GUARD_PAGES".as_ptr()).is_null() }
}

/// The bytes that are mapped before the guard, and how many of them the block takes.
fn sizes(layout: Layout) -> (usize, usize) {
    let size = layout.pad_to_align().size();
    (size.next_multiple_of(PAGE), size)
}

// SAFETY: each block is the end of a mapping of its own, and its size is a multiple of its alignment.
unsafe impl GlobalAlloc for GuardPages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let ((mapped, size), flags) = (sizes(layout), libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: all addresses are within the new mapping.
        unsafe {
            if is_off() {
                return System.alloc(layout);
            }
            let start = libc::mmap(std::ptr::null_mut(), mapped + PAGE, libc::PROT_NONE, flags, -1, 0);
            if start == libc::MAP_FAILED
                || libc::mprotect(start, mapped, libc::PROT_READ | libc::PROT_WRITE) != 0
            {
                return std::ptr::null_mut();
            }
            start.cast::<u8>().add(mapped - size)
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let (mapped, size) = sizes(layout);
        // SAFETY: this undoes `alloc`.
        unsafe {
            if is_off() {
                return System.dealloc(block, layout);
            }
            libc::munmap(block.sub(mapped - size).cast(), mapped + PAGE);
        }
    }
}

#[test]
fn the_byte_after_a_block_is_guarded() {
    if is_off() {
        return crate::common::say_not_run("guard pages, since PVL_NO_GUARD_PAGES is set");
    }
    let (block, (_reader, writer)) = (vec![7_u8; 100], std::io::pipe().unwrap());
    // SAFETY: the kernel checks the address, and fails the call where a read would fault.
    let send = |at: usize| unsafe {
        libc::write(std::os::fd::AsRawFd::as_raw_fd(&writer), block.as_ptr().add(at).cast(), 1)
    };
    assert_eq!((send(99), send(100)), (1, -1));
}
