//! Neighbour lists, for work that is not a kernel.
//!
//! A `request` asks for the pairs `within` a cut-off, or for the `nearest`. Both give a `neighbour_list`, tile by
//! tile, with the periodic `images` as the caller counts them. `columns` lays that out flat, in input order.

pub mod calls;
pub mod columns;
pub mod descent;
pub mod images;
pub mod nearest;
pub mod neighbour_list;
pub mod ranking;
pub mod request;
pub mod within;
