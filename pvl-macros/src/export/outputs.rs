//! The names of an export's outputs, and the choice at run time of the loop that computes only those wanted.

use proc_macro2::{Ident, TokenStream};
use syn::ext::IdentExt;
use syn::{Attribute, Pat, ReturnType, Type};

use crate::names::{code, temporary};
use crate::parse::{Shape, derivative_names};

/// Each choice doubles the number of loops. Outputs beyond this many share the last choice.
const MOST_CHOICES: usize = 4;

pub struct Outputs {
    shape: Shape<Output>,
}

struct Output {
    variable: Ident,
    /// Absent if it is not exported.
    name: Option<String>,
    is_required: bool,
}

fn shape_of(names: &Pat) -> syn::Result<Shape<Option<String>>> {
    match names {
        Pat::Wild(_) => Ok(Shape::One(None)),
        Pat::Ident(name) => Ok(Shape::One(Some(name.ident.unraw().to_string()))),
        Pat::Paren(inner) => shape_of(&inner.pat),
        Pat::Tuple(parts) => parts.elems.iter().map(shape_of).collect::<Result<_, _>>().map(Shape::Tuple),
        other => {
            Err(syn::Error::new_spanned(other, "give each output a name or `_`, as in `(force, _, energy)`"))
        }
    }
}

fn numbered(ty: &Type, name: String) -> Shape<Option<String>> {
    match ty {
        Type::Tuple(parts) => {
            let part = |(number, part)| numbered(part, format!("{name}_{number}"));
            Shape::Tuple(parts.elems.iter().enumerate().map(part).collect())
        }
        _ => Shape::One(Some(name)),
    }
}

impl Outputs {
    fn new(names: Shape<Option<String>>) -> Self {
        let mut count = 0;
        let output = &mut |name| {
            count += 1;
            Output { variable: temporary("output", count), name, is_required: false }
        };
        Self { shape: map(names, output) }
    }

    pub fn named(names: &Pat) -> syn::Result<Self> {
        shape_of(names).map(Self::new)
    }

    pub fn unnamed(returned: &ReturnType, is_kernel: bool) -> Self {
        Self::new(match returned {
            ReturnType::Type(_, ty) if is_kernel => numbered(ty, "result".to_owned()),
            _ => Shape::One(Some("result".to_owned())),
        })
    }

    pub fn of_potential(attribute: &Attribute) -> syn::Result<Self> {
        let usual =
            ["force", "particle_energy", "energy", "virial"].map(|name| Shape::One(Some(name.to_owned())));
        let derivatives = derivative_names(attribute.meta.require_list()?.tokens.clone())?;
        let derivatives = derivatives.map(|names| map(names, &mut |name| Some(format!("by_{name}"))));
        Ok(Self::new(Shape::Tuple(usual.into_iter().chain(derivatives).collect())))
    }

    pub fn with_required(self, required: Option<&Pat>) -> syn::Result<Self> {
        let Some(pattern) = required else { return Ok(self) };
        let required = shape_of(pattern)?;
        let required = required.leaves();
        if let Some(Some(name)) =
            required.iter().find(|name| !self.names().any(|output| output == name.as_deref()))
        {
            return Err(syn::Error::new_spanned(pattern, format!("no output is named `{name}`")));
        }
        let mark = &mut |output: Output| Output { is_required: required.contains(&&output.name), ..output };
        Ok(Self { shape: map(self.shape, mark) })
    }

    pub fn names(&self) -> impl Iterator<Item = Option<&str>> {
        self.shape.leaves().into_iter().map(|output| output.name.as_deref())
    }

    /// Binds each part of the outputs to its variable.
    pub fn pattern(&self) -> TokenStream {
        self.shape.write(&|Output { variable, .. }| code!(#variable), |parts| parts)
    }

    /// Nested `if`s, each of whose leaves calls `run` with one choice of sinks.
    pub fn choice(&self, run: &dyn Fn(TokenStream) -> TokenStream) -> TokenStream {
        let leaves = self.shape.leaves().into_iter();
        let optional: Vec<&Ident> = leaves
            .filter(|output| output.name.is_some() && !output.is_required)
            .map(|output| &output.variable)
            .collect();
        let (singles, rest) = optional.split_at(optional.len().min(MOST_CHOICES - 1));
        let groups: Vec<&[&Ident]> =
            singles.chunks(1).chain(Some(rest).filter(|rest| !rest.is_empty())).collect();
        self.choose(&groups, &[], run)
    }

    fn choose(
        &self,
        groups: &[&[&Ident]],
        wanted: &[&Ident],
        run: &dyn Fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        let [group, later @ ..] = groups else {
            let is_on = |output: &Output| {
                output.name.is_some() && output.is_required || wanted.contains(&&output.variable)
            };
            let sink = |output: &Output| {
                let variable = &output.variable;
                if is_on(output) {
                    code!(__export::Sinks::on(#variable))
                } else {
                    code!(__export::Sinks::off(#variable))
                }
            };
            return run(self.shape.write(&sink, |parts| parts));
        };
        let with = self.choose(later, &[wanted, group].concat(), run);
        // A call that wants nothing still has its input checked, and needs no loop of its own for that.
        let is_all_that_is_left = later.is_empty() && wanted.is_empty();
        if is_all_that_is_left && !self.shape.leaves().iter().any(|output| output.is_required) {
            return with;
        }
        let without = self.choose(later, wanted, run);
        code!(if #(__export::Sinks::is_wanted(#group))||* { #with } else { #without })
    }
}

fn map<T, U>(shape: Shape<T>, convert: &mut impl FnMut(T) -> U) -> Shape<U> {
    match shape {
        Shape::One(leaf) => Shape::One(convert(leaf)),
        Shape::Tuple(parts) => Shape::Tuple(parts.into_iter().map(|part| map(part, convert)).collect()),
    }
}
