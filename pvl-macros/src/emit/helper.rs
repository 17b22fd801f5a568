//! The vector form of a `#[lanewise]` function.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{FnArg, GenericParam, Ident, ItemFn, PatType, Signature, Type, Visibility};

use super::defaults::{consumed_receiver, unless_marked};
use super::gate::Gate;
use crate::form::Binding;
use crate::lower::HelperBody;
use crate::names::{self, code, temporary};
use crate::parse::{return_type, usual_values};
use crate::syntax::names_in;

pub struct VectorFunction<'a> {
    pub name: Ident,
    /// That of the scalar function.
    pub signature: &'a Signature,
    /// The trait, if this is one of its default methods.
    pub default_of: Option<&'a TokenStream>,
}

impl<'a> VectorFunction<'a> {
    pub fn method(signature: &'a Signature) -> Self {
        Self { name: names::vector_form(&signature.ident), signature, default_of: None }
    }

    fn inputs(&self) -> impl Iterator<Item = &PatType> {
        self.signature
            .inputs
            .iter()
            .filter_map(|input| if let FnArg::Typed(input) = input { Some(input) } else { None })
    }

    /// The arguments travel as one tuple, so that the stand-in for a missing helper fits any call.
    fn head(&self) -> TokenStream {
        let name = &self.name;
        let generics = names::with_instruction_set(&self.signature.generics);
        let where_clause = &generics.where_clause;
        let receiver = self.signature.receiver().into_iter();
        let types = self.inputs().map(|input| match &*input.ty {
            ty @ Type::Reference(_) => ty.to_token_stream(),
            ty => code!(at ty => impl ::pvl_runtime::__private::Argument<#ty, __S>),
        });
        let output = return_type(self.signature);
        let output = match self.default_of.and_then(|_| consumed_receiver(self.signature)) {
            Some(receiver) => code!(impl ::pvl_runtime::__private::Consumed<#output, __S, #receiver>),
            None => code!(::pvl_runtime::__private::Varying<#output, __S>),
        };
        code! {
            fn #name #generics(#(#receiver,)* active: ::pvl_runtime::__private::Mask<__S>, arguments: (#(#types,)*))
                -> #output #where_clause
        }
    }

    /// For a trait's method that has no body.
    pub fn declaration(&self) -> TokenStream {
        let no_lints = names::no_lints();
        let head = self.head();
        code!(#[doc(hidden)] #no_lints #head;)
    }

    /// For a body that was refused, so that its callers cause no further errors.
    pub fn placeholder(&self) -> TokenStream {
        let head = self.head();
        let output = return_type(self.signature);
        code!(#head { ::pvl_runtime::__private::Varying::<#output, __S>::blank(active.instruction_set()) })
    }

    /// `bindings` has the variable of each input that comes by value.
    pub fn statements(&self, bindings: &[Option<Binding>], body: &HelperBody) -> TokenStream {
        let arguments: Vec<Ident> = (0..bindings.len()).map(|number| temporary("argument", number)).collect();
        let inputs = self.inputs().zip(bindings).zip(&arguments).map(
            |((PatType { pat, ty, .. }, binding), argument)| {
                let Some(Binding { name, is_mutable, .. }) = binding else {
                    return code!(let #pat = #argument;);
                };
                let mutability = is_mutable.then(|| code!(mut));
                code!(let #mutability #name = simd.argument::<#ty>(#argument);)
            },
        );
        let value = &body.value;
        let contents = body.aliases.around(&code!(#(#inputs)* #value));
        code! {
            let mut active = active;
            let (#(#arguments,)*) = arguments;
            #contents
        }
    }

    pub fn definition(&self, bindings: &[Option<Binding>], body: &HelperBody, gate: &Gate) -> TokenStream {
        let head = self.head();
        let imports = names::imports();
        let gated = gate.pass(&code!(active));
        let gate = &gate.items;
        let mut statements = self.statements(bindings, body);
        if let Some(owner) = self.default_of {
            let output = return_type(self.signature);
            statements = unless_marked(owner, self.signature, &code!(simd.typed::<#output>({ #statements })));
        }
        code! {
            #head {
                #imports
                #gate
                #gated
                let simd = active.instruction_set();
                #statements
            }
        }
    }
}

pub fn vector_attributes() -> TokenStream {
    let no_lints = names::no_lints();
    code!(#[doc(hidden)] #[inline(always)] #no_lints)
}

/// The method by which a call tells that a type's own method has a vector form.
pub fn mark(signature: &Signature, conditions: &TokenStream, vis: &Visibility) -> Option<TokenStream> {
    signature.receiver()?;
    let name = names::mark(&signature.ident);
    let attributes = vector_attributes();
    let harmless = code!(::pvl_runtime::__private::namesake::Harmless);
    Some(code!(#conditions #attributes #vis fn #name(&self) -> &'static #harmless { &#harmless }))
}

/// The generic arguments of a helper in each precision and dimension, if those are all that it is generic over.
fn instances(signature: &Signature) -> Vec<TokenStream> {
    let generics = &signature.generics;
    let parameters =
        generics.params.iter().filter(|parameter| !matches!(parameter, GenericParam::Lifetime(_)));
    let has_bounds = generics.where_clause.is_some() && parameters.clone().next().is_some();
    if has_bounds || names_in(&signature.inputs).iter().any(|word| word == "impl") {
        return Vec::new();
    }
    parameters.fold(vec![TokenStream::new()], |lists, parameter| {
        let values = usual_values(parameter);
        lists.iter().flat_map(|list| values.iter().map(move |value| code!(#list #value,))).collect()
    })
}

/// Whether `__function`, which has a helper's path, is surely that helper and not a namesake in another block.
fn is_the_helper(signature: &Signature) -> TokenStream {
    let name = &signature.ident;
    let instances = instances(signature);
    let tests = instances
        .iter()
        .map(|list| code!(::pvl_runtime::__private::is_same_function(&#name::<#list>, __function)));
    if signature.generics.params.len() == signature.generics.lifetimes().count() && !instances.is_empty() {
        return code!(#(#tests)*);
    }
    // The type of any other instance cannot be named here. A helper in a module has no namesake with its path.
    let suffix = format!("::{}", name.unraw());
    code!(::pvl_runtime::__private::has_path::<Self>(::core::concat!(::core::module_path!(), #suffix)) #(|| #tests)*)
}

/// A free function, and the type that holds its vector form. A braced struct takes only the name's type
/// namespace, and `use` imports it along with the function.
pub fn free_helper(function: &ItemFn, vector: &TokenStream) -> TokenStream {
    let vis = &function.vis;
    let name = &function.sig.ident;
    let has_inline = function.attrs.iter().any(|attribute| attribute.path().is_ident("inline"));
    let inline = (!has_inline).then(|| code!(#[inline]));
    let no_lints = names::no_lints();
    let is_the_helper = is_the_helper(&function.sig);
    code! {
        #inline
        #function

        #[doc(hidden)]
        #no_lints
        #vis struct #name {}

        #no_lints
        const _: () = {
            impl #name {
                #[doc(hidden)]
                #[inline(always)]
                #vis #vector

                #[doc(hidden)]
                #[inline(always)]
                #vis fn __belongs_to(self, __function: &impl ::core::marker::Sized) -> bool {
                    #is_the_helper
                }
            }
        };
    }
}
