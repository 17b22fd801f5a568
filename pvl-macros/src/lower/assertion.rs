//! Assertions and panics.

use proc_macro2::TokenStream;
use quote::ToTokens;

use super::state::Lowering;
use crate::form::{Argument, Assertion, Expr};
use crate::names::code;

impl Lowering {
    /// Panics if any active lane would, with the message of the first such lane.
    pub fn assertion(&mut self, assertion: &Assertion, call: &Expr) -> TokenStream {
        let failure = self.conditionally(false, |this| this.value(&assertion.failure)).bare;
        let message: Vec<_> = self.conditionally(true, |this| {
            assertion.message.iter().map(|argument| this.format_argument(argument)).collect()
        });
        let check = code!(at call.syntax => {
            let failed = #failure;
            let active = active & failed;
            if active.any() { ::core::panic!(#(#message),*); }
        });
        if assertion.is_debug_only { code!(if ::core::cfg!(debug_assertions) #check) } else { check }
    }

    fn format_argument(&mut self, Argument { name, value }: &Argument) -> TokenStream {
        let name = name.as_ref().map(|name| code!(#name =));
        let value = if value.is_uniform() {
            value.syntax.to_token_stream()
        } else {
            let lanes = self.value(value).bare;
            code!(active.first(#lanes))
        };
        code!(#name #value)
    }
}
