//! The instruction-set seam: a few register traits, and one file per instruction set behind them.
//!
//! A value of a [`Simd`] type proves that the CPU has that instruction set. Registers can only be made
//! from such a value or from other registers, so holding one is the same proof. That is the contract
//! of every `unsafe` intrinsic call in these files.

#![allow(clippy::undocumented_unsafe_blocks)]

/// Defines methods whose body is one expression of intrinsics.
#[allow(unused_macros)]
macro_rules! intrinsics {
    ($(fn $name:ident($($parameter:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name($($parameter)*) -> $output {
            unsafe { $body }
        }
    )*};
}

/// Wraps machine registers, so that only an instruction set's own file can make them.
#[allow(unused_macros)]
macro_rules! newtypes {
    ($($name:ident $(<const $flag:ident>)? ($raw:ty))*) => {$(
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name$(<const $flag: bool>)?($raw);
    )*};
}

pub mod array;
#[cfg(target_arch = "x86_64")]
pub mod avx;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
pub mod dispatch;
pub mod dual;
pub mod halves;
pub mod instruction_set;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod quads;
pub mod register;
pub mod scalar;
