//! Items in blocks. Each has the name of something outside the block, and another value.
//!
//! `src/namesakes.rs` has the outer ones, and the modules that are imported from.

use super::{Generator, Kind, Variable};

impl Generator {
    /// Items for the start of a block; often none. They shadow until the generator leaves its scope.
    pub(super) fn items(&mut self) -> String {
        if !self.one_in(3) {
            return String::new();
        }
        let ty = self.integer;
        let number = 2 + self.below(7);
        let mut text = String::new();
        // Each choice declares its own names, so that no two clash.
        if self.one_in(2) {
            text += &match self.below(6) {
                0 => "use crate::marked::mix;".to_owned(),
                1 => "use crate::marked::inner::mix;".to_owned(),
                2 => "use crate::plain::mix;".to_owned(),
                3 => format!("fn mix(x: i32) -> i32 {{ x ^ {number} }}"),
                4 => format!("#[lanewise] fn mix(x: i32) -> i32 {{ x * {number} + OFFSET }}"),
                _ => "use crate::marked::inner;".to_owned(),
            };
        }
        if self.one_in(2) {
            text += &match self.below(3) {
                0 => "use crate::marked::probe;".to_owned(),
                _ => format!("fn probe(point: &Point) -> i32 {{ point.number * {number} + OFFSET }}"),
            };
        }
        if self.one_in(2) {
            text += &match self.below(3) {
                0 => "use crate::marked::OFFSET;".to_owned(),
                _ => format!("{} OFFSET: i32 = {number};", self.pick(&["const", "static"])),
            };
        }
        if self.one_in(4) {
            text += &format!("type Narrow = {};", self.pick(&["u8", "i16"]));
        }
        if self.one_in(4) {
            text += &format!("use crate::{}::*;", self.pick(&["marked", "plain"]));
        }
        if self.one_in(4) {
            let parameter = if self.in_helper { "second" } else { "scale" };
            text += &match self.below(2) {
                0 => format!("const {parameter}: {ty} = {number};"),
                _ => format!("use crate::{ty}_constants::{parameter};"),
            };
        }
        if self.one_in(4) {
            // A function takes the name of a variable, which is then out of sight.
            let name = self.pick(&["a", "b", "c"]).to_owned();
            text += &format!("fn {name}() -> {ty} {{ {number} }}");
            self.variables.push(Variable { name, kind: Kind::Function, is_mutable: false });
        }
        text + "\n"
    }

    /// A macro, which shadows its namesake only from here on.
    pub(super) fn macro_definition(&mut self) -> String {
        format!("macro_rules! bias {{ () => {{ {} + OFFSET }}; }}", self.below(9))
    }

    /// An integer that comes from an item.
    pub(super) fn named_integer(&mut self) -> String {
        let function = self.variable(|variable| variable.kind == Kind::Function);
        let value = match (self.below(9), function) {
            (0 | 1, Some(function)) => format!("{function}()"),
            (2, _) => "OFFSET".to_owned(),
            (3, _) => "bias!()".to_owned(),
            (4, _) => format!("{} as Narrow", self.plain_integer()),
            (5 | 6, _) if !self.in_helper => format!("probe({})", self.pick(&["i", "j"])),
            _ => format!("{}({} as i32)", self.pick(&["mix", "mix", "inner::mix"]), self.plain_integer()),
        };
        format!("(({value}) as {})", self.integer)
    }
}
