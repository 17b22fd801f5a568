//! Random kernels whose scalar function ends, never panics and never rounds.
//!
//! Every loop is bounded. Floats hold small whole numbers. Divisions and look-ups are valid only under
//! their guards, so a lane that should be switched off makes them panic. Each block that a pair enters
//! changes the variable `trace`, which is part of every result.

mod chains;
mod expressions;
mod items;
mod statements;

use crate::generation::{Budget, Names};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Integer,
    /// An integer that a guard has shown to be from 1 to 7, so it can divide and index.
    Checked,
    /// A whole number of at most 99 in size.
    Float,
    Bool,
    /// No variable, but a function that has taken the name of one.
    Function,
}

struct Variable {
    name: String,
    kind: Kind,
    is_mutable: bool,
}

/// A loop or labelled block around the current point.
struct Exit {
    label: String,
    is_loop: bool,
    takes_value: bool,
}

struct Generator {
    state: u64,
    integer: &'static str,
    float: &'static str,
    budget: Budget,
    variables: Vec<Variable>,
    exits: Vec<Exit>,
    /// What the innermost closure gives, if the current point is in one.
    closure_result: Option<Kind>,
    in_helper: bool,
    has_helper: bool,
    names: Names,
}

/// The source of a kernel named `random`, and of its helper if it has one.
pub fn kernel(number: u64) -> String {
    let mut generator = Generator {
        state: number,
        integer: "i32",
        float: "f32",
        budget: Budget(0),
        variables: Vec::new(),
        exits: Vec::new(),
        closure_result: None,
        in_helper: false,
        has_helper: false,
        names: Names::default(),
    };
    if generator.one_in(6) {
        generator.integer = "i64";
        generator.float = "f64";
    }
    let helper = if generator.one_in(3) { generator.helper() } else { String::new() };
    let float = generator.float;
    let body = generator.function(if helper.is_empty() { 14 } else { 9 });
    format!(
        "{helper}#[pair_kernel(cutoff = 2.5)]\n\
         pub fn random(pair: Pair<{float}>, i: &Point, j: &Point, scale: i32, table: &[i32]) -> i64 {body}\n"
    )
}

impl Generator {
    /// SplitMix64, written out so that a number means the same kernel on every machine.
    fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    /// There are few names, so that they shadow each other.
    fn declare(&mut self, kind: Kind, is_mutable: bool) -> String {
        let name = self.pick(&["a", "b", "c", "value", "active"]).to_owned();
        self.variables.push(Variable { name: name.clone(), kind, is_mutable });
        name
    }

    fn variable(&mut self, is_wanted: impl Fn(&Variable) -> bool) -> Option<String> {
        let is_visible =
            |at: usize| self.variables[at + 1..].iter().all(|later| later.name != self.variables[at].name);
        let found: Vec<_> = (0..self.variables.len())
            .filter(|&at| is_visible(at) && is_wanted(&self.variables[at]))
            .collect();
        let choice = found.get(self.below(found.len().max(1)))?;
        Some(self.variables[*choice].name.clone())
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.variables.len();
        let text = write(self);
        self.variables.truncate(outer);
        text
    }

    fn helper(&mut self) -> String {
        self.in_helper = true;
        let integer = self.integer;
        let body = self.function(6);
        self.in_helper = false;
        self.has_helper = true;
        format!(
            "#[lanewise]\nfn helper(first: {integer}, second: {integer}, table: &[i32]) -> Option<{integer}> {body}\n"
        )
    }

    fn function(&mut self, budget: usize) -> String {
        self.budget = Budget(budget);
        self.scoped(|this| {
            let items = this.items();
            let mut body = format!(
                "{{\n{items}let mut trace: {} = 1;\nlet mut cells = [trace, 2, 3, 4];\nlet mut grid = [[trace; 2]; 20];\n",
                this.integer
            );
            while this.budget.is_left() {
                body += &this.statement();
            }
            format!("{body}{}\n}}", this.result())
        })
    }

    fn result(&mut self) -> String {
        if let Some(kind) = self.closure_result {
            return self.expression(kind);
        }
        let value = self.integer();
        let cell = self.below(4);
        let sum = format!("({value} + trace * 7 + cells[{cell}] + grid[(trace & 15) as usize][1])");
        if self.in_helper { format!("Some{sum}") } else { format!("i64::from{sum}") }
    }
}
