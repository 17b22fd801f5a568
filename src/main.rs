//! The `pvl` command.

fn main() {}
