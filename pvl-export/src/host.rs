//! What a *host* needs besides the entries: an interpreter that loads a library and has no header for it.

use std::ffi::{CString, c_char};
use std::sync::LazyLock;

use pvl_runtime::__private::export::ShouldStop;

use crate::failure::status_of;
use crate::handle::{Handle, SHOULD_STOP};
use crate::kernel::outline::KERNELS;

/// Exports the functions of this module, beside those of [`library!`](crate::library).
#[doc(hidden)]
#[macro_export]
macro_rules! __hosted {
    () => {
        const _: () = {
            use $crate::__private::{Handle, host};

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_open"))]
            extern "C" fn open(should_stop: extern "C" fn() -> bool) -> *const ::core::ffi::c_char {
                host::open(should_stop)
            }

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_statistics"))]
            extern "C" fn statistics(search: &Handle, counters: &mut [u64; 3]) -> i32 {
                host::statistics(search, counters)
            }
        };
    };
}

/// Returns the names of the kernels, with spaces between. From then on, a long call asks `should_stop` now and then.
///
/// Panics are left for the host to report. A shared library has its own copy of `std`, so those of other
/// libraries are still printed.
#[must_use]
pub fn open(should_stop: ShouldStop) -> *const c_char {
    static NAMES: LazyLock<CString> = LazyLock::new(|| {
        std::panic::set_hook(Box::new(|_| ()));
        let names: Vec<&str> = KERNELS.iter().map(|outline| outline.labels.name).collect();
        CString::new(names.join(" ")).unwrap_or_default()
    });
    SHOULD_STOP.get_or_init(|| should_stop);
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
