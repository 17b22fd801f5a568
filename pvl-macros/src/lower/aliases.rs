//! Names for the vector forms of helpers.
//!
//! A `#[lanewise]` function comes with a type of the same name, which holds its vector form. An alias is
//! imported twice: from a stand-in, and in an inner scope from the function. So it names that type if there
//! is one, and otherwise the stand-in, whose error says what is missing.

use proc_macro2::TokenStream;
use quote::format_ident;
use syn::{Ident, Path};

use crate::names::code;

#[derive(Default)]
pub struct Aliases(Vec<Alias>);

struct Alias {
    function: Path,
    name: Ident,
}

impl Aliases {
    pub fn alias(&mut self, function: &Path) -> Ident {
        if let Some(known) = self.0.iter().find(|alias| alias.function == *function) {
            return known.name.clone();
        }
        let mut name = format_ident!("__{}", function.segments[function.segments.len() - 1].ident);
        while self.0.iter().any(|alias| alias.name == name) {
            name = format_ident!("{}_", name);
        }
        self.0.push(Alias { function: function.clone(), name: name.clone() });
        name
    }

    /// For a scope around that of [`Self::imports`].
    pub fn stand_ins(&self) -> TokenStream {
        self.0
            .iter()
            .map(|Alias { name, .. }| code!(use ::pvl_runtime::__private::NotLanewise as #name;))
            .collect()
    }

    /// For a scope in which the functions' paths mean what they mean in the calls.
    pub fn imports(&self) -> TokenStream {
        self.0.iter().map(|Alias { function, name }| code!(use #function as #name;)).collect()
    }

    /// Declares the aliases around the contents of a block.
    pub fn around(&self, contents: &TokenStream) -> TokenStream {
        if self.0.is_empty() {
            return contents.clone();
        }
        let stand_ins = self.stand_ins();
        let imports = self.imports();
        code!(#stand_ins { #imports #contents })
    }
}

#[cfg(test)]
mod tests {
    use syn::parse_quote;

    use super::*;

    #[test]
    fn each_path_has_one_alias_of_its_own() {
        let mut aliases = Aliases::default();
        let paths: [Path; 4] = [parse_quote!(a::f), parse_quote!(b::f), parse_quote!(f_), parse_quote!(a::f)];
        assert_eq!(paths.map(|path| aliases.alias(&path).to_string()), ["__f", "__f_", "__f__", "__f"]);
    }
}
