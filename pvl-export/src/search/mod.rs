//! The calls on a search that run no kernel: its `description`, the `calls`, and the `points` that they take.

pub mod calls;
pub mod description;
pub mod points;
