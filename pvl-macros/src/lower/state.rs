//! The state of the lowering, and the choice of what to skip when no lane is active.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use syn::{Ident, Lifetime};

use super::aliases::Aliases;
use super::columns::Columns;
use super::lanes::Lanes;
use crate::form::{Binding, Id};
use crate::names::{code, temporary};

/// Code that costs this many simple operations is worth a test for whether any lane needs it.
const WORTH_SKIPPING: usize = 24;
/// The cost of code that may panic or loop, and so must not run when no lane is active.
pub const MUST_SKIP: usize = WORTH_SKIPPING;
/// The cost of that test.
const TEST: usize = 2;

/// Whether the context uses an expression's value.
#[derive(Clone, Copy, PartialEq)]
pub enum Use {
    Value,
    Effect,
}

impl Use {
    /// The value of code that has none, or that every lane has left.
    pub fn blank(self) -> Option<Lanes> {
        (self == Self::Value).then(Lanes::blank)
    }
}

pub struct Lowering {
    /// How many lane-dependent branches and loops enclose the current point.
    pub divergence: usize,
    /// The same where each varying variable was declared. Assigning to it any deeper needs a mask.
    pub declared_at: BTreeMap<Id, usize>,
    /// Whether `active` is known. An operator takes no mask, and counts every lane as active.
    pub has_mask: bool,
    /// Whether every pair gets to the current point.
    pub unconditional: bool,
    /// Whether the current statement has so far passed a `return`, `break` or `continue` that switches lanes off.
    pub may_have_left: bool,
    pub returns: Returns,
    /// The names of the varying variables so far.
    pub names: BTreeMap<Id, Ident>,
    /// The divergence at which all lanes in the innermost loop can take a plain `break` or `continue` together.
    pub jumps_at: Option<usize>,
    /// Whether cached code reads a parameter that a macro may have rebound.
    pub checks_parameters: bool,
    /// The estimated work since the innermost test for active lanes.
    pub cost: usize,
    pub loops: BTreeMap<Id, LoopMasks>,
    /// The variable that keeps each entry that a `let` has borrowed.
    pub borrowed_entries: BTreeMap<String, Ident>,
    pub aliases: Aliases,
    /// `None` in a helper.
    pub kernel: Option<KernelState>,
    temporaries: usize,
}

/// The kinds of `return` that the function has passed so far.
#[derive(Default)]
pub struct Returns {
    /// One that only some lanes take, which leave their value in `returned`.
    pub by_mask: bool,
    /// One that all lanes take together, which leaves the block with this label.
    pub by_jump: Option<Lifetime>,
}

/// The variables that the exits of a loop or labelled block write.
#[derive(Clone)]
pub struct LoopMasks {
    /// The lanes that have left it.
    pub finished: Ident,
    /// The lanes that wait for its next round.
    pub continued: Ident,
    /// The values of `break`, if they are used.
    pub value: Option<Ident>,
}

pub struct KernelState {
    pub pair: Ident,
    pub source: Ident,
    pub columns: Columns,
    pub hoisted: Hoisted,
    /// `None` where the result does not go straight to one sum.
    pub products: Option<Vec<Product>>,
    pub reads_source_index: bool,
}

/// What has moved out of the loop.
#[derive(Default)]
pub struct Hoisted {
    /// The body's top level, if its items move.
    pub block: Option<Id>,
    pub items: TokenStream,
    pub statements: Vec<TokenStream>,
    pub variables: BTreeSet<Id>,
    /// The names in the top-level statements that have stayed, which no later `let` may come before.
    pub names_in_loop: Vec<Ident>,
}

/// A part of the result that is a product.
pub struct Product {
    /// The fields that lead to it, as in `.0.rho`.
    pub place: TokenStream,
    /// Variables that the loop declares and the body sets.
    pub factors: [Ident; 2],
}

/// Code that may be reached with no lane active.
pub struct Measured<T> {
    pub code: T,
    /// Whether it pays, or is needed, to skip it then.
    pub is_skipped: bool,
}

impl Lowering {
    pub fn new(kernel: Option<KernelState>) -> Self {
        Self {
            divergence: 0,
            declared_at: BTreeMap::new(),
            has_mask: true,
            unconditional: true,
            may_have_left: false,
            returns: Returns::default(),
            names: BTreeMap::new(),
            jumps_at: None,
            checks_parameters: false,
            cost: 0,
            loops: BTreeMap::new(),
            borrowed_entries: BTreeMap::new(),
            aliases: Aliases::default(),
            kernel,
            temporaries: 0,
        }
    }

    pub fn new_number(&mut self) -> usize {
        self.temporaries += 1;
        self.temporaries
    }

    pub fn temporary(&mut self, purpose: &str) -> Ident {
        temporary(purpose, self.new_number())
    }

    /// Notes where a varying variable is declared, and returns its pattern.
    pub fn declare(&mut self, binding: &Binding) -> TokenStream {
        self.declared_at.insert(binding.variable.id, self.divergence);
        self.names.insert(binding.variable.id, binding.name.clone());
        let name = &binding.name;
        if binding.is_mutable { code!(mut #name) } else { code!(#name) }
    }

    pub fn measured<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> Measured<T> {
        let outer_cost = std::mem::take(&mut self.cost);
        let had_left = std::mem::take(&mut self.may_have_left);
        let code = lower(self);
        self.may_have_left |= had_left;
        let is_skipped = self.cost >= WORTH_SKIPPING;
        self.cost = outer_cost + if is_skipped { TEST } else { self.cost };
        Measured { code, is_skipped }
    }

    /// Lowers a value that may be reached with no lane active.
    pub fn skippable_value(&mut self, lower: impl FnOnce(&mut Self) -> Lanes) -> Lanes {
        let Measured { code: value, is_skipped } = self.measured(lower);
        if is_skipped { Lanes::loose(if_any_lane(&value.bare, Use::Value)) } else { value }
    }

    /// Lowers code that not every pair reaches.
    pub fn conditionally<T>(&mut self, diverges: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let unconditional = std::mem::take(&mut self.unconditional);
        self.divergence += usize::from(diverges);
        let lowered = lower(self);
        self.divergence -= usize::from(diverges);
        self.unconditional = unconditional && !self.may_have_left && self.returns.by_jump.is_none();
        lowered
    }
}

/// Runs the contents of a block only if a lane is active.
pub fn if_any_lane(contents: &TokenStream, usage: Use) -> TokenStream {
    let otherwise = usage.blank().map(|blank| code!(else { #blank }));
    code!(if active.any() { #contents } #otherwise)
}
