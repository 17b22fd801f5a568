//! What a *host* needs besides the entries: an interpreter that loads a library and has no header for it.

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use crate::failure::status_of;
use crate::handle::Handle;
use crate::kernel::outline::KERNELS;

/// Exports the functions of this module, beside those of [`library!`](crate::library).
#[doc(hidden)]
#[macro_export]
macro_rules! __hosted {
    () => {
        const _: () = {
            use $crate::__private::{Handle, host};

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_open"))]
            extern "C" fn open() -> *const ::core::ffi::c_char {
                host::open()
            }

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_statistics"))]
            extern "C" fn statistics(search: &Handle, counters: &mut [u64; 3]) -> i32 {
                host::statistics(search, counters)
            }
        };
    };
}

/// Leaves it to the host to report panics, and returns the names of the kernels, with spaces between.
///
/// A shared library has its own copy of `std`, so the panics of other libraries are still printed.
#[must_use]
pub fn open() -> *const c_char {
    static NAMES: LazyLock<CString> = LazyLock::new(|| {
        std::panic::set_hook(Box::new(|_| ()));
        let names: Vec<&str> = KERNELS.iter().map(|outline| outline.labels.name).collect();
        CString::new(names.join(" ")).unwrap_or_default()
    });
    NAMES.as_ptr()
}

/// Writes the search's numbers of sorts, of list builds and of lanes, and returns a status.
pub fn statistics(search: &Handle, counters: &mut [u64; 3]) -> i32 {
    status_of(|| {
        let statistics = search.state()?.search.statistics();
        *counters = [statistics.sorts, statistics.list_builds, statistics.lanes];
        Ok(())
    })
}
