//! A result as a flat list of named numbers, which is how `verify` compares and reports it.

use std::fmt::{Arguments, Write};

use super::primitive::Primitive;

/// How the contributions to one number combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    Sum,
    Min,
    Max,
    /// It comes from the contribution that gives the number before it, which is an extreme.
    Index,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    pub reduction: Reduction,
    pub is_integer: bool,
    pub is_f32: bool,
}

#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Components {
    pub(crate) values: Vec<f64>,
    /// Kept only on request, since the oracle flattens every pair.
    pub(crate) labels: Option<Vec<Label>>,
    path: String,
}

impl Components {
    pub(crate) fn labelled() -> Self {
        Self { labels: Some(Vec::new()), ..Self::default() }
    }

    #[inline]
    pub(crate) fn push<T: Primitive>(&mut self, reduction: Reduction, value: T) {
        self.values.push(T::convert_to(value));
        if let Some(labels) = &mut self.labels {
            let is_integer = T::cast_f64(0.5) == T::default();
            labels.push(Label {
                name: self.path.clone(),
                reduction,
                is_integer,
                is_f32: !is_integer && size_of::<T>() == 4,
            });
        }
    }

    /// Adds the components of a part, whose name ends with `suffix`.
    #[inline]
    pub fn part(&mut self, suffix: Arguments<'_>, add: impl FnOnce(&mut Self)) {
        let outer = self.path.len();
        if self.labels.is_some() {
            self.path.write_fmt(suffix).expect("writing to a string cannot fail");
        }
        add(self);
        self.path.truncate(outer);
    }
}
