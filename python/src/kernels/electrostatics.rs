//! Charges, alone and with Lennard-Jones wells.

use pvl_kernels::biomolecular::{self as bonded, Atom, Scaling};
use pvl_kernels::coulomb::{self, Charge, Ewald, ReactionField};
use pvl_kernels::lennard_jones_ewald::{self as sites, FittedEwald, Site, Well};
use pvl_runtime::{Error, PairKernel, Particles, Search, linked};
use pyo3::prelude::*;

use super::kernel::{Float, Kernel, Run, columns_of};
use crate::arrays::Column;
use crate::search::in_precision;

/// Without a permittivity, the plain Coulomb potential.
#[derive(Clone, Copy, FromPyObject)]
pub struct Medium {
    coulomb_constant: f64,
    permittivity: Option<f64>,
    cutoff: f64,
}

impl Medium {
    fn field<T: Float>(self) -> Result<ReactionField<T>, Error> {
        match self.permittivity {
            Some(permittivity) => ReactionField::new(self.coulomb_constant, permittivity, self.cutoff),
            None => ReactionField::truncated(self.coulomb_constant, self.cutoff),
        }
    }
}

#[derive(Clone, Copy, FromPyObject)]
pub struct Splitting {
    coulomb_constant: f64,
    splitting: f64,
    cutoff: f64,
}

impl Splitting {
    fn fitted<T: Float>(self) -> Result<FittedEwald<T>, Error> {
        FittedEwald::new(self.coulomb_constant, self.splitting, self.cutoff)
    }
}

/// The factors of Lennard-Jones and of Coulomb, for one, two and three bonds.
#[derive(Clone, Copy, FromPyObject)]
pub struct Factors([f64; 3], [f64; 3]);

impl Factors {
    /// The parameters of the electrostatics, with this scaling.
    fn beside<T: Float, P>(self, electrostatics: Result<P, Error>) -> Result<(P, Scaling<T>), Error> {
        Ok((electrostatics?, Scaling::new(self.0, self.1)?))
    }
}

fn charges<T: Float>(run: Run<'_>) -> impl Particles<Particle = Charge<T>> {
    let [charge, molecule] = run.fields();
    run.position.particles(|row, position| Charge {
        position,
        charge: charge.real(row),
        molecule: molecule.integer(row, 0) as u32,
    })
}

fn wells<T: Float>(epsilon: &Column, sigma: &Column) -> Result<Vec<Well<T>>, Error> {
    (0..epsilon.rows()).map(|row| Well::new(epsilon.real(row), sigma.real(row))).collect()
}

fn run_on_atoms<T: Float, K: PairKernel<Target = Atom<T>, Source = Atom<T>>>(
    kernel: K,
    search: &mut Search,
    run: &Run<'_>,
) -> Result<pvl_runtime::Results<K>, Error> {
    let [charge, epsilon, sigma] = run.fields();
    let wells = wells(epsilon, sigma)?;
    let atom = |row, position| Atom { position, charge: charge.real(row), well: wells[row], id: row as u64 };
    search.run(kernel, &linked(&run.position.particles(atom), run.links))
}

/// It reads the fields `charge` and `molecule`.
#[pyfunction]
pub fn reaction_field(is_single: bool, medium: Medium) -> PyResult<Kernel> {
    fn make<T: Float>(medium: Medium) -> PyResult<Kernel> {
        Kernel::new(medium.field::<T>(), |&field, search, run| {
            search.run(coulomb::reaction_field::kernel(field), &charges(run)).map(columns_of)
        })
    }
    in_precision!(is_single, make(medium))
}

/// It reads the fields `charge` and `molecule`.
#[pyfunction]
pub fn ewald(is_single: bool, sum: Splitting) -> PyResult<Kernel> {
    fn make<T: Float>(sum: Splitting) -> PyResult<Kernel> {
        Kernel::new(Ewald::<T>::new(sum.coulomb_constant, sum.splitting, sum.cutoff), |&sum, search, run| {
            search.run(coulomb::ewald::kernel(sum), &charges(run)).map(columns_of)
        })
    }
    in_precision!(is_single, make(sum))
}

/// It reads the fields `charge`, `epsilon`, `sigma` and `molecule`.
#[pyfunction]
pub fn lennard_jones_ewald(is_single: bool, sum: Splitting) -> PyResult<Kernel> {
    fn make<T: Float>(sum: Splitting) -> PyResult<Kernel> {
        Kernel::new(sum.fitted::<T>(), |sum, search, run| {
            let [charge, epsilon, sigma, molecule] = run.fields();
            let wells = wells(epsilon, sigma)?;
            let sites = run.position.particles(|row, position| Site::<T> {
                position,
                charge: charge.real(row),
                well: wells[row],
                molecule: molecule.integer(row, 0) as u32,
            });
            search.run(sites::lennard_jones_ewald::kernel(sum), &sites).map(columns_of)
        })
    }
    in_precision!(is_single, make(sum))
}

/// It reads the fields `charge`, `epsilon` and `sigma`, and the links.
#[pyfunction]
pub fn biomolecular(is_single: bool, medium: Medium, factors: Factors) -> PyResult<Kernel> {
    fn make<T: Float>(medium: Medium, factors: Factors) -> PyResult<Kernel> {
        Kernel::new(factors.beside::<T, _>(medium.field()), |&(field, scaling), search, run| {
            run_on_atoms(bonded::biomolecular::kernel(field, scaling), search, &run).map(columns_of)
        })
    }
    in_precision!(is_single, make(medium, factors))
}

/// It reads the fields `charge`, `epsilon` and `sigma`, and the links.
#[pyfunction]
pub fn biomolecular_ewald(is_single: bool, sum: Splitting, factors: Factors) -> PyResult<Kernel> {
    fn make<T: Float>(sum: Splitting, factors: Factors) -> PyResult<Kernel> {
        Kernel::new(factors.beside::<T, _>(sum.fitted()), |(sum, scaling), search, run| {
            run_on_atoms(bonded::biomolecular_ewald::kernel(sum, *scaling), search, &run).map(columns_of)
        })
    }
    in_precision!(is_single, make(sum, factors))
}
