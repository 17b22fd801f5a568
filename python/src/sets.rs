//! One set of particles, or two.

use pvl_runtime::{Input, Particles};
use pyo3::prelude::*;

use crate::arrays::Column;

/// Something of the targets, and of the sources if those are another set.
#[derive(Clone, Copy, FromPyObject)]
pub struct Sets<V>(pub V, pub Option<V>);

impl<V> Sets<V> {
    pub fn as_ref(&self) -> Sets<&V> {
        Sets(&self.0, self.1.as_ref())
    }

    pub fn map<W>(self, convert: impl Fn(V) -> W) -> Sets<W> {
        Sets(convert(self.0), self.1.map(convert))
    }

    pub fn zip<W>(self, other: Sets<W>) -> Sets<(V, W)> {
        Sets((self.0, other.0), self.1.zip(other.1))
    }
}

impl Sets<&Column> {
    pub fn particle_count(self) -> usize {
        self.0.rows().max(self.1.map_or(0, Column::rows))
    }
}

impl<P: Particles> Sets<P> {
    pub fn input(&self) -> Input<'_, P> {
        let Self(targets, sources) = self;
        sources.as_ref().map_or(targets.into(), |sources| Input::between(targets, sources))
    }
}
