//! Expressions. Each is a single operand, in parentheses if need be.

use super::{Generator, Kind};

impl Generator {
    pub(super) fn expression(&mut self, kind: Kind) -> String {
        match kind {
            Kind::Integer | Kind::Checked | Kind::Function => self.integer(),
            Kind::Float => self.float(),
            Kind::Bool => self.condition(),
        }
    }

    /// A variable, an input or a literal.
    pub(super) fn plain_integer(&mut self) -> String {
        let variable = self.variable(|variable| matches!(variable.kind, Kind::Integer | Kind::Checked));
        match (self.below(8), variable) {
            (0..3, Some(variable)) => variable,
            (3, _) => (1 + self.below(6)).to_string(),
            (4, _) => "trace".to_owned(),
            _ if self.in_helper => self.pick(&["first", "second"]).to_owned(),
            _ => {
                let input = self.pick(&[
                    "j.number", "j.number", "j.kind", "pair.j", "i.number", "i.kind", "pair.i", "scale",
                ]);
                format!("({input} as {})", self.integer)
            }
        }
    }

    pub(super) fn integer(&mut self) -> String {
        let ty = self.integer;
        if let Some(checked) =
            self.variable(|variable| variable.kind == Kind::Checked).filter(|_| self.one_in(2))
        {
            return match self.below(3) {
                0 => format!("(table[{checked} as usize] as {ty})"),
                _ => format!("({} {} {checked})", self.plain_integer(), self.pick(&["/", "%"])),
            };
        }
        if self.one_in(6) {
            return self.named_integer();
        }
        if !self.one_in(4) || !self.budget.spend() {
            return self.plain_integer();
        }
        match self.below(17) {
            0 | 1 => {
                format!("({} {} {})", self.integer(), self.pick(&["+", "-", "*", "^", "&"]), self.integer())
            }
            2 => format!("({} - {} * {})", self.integer(), self.integer(), self.integer()),
            3 => format!("{ty}::{}({}, {})", self.pick(&["min", "max"]), self.integer(), self.integer()),
            4 => format!("({} as {ty})", self.float()),
            5 => format!("cells[({} & 3) as usize]", self.plain_integer()),
            6 => format!("({})", self.matched(Self::value_block)),
            7 => format!("(if {} {{ {} }} else {{ {} }})", self.condition(), self.exit(), self.integer()),
            8 => format!("({})", self.value_loop()),
            9 => format!("({})", self.labelled_block()),
            10 if self.in_helper && self.closure_result.is_none() => {
                format!("{}.then_some({})?", self.condition(), self.integer())
            }
            13..16 => self.functional_integer(),
            16 => format!(
                "((Two({0}, 1) {1} Two({2}, 2) * Two({0}, 3)).0 as {ty})",
                "trace as i64",
                self.pick(&["+", "-"]),
                self.integer() + " as i64"
            ),
            10 | 11 if self.has_helper => self.helper_call(),
            _ => format!("(if {} {} else {})", self.condition(), self.value_block(), self.value_block()),
        }
    }

    pub(super) fn helper_call(&mut self) -> String {
        format!("helper({}, {}, table).unwrap_or(-3)", self.integer(), self.integer())
    }

    fn float(&mut self) -> String {
        let ty = self.float;
        if !self.one_in(4) || !self.budget.spend() {
            return match self.variable(|variable| variable.kind == Kind::Float) {
                Some(variable) if self.one_in(2) => variable,
                _ if self.in_helper => format!("((first & 31) as {ty})"),
                _ => format!(
                    "({} as {ty})",
                    self.pick(&["j.weight", "j.weight", "i.weight", "pair.r2", "pair.d.x"])
                ),
            };
        }
        match self.below(3) {
            0 => format!("{ty}::clamp({} * {} - {}, -99.0, 99.0)", self.float(), self.float(), self.float()),
            // The branch that is not taken makes a NaN.
            1 => format!(
                "({{ let x = {}; if x >= 0.0 {{ x.sqrt().floor() }} else {{ -(-x).sqrt().floor() }} }})",
                self.float()
            ),
            _ => format!("(if {} {{ {} }} else {{ 2.0 as {ty} }})", self.condition(), self.float()),
        }
    }

    pub(super) fn condition(&mut self) -> String {
        let comparison = self.pick(&["<", "<=", ">", ">=", "!="]);
        let variable = self.variable(|variable| variable.kind == Kind::Bool);
        match (self.below(9), variable) {
            (0 | 1, Some(variable)) => variable,
            (2, _) if !self.in_helper => {
                self.pick(&["j.is_marked", "(!j.is_marked)", "i.is_marked"]).to_owned()
            }
            (3 | 4, _) if self.budget.spend() => {
                format!("({} {} {})", self.condition(), self.pick(&["&&", "||"]), self.condition())
            }
            (5, _) => format!("({} {comparison} {})", self.float(), self.float()),
            (6, _) => format!("({} & 1 == 0)", self.integer()),
            _ => format!("({} {comparison} {})", self.integer(), self.integer()),
        }
    }
}
