//! Moves one component of a field or parameter, for the finite differences that check a derivative.

use super::quantity::{Declared, Quantity};
use crate::algebra::real::Real;
use crate::lanes::varying::Varying;
use crate::simd::dual::directions::Directions;
use crate::simd::scalar::Scalar;

/// A component of what a potential is differentiated by. Each kind is counted in the order of the outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Separation(usize),
    /// Of the target.
    Field(usize),
    Parameter(usize),
}

/// A move that has been made.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    /// As rounding has left it.
    pub length: f64,
    /// The size of the quantity, of which it was to be a share.
    pub scale: f64,
}

/// A potential passes each of its quantities through this, in order.
pub struct Nudge {
    variable: Variable,
    share: f64,
    fields_seen: usize,
    parameters_seen: usize,
    pub(crate) step: Step,
}

impl Nudge {
    pub(crate) fn new(variable: Variable, share: f64) -> Self {
        Self { variable, share, fields_seen: 0, parameters_seen: 0, step: Step::default() }
    }

    pub fn field<V: Quantity, U: Declared<V>>(&mut self, value: U) -> U {
        let first = self.fields_seen;
        self.fields_seen += V::Directions::COUNT;
        self.apply(value, first, Variable::Field)
    }

    pub fn parameter<V: Quantity, U: Declared<V>>(&mut self, value: U) -> U {
        let first = self.parameters_seen;
        self.parameters_seen += V::Directions::COUNT;
        self.apply(value, first, Variable::Parameter)
    }

    fn apply<V: Quantity, U: Declared<V>>(
        &mut self,
        value: U,
        first: usize,
        kind: fn(usize) -> Variable,
    ) -> U {
        let mut value = Varying::splat(Scalar, value);
        let quantity = U::declared(&mut value);
        let mut largest = 0.0;
        V::for_each(quantity, first, |_, component| largest = component.lane(0).to_f64().abs().max(largest));
        let scale = if largest > 0.0 { largest } else { 1.0 };
        V::for_each(quantity, first, |number, component| {
            if kind(number) == self.variable {
                let before = component.lane(0).to_f64();
                let after = V::Component::of(before + self.share * scale);
                self.step = Step { length: after.to_f64() - before, scale };
                *component = Varying::splat(Scalar, after);
            }
        });
        value.lane(0)
    }
}
