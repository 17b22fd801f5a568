//! Reads and checks a kernel's attribute and signature.

use proc_macro2::{Span, TokenStream};
use syn::parse::Parser;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Expr, FnArg, GenericParam, Generics, Ident, ItemFn, Lifetime, LifetimeParam, Pat, PatType, ReturnType,
    Type, TypeReference,
};

use super::cutoff::{Cutoff, Names};
use super::precision::Precision;
use super::signature::{AnonymousTypes, check_signature, return_type};
use crate::errors::Errors;
use crate::names::temporary;
use crate::syntax::mentions;

pub struct Kernel<'a> {
    pub function: &'a ItemFn,
    /// The function's generics, and a lifetime for the references among the parameters.
    pub generics: Generics,
    pub pair: Input,
    /// The types of these two are the particles', without the reference.
    pub target: Input,
    pub source: Input,
    /// Those that are the same for every pair.
    pub parameters: Vec<Input>,
    pub image: Option<PairParameter>,
    pub memory: Option<PairParameter>,
    pub output: Type,
    pub cutoff: Cutoff,
    pub symmetric: bool,
    pub reciprocal_estimate: bool,
    pub bins: Option<Expr>,
}

/// One of the function's parameters.
pub struct Input {
    pub name: Ident,
    pub ty: Type,
}

/// A parameter whose value differs from pair to pair.
pub struct PairParameter {
    pub name: Ident,
    pub ty: Type,
    /// Among all that follow `j`.
    pub place: usize,
}

#[derive(Default)]
struct Arguments {
    cutoff: Option<Expr>,
    symmetric: bool,
    reciprocal_estimate: bool,
    bins: Option<Expr>,
    image: Option<Ident>,
    memory: Option<Ident>,
}

impl Arguments {
    fn parse(tokens: TokenStream) -> syn::Result<Self> {
        let mut arguments = Self::default();
        let parser = syn::meta::parser(|argument| {
            let repeated = if argument.path.is_ident("cutoff") {
                arguments.cutoff.replace(argument.value()?.parse()?).is_some()
            } else if argument.path.is_ident("bins") {
                arguments.bins.replace(argument.value()?.parse()?).is_some()
            } else if argument.path.is_ident("image") {
                arguments.image.replace(argument.value()?.parse()?).is_some()
            } else if argument.path.is_ident("memory") {
                arguments.memory.replace(argument.value()?.parse()?).is_some()
            } else if argument.path.is_ident("symmetric") {
                std::mem::replace(&mut arguments.symmetric, true)
            } else if argument.path.is_ident("reciprocal_estimate") {
                std::mem::replace(&mut arguments.reciprocal_estimate, true)
            } else {
                return Err(argument.error(
                    "unknown argument; use `cutoff = ..`, `symmetric`, `bins = ..`, `image = ..`, `memory = ..` or `reciprocal_estimate`",
                ));
            };
            if repeated { Err(argument.error("this argument is given twice; remove one")) } else { Ok(()) }
        });
        parser.parse2(tokens)?;
        Ok(arguments)
    }
}

/// Names the elided lifetimes, which a struct's fields cannot have.
#[derive(Default)]
struct NameLifetimes {
    used: bool,
}

impl NameLifetimes {
    fn lifetime(&mut self) -> Lifetime {
        self.used = true;
        Lifetime::new("'__kernel", Span::call_site())
    }
}

impl VisitMut for NameLifetimes {
    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        reference.lifetime.get_or_insert_with(|| self.lifetime());
        visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = self.lifetime();
        }
    }
}

fn plain_input(number: usize, input: &PatType, errors: &mut Errors) -> Input {
    let name = match &*input.pat {
        Pat::Ident(binding) if binding.mutability.is_none() && binding.by_ref.is_none() => {
            binding.ident.clone()
        }
        other => {
            if !matches!(other, Pat::Wild(_)) {
                errors.add(
                    other,
                    "give this parameter a plain name, and take it apart or copy it with `let` in the body",
                );
            }
            temporary("unused", number)
        }
    };
    let mut ty = (*input.ty).clone();
    while let Type::Group(group) = ty {
        ty = *group.elem;
    }
    Input { name, ty }
}

fn dereference(particle: &mut Input, errors: &mut Errors) {
    match &particle.ty {
        Type::Reference(reference) => particle.ty = (*reference.elem).clone(),
        other => errors.add(other, "take the particle by reference, as in `i: &Atom`"),
    }
}

fn pair_parameter(name: &Ident, parameters: &[Input], errors: &mut Errors) -> Option<PairParameter> {
    let Some(place) = parameters.iter().position(|parameter| parameter.name == *name) else {
        errors.add(name, "there is no such parameter; add it to the function, after `j`");
        return None;
    };
    let Input { name, ty } = &parameters[place];
    if matches!(ty, Type::Reference(_)) {
        errors.add(ty, "this differs from pair to pair, so take it by value");
    }
    Some(PairParameter { name: name.clone(), ty: ty.clone(), place })
}

impl<'a> Kernel<'a> {
    /// The parameters that differ from pair to pair.
    pub fn pair_parameters(&self) -> impl Iterator<Item = &Ident> {
        self.image.iter().chain(&self.memory).map(|input| &input.name)
    }

    pub fn parse(arguments: TokenStream, function: &'a ItemFn) -> syn::Result<Self> {
        let signature = &function.sig;
        let Arguments { cutoff, symmetric, reciprocal_estimate, mut bins, image, memory } =
            Arguments::parse(arguments)?;
        let mut errors = Errors::default();
        check_signature(signature, &mut errors);
        if signature.output == ReturnType::Default {
            errors.add(
                &signature.ident,
                "a kernel returns what the pair contributes; add a return type, such as `-> f32`",
            );
        }

        let mut inputs = Vec::new();
        for (number, input) in signature.inputs.iter().enumerate() {
            match input {
                FnArg::Typed(input) => inputs.push(plain_input(number, input, &mut errors)),
                FnArg::Receiver(receiver) => {
                    errors.add(receiver, "a kernel is a free function; pass `self` as a parameter after `j`")
                }
            }
        }
        let mut parameters = inputs.split_off(inputs.len().min(3));
        let Ok([pair, mut target, mut source]) = <[Input; 3]>::try_from(inputs) else {
            return Err(syn::Error::new(
                signature.paren_token.span.join(),
                "a kernel takes `(pair: Pair, i: &Target, j: &Source)`, then any parameters",
            ));
        };
        if !matches!(&pair.ty, Type::Path(_)) {
            errors.add(&pair.ty, "the first parameter must be a `Pair`, by value");
        }
        dereference(&mut target, &mut errors);
        dereference(&mut source, &mut errors);
        if symmetric && target.ty != source.ty {
            errors.add(
                &source.ty,
                "both particles of a symmetric kernel must have the same type; or remove `symmetric`",
            );
        }

        if let Some(name) = memory.as_ref().filter(|_| memory == image) {
            errors.add(name, "the image and the memory need a parameter each");
        }
        let [image, memory] = [image, memory].map(|name| pair_parameter(&name?, &parameters, &mut errors));
        for input in image.iter().chain(&memory) {
            parameters.retain(|parameter| parameter.name != input.name);
            if let Some(fixed) = cutoff.iter().chain(&bins).find(|fixed| mentions(fixed, &input.name)) {
                errors.add(fixed, "this is needed before the pairs are found, so it cannot depend on a pair's image or memory");
            }
        }

        let mut anonymous = AnonymousTypes::default();
        parameters.iter_mut().for_each(|parameter| anonymous.name_in(&mut parameter.ty));
        let mut lifetimes = NameLifetimes::default();
        for input in parameters.iter_mut().chain([&mut target, &mut source]) {
            lifetimes.visit_type_mut(&mut input.ty);
        }
        let mut generics = signature.generics.clone();
        generics.params.extend(anonymous.0);
        if lifetimes.used {
            generics.params.insert(0, GenericParam::Lifetime(LifetimeParam::new(lifetimes.lifetime())));
        }

        let mut precision = Precision::of([&signature.generics]);
        if let Some(bins) = &mut bins {
            precision.visit_expr_mut(bins);
            if [&pair, &target, &source].iter().any(|input| mentions(&*bins, &input.name)) {
                errors.add(
                    bins,
                    "the number of bins is the same for every pair; use constants and parameters only",
                );
            }
        }
        let Some(mut cutoff) = cutoff else {
            return Err(syn::Error::new(
                Span::call_site(),
                "a kernel needs a cut-off, as in `#[pair_kernel(cutoff = 2.5)]` or `cutoff = i.radius`",
            ));
        };
        precision.visit_expr_mut(&mut cutoff);
        errors.finish()?;
        let names = Names { pair: &pair.name, target: &target.name, source: &source.name };
        let cutoff = Cutoff::classify(&cutoff, &names, symmetric)?;
        Ok(Self {
            function,
            generics,
            pair,
            target,
            source,
            parameters,
            image,
            memory,
            output: return_type(signature),
            cutoff,
            symmetric,
            reciprocal_estimate,
            bins,
        })
    }
}
