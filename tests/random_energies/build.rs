//! Writes the energies that `.ci/random-energies` asks for.

mod generation;
mod generator;

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() {
    let mut modules = String::new();
    let mut list = String::new();
    for number in generation::numbers() {
        let source = generator::energy(number);
        let precision = if number % 3 == 0 { "f64" } else { "f32" };
        let name = format!("energy_{number}::random");
        writeln!(modules, "mod energy_{number} {{ use crate::*;\n{source}}}").unwrap();
        writeln!(
            list,
            "({number}, {source:?}, || compare({name}::kernel(&Model::<{precision}>::new()), {name})),"
        )
        .unwrap();
    }
    let path = Path::new(&env::var("OUT_DIR").unwrap()).join("energies.rs");
    fs::write(path, format!("{modules}\nconst ENERGIES: &[Case] = &[\n{list}];")).unwrap();
}
