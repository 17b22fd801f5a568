//! The ready-made kernels agree across instruction sets, obey their physics and match other codes.

#[path = "../common/mod.rs"]
mod common;

mod biomolecular;
mod dpd;
mod fitted_ewald;
mod granular;
mod potentials;
mod sph;
mod statistics;

use common::{assert_close, liquid};
