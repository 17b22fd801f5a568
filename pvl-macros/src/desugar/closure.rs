//! Closures that take or capture varying values. Each call becomes a block with the closure's body in it.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{ExprCall, ExprClosure, Ident, Item, Lifetime, Pat, ReturnType, parse_quote};

use super::state::{Desugarer, LocalClosure};
use crate::form::{Action, Block, Id, Role, Statement, Variable};
use crate::names::{code, label};
use crate::syntax::{plain_name, unwrapped};

/// A value that is cheap to repeat. The halves of a pair are apart, since only one of them may be uniform.
#[derive(Clone)]
pub enum Value {
    One(Ident),
    Pair(Box<[Self; 2]>),
    Borrowed(Box<Self>),
}

impl Value {
    pub fn pair(first: Self, second: Self) -> Self {
        Self::Pair(Box::new([first, second]))
    }

    pub fn borrowed(&self) -> Self {
        Self::Borrowed(Box::new(self.clone()))
    }

    /// The `let`s that match it against a pattern.
    pub fn bind(&self, pattern: &Pat) -> TokenStream {
        match (self, pattern) {
            (Self::Borrowed(value), Pat::Reference(reference)) => value.bind(&reference.pat),
            (_, Pat::Tuple(tuple))
                if tuple.elems.len() == 2 && !tuple.elems.iter().any(|part| matches!(part, Pat::Rest(_))) =>
            {
                match self.halves() {
                    Some(halves) => {
                        halves.iter().zip(&tuple.elems).map(|(half, part)| half.bind(part)).collect()
                    }
                    None => code!(at pattern => let #pattern = #self;),
                }
            }
            _ => code!(at pattern => let #pattern = #self;),
        }
    }

    fn halves(&self) -> Option<[Self; 2]> {
        match self {
            Self::One(_) => None,
            Self::Pair(halves) => Some((**halves).clone()),
            Self::Borrowed(whole) => Some(whole.halves()?.map(|half| half.borrowed())),
        }
    }
}

impl ToTokens for Value {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(match self {
            Self::One(name) => code!(#name),
            Self::Pair(halves) => {
                let [first, second] = &**halves;
                code!((#first, #second))
            }
            Self::Borrowed(value) => code!(&#value),
        });
    }
}

/// Turns the `return`s and `?`s of a closure's body into breaks from a block around it.
struct Returns {
    label: Lifetime,
    is_used: bool,
    /// One within a macro's arguments, which are not rewritten.
    hidden: Option<syn::Macro>,
}

impl VisitMut for Returns {
    fn visit_expr_mut(&mut self, expr: &mut syn::Expr) {
        if let syn::Expr::Closure(_) = expr {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        let label = &self.label;
        let exit = match &*expr {
            syn::Expr::Return(syn::ExprReturn { expr: value, .. }) => {
                let value = value.iter();
                code!(at expr => break #label #((#value))*)
            }
            syn::Expr::Try(syn::ExprTry { expr: option, .. }) => code! { at expr => (match (#option) {
                ::core::option::Option::Some(__present) => __present,
                ::core::option::Option::None => break #label ::core::option::Option::None,
            })},
            _ => return,
        };
        *expr = parse_quote!(#exit);
        self.is_used = true;
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        if has_exit(call.tokens.clone()) {
            self.hidden = Some(call.clone());
        }
    }

    fn visit_item_mut(&mut self, _item: &mut Item) {}
}

fn has_exit(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => has_exit(group.stream()),
        TokenTree::Ident(word) => word == "return",
        TokenTree::Punct(mark) => mark.as_char() == '?',
        TokenTree::Literal(_) => false,
    })
}

impl Desugarer {
    /// Notes the closure that the `let` in `statement` defines, if it does.
    pub fn define_closure(&mut self, pattern: &Pat, statement: &Statement) {
        let (Pat::Ident(_), Some(id), Some(value)) = (pattern, defined(statement), statement.expression())
        else {
            return;
        };
        if let syn::Expr::Closure(syntax) = value.bare() {
            let closure = LocalClosure {
                syntax: syntax.clone(),
                depends: value.depends.clone(),
                macros_passed: self.scope.macros_passed(),
                scope: Variable { id: self.scope.new_id(), role: Role::Uniform },
            };
            self.closures.insert(id, closure);
        }
    }

    /// Drops the closures of which every call has been written out. Their types might be open, or have no lanes.
    ///
    /// A uniform one that nothing calls stays, since the type of what it captures may follow from it.
    pub fn drop_unused_closures(&self, block: &mut Block) {
        let used = |block: &Block| -> BTreeSet<Id> {
            block.children().flat_map(|child| &child.depends.variables).map(|variable| variable.id).collect()
        };
        let used_at_first = used(block);
        for number in (0..block.statements.len()).rev() {
            let statement = &block.statements[number];
            let Some((id, closure)) = defined(statement).and_then(|id| self.closures.get_key_value(&id))
            else {
                continue;
            };
            let is_never_called = !used_at_first.contains(id) && !used_at_first.contains(&closure.scope.id);
            let stays = is_never_called && matches!(statement.action, Action::UniformLet(_));
            if !stays && !used(block).contains(id) {
                block.statements.remove(number);
            }
        }
    }

    pub fn local_closure(&self, function: &syn::Expr) -> Option<&LocalClosure> {
        let resolved = self.scope.resolve(plain_name(function)?);
        self.closures.get(&resolved.variable.filter(|_| !resolved.may_be_item)?.id)
    }

    /// Whether it is a closure or the name of one, or else of a function.
    pub fn is_function(&mut self, syntax: &syn::Expr) -> bool {
        match unwrapped(syntax) {
            syn::Expr::Closure(_) => true,
            syn::Expr::Path(_) => {
                self.local_closure(syntax).is_some() || self.expression(syntax).is_uniform()
            }
            _ => false,
        }
    }

    /// A closure that seems to call itself has shadowed the one that it calls.
    fn means_the_same_here(&mut self, closure: &LocalClosure) -> bool {
        if self.open_closures.contains(&closure.scope.id) {
            return false;
        }
        self.open_closures.push(closure.scope.id);
        let depends = self.expression(&syn::Expr::Closure(closure.syntax.clone())).depends;
        self.open_closures.pop();
        depends == closure.depends && self.scope.macros_passed() == closure.macros_passed
    }

    /// Whether a closure, written in place or named, can see a `let mut` variable from outside.
    pub fn captures_mutable(&mut self, function: &syn::Expr) -> bool {
        let depends = match self.local_closure(function) {
            Some(closure) => closure.depends.clone(),
            None => self.expression(function).depends,
        };
        depends.variables.iter().any(|variable| self.mutable.contains(&variable.id))
    }

    pub fn closure_call(&mut self, closure: &LocalClosure, call: &ExprCall) -> syn::Result<TokenStream> {
        if !self.means_the_same_here(closure) {
            let message = "a name in this closure may mean something else here; rename the variable that shadows it, or define the closure just before this call";
            return Err(syn::Error::new_spanned(&call.func, message));
        }
        let names: Vec<Ident> = call.args.iter().map(|_| self.temporary("argument")).collect();
        let values: Vec<Value> = names.iter().cloned().map(Value::One).collect();
        let body = self.written_out(&closure.syntax, &values)?;
        let arguments = call.args.iter();
        Ok(code!(at call => { #(let #names = #arguments;)* #body }))
    }

    /// An expression that calls a closure, or a function by its name.
    pub fn apply(&mut self, function: &syn::Expr, arguments: &[Value]) -> syn::Result<TokenStream> {
        match unwrapped(function) {
            syn::Expr::Closure(closure) => self.written_out(closure, arguments),
            _ => Ok(code!(at function => #function(#(#arguments),*))),
        }
    }

    fn written_out(&mut self, closure: &ExprClosure, arguments: &[Value]) -> syn::Result<TokenStream> {
        if closure.capture.is_some() && self.captures_mutable(&syn::Expr::Closure(closure.clone())) {
            let message = "this closure would have its own copy of a `let mut` variable; remove `move`";
            return Err(syn::Error::new_spanned(closure.capture, message));
        }
        let mut body = (*closure.body).clone();
        let mut returns =
            Returns { label: label("closure", self.scope.new_id().0), is_used: false, hidden: None };
        returns.visit_expr_mut(&mut body);
        if let Some(call) = returns.hidden {
            let message =
                "a `?` or `return` in a macro cannot leave this closure; move it to a `let` before the macro";
            return Err(syn::Error::new_spanned(call, message));
        }
        let label = returns.label;
        let mut body = if returns.is_used { code!(at body => (#label: { #body })) } else { code!(#body) };
        if let ReturnType::Type(_, ty) = &closure.output {
            let result = self.temporary("result");
            body = code!(at ty => let #result: #ty = #body; #result);
        }
        let parameters = arguments.iter().zip(&closure.inputs).map(|(value, pattern)| value.bind(pattern));
        Ok(code!(at closure => { #(#parameters)* #body }))
    }
}

/// The first variable that a `let` declares.
fn defined(statement: &Statement) -> Option<Id> {
    match &statement.action {
        Action::UniformLet(local) => Some(local.bindings.first()?.variable.id),
        Action::Let(local) => Some(local.binding.variable.id),
        _ => None,
    }
}
