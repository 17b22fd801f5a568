//! The procedural macros of pvl. Depend on `pvl-runtime`, which re-exports them.
//!
//! `kernel` and `helper` take a function through four stages, which share one `form` of its body.
//!
//! | Stage | Modules | Result |
//! |---|---|---|
//! | parse | `parse`, `desugar` | the attribute and signature; the body as a form, with its names resolved |
//! | check | `check` | errors for what cannot be vectorised; what to warn about |
//! | lower | `lower` | masked code, split into the cache's fill, the work per target and the loop's body |
//! | emit | `emit` | the items that stand beside the user's function |
//!
//! `potential` adds `differentiate` around `desugar`, and emits a kernel whose body runs on dual numbers.
//!
//! New syntax that can be spelt in older syntax needs only a rule in `desugar`. A new analysis, or a
//! transformation, is a pass over the form.

mod check;
mod derive;
mod desugar;
mod differentiate;
mod emit;
mod errors;
mod export;
mod form;
mod grouping;
mod helper;
mod kernel;
mod lower;
mod methods;
mod names;
mod parse;
mod potential;
#[cfg(test)]
mod snapshot;
mod syntax;

use proc_macro::TokenStream;

use crate::grouping::made_visible;

/// Turns a scalar pair function into a kernel that `Search::run` runs with SIMD.
///
/// The function takes a `Pair`, a reference to the target `i`, a reference to the source `j`, and any
/// `Copy` parameters. It stays callable. Beside it appears a type of the same name, whose
/// `name::kernel(parameters..)` makes the kernel.
///
/// | Argument | Meaning |
/// |---|---|
/// | `cutoff = 2.5`, `cutoff = parameters.range` | one cut-off for all pairs |
/// | `cutoff = i.radius`, `cutoff = j.radius` | the target's, or the source's |
/// | `cutoff = i.radius.max(j.radius)` | the larger of the two |
/// | `cutoff = i.radius + j.radius` | the sum of the two |
/// | `cutoff = table.between(i.kind, j.kind)` | that of the two types, from a `CutoffTable` |
/// | `image = name` | that parameter, an `[i32; 3]`, says which periodic image `j` is |
/// | `memory = name` | that parameter is what the pair returned in `Remember` at the last step |
/// | `symmetric` | visit each pair once and update both particles |
/// | `bins = 20` | the size of the histograms that the function returns |
/// | `reciprocal_estimate` | in `f32`, take `pair.inv_r` and `pair.r` from the CPU's estimate, within 4e-7 |
///
/// `docs/writing-kernels.md` in the repository describes the whole language.
#[proc_macro_attribute]
pub fn pair_kernel(arguments: TokenStream, item: TokenStream) -> TokenStream {
    kernel::expand(made_visible(arguments), made_visible(item)).into()
}

/// Turns a function that returns a pair's energy into a kernel of forces, energies and the virial.
///
/// It has the signature and the language of [`macro@pair_kernel`], and stays callable. `name::kernel(parameters..)` gives
/// each particle's force, each particle's energy, the total energy and the virial tensor, and then what
/// `derivative_by` asks for. The derivatives are exact.
///
/// | Argument | Meaning |
/// |---|---|
/// | `cutoff = ..`, `image = ..`, `reciprocal_estimate` | as for a kernel |
/// | `derivative_by = i.charge` | also the derivative by each particle's field |
/// | `derivative_by = epsilon`, `derivative_by = model.epsilon` | also that of the total by a parameter |
/// | `derivative_by = (i.axis: Vec3, epsilon)` | several; a field that is no plain float needs its type |
/// | `one_sided` | only `i` gets results, so `j` can be of another type |
///
/// `docs/potentials.md` in the repository has the details.
#[proc_macro_attribute]
pub fn pair_potential(arguments: TokenStream, item: TokenStream) -> TokenStream {
    potential::expand(made_visible(arguments), made_visible(item)).into()
}

/// Makes a kernel or a potential callable from C, C++ and Fortran. Use it as `pvl_export::export`.
///
/// It goes above `#[pair_kernel]` or `#[pair_potential]`, or on a function that returns a kernel.
///
/// | Argument | Meaning |
/// |---|---|
/// | `outputs = (force, _, energy)` | a name for each part of the result; `_` is not exported |
/// | `required = (force)` | outputs that are always computed, which shortens the build |
/// | `name = other` | its name in C, after the library's |
/// | `T = f64`, `D = 3` | the value of a generic parameter |
///
/// `docs/other-languages.md` in the repository describes the rest.
#[proc_macro_attribute]
pub fn export(arguments: TokenStream, item: TokenStream) -> TokenStream {
    export::expand(made_visible(arguments), made_visible(item)).into()
}

/// Lets kernels call a function with values that differ from pair to pair.
///
/// It also goes on a method that takes `self`, on a trait, and on an `impl` block. Parameters passed by
/// value may differ from pair to pair; references and `self` are the same for all.
#[proc_macro_attribute]
pub fn lanewise(arguments: TokenStream, item: TokenStream) -> TokenStream {
    helper::expand(&made_visible(arguments), made_visible(item)).into()
}

/// Implements `Particle` from the field marked `#[pvl(position)]`, or from two or three marked numbers.
/// An integer field marked `#[pvl(id)]` is its id.
#[proc_macro_derive(Particle, attributes(pvl))]
pub fn derive_particle(item: TokenStream) -> TokenStream {
    derive::expand(item.into(), derive::particle).into()
}

/// Lets a `Copy` struct of numbers, or a field-less enum, differ from pair to pair. Such a struct can
/// also be a kernel's result, which is then combined field by field; `#[pvl(not_summed)]` on the struct
/// rules that out.
#[proc_macro_derive(Lanewise, attributes(pvl))]
pub fn derive_lanewise(item: TokenStream) -> TokenStream {
    derive::expand(item.into(), derive::lanewise).into()
}
