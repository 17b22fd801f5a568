//! `#[derive(Lanewise)]` on a struct: a twin struct of `Varying` fields, and field-by-field methods.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident};
use syn::{DeriveInput, Fields, Generics, parse_quote};

use super::flags::{NOT_SUMMED, has_flag};
use super::flat;
use crate::names::{code, with_instruction_set};

pub fn lanewise(input: &DeriveInput, fields: &Fields) -> syn::Result<TokenStream> {
    let mut generics = input.generics.clone();
    for parameter in generics.type_params_mut() {
        parameter.bounds.push(parse_quote!(::pvl_runtime::Lanewise));
    }
    let name = &input.ident;
    let twin = format_ident!("__{}Lanes", name);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let twin_generics = with_instruction_set(&generics);
    let (twin_impl, twin_type, _) = twin_generics.split_for_impl();
    let members: Vec<_> = fields.members().collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();

    let declared = fields.iter().map(|field| {
        let syn::Field { vis, ident: name, colon_token: colon, ty, .. } = field;
        code!(at ty => #vis #name #colon __pvl::Varying<#ty, __S>)
    });
    let (body, marker) = match fields {
        _ if fields.is_empty() => (
            code!((::core::marker::PhantomData<__S>) #where_clause;),
            Some(code!(0: ::core::marker::PhantomData)),
        ),
        Fields::Named(_) => (code!(#where_clause { #(#declared),* }), None),
        _ => (code!((#(#declared),*) #where_clause;), None),
    };
    let build = |simd: TokenStream, field: &dyn Fn(&syn::Member) -> TokenStream| {
        let values = members.iter().map(field);
        code!(__pvl::Varying::new(#simd, #twin { #(#members: #values,)* #marker }))
    };
    let splat = build(code!(simd), &|member| code!(__pvl::Varying::splat(simd, value.#member)));
    let select =
        build(code!(mask.instruction_set()), &|member| code!(mask.select((*a).#member, (*b).#member)));
    let collect = build(
        code!(simd),
        &|member| code!(::pvl_runtime::Lanewise::collect_lanes(simd, move |lane| value(lane).#member)),
    );
    let read = build(code!(words.simd()), &|_| code!(::pvl_runtime::Lanewise::read_lanes(words)));
    let combine = build(
        code!(active.instruction_set()),
        &|member| code!(::pvl_runtime::Reduce::combine_lanes((*sum).#member, (*term).#member, active)),
    );
    let reduce =
        (!has_flag(&input.attrs, Some(NOT_SUMMED))?).then(|| reduce(input, &generics, fields, &combine));

    let flat = flat::value(input, &generics, fields);

    let vis = &input.vis;
    Ok(code! {
        #vis struct #twin #twin_impl #body

        impl #twin_impl ::core::marker::Copy for #twin #twin_type #where_clause {}

        impl #twin_impl ::core::clone::Clone for #twin #twin_type #where_clause {
            #[inline(always)]
            fn clone(&self) -> Self {
                *self
            }
        }

        impl #impl_generics __pvl::Compound for #name #type_generics #where_clause {}

        impl #impl_generics __pvl::Divisor for #name #type_generics #where_clause {}

        impl #impl_generics ::pvl_runtime::Lanewise for #name #type_generics #where_clause {
            type Lanes<__S: __pvl::Simd> = #twin #twin_type;
            const LAYOUT: __pvl::Layout = __pvl::Layout::EMPTY #(.and(<#types as ::pvl_runtime::Lanewise>::LAYOUT))*;

            #[inline(always)]
            fn splat_lanes<__S: __pvl::Simd>(simd: __S, value: Self) -> __pvl::Varying<Self, __S> {
                #splat
            }

            #[inline(always)]
            fn select_lanes<__S: __pvl::Simd>(mask: __pvl::Mask<__S>, a: __pvl::Varying<Self, __S>, b: __pvl::Varying<Self, __S>) -> __pvl::Varying<Self, __S> {
                #select
            }

            #[inline(always)]
            fn extract_lane<__S: __pvl::Simd>(lanes: __pvl::Varying<Self, __S>, lane: usize) -> Self {
                Self { #(#members: (*lanes).#members.lane(lane)),* }
            }

            #[inline(always)]
            fn collect_lanes<__S: __pvl::Simd>(simd: __S, value: impl ::core::ops::Fn(usize) -> Self + ::core::marker::Copy) -> __pvl::Varying<Self, __S> {
                #collect
            }

            #[inline(always)]
            fn read_lanes<__S: __pvl::Simd>(words: &mut impl __pvl::WordReader<__S>) -> __pvl::Varying<Self, __S> {
                #read
            }

            #[inline(always)]
            fn write_lanes<__S: __pvl::Simd>(lanes: __pvl::Varying<Self, __S>, words: &mut impl __pvl::WordWriter<__S>) {
                #(::pvl_runtime::Lanewise::write_lanes((*lanes).#members, words);)*
            }
        }

        #reduce
        #flat
    })
}

/// Makes the struct a possible result, if all its fields are.
fn reduce(input: &DeriveInput, generics: &Generics, fields: &Fields, combine: &TokenStream) -> TokenStream {
    let members: Vec<_> = fields.members().collect();
    let types: Vec<_> = fields.iter().map(|field| &field.ty).collect();
    let labels = members.iter().map(|member| format!(".{}", member.to_token_stream()));
    let mut generics = generics.clone();
    for ty in &types {
        // `for<'a>` defers the bound, so a struct with a `bool` is no error until a kernel returns it.
        generics
            .make_where_clause()
            .predicates
            .push(parse_quote!(for<'__deferred> #ty: ::pvl_runtime::Reduce));
    }
    let name = &input.ident;
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    code! {
        impl #impl_generics ::pvl_runtime::Reduce for #name #type_generics #where_clause {
            const EMPTY: Self = Self { #(#members: <#types as ::pvl_runtime::Reduce>::EMPTY),* };
            const WORD_KIND: __pvl::WordKind = __pvl::WordKind::NoWords #(.and(<#types as ::pvl_runtime::Reduce>::WORD_KIND))*;

            #[inline(always)]
            fn combine_lanes<__S: __pvl::Simd>(sum: __pvl::Varying<Self, __S>, term: __pvl::Varying<Self, __S>, active: __pvl::Mask<__S>) -> __pvl::Varying<Self, __S> {
                #combine
            }

            #[inline(always)]
            fn fold_lanes<__S: __pvl::Simd>(lanes: __pvl::Varying<Self, __S>) -> Self {
                Self { #(#members: ::pvl_runtime::Reduce::fold_lanes((*lanes).#members)),* }
            }

            fn list_components(value: Self, components: &mut __pvl::Components) {
                #(components.part(::core::format_args!(#labels), |part| ::pvl_runtime::Reduce::list_components(value.#members, part));)*
            }
        }
    }
}
