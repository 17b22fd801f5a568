//! What a potential is differentiated by: numbers, vectors, matrices and arrays.
//!
//! [`simd::dual`](crate::simd::dual) carries the slopes. Here each component of such a quantity gets a direction of
//! its own, and the energy's slopes in those directions are put together as a value of the quantity's type.

pub mod along;
pub mod nudge;
pub mod quantity;
