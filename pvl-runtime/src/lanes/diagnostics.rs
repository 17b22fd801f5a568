//! Types whose only job is to shape the compiler's errors in generated code.

use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;

/// What a call to a function without `#[lanewise]` resolves to, so that the error can say so.
pub struct NotLanewise;

#[diagnostic::on_unimplemented(
    message = "this function has no vector form",
    label = "its arguments differ from pair to pair",
    note = "add `#[lanewise]` to the function, or call it only with values from `i` and the parameters"
)]
pub trait HasVectorForm {}

impl NotLanewise {
    pub fn lanewise<S: Simd, T: Lanewise>(active: Mask<S>, _arguments: impl HasVectorForm) -> Varying<T, S> {
        Varying::blank(active.simd)
    }
}

/// Hides the masked body's errors when the scalar function has one, so that it is reported once.
///
/// `CHECKED` is a constant whose initialiser holds a copy of the scalar body. If that fails to compile,
/// every value that passes the gate has the error type, about which the compiler says nothing more.
pub struct Gate<const CHECKED: usize>;

/// `T`, if the gate's constant compiles.
pub type Gated<T, const CHECKED: usize> = <Gate<CHECKED> as Pass<T>>::Same;

#[doc(hidden)]
pub trait Pass<T> {
    type Same;

    fn pass(value: T) -> Self::Same;
}

impl<T, const CHECKED: usize> Pass<T> for Gate<CHECKED> {
    type Same = T;

    #[inline(always)]
    fn pass(value: T) -> T {
        value
    }
}
