//! Statements, loops and the ways out of them.

use super::{Generator, Variable};

impl Generator {
    pub(super) fn statement(&mut self) -> String {
        self.budget.spend();
        let text = match self.chance.below(13) {
            0 | 1 => self.declaration(),
            2..5 => self.assignment(),
            5 => format!("if {} {}", self.condition(), self.block()),
            6 => format!("if {} {} else {}", self.condition(), self.block(), self.block()),
            7 | 8 => format!("if {} {{ {}; }}", self.condition(), self.exit()),
            9 => format!(
                "match {} {{ 0 => {} 1 | 2 => {} _ => {{}} }}",
                self.count(),
                self.block(),
                self.block()
            ),
            10 => format!("cells[{} % 3] += {}.sin();", self.count(), self.float()),
            _ => self.repeat(),
        };
        text + "\n"
    }

    /// From zero to three.
    fn count(&mut self) -> String {
        format!("(({}.abs() * 1.9 + 0.0731) as usize % 4)", self.float())
    }

    fn block(&mut self) -> String {
        self.scoped(|this| {
            let mut text = String::new();
            for _ in 0..1 + this.chance.below(2) {
                if this.budget.is_left() {
                    text += &this.statement();
                }
            }
            format!("{{\n{text}sum = 0.5 * sum + {};\n}}", this.float())
        })
    }

    fn declaration(&mut self) -> String {
        let value = self.float();
        let name = self.names.unique("value");
        let is_mutable = self.chance.one_in(2);
        self.variables.push(Variable { name: name.clone(), is_mutable });
        format!("let {}{name} = {value};", if is_mutable { "mut " } else { "" })
    }

    /// No value grows by more than a small factor in a round of a loop.
    fn assignment(&mut self) -> String {
        let operator = self.chance.pick(&["=", "+=", "-=", "*="]);
        let bound = if operator == "*=" || !self.loops.is_empty() { ".atan()" } else { "" };
        format!("{} {operator} {}{bound};", self.variable(true), self.float())
    }

    fn exit(&mut self) -> String {
        if self.loops.is_empty() || self.chance.one_in(4) {
            return format!("return sum + {}", self.float());
        }
        let label = self.loops[self.chance.below(self.loops.len())].clone();
        format!("{} {label}", self.chance.pick(&["break", "continue"]))
    }

    fn repeat(&mut self) -> String {
        let label = self.names.unique("'repeat");
        let item = self.names.unique("item");
        let (before, head, start) = match self.chance.below(3) {
            0 => (String::new(), format!("for &{item} in &model.table[..3]"), String::new()),
            1 => (
                String::new(),
                format!("for round in 0..{}", self.count()),
                format!("let {item} = round as T;"),
            ),
            _ => {
                let first = format!("let mut {item} = {}.clamp(-1.0, 1.0);", self.float());
                (first, format!("while {item} < 0.9137"), format!("{item} += 0.7;"))
            }
        };
        self.loops.push(label.clone());
        let body = self.scoped(|this| {
            this.variables.push(Variable { name: item, is_mutable: false });
            this.block()
        });
        self.loops.pop();
        format!("{before}{label}: {head} {{ {start}{body} sum = 2.0 * sum.atan(); }}")
    }
}
