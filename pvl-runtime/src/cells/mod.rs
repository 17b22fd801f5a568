//! The pseudo-Verlet algorithm of Willis et al. (2017), cell pair by cell pair.
//!
//! A code with its own tree and scheduler keeps a [`Cell`] beside each group of particles and a
//! [`CellRunner`] per thread.
//!
//! ```
//! use pvl_runtime::cells::{Cell, CellRunner};
//! use pvl_runtime::prelude::*;
//!
//! #[pair_kernel(cutoff = 0.5)]
//! fn count(_: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
//!     1
//! }
//!
//! let (left, right) = (vec![[0.7, 0.5, 0.5], [0.9, 0.5, 0.5]], vec![[1.3, 0.5, 0.5]]);
//! let (mut left_cell, mut right_cell) = (Cell::new(), Cell::new());
//! let (mut left_counts, mut right_counts) = (vec![0; 2], vec![0; 1]);
//! let mut runner = CellRunner::new();
//!
//! // In each step: bring the cells up to date, then add up their interactions.
//! let a = left_cell.update(count::kernel(), &left)?;
//! let b = right_cell.update(count::kernel(), &right)?;
//! runner.within(&a, &mut left_counts)?;
//! runner.between(&a, &b, [0.0; 3], &mut left_counts, &mut right_counts)?;
//! assert_eq!((left_counts, right_counts), (vec![1, 2], vec![1]));
//! # Ok::<(), pvl_runtime::Error>(())
//! ```

mod bounds;
mod cache;
mod cell;
mod runner;
mod scan;
mod sweep;

pub use cell::{Cell, SortedCell};
pub use runner::CellRunner;
