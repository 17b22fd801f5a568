//! Writes the kernels that `.ci/random-kernels` asks for.

mod generation;
mod generator;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() {
    let mut modules = String::new();
    let mut list = String::new();
    for number in generation::numbers() {
        let source = generator::kernel(number);
        writeln!(modules, "mod kernel_{number} {{ use crate::*;\n{source}}}").unwrap();
        writeln!(list, "({number}, {source:?}, || compare(kernel_{number}::random::kernel(SCALE, &TABLE))),")
            .unwrap();
    }
    let path = Path::new(&env::var("OUT_DIR").unwrap()).join("kernels.rs");
    fs::write(path, format!("{modules}\nconst KERNELS: &[Case] = &[\n{list}];")).unwrap();
}
