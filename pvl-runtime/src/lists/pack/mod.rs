//! Filters a block's nearby sources down to one packed list per target.
//!
//! Each step tests a vector of candidates against the bounding box of ever fewer targets, and left-packs
//! those that pass. The last tests them against each target. All of it is in `f32`, with a margin for rounding.

pub mod clusters;
pub mod packer;
pub mod region;
pub mod slots;
pub mod steps;
pub mod table;
