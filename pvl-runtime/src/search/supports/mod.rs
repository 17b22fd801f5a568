//! Solves each particle's support radius for a given number of neighbours, as SPH codes do.
//!
//! Each tile lists its targets' candidates a little beyond a guess, and iterates on those distances
//! alone. Only a target whose solution lies outside its list is searched again.

pub mod block;
pub mod call;
pub mod distances;
pub mod profile;
pub mod tile;
pub mod trial;
