//! Smoothed particle hydrodynamics, in the Gadget-2 scheme as SWIFT evaluates it.
//!
//! A [`Spline`] with the smoothing length h reaches to the support radius H = γh. With q = r/H and
//! u = r/h in D dimensions, w = C γ⁻ᴰ f(q) and w′ = dw/du, so that the kernel is W = w / hᴰ.
//!
//! A step solves H with [`Search::solve_supports`](pvl_runtime::Search::solve_supports) and divides it by
//! γ, runs [`density()`], makes each particle's [`Fluid`] state from the result, and runs [`force()`]:
//!
//! ```
//! use pvl_kernels::sph::{CubicSpline, Fluid, Gas, Spline, density, force};
//! use pvl_runtime::prelude::*;
//!
//! let points: Vec<_> = (0..512).map(|k| [k / 64, k / 8 % 8, k % 8].map(f64::from)).collect();
//! let mut search = Search::new(Domain::periodic([8.0; 3])?);
//! let mut supports = vec![0.0; points.len()];
//! search.solve_supports(CubicSpline, &points, 48.0, &mut supports)?;
//!
//! let gamma = CubicSpline.support_ratio::<3>();
//! let gas: Vec<Gas<f64>> = (points.iter().zip(&supports))
//!     .map(|(&position, support)| Gas { position, velocity: Vec3::ZERO, mass: 2.0, h: support / gamma })
//!     .collect();
//! let sums = search.run(density::kernel(CubicSpline), &gas)?;
//! let fluid: Vec<_> = (gas.iter().zip(&sums))
//!     .map(|(gas, sums)| Fluid::ideal_gas(gas, &sums.normalised(gas, CubicSpline), 1.0, 5.0 / 3.0))
//!     .collect();
//! let rates = search.run(force::kernel(CubicSpline), &fluid)?[0].normalised(&fluid[0], 5.0 / 3.0);
//! assert!((fluid[0].rho - 2.0).abs() < 0.02 && rates.acceleration.norm() < 1e-4);
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

mod densities;
mod forces;
mod splines;

pub use densities::{Density, DensitySums, Gas, density};
pub use forces::{Fluid, ForceSums, Rates, force};
pub use splines::{CubicSpline, QuarticSpline, QuinticSpline, Spline, WendlandC2, WendlandC4, WendlandC6};
