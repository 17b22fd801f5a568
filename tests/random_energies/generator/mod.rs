//! Random energies that are finite, of moderate size, and smooth between their kinks and steps.
//!
//! A root, a logarithm or a division is defined only under its guard, so the lanes that are switched off hold NaNs.
//! Thresholds have odd digits, which no clamped or rounded value can tie with.

mod chance;
mod expressions;
mod statements;

use chance::Chance;

use crate::generation::{Budget, Names};

struct Variable {
    name: String,
    is_mutable: bool,
}

struct Generator {
    chance: Chance,
    budget: Budget,
    variables: Vec<Variable>,
    /// The labels of the loops around the current point.
    loops: Vec<String>,
    in_helper: bool,
    has_helper: bool,
    reads_separation: bool,
    names: Names,
}

/// The source of a potential named `random`, and of its helper if it has one.
pub fn energy(number: u64) -> String {
    let mut chance = Chance::new(number);
    let reads_separation = chance.one_in(3);
    let mut generator = Generator {
        chance,
        budget: Budget(0),
        variables: Vec::new(),
        loops: Vec::new(),
        in_helper: false,
        has_helper: false,
        reads_separation,
        names: Names::default(),
    };
    let helper = if generator.chance.one_in(3) { generator.helper() } else { String::new() };
    let body = generator.function(if helper.is_empty() { 12 } else { 8 }, "pair.r * i.charge");
    format!(
        "{helper}#[pair_potential(cutoff = CUTOFF, one_sided, derivative_by = i.charge)]\n\
         pub fn random<T: Real>(pair: Pair<T>, i: &Point<T>, j: &Point<T>, model: &Model<T>) -> T {body}\n"
    )
}

impl Generator {
    fn variable(&mut self, must_be_mutable: bool) -> String {
        let found: Vec<_> =
            self.variables.iter().filter(|variable| variable.is_mutable || !must_be_mutable).collect();
        found[self.chance.below(found.len())].name.clone()
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.variables.len();
        let text = write(self);
        self.variables.truncate(outer);
        text
    }

    fn helper(&mut self) -> String {
        self.in_helper = true;
        let body = self.function(5, "first - second");
        self.in_helper = false;
        self.has_helper = true;
        format!("#[lanewise]\nfn helper<T: Real>(first: T, second: T, model: &Model<T>) -> T {body}\n")
    }

    /// `sum` and `cells` are part of the result, so that no statement is dead.
    fn function(&mut self, budget: usize, start: &str) -> String {
        self.budget = Budget(budget);
        self.scoped(|this| {
            let mut body = format!("{{\nlet mut sum = {start};\nlet mut cells = [sum, 0.5, -sum];\n");
            this.variables.push(Variable { name: "sum".to_owned(), is_mutable: true });
            while this.budget.is_left() {
                body += &this.statement();
            }
            format!("{body}sum + cells[{}] * {}\n}}", this.chance.below(3), this.float())
        })
    }
}
