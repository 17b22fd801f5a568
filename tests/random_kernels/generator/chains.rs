//! Iterator chains, closures, arrays that they build, and references into the table.

use super::{Generator, Kind};

impl Generator {
    pub(super) fn functional_integer(&mut self) -> String {
        let ty = self.integer;
        let text = match self.below(12) {
            0 | 1 => format!("{}.sum::<{ty}>()", self.chain()),
            2 | 3 => {
                let chain = self.chain();
                format!("{chain}.fold({}, |all: {ty}, item| all * 3 + item)", self.integer())
            }
            4 => format!(
                "{}.{}({}) as {ty}",
                self.chain(),
                self.pick(&["any", "all"]),
                self.closure(Kind::Bool)
            ),
            5 => format!("{}.position({}).unwrap_or(9) as {ty}", self.chain(), self.closure(Kind::Bool)),
            6 => format!("{}.{}().unwrap_or(-1)", self.chain(), self.pick(&["min", "max"])),
            7 => format!("table.contains(&({} as i32)) as {ty}", self.integer()),
            8 => format!(
                "{{ let copy = cells; copy.map({})[{}] }}",
                self.closure(Kind::Integer),
                self.below(4)
            ),
            9 => {
                let element = self.closure(Kind::Integer);
                format!(
                    "{{ let built: [{ty}; 3] = std::array::from_fn(|k| k as {ty} + trace); built.map({element})[1] }}"
                )
            }
            10 => {
                let name = self.names.unique("closure");
                let arguments = format!(
                    "let first_argument = {}; let second_argument = {};",
                    self.integer(),
                    self.integer()
                );
                let closure = self.closure(Kind::Integer);
                format!(
                    "{{ {arguments} let mut {name} = {closure}; {name}(first_argument) - {name}(second_argument) }}"
                )
            }
            _ => {
                let name = self.names.unique("entry");
                format!(
                    "{{ let {name} = &table[({} & 7) as usize]; ({}) + *{name} as {ty} }}",
                    self.integer(),
                    self.value_block()
                )
            }
        };
        format!("({text})")
    }

    /// An iterator of a few integers. Its closures capture nothing, so that what takes its items can assign to anything.
    pub(super) fn chain(&mut self) -> String {
        let ty = self.integer;
        let mut chain = self.source();
        if self.one_in(3) {
            chain = format!("{chain}.zip({}).map(|(left, right)| left * 2 + right)", self.source());
        }
        for _ in 0..self.below(3) {
            chain += &match self.below(6) {
                0 => format!(".filter(|&item| item & 3 != {})", self.below(4)),
                1 => format!(".enumerate().map(|(place, item)| item + place as {ty})"),
                2 => format!(".{}(({} & 3) as usize)", self.pick(&["skip", "take"]), self.plain_integer()),
                3 => format!(".step_by(1 + ({} & 1) as usize)", self.plain_integer()),
                4 => format!(".take_while(|&item| item != {})", self.below(4)),
                _ => format!(".filter_map(|item| (item & 1 == 0).then_some(item + {}))", self.below(4)),
            };
        }
        chain
    }

    fn source(&mut self) -> String {
        let ty = self.integer;
        let source = match self.below(5) {
            0 => format!("(0..3 as {ty})"),
            1 => format!(
                "(({} as {ty} & 1){}({} & 3))",
                self.plain_integer(),
                self.pick(&["..", "..="]),
                self.plain_integer()
            ),
            2 => "cells.into_iter()".to_owned(),
            3 => format!("table.iter().map(|&entry| entry as {ty})"),
            _ => {
                format!("table[({} & 7) as usize..].iter().map(|&entry| entry as {ty})", self.plain_integer())
            }
        };
        if self.one_in(3) { source + ".rev()" } else { source }
    }

    /// A closure of one integer. It cannot leave the loops around it, and its `return` gives its own result.
    fn closure(&mut self, result: Kind) -> String {
        let exits = std::mem::take(&mut self.exits);
        let outer = self.closure_result.replace(result);
        let text = self.scoped(|this| {
            let name = this.declare(Kind::Integer, false);
            let ty = this.integer;
            let body = if result == Kind::Bool { this.condition() } else { this.value_block() };
            format!("|{name}: {ty}| {body}")
        });
        self.closure_result = outer;
        self.exits = exits;
        text
    }
}
