//! The uniform shape in which the loops see what a kernel returns.

use pvl_macros::Lanewise;

use crate::lanes::reduce::Reduce;
use crate::lanes::varying::Lanewise;

/// The terms of a per-particle output.
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
pub struct PerParticle<V: Reduce> {
    pub present: bool,
    pub i: V,
    /// Empty in the lanes that are not present.
    pub j: V,
}

/// The term of a system total.
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
pub struct PerSystem<V: Reduce> {
    pub present: bool,
    pub value: V,
}

/// The term of a histogram: a `u64` for a count, or an `f64` weight.
#[derive(Clone, Copy, Lanewise)]
#[pvl(not_summed)]
pub struct Binned<W: Lanewise> {
    pub present: bool,
    pub bin: usize,
    pub weight: W,
}

/// Calls `$apply!` for each tuple size, with two type names and the index of each part.
#[doc(hidden)]
#[macro_export]
macro_rules! __for_each_tuple {
    ($apply:ident) => {
        $apply!(A A2 0, B B2 1);
        $apply!(A A2 0, B B2 1, C C2 2);
        $apply!(A A2 0, B B2 1, C C2 2, D D2 3);
        $apply!(A A2 0, B B2 1, C C2 2, D D2 3, E E2 4);
        $apply!(A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5);
        $apply!(A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5, G G2 6);
        $apply!(A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5, G G2 6, H H2 7);
    };
}
pub use __for_each_tuple as for_each_tuple;
