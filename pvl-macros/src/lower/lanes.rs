//! Lowered code that knows whether it needs parentheses.

use proc_macro2::TokenStream;
use quote::ToTokens;

use crate::names::code;

/// An expression of a `Varying` type. As tokens, it can be an operand or a receiver.
pub struct Lanes {
    /// For a place where any expression can stand.
    pub bare: TokenStream,
    needs_parentheses: bool,
}

impl Lanes {
    /// A name, a field, an element or a call.
    pub fn tight(bare: TokenStream) -> Self {
        Self { bare, needs_parentheses: false }
    }

    /// An operator's expression, or a block.
    pub fn loose(bare: TokenStream) -> Self {
        Self { bare, needs_parentheses: true }
    }

    /// A value that no lane will use.
    pub fn blank() -> Self {
        Self::tight(code!(simd.blank()))
    }
}

impl ToTokens for Lanes {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let bare = &self.bare;
        tokens.extend(if self.needs_parentheses { code!((#bare)) } else { bare.clone() });
    }
}
