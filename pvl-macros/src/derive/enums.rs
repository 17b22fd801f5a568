//! `#[derive(Lanewise)]` on a field-less enum, whose lanes hold its discriminant.

use proc_macro2::TokenStream;
use syn::{DataEnum, DeriveInput, Fields};

use crate::names::code;

pub fn lanewise(input: &DeriveInput, data: &DataEnum) -> syn::Result<TokenStream> {
    let name = &input.ident;
    if let Some(variant) = data.variants.iter().find(|variant| variant.fields != Fields::Unit) {
        return Err(syn::Error::new_spanned(
            &variant.fields,
            "only an enum without fields can be held in lanes; keep the data beside it in a struct",
        ));
    }
    let variants: Vec<_> = data.variants.iter().map(|variant| &variant.ident).collect();
    let Some(first) = variants.first() else {
        return Err(syn::Error::new_spanned(name, "an enum without variants has no values to hold; add one"));
    };
    Ok(code! {
        const _: () = ::core::assert!(
            true #(&& #name::#variants as i128 == #name::#variants as i32 as i128)*,
            "the discriminants of a `Lanewise` enum must fit in an `i32`",
        );

        impl ::pvl_runtime::Lanewise for #name {
            type Lanes<__S: __pvl::Simd> = __pvl::Varying<i32, __S>;
            const LAYOUT: __pvl::Layout = __pvl::Layout::NARROW;

            #[inline(always)]
            fn splat_lanes<__S: __pvl::Simd>(simd: __S, value: Self) -> __pvl::Varying<Self, __S> {
                __pvl::Varying::new(simd, __pvl::Varying::splat(simd, value as i32))
            }

            #[inline(always)]
            fn select_lanes<__S: __pvl::Simd>(mask: __pvl::Mask<__S>, a: __pvl::Varying<Self, __S>, b: __pvl::Varying<Self, __S>) -> __pvl::Varying<Self, __S> {
                __pvl::Varying::new(mask.instruction_set(), mask.select(a.into_parts(), b.into_parts()))
            }

            #[inline(always)]
            fn extract_lane<__S: __pvl::Simd>(lanes: __pvl::Varying<Self, __S>, lane: usize) -> Self {
                match lanes.into_parts().lane(lane) {
                    #(discriminant if discriminant == Self::#variants as i32 => Self::#variants,)*
                    _ => Self::#first,
                }
            }

            #[inline(always)]
            fn collect_lanes<__S: __pvl::Simd>(simd: __S, value: impl ::core::ops::Fn(usize) -> Self + ::core::marker::Copy) -> __pvl::Varying<Self, __S> {
                __pvl::Varying::new(simd, ::pvl_runtime::Lanewise::collect_lanes(simd, move |lane| value(lane) as i32))
            }

            #[inline(always)]
            fn read_lanes<__S: __pvl::Simd>(words: &mut impl __pvl::WordReader<__S>) -> __pvl::Varying<Self, __S> {
                __pvl::Varying::new(words.simd(), ::pvl_runtime::Lanewise::read_lanes(words))
            }

            #[inline(always)]
            fn write_lanes<__S: __pvl::Simd>(lanes: __pvl::Varying<Self, __S>, words: &mut impl __pvl::WordWriter<__S>) {
                ::pvl_runtime::Lanewise::write_lanes(lanes.into_parts(), words);
            }
        }

        impl __pvl::Equality for #name {
            #[inline(always)]
            fn equal_lanes<__S: __pvl::Simd>(a: __pvl::Varying<Self, __S>, b: __pvl::Varying<Self, __S>) -> __pvl::Mask<__S> {
                a.into_parts().eq(b.into_parts())
            }
        }

        impl __pvl::Cast for #name {
            #[inline(always)]
            fn convert_to<__U: __pvl::Primitive>(value: Self) -> __U {
                __pvl::cast(value as i32)
            }

            #[inline(always)]
            fn convert_lanes_to<__U: __pvl::Primitive, __S: __pvl::Simd>(value: __pvl::Varying<Self, __S>, active: __pvl::Mask<__S>) -> __pvl::Varying<__U, __S> {
                value.into_parts().cast(active)
            }
        }
    })
}
