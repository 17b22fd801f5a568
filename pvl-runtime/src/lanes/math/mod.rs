//! Elementary functions in vector registers, each written once for both precisions.
//!
//! The errors are measured in `tests/math.rs` and listed in `docs/math.md`.

mod arithmetic;
mod erfc;
mod exponential;
mod hyperbolic;
mod inverse_trigonometric;
mod roots;
mod trigonometric;
