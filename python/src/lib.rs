//! `pseudoverlet._native`: the ready-made calls of the Python package.
//!
//! The Python side converts and checks the arguments and shapes the results, so nothing here is public to users.
//! `pseudoverlet/_native.pyi` declares it all.

// The layers, lowest first. Each uses only those before it.
mod signals;

mod arrays;

mod search;
mod sets;

mod links;
mod splines;

mod counts;
mod density;
mod kernels;
mod lists;

/// The ready-made calls.
#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        counts::pair_counts,
        density::density,
        kernels::contacts::{frictional_hertz, hertz, spring_rows, springs},
        kernels::electrostatics::{
            biomolecular, biomolecular_ewald, ewald, lennard_jones_ewald, reaction_field,
        },
        kernels::fluids::{dpd, sph},
        kernels::kernel::{Kernel, Memory},
        kernels::potentials::{lennard_jones, lennard_jones_mixture, tabulated},
        links::Links,
        lists::{nearest, neighbours, neighbours_batch},
        search::{Search, Settings},
        signals::raise_interrupt,
    };

    #[pymodule_init]
    fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        let isas: Vec<_> = pvl_runtime::Isa::available().map(pvl_runtime::Isa::name).collect();
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("ISAS", isas)?;
        module.add("CORES", std::thread::available_parallelism().map_or(1, usize::from))?;
        module.add("SHOULD_STOP", (crate::signals::should_stop as *const ()).expose_provenance())
    }
}
