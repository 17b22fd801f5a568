//! The number, vector and matrix types that kernels compute with.

pub mod fitted;
pub mod matrix;
pub mod operators;
pub mod real;
pub mod sums;
pub mod types;
pub mod vector;
