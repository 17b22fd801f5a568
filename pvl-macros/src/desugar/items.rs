//! What the items of one block declare.
//!
//! An item is visible in its whole block, and shadows whatever has its name outside. The macro cannot see
//! what a glob imports or a macro defines, so a block with either may declare any name.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{Attribute, Ident, Item, Stmt, UseTree};

use crate::syntax::{is_panicking_macro, is_printing_macro, names_in};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// A function without `#[lanewise]`.
    Function,
    /// A function with it.
    Helper,
    /// A `const` or a `static`.
    Constant,
    /// An import, a type, a module or a macro. It may leave a value of the same name visible.
    Uncertain,
}

#[derive(Default)]
pub struct Items {
    names: Vec<(Ident, Meaning)>,
    /// Whether it may declare any name at all.
    pub is_open: bool,
    /// Whether it may bring a trait into scope, and so change what a method means.
    may_have_traits: bool,
    has_any: bool,
    /// Whether they mean something else when they all come before the other statements.
    pub are_pinned: bool,
}

impl Items {
    /// `None` if the block declares nothing.
    pub fn of(statements: &[Stmt]) -> Option<Self> {
        let mut items = Self::default();
        let mut has_code = false;
        for (number, statement) in statements.iter().enumerate() {
            if let Stmt::Item(item) = statement {
                items.add(item);
                // Macros are visible, and see variables, from where they are defined.
                items.are_pinned |= has_code && matches!(item, Item::Macro(_));
                continue;
            }
            has_code = true;
            if may_define_items(statement, number + 1 == statements.len()) {
                items.has_any = true;
                items.is_open = true;
                items.are_pinned = true;
            }
        }
        items.has_any.then_some(items)
    }

    fn add(&mut self, item: &Item) {
        self.has_any = true;
        match item {
            Item::Fn(function) => {
                let is_helper = function.attrs.iter().any(|attribute| is_named(attribute, &["lanewise"]));
                let meaning = if is_helper { Meaning::Helper } else { Meaning::Function };
                self.add_value(&function.sig.ident, meaning, &function.attrs);
            }
            Item::Const(syn::ItemConst { ident, attrs, .. })
            | Item::Static(syn::ItemStatic { ident, attrs, .. }) => {
                self.add_value(ident, Meaning::Constant, attrs);
            }
            Item::Use(import) => {
                self.may_have_traits = true;
                self.add_imports(&import.tree, None);
            }
            Item::Trait(definition) => {
                self.may_have_traits = true;
                self.add_uncertain(&definition.ident);
            }
            Item::Struct(syn::ItemStruct { ident, .. })
            | Item::Enum(syn::ItemEnum { ident, .. })
            | Item::Union(syn::ItemUnion { ident, .. })
            | Item::Type(syn::ItemType { ident, .. })
            | Item::Mod(syn::ItemMod { ident, .. })
            | Item::Macro(syn::ItemMacro { ident: Some(ident), .. }) => self.add_uncertain(ident),
            Item::Impl(_) => {}
            _ => self.is_open = true,
        }
    }

    fn add_value(&mut self, name: &Ident, meaning: Meaning, attributes: &[Attribute]) {
        const UNDERSTOOD: &[&str] =
            &["allow", "cold", "doc", "expect", "inline", "lanewise", "must_use", "skip", "track_caller"];
        if attributes.iter().all(|attribute| is_named(attribute, UNDERSTOOD)) {
            self.names.push((name.clone(), meaning));
        } else {
            // It may be configured out, or be the input of a macro.
            self.is_open |= !attributes.iter().all(|attribute| is_named(attribute, &["cfg"]));
            self.add_uncertain(name);
        }
    }

    fn add_uncertain(&mut self, name: &Ident) {
        self.names.push((name.clone(), Meaning::Uncertain));
    }

    fn add_imports(&mut self, tree: &UseTree, parent: Option<&Ident>) {
        match tree {
            UseTree::Path(path) => self.add_imports(&path.tree, Some(&path.ident)),
            UseTree::Name(last) => {
                self.add_uncertain(parent.filter(|_| last.ident == "self").unwrap_or(&last.ident))
            }
            UseTree::Rename(renamed) => self.add_uncertain(&renamed.rename),
            UseTree::Glob(_) => self.is_open = true,
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.add_imports(tree, parent)),
        }
    }

    /// What it is known to declare under `name`.
    pub fn meaning(&self, name: &Ident) -> Option<Meaning> {
        let meanings =
            || self.names.iter().filter(|(declared, _)| declared == name).map(|&(_, meaning)| meaning);
        meanings().find(|&meaning| meaning != Meaning::Uncertain).or_else(|| meanings().next())
    }

    /// Whether `code` could mean something else without these items.
    pub fn may_affect(&self, code: &TokenStream) -> bool {
        names_in(code).iter().any(|name| self.is_open || self.meaning(name).is_some())
            || has_token(code, is_macro_call)
            || self.may_have_traits && has_token(code, is_call_or_path)
    }
}

fn is_named(attribute: &Attribute, names: &[&str]) -> bool {
    attribute.path().segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// Whether a statement calls a macro that the standard library does not have.
pub fn may_define_items(statement: &Stmt, is_last: bool) -> bool {
    let Stmt::Macro(call) = statement else { return false };
    let is_value = is_last && call.semi_token.is_none();
    !is_value && !is_panicking_macro(&call.mac) && !is_printing_macro(&call.mac)
}

/// Whether any two tokens in a row pass `test`.
fn has_token(code: &TokenStream, test: fn(&TokenTree, &TokenTree) -> bool) -> bool {
    let tokens: Vec<TokenTree> = code.clone().into_iter().collect();
    tokens.windows(2).any(|two| test(&two[0], &two[1]))
        || tokens
            .iter()
            .any(|token| matches!(token, TokenTree::Group(group) if has_token(&group.stream(), test)))
}

/// A macro names items as they are where it is called.
fn is_macro_call(first: &TokenTree, second: &TokenTree) -> bool {
    matches!((first, second), (TokenTree::Punct(mark), TokenTree::Group(_)) if mark.as_char() == '!')
}

fn is_call_or_path(first: &TokenTree, second: &TokenTree) -> bool {
    match (first, second) {
        (TokenTree::Ident(_), TokenTree::Group(group)) => group.delimiter() == Delimiter::Parenthesis,
        (TokenTree::Punct(first), TokenTree::Punct(second)) => {
            first.as_char() == ':' && second.as_char() == ':'
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use quote::quote;
    use syn::{Block, parse_quote};

    use super::*;

    fn items(block: &Block) -> Items {
        Items::of(&block.stmts).unwrap()
    }

    #[test]
    fn imports_declare_their_last_names() {
        let items = items(&parse_quote!({
            use a::{
                b::{self, c},
                d as e,
            };
        }));
        let declared =
            ["a", "b", "c", "d", "e"].map(|name| items.meaning(&syn::parse_str(name).unwrap()).is_some());
        assert_eq!(declared, [false, true, true, false, true]);
    }

    #[test]
    fn code_is_affected_by_what_it_may_name() {
        let constant = items(&parse_quote!({
            const K: f32 = 1.0;
        }));
        assert!(constant.may_affect(&quote!(K * x)) && constant.may_affect(&quote!(scaled!(x))));
        assert!(!constant.may_affect(&quote!(x.K + x.volume())));

        let import = items(&parse_quote!({
            use shapes::Volume;
        }));
        assert!(import.may_affect(&quote!(x.volume())) && !import.may_affect(&quote!(x.volume)));

        let glob = items(&parse_quote!({
            use shapes::*;
        }));
        assert!(glob.may_affect(&quote!(x)) && !glob.may_affect(&quote!(1.0)));
    }

    #[test]
    fn only_macros_pin_items_in_their_place() {
        let plain: Block = parse_quote!({
            assert!(x);
            x
        });
        assert!(Items::of(&plain.stmts).is_none());
        assert!(
            !items(&parse_quote!({
                macro_rules! m {
                    () => {};
                }
                let x = 1;
                fn f() {}
            }))
            .are_pinned
        );
        assert!(
            items(&parse_quote!({
                let x = 1;
                macro_rules! m {
                    () => {};
                }
            }))
            .are_pinned
        );
        assert!(
            items(&parse_quote!({
                define!(f);
                1
            }))
            .are_pinned
        );
    }
}
