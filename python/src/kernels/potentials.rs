//! Potentials of the distance alone.

use pvl_kernels::lennard_jones::{self as lj, Atom, LennardJones, Mixture};
use pvl_kernels::tabulated::Table;
use pvl_runtime::Error;
use pyo3::prelude::*;

use super::kernel::{Float, Kernel, columns_of};
use crate::arrays::Column;
use crate::search::in_precision;

/// One kind of atom.
#[pyfunction]
pub fn lennard_jones(is_single: bool, epsilon: f64, sigma: f64, cutoff: f64) -> PyResult<Kernel> {
    fn make<T: Float>(epsilon: f64, sigma: f64, cutoff: f64) -> PyResult<Kernel> {
        Kernel::new(LennardJones::<T>::new(epsilon, sigma, cutoff), |&potential, search, run| {
            search.run(lj::lennard_jones::kernel(potential), &run.position.points::<3>()).map(columns_of)
        })
    }
    in_precision!(is_single, make(epsilon, sigma, cutoff))
}

/// `table` has a row of ε, σ and the cut-off for each ordered pair of `kinds`. It reads the field `kind`.
#[pyfunction]
pub fn lennard_jones_mixture(is_single: bool, kinds: usize, table: Column) -> PyResult<Kernel> {
    fn make<T: Float>(kinds: usize, table: &Column) -> PyResult<Kernel> {
        let mixture = Mixture::<T>::new(kinds, |a, b| {
            let [epsilon, sigma, cutoff] = table.row(a * kinds + b);
            LennardJones::new(epsilon, sigma, cutoff)
        });
        Kernel::new(mixture, |mixture, search, run| {
            let [numbers] = run.fields();
            let kind = |row: usize| {
                let number = numbers.integer(row, 0);
                let unknown = || Error::bad_parameter("a kind", number as f64, "one of the mixture's");
                mixture.kind(number as usize).ok_or_else(unknown)
            };
            let kinds = (0..numbers.rows()).map(kind).collect::<Result<Vec<_>, _>>()?;
            let atoms = run.position.particles(|row, position| Atom::<3> { position, kind: kinds[row] });
            let (forces, _) = search.run(lj::lennard_jones_mixture::kernel(mixture), &atoms)?;
            Ok(columns_of(forces))
        })
    }
    in_precision!(is_single, make(kinds, &table))
}

/// Each row of `samples` is an energy and a force.
#[pyfunction]
pub fn tabulated(is_single: bool, shortest: f64, cutoff: f64, samples: Column) -> PyResult<Kernel> {
    fn make<T: Float>(shortest: f64, cutoff: f64, samples: &[(f64, f64)]) -> PyResult<Kernel> {
        Kernel::new(Table::<T>::new(shortest, cutoff, samples), |table, search, run| {
            search
                .run(pvl_kernels::tabulated::tabulated::kernel(table), &run.position.points::<3>())
                .map(columns_of)
        })
    }
    let samples: Vec<_> = (0..samples.rows()).map(|row| samples.row::<2>(row).into()).collect();
    in_precision!(is_single, make(shortest, cutoff, &samples))
}
