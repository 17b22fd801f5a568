//! The numbers by which links and pair memory know particles.

/// An integer that can be a particle's id, or the number of its type. It is kept as a `u64`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a particle's id or type",
    note = "use an unsigned integer, an `i32` or an `i64`; convert an enum with `as usize`"
)]
pub trait Id: Copy {
    #[doc(hidden)]
    fn widened(self) -> u64;
}

macro_rules! ids {
    ($($integer:ty)*) => {$(
        impl Id for $integer {
            #[inline(always)]
            fn widened(self) -> u64 {
                self as u64
            }
        }
    )*};
}

ids!(u8 u16 u32 u64 usize i32 i64);
