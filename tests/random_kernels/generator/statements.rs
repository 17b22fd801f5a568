//! Statements, blocks, loops and the ways out of them.

use super::{Exit, Generator, Kind};

impl Generator {
    pub(super) fn statement(&mut self) -> String {
        self.budget.spend();
        let text = match self.below(18) {
            0..3 => self.declaration(),
            3..6 => self.assignment(),
            6 => format!("if {} {}", self.condition(), self.block()),
            7 => format!(
                "if {} {} else if {} {} else {}",
                self.condition(),
                self.block(),
                self.condition(),
                self.block(),
                self.block()
            ),
            8 | 9 => format!("if {} {{ {}; }}", self.condition(), self.exit()),
            10 => self.guard(),
            11 => self.matched(Self::block),
            12 | 13 => self.for_loop(),
            14 => self.while_loop(),
            15 => self.macro_definition(),
            16 => self.let_chain(),
            _ if self.has_helper => format!("trace ^= {};", self.helper_call()),
            _ => self.guard(),
        };
        text + "\n"
    }

    fn statements(&mut self) -> String {
        let mut text = String::from("\n");
        for _ in 0..1 + self.below(3) {
            if self.budget.is_left() {
                text += &self.statement();
            }
        }
        format!("{text}trace = trace * 3 + {};\n", self.integer())
    }

    /// Most loops get a way out in their middle, since that is where masks go wrong.
    fn loop_body(&mut self) -> String {
        let start = self.items() + &self.statements();
        if self.one_in(4) {
            return start;
        }
        format!("{start}if {} {{ {}; }}{}", self.condition(), self.exit(), self.statements())
    }

    fn block(&mut self) -> String {
        self.scoped(|this| format!("{{{}{}}}", this.items(), this.statements()))
    }

    pub(super) fn value_block(&mut self) -> String {
        self.scoped(|this| {
            let items = this.items();
            let statements = if this.one_in(2) { this.statements() } else { String::new() };
            format!("{{ {items}{statements}{} }}", this.integer())
        })
    }

    fn declaration(&mut self) -> String {
        let kind = [Kind::Integer, Kind::Integer, Kind::Float, Kind::Bool][self.below(4)];
        let is_mutable = self.one_in(2);
        let value = self.expression(kind);
        let mutability = if is_mutable { "mut " } else { "" };
        if self.one_in(4) {
            let other = self.integer();
            let name = self.declare(kind, is_mutable);
            return format!("let ({mutability}{name}, extra) = ({value}, {other}); trace += extra;");
        }
        format!("let {mutability}{} = {value};", self.declare(kind, is_mutable))
    }

    fn assignment(&mut self) -> String {
        let kind = [Kind::Integer, Kind::Float, Kind::Bool][self.below(3)];
        let operator = if kind == Kind::Integer { self.pick(&["=", "+=", "-=", "*=", "^="]) } else { "=" };
        match self.variable(|variable| variable.is_mutable && variable.kind == kind) {
            Some(name) => format!("{name} {operator} {};", self.expression(kind)),
            None if self.one_in(2) => {
                format!("cells[({} & 3) as usize] += {};", self.plain_integer(), self.integer())
            }
            None if self.one_in(2) => {
                let place = format!(
                    "grid[({} & 15) as usize][({} & 1) as usize]",
                    self.plain_integer(),
                    self.plain_integer()
                );
                format!("{place} += {};", self.integer())
            }
            None => format!("trace += {};", self.integer()),
        }
    }

    /// Its variable may shadow one that the `else` reads.
    fn let_chain(&mut self) -> String {
        let option = format!("{}.then_some({})", self.condition(), self.integer());
        let chain = self.scoped(|this| {
            let name = this.declare(Kind::Integer, false);
            format!("if let Some({name}) = {option} && {} {}", this.condition(), this.block())
        });
        format!("{chain} else {}", self.block())
    }

    /// Makes a variable `Checked`, for one branch or for the rest of the block.
    fn guard(&mut self) -> String {
        let value = self.integer();
        let name = self.declare(Kind::Integer, false);
        let declared = self.variables.len() - 1;
        let test = format!("let {name} = {value}; if ");
        let exit = self.one_in(2).then(|| self.exit());
        self.variables[declared].kind = Kind::Checked;
        if let Some(exit) = exit {
            return format!("{test}{name} < 1 || {name} > 7 {{ {exit}; }} trace += {};", self.integer());
        }
        let block = self.block();
        self.variables[declared].kind = Kind::Integer;
        format!("{test}(1..8).contains(&{name}) {block}")
    }

    pub(super) fn matched(&mut self, arm: fn(&mut Self) -> String) -> String {
        let value = self.integer();
        let first = arm(self);
        let second = self.scoped(|this| {
            let name = this.declare(Kind::Checked, false);
            format!("{name} @ 1..=5 if {} => {}", this.condition(), arm(this))
        });
        format!("match {value} & 7 {{ 0 | 6 => {first} {second} _ => {} }}", arm(self))
    }

    /// A `return`, or a `break` or `continue` to any enclosing loop or block.
    pub(super) fn exit(&mut self) -> String {
        if self.exits.is_empty() || self.one_in(4) {
            return format!("return {}", self.result());
        }
        let chosen = self.below(self.exits.len());
        let Exit { ref label, is_loop, takes_value } = self.exits[chosen];
        let label = label.clone();
        if is_loop && self.one_in(2) {
            return format!("continue {label}");
        }
        format!("break {label} {}", if takes_value { self.integer() } else { String::new() })
    }

    fn labelled(
        &mut self,
        is_loop: bool,
        takes_value: bool,
        write: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let label = self.names.unique("'exit");
        self.exits.push(Exit { label: label.clone(), is_loop, takes_value });
        let text = self.scoped(write);
        self.exits.pop();
        format!("{label}: {text}")
    }

    fn for_loop(&mut self) -> String {
        let range = match self.below(4) {
            0 => "0..3".to_owned(),
            1 => self.chain() + ".take(3)",
            _ => format!("({} & 1){}({} & 3)", self.integer(), self.pick(&["..", "..="]), self.integer()),
        };
        self.labelled(true, false, |this| {
            format!("for {} in {range} {{{}}}", this.declare(Kind::Integer, false), this.loop_body())
        })
    }

    fn while_loop(&mut self) -> String {
        let rounds = self.names.unique("rounds");
        let start = self.integer();
        let repeat = self.labelled(true, false, |this| {
            // A `continue` in the condition would come before the count-down.
            let own = this.exits.pop();
            let condition = this.condition();
            this.exits.extend(own);
            format!("while {rounds} > 0 && {condition} {{ {rounds} -= 1;{}}}", this.loop_body())
        });
        format!("let mut {rounds} = {start} & 3; {repeat}")
    }

    pub(super) fn value_loop(&mut self) -> String {
        let rounds = self.names.unique("rounds");
        let start = self.integer();
        let repeat = self.labelled(true, true, |this| {
            let last = this.plain_integer();
            format!("loop {{ if {rounds} == 0 {{ break {last}; }} {rounds} -= 1;{}}}", this.loop_body())
        });
        format!("{{ let mut {rounds} = {start} & 3; {repeat} }}")
    }

    pub(super) fn labelled_block(&mut self) -> String {
        self.labelled(false, true, |this| format!("{{{}{} }}", this.statements(), this.integer()))
    }
}
