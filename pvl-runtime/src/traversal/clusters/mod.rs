//! The traversal that moves nothing for each pair.
//!
//! `fill` gives a block's cache each nearby cluster as one short column per word, and its sums have the same
//! layout. For a batch of targets, `select` finds the squared distances to their listed clusters, and keeps
//! those with a pair in range. The kernel's loop then walks each target's `window` of them with plain loads and
//! stores. Two short loops overlap better than one long one, and the second needs no test that could mispredict.

pub mod fill;
pub mod select;
pub mod window;
