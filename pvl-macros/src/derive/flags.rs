//! The `#[pvl(..)]` attributes of a type and its fields.

use syn::{Attribute, Data, DeriveInput};

pub const POSITION: &str = "position";
pub const ID: &str = "id";
pub const NOT_SUMMED: &str = "not_summed";

/// Refuses a `#[pvl(..)]` that means nothing where it stands.
pub fn check_flags(input: &DeriveInput) -> syn::Result<()> {
    let refuse = |attributes: &[Attribute]| has_flag(attributes, None).map(drop);
    match &input.data {
        Data::Struct(data) => {
            has_flag(&input.attrs, Some(NOT_SUMMED))?;
            data.fields.iter().try_for_each(|field| has_flag(&field.attrs, Some(POSITION)).map(drop))
        }
        Data::Enum(data) => {
            refuse(&input.attrs).and(data.variants.iter().try_for_each(|variant| refuse(&variant.attrs)))
        }
        Data::Union(_) => Ok(()),
    }
}

/// Whether `#[pvl(flag)]` is there. One that does not belong in the same place is an error.
pub fn has_flag(attributes: &[Attribute], flag: Option<&str>) -> syn::Result<bool> {
    let mut found = false;
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("pvl")) {
        attribute.parse_nested_meta(|meta| {
            found |= flag.is_some_and(|flag| meta.path.is_ident(flag));
            let in_place =
                if matches!(flag, Some(POSITION | ID)) { &[POSITION, ID] } else { flag.as_slice() };
            let advice =
                "write `#[pvl(position)]` or `#[pvl(id)]` on a field, or `#[pvl(not_summed)]` on a struct";
            if in_place.iter().any(|flag| meta.path.is_ident(flag)) {
                Ok(())
            } else {
                Err(meta.error(format!("unknown or misplaced attribute; {advice}")))
            }
        })?;
    }
    Ok(found)
}
