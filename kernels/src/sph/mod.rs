//! Smoothed particle hydrodynamics, in the Gadget-2 scheme as SWIFT evaluates it.
//!
//! A [`Spline`] with the smoothing length h reaches to the support radius H = γh. With q = r/H and
//! u = r/h in D dimensions, w = C γ⁻ᴰ f(q) and w′ = dw/du, so that the kernel is W = w / hᴰ.
//!
//! A step solves h with [`Search::solve_supports`](pvl_runtime::Search::solve_supports), runs
//! [`density()`], makes each particle's [`Fluid`] state from the result, and runs [`force()`].

mod densities;
mod forces;
mod splines;

pub use densities::{Density, DensitySums, Gas, density};
pub use forces::{Fluid, ForceSums, Rates, force};
pub use splines::{CubicSpline, QuinticSpline, Spline, WendlandC2, WendlandC4, WendlandC6};
