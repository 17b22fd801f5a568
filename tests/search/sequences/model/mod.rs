//! What the sequences on one process share with those of `pvl-mpi`.

mod chance;
mod faults;
pub mod kernels;
mod oracle;
mod outputs;
mod plan;
mod set;
mod system;

pub use chance::Chance;
pub use faults::{Failure, Fault, catch_planned_panic};
pub use kernels::{Kernel, Precision, Traversal};
pub use oracle::{Near, Roles, Scene};
pub use outputs::{Expected, Outputs};
pub use plan::{Plan, Record, Size};
pub use system::System;
