//! The caller's memory.
//!
//! A `cursor` reads a struct member by member. It checks each field and makes it a `column`, through which all
//! reads and writes go. A `set` is the columns of some particles, and `overlap` keeps outputs apart.

pub mod column;
pub mod cursor;
pub mod overlap;
pub mod set;
