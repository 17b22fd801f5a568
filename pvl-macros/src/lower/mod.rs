//! Lowers a scalar body to masked form.
//!
//! An expression that mentions nothing that differs from pair to pair is *uniform*, and stays ordinary
//! Rust. Everything else becomes operations on `Varying` values, under the mask `active`. The macro sees
//! no types, so uniformity is decided from names alone.

mod assignment;
mod block;
mod branch;
mod call;
mod desugar;
mod expression;
mod hoist;
mod loops;
mod macros;
mod methods;
mod operands;
mod pattern;
mod products;
mod scope;
mod source;
mod table;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::visit::Visit;
use syn::{Attribute, Block, Expr, Ident, Item, PatType, Type};

pub use call::{Helpers, is_named};
pub use macros::is_panicking_macro;
pub use products::Product;
pub use scope::mentions;
pub use source::CachedField;

use crate::errors::Errors;
use crate::names::{code, temporary};
use scope::{Binding, Scope};

/// A branch that costs this many simple operations is worth a test for whether any lane takes it.
const WORTH_SKIPPING: usize = 24;
/// The cost of code that may panic or loop, and so must not run when no lane is active.
const MUST_SKIP: usize = WORTH_SKIPPING;

/// Whether the context uses an expression's value.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Value,
    Effect,
}

struct Lowering<'a> {
    errors: &'a mut Errors,
    scope: Scope,
    loops: Vec<loops::Loop>,
    /// How many lane-dependent branches and loops enclose the current point.
    divergence: usize,
    /// Whether every pair gets to the current point.
    unconditional: bool,
    /// Whether the current statement has so far passed a `return`, `break` or `continue`.
    may_have_left: bool,
    /// The estimated work since the innermost test for active lanes.
    cost: usize,
    temporaries: usize,
    helpers: Helpers,
    source: source::SourceFields,
    /// What runs once per target. A helper has no such place.
    hoisted: Option<Vec<TokenStream>>,
    /// `None` where the result does not go straight to one sum.
    products: Option<Vec<Product>>,
    reads_source_index: bool,
}

pub struct KernelBody {
    pub hoisted: Vec<TokenStream>,
    pub helpers: Helpers,
    /// The expression for one vector of pairs.
    pub contribution: TokenStream,
    pub products: Vec<Product>,
    pub cached: Vec<CachedField>,
    pub reads_source_index: bool,
}

pub fn kernel_body(
    [pair, target, source]: [&Ident; 3],
    parameters: &[&Ident],
    body: &Block,
    (output, is_symmetric): (&Type, bool),
    errors: &mut Errors,
) -> KernelBody {
    let lower = |known_fields: &[CachedField], errors: &mut Errors| {
        let mut lowering = Lowering::new(errors);
        lowering.source = source::SourceFields::new(source, known_fields);
        lowering.hoisted = Some(Vec::new());
        lowering.products = (!is_symmetric && !scope::exits(&body.stmts).returns).then(Vec::new);
        lowering.scope.bind(pair, Binding::Pair);
        lowering.scope.bind(target, Binding::PerTarget);
        lowering.scope.bind(source, Binding::Source);
        for parameter in parameters {
            lowering.scope.bind(parameter, Binding::Parameter);
        }
        let contribution = lowering.function(body, output);
        let Lowering { hoisted, helpers, products, source, reads_source_index, .. } = lowering;
        KernelBody {
            hoisted: hoisted.unwrap_or_default(),
            helpers,
            contribution,
            products: products.unwrap_or_default(),
            cached: source.fields,
            reads_source_index,
        }
    };
    // The first pass finds that `j.v` is cached, so that the second reads `j.v.x` from it.
    lower(&lower(&[], &mut Errors::default()).cached, errors)
}

/// The statements and final expression of a helper whose `inputs` arrive in the variables `arguments`.
pub fn helper_body(
    inputs: &[&PatType],
    arguments: &[Ident],
    body: &Block,
    output: &Type,
    errors: &mut Errors,
) -> TokenStream {
    let mut lowering = Lowering::new(errors);
    let mut bindings = Vec::new();
    for (PatType { pat, ty, .. }, argument) in inputs.iter().copied().zip(arguments) {
        bindings.push(if let Type::Reference(_) = **ty {
            lowering.scope.bind_pattern(pat, Binding::Uniform);
            code!(let #pat = #argument;)
        } else {
            lowering.bind_varying(pat, &code!(simd.argument::<#ty>(#argument)))
        });
    }
    let value = lowering.function(body, output);
    lowering.helpers.around(&code!(#(#bindings)* #value))
}

/// Looks through parentheses.
pub fn unwrapped(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => unwrapped(&inner.expr),
        Expr::Group(inner) => unwrapped(&inner.expr),
        other => other,
    }
}

/// Lowering drops attributes, so code that is configured out would still run in the lanes.
struct RefuseCfg<'a>(&'a mut Errors);

impl<'ast> Visit<'ast> for RefuseCfg<'_> {
    fn visit_attribute(&mut self, attribute: &'ast Attribute) {
        if attribute.path().is_ident("cfg") {
            self.0.add(attribute, "`#[cfg]` is not supported inside this function; write `if cfg!(..)`");
        }
    }

    fn visit_item(&mut self, _item: &'ast Item) {}
}

fn blank() -> TokenStream {
    code!(simd.blank())
}

impl<'a> Lowering<'a> {
    fn new(errors: &'a mut Errors) -> Self {
        Self {
            errors,
            scope: Scope::default(),
            loops: Vec::new(),
            divergence: 0,
            unconditional: true,
            may_have_left: false,
            cost: 0,
            temporaries: 0,
            helpers: Helpers::default(),
            source: source::SourceFields::default(),
            hoisted: None,
            products: None,
            reads_source_index: false,
        }
    }

    fn function(&mut self, body: &Block, output: &Type) -> TokenStream {
        RefuseCfg(self.errors).visit_block(body);
        let body = &desugar::desugared(body).stmts;
        let value = self.function_statements(body);
        if !scope::exits(body).returns {
            return code!({ #value });
        }
        code!({
            let mut returned = simd.blank::<#output>();
            let value = { #value };
            active.select(value, returned)
        })
    }

    /// An expression that reports `tokens`. It has the error type, which silences follow-on errors.
    fn refuse(&self, tokens: impl ToTokens, message: impl std::fmt::Display) -> TokenStream {
        let error = syn::Error::new_spanned(tokens, message).into_compile_error();
        code!((#error))
    }

    fn temporary(&mut self, purpose: &str) -> Ident {
        self.temporaries += 1;
        temporary(purpose, self.temporaries)
    }

    /// Lowers code that may run with no lane active, and skips it then if that pays or is needed.
    fn skippable(&mut self, usage: Use, lower: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let (outer_cost, had_left) =
            (std::mem::take(&mut self.cost), std::mem::take(&mut self.may_have_left));
        let body = lower(self);
        self.may_have_left |= had_left;
        if self.cost < WORTH_SKIPPING {
            self.cost += outer_cost;
            return body;
        }
        self.cost = outer_cost + 2;
        match usage {
            Use::Value => {
                let blank = blank();
                code!(if active.any() { #body } else { #blank })
            }
            Use::Effect => code!(if active.any() { #body }),
        }
    }

    /// Marks a value whose computation must not run when no lane is active.
    fn only_if_active(&mut self, value: TokenStream) -> TokenStream {
        self.cost += MUST_SKIP;
        value
    }

    /// Lowers code that not every pair reaches, in a scope of its own.
    fn conditionally<T>(&mut self, diverges: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, unconditional) = (self.scope.enter(), std::mem::take(&mut self.unconditional));
        self.divergence += usize::from(diverges);
        let lowered = lower(self);
        self.divergence -= usize::from(diverges);
        self.unconditional = unconditional && !self.may_have_left;
        self.scope.leave(scope);
        lowered
    }
}
