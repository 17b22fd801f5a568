//! The value that stands for an instruction set of dual numbers.

use std::marker::PhantomData;

/// The instruction set `S`, with slopes in the directions `W`.
#[derive(Clone, Copy)]
pub struct Dual<S, W> {
    pub(crate) plain: S,
    directions: PhantomData<W>,
}

impl<S, W> Dual<S, W> {
    #[inline(always)]
    pub(crate) fn new(plain: S) -> Self {
        Self { plain, directions: PhantomData }
    }
}
