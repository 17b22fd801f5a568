//! Feeds a kernel from lists.
//!
//! A block caches one *row* per source. The driver in `batches` transposes the rows of some hundred list
//! entries at a time into `columns`, the paper's structure-of-arrays cache, and runs the kernel's loop on each
//! target's `window` of those. Keeping these steps apart keeps each one's chain of dependent instructions short
//! enough to overlap.
//!
//! For `clusters`, the block's cache is in columns from the start, and the loop reads and adds in place.
//!
//! What belongs to a pair and not to its source has columns of its own: `links`, and the memory and results of `pairs`.
//!
//! Only `binding` is compiled for each kernel. The rest sees a kernel as a `dyn BoundKernel`.

pub mod bare;
pub mod batches;
pub mod binding;
pub mod block;
pub mod bound;
pub mod cluster_block;
pub mod cluster_layout;
pub mod clusters;
pub mod columns;
pub mod images;
pub mod links;
pub mod pairs;
pub mod recall;
pub mod record;
pub mod run;
pub mod sum_type;
pub mod targets;
pub mod transpose;
pub mod window;
