//! Links between particles, which are known by their indices.

use pyo3::prelude::*;

use crate::arrays::{Column, Numbers};
use crate::search::value_error;

/// Pairs with a number each.
#[pyclass(frozen)]
pub struct Links(pub pvl_runtime::Links);

fn pair_at(pairs: &Column, row: usize) -> [i64; 2] {
    [0, 1].map(|side| pairs.integer(row, side))
}

#[pymethods]
impl Links {
    #[new]
    fn new(python: Python<'_>, pairs: Column, numbers: Column) -> PyResult<Self> {
        let links = (0..pairs.rows()).map(|row| (pair_at(&pairs, row), numbers.integer(row, 0) as u32));
        python.detach(|| pvl_runtime::Links::new(links)).map(Self).map_err(value_error)
    }

    #[staticmethod]
    fn from_bonds(python: Python<'_>, bonds: Column, most_bonds: u32) -> PyResult<Self> {
        let bonds = (0..bonds.rows()).map(|row| pair_at(&bonds, row));
        python.detach(|| pvl_runtime::Links::from_bonds(bonds, most_bonds)).map(Self).map_err(value_error)
    }

    fn between(&self, a: u64, b: u64) -> u32 {
        self.0.between(a, b)
    }

    /// The pairs, and their numbers.
    fn columns(&self) -> (Numbers, Numbers) {
        let (pairs, numbers): (Vec<_>, Vec<_>) =
            self.0.iter().map(|(pair, number)| (pair.map(u64::cast_signed), number)).unzip();
        (pairs.into_flattened().into(), numbers.into())
    }
}
