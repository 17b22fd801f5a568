//! Exports [`pvl_runtime`] kernels to C, C++ and Fortran, which call them on their own arrays.
//!
//! ```
//! use pvl_export::export;
//! use pvl_runtime::prelude::*;
//!
//! pvl_export::library!();
//!
//! /// How many other points are closer than `radius`.
//! #[export(outputs = count)]
//! #[pair_kernel(cutoff = radius)]
//! fn neighbours(_: Pair, _: &[f64; 3], _: &[f64; 3], radius: f32) -> u32 {
//!     1
//! }
//! # fn main() {}
//! ```
//!
//! `examples/foreign/template` in the repository is a crate to copy, and `docs/other-languages.md` the manual.

// The layers, lowest first. Each uses only those before it.
mod floats;

mod failure;

#[allow(missing_docs)]
mod interface;

#[allow(missing_docs)]
mod memory;

#[allow(missing_docs)]
mod handle;

#[allow(missing_docs)]
mod kernel;

mod search;

mod generate;

mod host;

pub use pvl_macros::export;

/// Makes the crate a library for other languages. Write it once, at the crate's root.
///
/// It exports the search, under the crate's name. It also defines `pub fn install() -> ExitCode`, the `main` of
/// a program that writes the header, the Fortran module and the libraries to the folder that is its argument, or
/// to `dist`.
#[macro_export]
macro_rules! library {
    () => {
        /// Writes the header, the Fortran module and the libraries.
        #[must_use]
        pub fn install() -> ::std::process::ExitCode {
            $crate::__private::install(::core::env!("CARGO_CRATE_NAME"))
        }

        const _: () = {
            use $crate::__private::{self as export, Handle, RawArguments, RawCall};

            #[cfg(panic = "abort")]
            ::core::compile_error!("a panic would end the caller's program; remove `panic = \"abort\"`");

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_new"))]
            extern "C" fn new(first_index: i32) -> *mut Handle {
                Handle::new_raw(first_index)
            }

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_free"))]
            unsafe extern "C" fn free(search: *mut Handle) {
                // SAFETY: the generated header states the same contract to its callers.
                unsafe { Handle::free_raw(search) }
            }

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_message"))]
            extern "C" fn message() -> *const ::core::ffi::c_char {
                export::last_message()
            }

            #[unsafe(export_name = ::core::concat!(::core::env!("CARGO_CRATE_NAME"), "_pvl_search"))]
            unsafe extern "C" fn search(
                search: *const Handle,
                signature: u64,
                operation: i32,
                arguments: RawArguments,
            ) -> i32 {
                // SAFETY: the generated header states the same contract to its callers.
                unsafe { export::enter_search(RawCall { search, signature, operation, arguments }) }
            }
        };
    };
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/other-languages.md")]
struct Manual;

/// What generated code uses. Any release may change it.
#[doc(hidden)]
pub mod __private {
    pub use linkme;

    pub use crate::failure::{Failure, last_message};
    pub use crate::generate::install::install;
    pub use crate::handle::{Handle, RawArguments, RawCall};
    pub use crate::interface::record::Members;
    pub use crate::kernel::call::{RunKernel, enter_kernel};
    pub use crate::kernel::outline::{KERNELS, Labels, Outline, never};
    pub use crate::kernel::parameter::Parameter;
    pub use crate::kernel::parts::{Sinks, parts_of};
    pub use crate::search::calls::enter_search;

    pub mod host {
        pub use crate::host::{open, statistics};
    }
}
