//! Reads an export's attribute and the signature of its function.

use proc_macro2::{TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Attribute, Expr, FnArg, GenericParam, Ident, ItemFn, Pat, ReturnType, Type};

use super::outputs::Outputs;
use crate::names::code;
use crate::syntax::documentation;

pub struct Export<'a> {
    pub function: &'a ItemFn,
    /// The name in C, after the library's.
    pub name: String,
    /// Whether the function is a kernel, and not one that returns a kernel.
    pub is_kernel: bool,
    /// Items that give each generic parameter its value.
    pub generics: TokenStream,
    pub parameters: Vec<Parameter<'a>>,
    pub outputs: Outputs,
}

pub struct Parameter<'a> {
    pub name: String,
    pub doc: String,
    /// Without the reference, if it is one.
    pub ty: &'a Type,
    pub is_reference: bool,
}

pub fn is_named(attribute: &Attribute, name: &str) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == name)
}

fn parameter(number: usize, input: &FnArg) -> syn::Result<Parameter<'_>> {
    let FnArg::Typed(input) = input else {
        return Err(syn::Error::new_spanned(input, "only a free function can be exported"));
    };
    let name = match &*input.pat {
        Pat::Ident(binding) => binding.ident.unraw().to_string(),
        _ => format!("parameter_{number}"),
    };
    let (ty, is_reference) = match &*input.ty {
        Type::Reference(reference) => (&*reference.elem, true),
        other => (other, false),
    };
    Ok(Parameter { name, doc: documentation(&input.attrs), ty, is_reference })
}

fn generic_name(parameter: &GenericParam) -> Option<&Ident> {
    match parameter {
        GenericParam::Type(parameter) => Some(&parameter.ident),
        GenericParam::Const(parameter) => Some(&parameter.ident),
        GenericParam::Lifetime(_) => None,
    }
}

impl<'a> Export<'a> {
    pub fn parse(arguments: TokenStream, function: &'a ItemFn) -> syn::Result<Self> {
        let signature = &function.sig;
        let mut name = signature.ident.clone();
        let mut outputs = None;
        let mut required = None;
        let mut generics = TokenStream::new();
        let mut unset: Vec<&GenericParam> = signature.generics.params.iter().collect();
        let parser = syn::meta::parser(|argument| {
            let is_it = |parameter: &&GenericParam| {
                generic_name(parameter).is_some_and(|name| argument.path.is_ident(name))
            };
            if let Some(at) = unset.iter().position(is_it) {
                let name = &argument.path;
                generics.extend(match unset.remove(at) {
                    GenericParam::Const(parameter) => {
                        let (ty, value) = (&parameter.ty, argument.value()?.parse::<Expr>()?);
                        code!(const #name: #ty = #value;)
                    }
                    _ => {
                        let ty: Type = argument.value()?.parse()?;
                        code!(type #name = #ty;)
                    }
                });
            } else if argument.path.is_ident("name") {
                name = argument.value()?.parse()?;
            } else if argument.path.is_ident("outputs") {
                outputs = Some(Pat::parse_single(argument.value()?)?);
            } else if argument.path.is_ident("required") {
                required = Some(Pat::parse_single(argument.value()?)?);
            } else {
                let advice = "use `name = ..`, `outputs = (..)`, `required = (..)`, or a generic parameter, as in `T = f64`";
                return Err(argument.error(format!("unknown argument; {advice}")));
            }
            Ok(())
        });
        parser.parse2(arguments)?;
        if let Some(parameter) = unset.into_iter().find_map(generic_name) {
            let message = format!("C has no generics; choose this one, as in `#[export({parameter} = ..)]`");
            return Err(syn::Error::new_spanned(parameter, message));
        }
        if !name.to_string().is_ascii() {
            return Err(syn::Error::new_spanned(
                name,
                "a name in C must be ASCII; give one with `name = ..`",
            ));
        }

        let potential = function.attrs.iter().find(|attribute| is_named(attribute, "pair_potential"));
        let kernel = potential.or(function.attrs.iter().find(|attribute| is_named(attribute, "pair_kernel")));
        let is_kernel = kernel.is_some();
        if !is_kernel && signature.inputs.first().is_some_and(is_a_pair) {
            let message = "put `#[export]` above `#[pair_kernel]` or `#[pair_potential]`";
            return Err(syn::Error::new_spanned(&signature.ident, message));
        }
        let outputs = match (outputs, potential) {
            (Some(names), _) => Outputs::named(&names)?,
            (None, Some(potential)) => Outputs::of_potential(potential)?,
            (None, None) => Outputs::unnamed(&signature.output, is_kernel),
        };
        let inputs = signature.inputs.iter().skip(if is_kernel { 3 } else { 0 });
        let inputs = inputs
            .filter(|input| !kernel.is_some_and(|kernel| is_given_by_the_search(input, kernel)))
            .enumerate();
        Ok(Self {
            function,
            name: name.unraw().to_string(),
            is_kernel,
            generics,
            parameters: inputs.map(|(number, input)| parameter(number, input)).collect::<Result<_, _>>()?,
            outputs: outputs.with_required(required.as_ref())?,
        })
    }

    pub fn generic_names(&self) -> impl Iterator<Item = &Ident> {
        self.function.sig.generics.params.iter().filter_map(generic_name)
    }

    /// Whether the function returns its kernel in a `Result`.
    pub fn can_fail(&self) -> bool {
        !self.is_kernel
            && matches!(&self.function.sig.output, ReturnType::Type(_, ty) if ends_with(ty, "Result"))
    }
}

fn ends_with(ty: &Type, name: &str) -> bool {
    matches!(ty, Type::Path(path) if path.path.segments.last().is_some_and(|last| last.ident == name))
}

fn is_a_pair(input: &FnArg) -> bool {
    matches!(input, FnArg::Typed(input) if ends_with(&input.ty, "Pair"))
}

/// Whether the kernel's attribute has `memory = input` or `image = input`.
fn is_given_by_the_search(input: &FnArg, kernel: &Attribute) -> bool {
    let (FnArg::Typed(input), Ok(list)) = (input, kernel.meta.require_list()) else { return false };
    let tokens: Vec<TokenTree> = list.tokens.clone().into_iter().collect();
    tokens.split(|token| token.to_string() == ",").any(|argument| match (argument, &*input.pat) {
        ([TokenTree::Ident(key), _, TokenTree::Ident(name)], Pat::Ident(binding)) => {
            (key == "memory" || key == "image") && *name == binding.ident
        }
        _ => false,
    })
}
