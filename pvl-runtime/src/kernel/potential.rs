//! The steps of a generated potential: from a pair to dual numbers, and from the energy's slopes to outputs.

use super::output::{Each, Equal, Opposite, Total};
use super::pair::Pair;
use crate::algebra::real::Real;
use crate::algebra::types::{Matrix, Vector};
use crate::derivatives::along::Along;
use crate::derivatives::quantity::Quantity;
use crate::lanes::reduce::Additive;
use crate::lanes::varying::Varying;
use crate::simd::dual::directions::Directions;
use crate::simd::dual::token::Dual;
use crate::simd::instruction_set::Simd;

/// The types of a potential's force and virial, from that of its pair.
#[diagnostic::on_unimplemented(message = "the first parameter of a potential must be a `Pair`, not `{Self}`")]
pub trait Space {
    type Vector: Quantity;
    type Matrix: Quantity;
}

impl<T: Real, const D: usize> Space for Pair<T, D> {
    type Vector = Vector<T, D>;
    type Matrix = Matrix<T, D>;
}

#[doc(hidden)]
impl<T: Real, const D: usize, S: Simd, W: Directions> Varying<Pair<T, D>, Dual<S, W>> {
    /// Gives each form of the distance its slope by −r²/2. The energy's slope is then −U′(r) / r, the force over
    /// the separation, and one of `r2` alone takes no root.
    #[inline(always)]
    #[must_use]
    pub fn vary_distance(mut self, along: Along<T>) -> Self {
        let inv_r = self.inv_r.value();
        self.r2 = self.r2.with_slope(along.first, inv_r.constant(-2.0));
        self.r = self.r.with_slope(along.first, -inv_r);
        self.inv_r = self.inv_r.with_slope(along.first, inv_r * inv_r * inv_r);
        self
    }

    /// Varies `d` alone. Its part in the distance is left to [`Self::vary_distance`].
    #[inline(always)]
    #[must_use]
    pub fn vary_separation(mut self, along: Along<Vector<T, D>>) -> Self {
        self.d = self.d.vary(along);
        self
    }
}

/// The virial of a force along `d`. It is symmetric, so each product is formed once.
#[inline(always)]
pub fn central_virial<T: Real, const D: usize, S: Simd>(
    d: Varying<Vector<T, D>, S>,
    force: Varying<Vector<T, D>, S>,
) -> Varying<Matrix<T, D>, S> {
    let mut virial = d.outer(force);
    for row in 1..D {
        for column in 0..row {
            virial[row][column] = virial[column][row];
        }
    }
    virial
}

/// Each particle's half of a pair's energy.
#[inline(always)]
pub fn halves<T: Real, S: Simd>(energy: Varying<T, S>) -> Varying<Equal<T>, S> {
    let mut output = Varying::<Equal<T>, S>::blank(energy.simd);
    output.0 = energy.constant(0.5) * energy;
    output
}

#[inline(always)]
pub fn opposite<V: Additive, S: Simd>(value: Varying<V, S>) -> Varying<Opposite<V>, S> {
    let mut output = Varying::<Opposite<V>, S>::blank(value.simd);
    output.0 = value;
    output
}

#[inline(always)]
pub fn total<V: Additive, S: Simd>(value: Varying<V, S>) -> Varying<Total<V>, S> {
    let mut output = Varying::<Total<V>, S>::blank(value.simd);
    output.0 = value;
    output
}

#[inline(always)]
pub fn each<V: Additive, S: Simd>(i: Varying<V, S>, j: Varying<V, S>) -> Varying<Each<V>, S> {
    let mut output = Varying::<Each<V>, S>::blank(i.simd);
    output.i = i;
    output.j = j;
    output
}
