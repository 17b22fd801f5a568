//! Blocks and statements. Every `let` that is not uniform becomes `let`s of one variable each.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{ExprBlock, ExprMacro, Ident, Item, ItemMacro, Local, Pat, PatIdent, Stmt, Type, parse_quote};

use super::pattern::{Parts, destructure, take_apart};
use super::state::Desugarer;
use crate::form::{Action, Binding, Block, Expr, Kind, Let, Role, Statement, UniformLet};
use crate::syntax::{bindings, mentions, unwrapped};

/// Splits `let (a, b) = (x, y);` into two `let`s, so that each is uniform, hoisted or cached by itself.
fn split_tuple(local: &Local) -> Option<Vec<Stmt>> {
    let Local { attrs, pat: Pat::Tuple(patterns), init: Some(init), .. } = local else { return None };
    let (syn::Expr::Tuple(values), None) = (&*init.expr, &init.diverge) else { return None };
    let parts: Vec<_> = patterns.elems.iter().zip(&values.elems).collect();
    let would_shadow = parts.iter().enumerate().any(|(number, (pattern, _))| {
        let is_read_later = |name| parts[number + 1..].iter().any(|(_, value)| mentions(value, name));
        bindings(pattern).iter().any(|binding| is_read_later(&binding.ident))
    });
    let is_one_to_one = patterns.elems.len() == values.elems.len()
        && !patterns.elems.iter().any(|pattern| matches!(pattern, Pat::Rest(_) | Pat::Or(_)));
    (is_one_to_one && !would_shadow).then(|| {
        parts.iter().map(|(pattern, value)| parse_quote!(#(#attrs)* let #pattern = #value;)).collect()
    })
}

fn split_type(pattern: &Pat) -> (&Pat, Option<&Type>) {
    if let Pat::Type(typed) = pattern { (&typed.pat, Some(&typed.ty)) } else { (pattern, None) }
}

pub fn is_immutable(pattern: &Pat) -> bool {
    bindings(pattern).iter().all(|binding| binding.mutability.is_none())
}

impl Desugarer {
    pub fn block(&mut self, syntax: &syn::Block) -> Block {
        let entered = self.scope.enter();
        let mut block = Block { movable_items: self.scope.add_items(&syntax.stmts), ..Block::default() };
        let has_items = self.scope.enter() > entered;
        for (number, statement) in syntax.stmts.iter().enumerate() {
            if has_items {
                self.scope.reach(entered, number);
            }
            self.statement(statement, number + 1 == syntax.stmts.len(), &mut block);
        }
        self.scope.leave(entered);
        self.drop_unused_closures(&mut block);
        block
    }

    pub fn block_expression(&mut self, block: &syn::Block) -> Expr {
        self.expression(&syn::Expr::Block(ExprBlock { attrs: Vec::new(), label: None, block: block.clone() }))
    }

    /// A block that sees the variables of `statements`, which do not see its items.
    pub fn block_after(&mut self, statements: Vec<Statement>, block: &syn::Block) -> Block {
        if statements.is_empty() {
            return self.block(block);
        }
        Block { statements, tail: Some(Box::new(self.block_expression(block))), movable_items: None }
    }

    fn statement(&mut self, statement: &Stmt, is_last: bool, block: &mut Block) {
        let syntax = statement.to_token_stream();
        let (expr, semicolon) = match statement {
            Stmt::Local(local) => return self.local(local, &mut block.statements),
            Stmt::Item(item) => {
                if let Item::Macro(ItemMacro { ident: Some(name), mac, .. }) = item {
                    self.scope.define_macro(name, &mac.tokens);
                }
                return block.statements.push(Statement { action: Action::Item, syntax });
            }
            Stmt::Expr(expr, semicolon) => (self.boxed(expr), *semicolon),
            Stmt::Macro(call) => {
                let expr = ExprMacro { attrs: Vec::new(), mac: call.mac.clone() };
                (self.boxed(&syn::Expr::Macro(expr)), call.semi_token)
            }
        };
        if is_last && semicolon.is_none() {
            block.tail = Some(expr);
        } else {
            block.statements.push(Statement { action: Action::Effect(expr), syntax });
        }
    }

    pub fn local(&mut self, local: &Local, statements: &mut Vec<Statement>) {
        if let Some(parts) = split_tuple(local) {
            for part in &parts {
                if let Stmt::Local(part) = part {
                    self.local(part, statements);
                }
            }
            return;
        }
        let syntax = local.to_token_stream();
        let Some(init) = &local.init else {
            let first = statements.len();
            self.varying_let(&local.pat, None, &syntax, statements);
            // `let x;` is assigned once in the scalar code, but in lanes once per branch.
            for statement in &mut statements[first..] {
                if let Action::Let(declaration) = &mut statement.action {
                    declaration.binding.is_mutable = true;
                }
            }
            return;
        };
        let value = self.expression(&init.expr);
        if let Some((_, otherwise)) = &init.diverge {
            let name = self.hold("matched", value, &syntax, statements);
            let mut parts = take_apart(&local.pat, &parse_quote!(#name), &self.scope);
            self.refuse_pattern(&mut parts, &name, statements);
            let test = parts.test();
            let exit = self.boxed(&parse_quote!(if !(#test) #otherwise));
            statements.push(Statement { action: Action::Effect(exit), syntax });
            self.bind_parts(&parts, statements);
        } else if value.is_uniform() && is_immutable(&local.pat) {
            let mut depends = value.depends.clone();
            depends.items = self.scope.items_named_by(local);
            let definition = self.definition(local, &value);
            // An annotation may convert the value.
            let route = self.route(&value).filter(|_| matches!(local.pat, Pat::Ident(_)));
            let bindings = self.bind_uniform(&local.pat);
            if let (Some(definition), [Binding { variable, .. }]) = (definition, &bindings[..]) {
                self.definitions.insert(variable.id, definition);
                self.routes.extend(route.map(|route| (variable.id, route)));
            }
            let uniform = UniformLet { pattern: local.pat.clone(), bindings, value, depends };
            statements.push(Statement { action: Action::UniformLet(Box::new(uniform)), syntax });
        } else if let Some(source) = self.whole_source(&init.expr)
            && !matches!(local.pat, Pat::Ident(_) | Pat::Type(_))
        {
            // `let Gas { mass, .. } = *j;` reads only `j.mass`.
            let mut parts = destructure(&local.pat, &parse_quote!(#source));
            self.refuse_pattern(&mut parts, source, statements);
            self.bind_parts(&parts, statements);
        } else if let Some(value) = self.name_entry(local, value, statements) {
            let value = match split_type(&local.pat) {
                (_, Some(ty)) => self.cached_conversion(value, ty),
                (_, None) => value,
            };
            self.varying_let(&local.pat, Some(value), &syntax, statements);
        }
        if let (syn::Expr::Closure(_), Some(statement)) = (unwrapped(&init.expr), statements.last()) {
            self.define_closure(&local.pat, statement);
        }
    }

    /// Gives a value a name of its own, so that it is cheap to repeat.
    pub fn hold(
        &mut self,
        purpose: &str,
        value: Expr,
        syntax: &TokenStream,
        statements: &mut Vec<Statement>,
    ) -> Ident {
        let name = self.temporary(purpose);
        self.varying_let(&parse_quote!(#name), Some(value), syntax, statements);
        name
    }

    fn varying_let(
        &mut self,
        pattern: &Pat,
        value: Option<Expr>,
        syntax: &TokenStream,
        statements: &mut Vec<Statement>,
    ) {
        let (pattern, ty) = split_type(pattern);
        let mut parts = Vec::new();
        let binding = self.bind_varying(pattern, &mut parts);
        let action = Action::Let(Box::new(Let { binding, ty: ty.cloned(), value }));
        statements.push(Statement { action, syntax: syntax.clone() });
        statements.extend(parts);
    }

    pub fn bind_uniform(&mut self, pattern: &Pat) -> Vec<Binding> {
        bindings(pattern).into_iter().map(|binding| self.bind(binding, Role::Uniform)).collect()
    }

    /// The variable that takes the whole value of an irrefutable pattern. The `let`s that take it apart go
    /// to `statements`.
    pub fn bind_varying(&mut self, pattern: &Pat, statements: &mut Vec<Statement>) -> Binding {
        if let Pat::Ident(binding @ PatIdent { by_ref: None, subpat: None, .. }) = pattern {
            return self.bind(binding, Role::Varying);
        }
        let name = self.temporary("whole");
        let variable = self.scope.bind(&name, Role::Varying);
        let mut parts = destructure(pattern, &parse_quote!(#name));
        self.refuse_pattern(&mut parts, &name, statements);
        self.bind_parts(&parts, statements);
        Binding { variable, name, is_mutable: false }
    }

    fn bind(&mut self, binding: &PatIdent, role: Role) -> Binding {
        let variable = self.scope.bind(&binding.ident, role);
        self.mutable.extend(binding.mutability.map(|_| variable.id));
        Binding { variable, name: binding.ident.clone(), is_mutable: binding.mutability.is_some() }
    }

    /// Reads every part before it binds any, since a variable may take the name of the whole.
    fn bind_parts(&mut self, parts: &Parts, statements: &mut Vec<Statement>) {
        let values = self.expressions(parts.variables.iter().map(|part| &part.value));
        for (part, value) in parts.variables.iter().zip(values) {
            self.varying_let(&part.pattern, Some(value), &part.to_token_stream(), statements);
        }
    }

    /// Adds a statement for each piece of a pattern that has no vector form.
    pub fn refuse_pattern(&mut self, parts: &mut Parts, matched: &Ident, statements: &mut Vec<Statement>) {
        for refusal in parts.refusals.drain(..) {
            let syntax: syn::Expr = parse_quote!(#matched);
            let kind = Kind::ScalarOnly { refusal, parts: vec![self.expression(&syntax)] };
            let action = Action::Effect(Box::new(self.node(kind, &syntax)));
            statements.push(Statement { action, syntax: syntax.into_token_stream() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces(statement: Stmt) -> Option<usize> {
        let Stmt::Local(local) = statement else { unreachable!() };
        split_tuple(&local).map(|pieces| pieces.len())
    }

    #[test]
    fn a_tuple_is_split_unless_that_changes_a_name() {
        assert_eq!(pieces(parse_quote!(let (a, b) = (b, c);)), Some(2));
        assert_eq!(pieces(parse_quote!(let (a, b) = (b, a);)), None);
        assert_eq!(pieces(parse_quote!(let (a, ..) = (b, c);)), None);
    }
}
