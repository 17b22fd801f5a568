//! The `pvl` command, run as its users run it.

#[path = "../common/mod.rs"]
mod common;

mod astro;
mod bad_input;
mod bench;
mod choosing;
mod density;
mod folder;
mod forces;
mod neighbours;
mod outputs;
mod pairs;
mod piles;
mod reference_files;
mod swift;
mod table;

#[track_caller]
fn assert_within(found: f64, expected: f64, tolerance: f64, context: &str) {
    assert!((found - expected).abs() <= tolerance, "{context}: {found} is not {expected} ± {tolerance:e}");
}

#[track_caller]
fn assert_relative(found: f64, expected: f64, tolerance: f64, context: &str) {
    assert_within(found, expected, tolerance * expected.abs(), context);
}

#[track_caller]
fn number(value: &serde_json::Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}
