//! The calls on a search that run no kernel: its `description`, the `calls`, and the `queries` about `points`.

pub mod calls;
pub mod description;
#[cfg(feature = "queries")]
pub mod points;
#[cfg(feature = "queries")]
pub mod queries;
