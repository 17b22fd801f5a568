//! Reads and checks a potential's attribute. Its signature and its cut-off are a kernel's.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::meta::ParseNestedMeta;
use syn::parse::{ParseStream, Parser};
use syn::{Expr, Ident, ItemFn, Member, Token, Type, parse_quote};

use super::kernel::{Input, Kernel};
use crate::errors::Errors;
use crate::names::{code, member_name};

/// A kernel's tuple of outputs has no more parts.
const LONGEST_TUPLE: usize = 8;

pub struct Potential {
    /// The attribute of the kernel that it becomes.
    pub kernel_arguments: TokenStream,
    /// What `derivative_by` names.
    pub chosen: Option<Shape<Chosen>>,
}

/// One thing or a tuple, as the derivatives are in the result.
pub enum Shape<T> {
    One(T),
    Tuple(Vec<Shape<T>>),
}

/// A field or parameter that the energy is differentiated by.
pub struct Chosen {
    pub ty: Type,
    /// The parameter, or the field of the target.
    pub place: Place,
    pub is_field: bool,
    /// The same field of the source, if that gets a result too.
    pub of_source: Option<Place>,
}

/// One of the function's inputs, or a field within it.
pub struct Place {
    pub root: Ident,
    pub is_root_a_reference: bool,
    pub members: Vec<Member>,
    /// Where the attribute names it.
    pub syntax: TokenStream,
}

/// `i.axis: Vec3`, as it is written.
struct Written {
    root: Ident,
    members: Vec<Member>,
    ty: Option<Type>,
}

#[derive(Default)]
struct Arguments {
    /// Those that a kernel has too.
    forwarded: Vec<TokenStream>,
    has_cutoff: bool,
    is_one_sided: bool,
    derivative_by: Option<Shape<Written>>,
}

impl<T> Shape<T> {
    pub fn leaves(&self) -> Vec<&T> {
        match self {
            Self::One(leaf) => vec![leaf],
            Self::Tuple(parts) => parts.iter().flat_map(Self::leaves).collect(),
        }
    }

    /// Writes each leaf, and hands each tuple's parts, in their parentheses, to `tuple`.
    pub fn write(
        &self,
        leaf: &impl Fn(&T) -> TokenStream,
        tuple: fn(TokenStream) -> TokenStream,
    ) -> TokenStream {
        match self {
            Self::One(only) => leaf(only),
            Self::Tuple(parts) => {
                let parts = parts.iter().map(|part| part.write(leaf, tuple));
                tuple(code!((#(#parts),*)))
            }
        }
    }

    fn try_map<U>(self, convert: &impl Fn(T) -> syn::Result<U>) -> syn::Result<Shape<U>> {
        match self {
            Self::One(leaf) => convert(leaf).map(Shape::One),
            Self::Tuple(parts) => parts
                .into_iter()
                .map(|part| part.try_map(convert))
                .collect::<Result<_, _>>()
                .map(Shape::Tuple),
        }
    }
}

fn parse_shape(input: ParseStream) -> syn::Result<Shape<Written>> {
    if !input.peek(syn::token::Paren) {
        return parse_written(input).map(Shape::One);
    }
    let contents;
    let parentheses = syn::parenthesized!(contents in input);
    let mut parts = Vec::from_iter(contents.parse_terminated(parse_shape, Token![,])?);
    match parts.len() {
        1 => Ok(parts.remove(0)),
        2..=LONGEST_TUPLE => Ok(Shape::Tuple(parts)),
        _ => {
            let message = "list one to eight fields or parameters; for more, nest the parentheses";
            Err(syn::Error::new(parentheses.span.join(), message))
        }
    }
}

fn parse_written(input: ParseStream) -> syn::Result<Written> {
    const ADVICE: &str = "name a field or a parameter, as in `i.charge`, `epsilon` or `i.axis: Vec3`";
    let root = input.parse().map_err(|error| syn::Error::new(error.span(), ADVICE))?;
    let mut members = Vec::new();
    while input.parse::<Option<Token![.]>>()?.is_some() {
        members.push(input.parse()?);
    }
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
    if !input.is_empty() && !input.peek(Token![,]) {
        return Err(input.error(ADVICE));
    }
    Ok(Written { root, members, ty })
}

impl Arguments {
    fn add(&mut self, argument: &ParseNestedMeta) -> syn::Result<()> {
        let name = &argument.path;
        let mut is_repeated = false;
        if name.is_ident("cutoff") {
            let cutoff: Expr = argument.value()?.parse()?;
            self.forwarded.push(quote!(#name = #cutoff));
            self.has_cutoff = true;
        } else if name.is_ident("image") {
            let parameter: Ident = argument.value()?.parse()?;
            self.forwarded.push(quote!(#name = #parameter));
        } else if name.is_ident("memory") {
            return Err(argument.error(
                "a potential returns only its energy, so it cannot remember; write a `#[pair_kernel(memory = ..)]` that returns the force and `Remember(..)`",
            ));
        } else if name.is_ident("reciprocal_estimate") {
            self.forwarded.push(name.to_token_stream());
        } else if name.is_ident("one_sided") {
            is_repeated = std::mem::replace(&mut self.is_one_sided, true);
        } else if name.is_ident("derivative_by") {
            is_repeated = self.derivative_by.replace(parse_shape(argument.value()?)?).is_some();
        } else if name.is_ident("symmetric") {
            return Err(argument.error("a potential is symmetric unless it is `one_sided`; remove this"));
        } else {
            return Err(argument.error(
                "unknown argument; use `cutoff = ..`, `derivative_by = ..`, `image = ..`, `one_sided` or `reciprocal_estimate`",
            ));
        }
        if is_repeated { Err(argument.error("this argument is given twice; remove one")) } else { Ok(()) }
    }
}

/// The last name of each thing that a potential's `arguments` ask for the derivative by.
pub fn derivative_names(arguments: TokenStream) -> syn::Result<Option<Shape<String>>> {
    let mut parsed = Arguments::default();
    syn::meta::parser(|argument| parsed.add(&argument)).parse2(arguments)?;
    let name =
        |Written { root, members, .. }| Ok(member_name(members.last().unwrap_or(&Member::Named(root))));
    parsed.derivative_by.map(|shape| shape.try_map(&name)).transpose()
}

impl Written {
    fn place_in(&self, input: &Input, is_root_a_reference: bool) -> Place {
        let Self { root, members, .. } = self;
        let mut name = input.name.clone();
        name.set_span(name.span().located_at(root.span()));
        Place {
            root: name,
            is_root_a_reference,
            members: members.clone(),
            syntax: quote!(#root #(.#members)*),
        }
    }

    fn resolve(self, kernel: &Kernel, is_one_sided: bool) -> syn::Result<Chosen> {
        let Kernel { pair, target, source, parameters, .. } = kernel;
        let refuse = |message: &str| Err(syn::Error::new_spanned(&self.root, message));
        let pair_type = &pair.ty;
        let real = parse_quote!(<#pair_type as ::pvl_runtime::__private::Geometry>::Real);
        if let Some(parameter) = parameters.iter().find(|parameter| parameter.name == self.root) {
            let (own_type, is_reference) = match &parameter.ty {
                Type::Reference(reference) => (&*reference.elem, true),
                other => (other, false),
            };
            let place = self.place_in(parameter, is_reference);
            let ty =
                self.ty.unwrap_or_else(|| if place.members.is_empty() { own_type.clone() } else { real });
            return Ok(Chosen { ty, place, is_field: false, of_source: None });
        }
        let i = &target.name;
        if self.root != *i && self.root != source.name {
            return refuse("name a field of a particle, or a parameter; the forces need no `derivative_by`");
        }
        if self.members.is_empty() {
            return refuse("name a field of the particle, as in `i.charge`");
        }
        if is_one_sided && self.root != *i {
            return refuse("only the target gets results from a `one_sided` potential; name a field of it");
        }
        let place = self.place_in(target, true);
        let of_source = (!is_one_sided).then(|| self.place_in(source, true));
        Ok(Chosen { ty: self.ty.unwrap_or(real), place, is_field: true, of_source })
    }
}

impl Place {
    /// The variable that stands for it in the body. A whole parameter keeps its name.
    pub fn variable(&self) -> Ident {
        if self.members.is_empty() { self.root.clone() } else { self.generated_name("__") }
    }

    /// The variable that holds its directions.
    pub fn directions(&self) -> Ident {
        self.generated_name("__by_")
    }

    fn generated_name(&self, prefix: &str) -> Ident {
        let root = Member::Named(self.root.clone());
        // No field's name is likely to hold two underscores, so `i.a_b` and `i.a.b` differ.
        let words: Vec<String> = [&root].into_iter().chain(&self.members).map(member_name).collect();
        let name = format!("{prefix}{}", words.join(if self.members.len() > 1 { "__" } else { "_" }));
        Ident::new(&name, Span::mixed_site().located_at(self.root.span()))
    }

    pub fn is_whole_reference(&self) -> bool {
        self.is_root_a_reference && self.members.is_empty()
    }

    /// The expression that reads it.
    pub fn read(&self) -> TokenStream {
        let Self { root, members, .. } = self;
        if self.is_whole_reference() { quote!(*#root) } else { quote!(#root #(.#members)*) }
    }
}

impl Chosen {
    pub fn places(&self) -> impl Iterator<Item = &Place> {
        [&self.place].into_iter().chain(&self.of_source)
    }
}

impl Potential {
    pub fn parse(tokens: TokenStream, function: &ItemFn) -> syn::Result<Self> {
        let mut arguments = Arguments::default();
        syn::meta::parser(|argument| arguments.add(&argument)).parse2(tokens)?;
        let Arguments { forwarded, has_cutoff, is_one_sided, derivative_by } = arguments;
        if !has_cutoff {
            let message = "a potential needs a cut-off, as in `#[pair_potential(cutoff = 2.5)]`";
            return Err(syn::Error::new(Span::call_site(), message));
        }
        let kernel = Kernel::parse(quote!(#(#forwarded),*), function)?;
        if !is_one_sided && kernel.target.ty != kernel.source.ty {
            let message = "both particles of a potential must have the same type; or add `one_sided`";
            return Err(syn::Error::new_spanned(&kernel.source.ty, message));
        }
        let symmetric = (!is_one_sided).then(|| quote!(symmetric));
        let resolve = |written: Written| written.resolve(&kernel, is_one_sided);
        let chosen = derivative_by.map(|shape| shape.try_map(&resolve)).transpose()?;
        let potential = Self { kernel_arguments: quote!(#(#forwarded,)* #symmetric), chosen };
        potential.refuse_overlaps().map(|()| potential)
    }

    pub fn chosen(&self) -> Vec<&Chosen> {
        self.chosen.iter().flat_map(Shape::leaves).collect()
    }

    fn refuse_overlaps(&self) -> syn::Result<()> {
        let mut errors = Errors::default();
        let chosen = self.chosen();
        for (number, Chosen { place, .. }) in chosen.iter().enumerate() {
            let overlaps = |earlier: &&Chosen| {
                earlier.place.root == place.root
                    && earlier.place.members.iter().zip(&place.members).all(|(a, b)| a == b)
            };
            if chosen[..number].iter().any(overlaps) {
                errors.add(
                    &place.syntax,
                    "this is named already; each particle gets the derivative by its own field",
                );
            }
        }
        errors.finish()
    }
}
