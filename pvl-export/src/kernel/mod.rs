//! An exported kernel.
//!
//! Its `outline` is its description, made from its particles, each `parameter` and the `parts` of its result. A `call`
//! runs it into buffers of the handle. Only then are the caller's outputs written, so a failure leaves them untouched.

pub mod call;
pub mod outline;
pub mod pair_parts;
pub mod parameter;
pub mod parts;
pub mod sum_parts;
