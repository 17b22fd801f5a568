//! The forces of [`pvl_kernels`]. All but SPH are compiled for three dimensions only, and take a plane as z = 0.

pub mod kernel;

pub mod contacts;
pub mod electrostatics;
pub mod fluids;
pub mod potentials;
