//! What each name means at a point in the body.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Ident, Item, Path, Stmt};

use super::items::{Items, Meaning, may_define_items};
use crate::form::{Id, Origin, Role, Variable, VectorForm};
use crate::syntax::names_in;

/// A block that has items.
pub struct ItemBlock {
    pub id: Id,
    pub items: Items,
    pub statements: Vec<Stmt>,
    /// The statement that the walk has reached.
    pub position: usize,
}

enum Entry {
    Variable(Ident, Variable),
    Items(ItemBlock),
    /// A `macro_rules!`, and the variables that its definition may name.
    Macro(Ident, Vec<Variable>),
}

/// What a name means as a value.
#[derive(Default)]
pub struct Resolved {
    /// The innermost variable that no item is known to shadow.
    pub variable: Option<Variable>,
    /// The item that is known to have the name, if no variable shadows it.
    pub item: Option<Meaning>,
    /// Whether an item of the body may have the name.
    pub may_be_item: bool,
}

/// Everything that is declared around a point, outermost first.
#[derive(Default)]
pub struct Scope {
    entries: Vec<Entry>,
    ids: usize,
    /// The names of the pair and the source, if the body also gives them to something else.
    pub reused_names: Vec<Ident>,
}

impl Scope {
    pub fn next_id(&self) -> Id {
        Id(self.ids + 1)
    }

    pub fn new_id(&mut self) -> Id {
        self.ids += 1;
        Id(self.ids)
    }

    pub fn enter(&self) -> usize {
        self.entries.len()
    }

    pub fn leave(&mut self, entered: usize) {
        self.entries.truncate(entered);
    }

    pub fn bind(&mut self, name: &Ident, role: Role) -> Variable {
        self.note_reuse(name);
        let variable = Variable { id: self.new_id(), role };
        self.entries.push(Entry::Variable(name.clone(), variable));
        variable
    }

    pub fn note_reuse(&mut self, name: &Ident) {
        if self.per_pair_inputs().any(|input| input == name) {
            self.reused_names.push(name.clone());
        }
    }

    fn per_pair_inputs(&self) -> impl Iterator<Item = &Ident> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Variable(name, Variable { role: Role::Pair | Role::Source, .. }) => Some(name),
            _ => None,
        })
    }

    /// Makes a block's items visible, and returns their identity if they can move.
    pub fn add_items(&mut self, statements: &[Stmt]) -> Option<Id> {
        let items = Items::of(statements)?;
        let is_shadowed =
            |name: &&Ident| items.meaning(name).is_some_and(|meaning| meaning != Meaning::Uncertain);
        let shadowed: Vec<Ident> = self.per_pair_inputs().filter(is_shadowed).cloned().collect();
        self.reused_names.extend(shadowed);
        let id = self.new_id();
        let movable = (!items.are_pinned).then_some(id);
        self.entries.push(Entry::Items(ItemBlock {
            id,
            items,
            statements: statements.to_vec(),
            position: 0,
        }));
        movable
    }

    /// Notes that the walk has reached a statement of the block that it `entered`.
    pub fn reach(&mut self, entered: usize, position: usize) {
        if let Some(Entry::Items(block)) = self.entries.get_mut(entered) {
            block.position = position;
        }
    }

    pub fn define_macro(&mut self, name: &Ident, rules: &TokenStream) {
        let mut captured = Vec::new();
        for name in names_in(rules) {
            captured.extend(self.resolve(&name).variable);
            captured.extend(self.macro_captures(&name).into_iter().flatten());
        }
        self.entries.push(Entry::Macro(name.clone(), captured));
    }

    /// The variables that a macro of the body may name. `None` if the body defines no such macro.
    pub fn macro_captures(&self, name: &Ident) -> Option<&[Variable]> {
        self.entries.iter().rev().find_map(|entry| match entry {
            Entry::Macro(defined, captured) if defined == name => Some(captured.as_slice()),
            _ => None,
        })
    }

    pub fn resolve(&self, name: &Ident) -> Resolved {
        let mut resolved = Resolved::default();
        for entry in self.entries.iter().rev() {
            match entry {
                Entry::Variable(bound, variable) if bound == name => {
                    resolved.variable = Some(*variable);
                    break;
                }
                Entry::Items(block) => {
                    let meaning = block.items.meaning(name);
                    resolved.may_be_item |= block.items.is_open || meaning.is_some();
                    resolved.item = resolved.item.or(meaning);
                    if meaning.is_some_and(|meaning| meaning != Meaning::Uncertain) {
                        break;
                    }
                }
                _ => {}
            }
        }
        resolved
    }

    /// The enclosing blocks that have items, outermost first.
    pub fn item_blocks(&self) -> impl Iterator<Item = &ItemBlock> {
        self.entries
            .iter()
            .filter_map(|entry| if let Entry::Items(block) = entry { Some(block) } else { None })
    }

    /// How many macros the enclosing blocks have defined or called as statements, up to the current point.
    pub fn macros_passed(&self) -> usize {
        let passed = self.item_blocks().flat_map(|block| &block.statements[..block.position]);
        passed
            .filter(|statement| {
                matches!(statement, Stmt::Item(Item::Macro(_))) || may_define_items(statement, false)
            })
            .count()
    }

    /// The enclosing blocks whose items `code` may name.
    pub fn items_named_by(&self, code: &impl ToTokens) -> BTreeSet<Id> {
        let affects = |block: &&ItemBlock| block.items.may_affect(&code.to_token_stream());
        self.item_blocks().filter(affects).map(|block| block.id).collect()
    }

    /// Where the free function at `path` is declared.
    pub fn origin(&self, path: &Path) -> Origin {
        let first = &path.segments[0].ident;
        let is_absolute =
            path.leading_colon.is_some() || ["crate", "self", "super"].iter().any(|root| first == root);
        let meanings: Vec<Meaning> =
            self.item_blocks().filter_map(|block| block.items.meaning(first)).collect();
        let is_open = self.item_blocks().any(|block| block.items.is_open);
        if is_absolute || meanings.is_empty() && !is_open {
            return Origin::Outside;
        }
        let may_declare = |block: &&ItemBlock| block.items.is_open || block.items.meaning(first).is_some();
        let innermost = self.item_blocks().filter(may_declare).last();
        let vector_form = match innermost.and_then(|block| block.items.meaning(first)) {
            _ if path.segments.len() > 1 => VectorForm::Unknown,
            Some(Meaning::Helper) => VectorForm::Own,
            Some(Meaning::Function | Meaning::Constant) => VectorForm::Another,
            Some(Meaning::Uncertain) | None => VectorForm::Unknown,
        };
        Origin::Inside { can_be_imported: !is_open && !meanings.contains(&Meaning::Helper), vector_form }
    }
}

#[cfg(test)]
mod tests {
    use syn::{Block, parse_quote};

    use super::*;

    fn scope_with(block: &Block) -> Scope {
        let mut scope = Scope::default();
        scope.bind(&parse_quote!(x), Role::Varying);
        scope.add_items(&block.stmts);
        scope
    }

    #[test]
    fn an_item_shadows_a_variable_and_a_later_variable_the_item() {
        let name = parse_quote!(x);
        let mut scope = scope_with(&parse_quote!({
            fn x() {}
        }));
        assert_eq!(scope.resolve(&name).variable, None);
        let later = scope.bind(&name, Role::Uniform);
        assert_eq!(scope.resolve(&name).variable, Some(later));
        assert!(!scope.resolve(&name).may_be_item);
    }

    #[test]
    fn an_import_may_or_may_not_shadow_a_variable() {
        let resolved = scope_with(&parse_quote!({
            use other::x;
        }))
        .resolve(&parse_quote!(x));
        assert!(resolved.variable.is_some() && resolved.may_be_item);
    }

    #[test]
    fn only_names_that_the_body_may_declare_are_inside() {
        let scope = scope_with(&parse_quote!({
            use other::weight;
        }));
        assert_eq!(scope.origin(&parse_quote!(tail)), Origin::Outside);
        assert_eq!(scope.origin(&parse_quote!(self::weight)), Origin::Outside);
        let inside = Origin::Inside { can_be_imported: true, vector_form: VectorForm::Unknown };
        assert_eq!(scope.origin(&parse_quote!(weight)), inside);
    }
}
