//! The shape that a support radius is solved for.

use pvl_macros::lanewise;

use crate::algebra::real::Real;

/// The shape of a smoothing kernel, for [`solve_supports`](crate::Search::solve_supports). Put
/// `#[lanewise]` on the `impl`.
///
/// ```
/// use pvl_runtime::prelude::*;
///
/// struct Parabola;
///
/// #[lanewise]
/// impl pvl_runtime::Profile for Parabola {
///     fn value_and_slope<T: Real>(&self, q: T) -> (T, T) {
///         (1.0 - q * q, -2.0 * q)
///     }
/// }
///
/// let lattice = pvl_runtime::from_fn(1000, |k| [k / 100, k / 10 % 10, k % 10].map(|n| n as f64));
/// let mut supports = vec![0.0; 1000];
/// Search::new(Domain::periodic([10.0; 3])?).solve_supports(Parabola, &lattice, 48.0, &mut supports)?;
/// assert!((supports[0] - 2.25).abs() < 0.05);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[lanewise]
pub trait Profile: Sync {
    /// `f(q)` and `f′(q)` at `q = r / support`, for `0 ≤ q < 1`. It falls to zero; its scale does not matter.
    fn value_and_slope<T: Real>(&self, q: T) -> (T, T);
}
