//! What the generators of random kernels and random energies share.

use std::env;
use std::ops::Range;

/// The numbers of the programs that the script asks for.
pub fn numbers() -> Range<u64> {
    number("FIRST_KERNEL")..number("END_KERNEL")
}

fn number(variable: &str) -> u64 {
    println!("cargo::rerun-if-env-changed={variable}");
    env::var(variable).unwrap().parse().unwrap()
}

/// How many more compound expressions and statements a generator may write.
pub struct Budget(pub usize);

impl Budget {
    pub fn is_left(&self) -> bool {
        self.0 > 0
    }

    pub fn spend(&mut self) -> bool {
        let can_afford = self.is_left();
        self.0 -= usize::from(can_afford);
        can_afford
    }
}

/// Counts the names that have been given out.
#[derive(Default)]
pub struct Names(usize);

impl Names {
    pub fn unique(&mut self, stem: &str) -> String {
        self.0 += 1;
        format!("{stem}{}", self.0)
    }
}
