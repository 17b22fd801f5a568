//! Writes the kernels that `.ci/random-kernels` asks for.

mod generator;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn number(variable: &str) -> u64 {
    println!("cargo::rerun-if-env-changed={variable}");
    env::var(variable).unwrap().parse().unwrap()
}

fn main() {
    let mut modules = String::new();
    let mut list = String::new();
    for number in number("FIRST_KERNEL")..number("END_KERNEL") {
        let source = generator::kernel(number);
        writeln!(modules, "mod kernel_{number} {{ use crate::*;\n{source}}}").unwrap();
        writeln!(list, "({number}, {source:?}, || compare(kernel_{number}::random::kernel(SCALE, &TABLE))),")
            .unwrap();
    }
    let path = Path::new(&env::var("OUT_DIR").unwrap()).join("kernels.rs");
    fs::write(path, format!("{modules}\nconst KERNELS: &[Case] = &[\n{list}];")).unwrap();
}
