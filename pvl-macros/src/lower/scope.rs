//! Which names differ from pair to pair, and what an expression depends on.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, ExprClosure, Ident, Item, Lifetime, Macro, Pat, PatIdent, Stmt};

use super::macros::captured_names;
use super::unwrapped;

#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    /// A kernel's parameter: the same for every pair.
    Parameter,
    /// The target, or a value that is computed once for it before the loop.
    PerTarget,
    /// The same in every lane, but computed inside the loop.
    Uniform,
    Source,
    Pair,
    /// Assigning to it needs a mask in more lane-dependent branches than it was declared in.
    Varying {
        divergence: usize,
    },
}

#[derive(Default)]
pub struct Scope(Vec<(Ident, Binding)>);

#[derive(Clone, Copy, Default)]
pub struct Dependence {
    pub per_target: bool,
    pub uniform_local: bool,
    pub source: bool,
    /// On the pair or a varying variable, or it changes which lanes are active.
    pub lanes: bool,
}

impl Dependence {
    pub fn is_uniform(self) -> bool {
        !self.source && !self.lanes
    }

    pub fn is_source_only(self) -> bool {
        self.source && !self.lanes && !self.per_target && !self.uniform_local
    }

    pub fn is_loop_invariant(self) -> bool {
        self.is_uniform() && !self.uniform_local
    }
}

impl Scope {
    pub fn enter(&self) -> usize {
        self.0.len()
    }

    pub fn leave(&mut self, entered: usize) {
        self.0.truncate(entered);
    }

    pub fn bind(&mut self, name: &Ident, binding: Binding) {
        self.0.push((name.clone(), binding));
    }

    pub fn bind_pattern(&mut self, pattern: &Pat, binding: Binding) {
        for name in bindings(pattern) {
            self.bind(&name.ident, binding);
        }
    }

    pub fn get(&self, name: &Ident) -> Option<Binding> {
        self.0.iter().rev().find(|(bound, _)| bound == name).map(|&(_, binding)| binding)
    }

    /// The binding of an expression that is just a variable.
    pub fn variable(&self, expr: &Expr) -> Option<Binding> {
        if let Expr::Path(path) = unwrapped(expr) { self.get(path.path.get_ident()?) } else { None }
    }

    /// Errs towards "varying" when a name is shadowed within the expression, which is only slower.
    pub fn dependence(&self, expr: &Expr) -> Dependence {
        let mut finder = Finder { scope: self, closure_inputs: Vec::new(), found: Dependence::default() };
        finder.visit_expr(expr);
        finder.found.lanes |= exits_of(expr).any();
        finder.found
    }

    pub fn is_uniform(&self, expr: &Expr) -> bool {
        self.dependence(expr).is_uniform()
    }
}

struct Finder<'a> {
    scope: &'a Scope,
    closure_inputs: Vec<Ident>,
    found: Dependence,
}

impl Finder<'_> {
    fn name(&mut self, name: &Ident) {
        match self.scope.get(name) {
            _ if self.closure_inputs.contains(name) => {}
            None | Some(Binding::Parameter) => {}
            Some(Binding::PerTarget) => self.found.per_target = true,
            Some(Binding::Uniform) => self.found.uniform_local = true,
            Some(Binding::Source) => self.found.source = true,
            Some(Binding::Pair | Binding::Varying { .. }) => self.found.lanes = true,
        }
    }
}

impl<'ast> Visit<'ast> for Finder<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Path(path) => path.path.get_ident().into_iter().for_each(|name| self.name(name)),
            // An array is equally long in every lane.
            Expr::MethodCall(call)
                if call.method == "len"
                    && matches!(self.scope.variable(&call.receiver), Some(Binding::Varying { .. })) =>
            {
                self.found.uniform_local = true;
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_expr_closure(&mut self, closure: &'ast ExprClosure) {
        let outer = self.closure_inputs.len();
        self.closure_inputs
            .extend(closure.inputs.iter().flat_map(bindings).map(|binding| binding.ident.clone()));
        self.visit_expr(&closure.body);
        self.closure_inputs.truncate(outer);
    }

    fn visit_macro(&mut self, call: &'ast Macro) {
        for name in variables_in(call.tokens.clone()) {
            self.name(&name);
        }
    }

    fn visit_item(&mut self, _item: &'ast Item) {}
}

/// Every name in `tokens` that could be a variable, those in format strings too.
fn variables_in(tokens: TokenStream) -> Vec<Ident> {
    let (mut names, mut dots) = (Vec::new(), 0);
    for token in tokens {
        match &token {
            // One dot makes it a field, two a range's end.
            TokenTree::Ident(name) if dots != 1 => names.push(name.clone()),
            TokenTree::Group(group) => names.extend(variables_in(group.stream())),
            TokenTree::Literal(literal) => names.extend(captured_names(literal)),
            _ => {}
        }
        dots = if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '.') { dots + 1 } else { 0 };
    }
    names
}

pub fn mentions(code: impl ToTokens, name: &Ident) -> bool {
    variables_in(code.into_token_stream()).contains(name)
}

/// Whether `expr`, or any expression within it, passes `test`.
pub fn contains(expr: &Expr, test: fn(&Expr) -> bool) -> bool {
    struct Search {
        test: fn(&Expr) -> bool,
        found: bool,
    }
    impl<'ast> Visit<'ast> for Search {
        fn visit_expr(&mut self, expr: &'ast Expr) {
            self.found |= (self.test)(expr);
            visit::visit_expr(self, expr);
        }
    }
    let mut search = Search { test, found: false };
    search.visit_expr(expr);
    search.found
}

/// The variables that a pattern binds.
pub fn bindings(pattern: &Pat) -> Vec<&PatIdent> {
    struct Bindings<'ast>(Vec<&'ast PatIdent>);
    impl<'ast> Visit<'ast> for Bindings<'ast> {
        fn visit_pat_ident(&mut self, binding: &'ast PatIdent) {
            self.0.push(binding);
            visit::visit_pat_ident(self, binding);
        }
    }
    let mut found = Bindings(Vec::new());
    found.visit_pat(pattern);
    found.0
}

/// The ways in which lanes can leave a piece of code before its end.
#[derive(Clone, Copy, Default)]
pub struct Exits {
    pub returns: bool,
    /// By `break` or `continue`, to a loop around it.
    pub jumps: bool,
}

impl Exits {
    pub fn any(self) -> bool {
        self.returns || self.jumps
    }
}

#[derive(Default)]
struct ExitFinder {
    /// The label of each enclosing loop or block within the code, and whether it is a loop.
    inner: Vec<(Option<Lifetime>, bool)>,
    found: Exits,
}

impl<'ast> Visit<'ast> for ExitFinder {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        let outer = self.inner.len();
        let name = |label: &Option<syn::Label>| label.as_ref().map(|label| label.name.clone());
        match expr {
            Expr::Closure(_) => return,
            Expr::Return(_) | Expr::Try(_) => self.found.returns = true,
            Expr::Break(syn::ExprBreak { label, .. }) | Expr::Continue(syn::ExprContinue { label, .. }) => {
                self.found.jumps |= !self
                    .inner
                    .iter()
                    .any(|(inner, is_loop)| if label.is_some() { inner == label } else { *is_loop });
            }
            Expr::ForLoop(syn::ExprForLoop { label, .. })
            | Expr::While(syn::ExprWhile { label, .. })
            | Expr::Loop(syn::ExprLoop { label, .. }) => {
                self.inner.push((name(label), true));
            }
            Expr::Block(block) => self.inner.push((name(&block.label), false)),
            _ => {}
        }
        visit::visit_expr(self, expr);
        self.inner.truncate(outer);
    }

    fn visit_item(&mut self, _item: &'ast Item) {}
}

pub fn exits(statements: &[Stmt]) -> Exits {
    let mut finder = ExitFinder::default();
    statements.iter().for_each(|statement| finder.visit_stmt(statement));
    finder.found
}

pub fn exits_of(expr: &Expr) -> Exits {
    let mut finder = ExitFinder::default();
    finder.visit_expr(expr);
    finder.found
}
