//! Writes a `library`'s declarations for `c` and `fortran`, and can `install` them beside its binaries.

pub mod c;
pub mod fortran;
pub mod install;
pub mod library;
pub mod text;
