//! What a potential has beyond a kernel: its body runs on dual numbers, whose slopes become its outputs.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use syn::{Block, GenericParam, ItemFn, Type, parse_quote};

use super::gate::Gate;
use super::kernel::kernel_with;
use super::parameters::bind_parameters;
use crate::check::Difference;
use crate::differentiate::Geometry;
use crate::lower::KernelBody;
use crate::names::code;
use crate::parse::{Chosen, Input, Kernel, PairParameter, Potential, return_type};

/// The operations that turn a slope into a force.
const ASSEMBLY_COST: usize = 3;

/// A potential, as far as the earlier stages have taken it.
pub struct Derived<'a> {
    pub potential: &'a Potential,
    /// With the outputs of [`outputs`], and the function of [`with_type_checks`].
    pub kernel: &'a Kernel<'a>,
    /// The scalar body, which reads what is chosen from variables. `None` if it was refused.
    pub substituted: Option<&'a Block>,
    pub geometry: Geometry,
}

/// The forces, the particles' energies, the total energy and the virial, and then what `derivative_by` asks for.
pub fn outputs(potential: &Potential, kernel: &Kernel) -> Type {
    let pair = &kernel.pair.ty;
    let real = code!(<#pair as __pvl::Geometry>::Real);
    let vector = code!(<#pair as __pvl::Space>::Vector);
    let matrix = code!(<#pair as __pvl::Space>::Matrix);
    let of_particles = if kernel.symmetric {
        code!(::pvl_runtime::Opposite<#vector>, ::pvl_runtime::Equal<#real>)
    } else {
        code!(#vector, #real)
    };
    let output = |Chosen { ty, is_field, of_source, .. }: &Chosen| match (is_field, of_source) {
        (true, Some(_)) => code!(at ty => ::pvl_runtime::Each<#ty>),
        (true, None) => code!(#ty),
        (false, _) => code!(at ty => ::pvl_runtime::Total<#ty>),
    };
    let chosen = potential.chosen.as_ref().map(|shape| shape.write(&output, |parts| parts));
    parse_quote!((#of_particles, ::pvl_runtime::Total<#real>, ::pvl_runtime::Total<#matrix>, #chosen))
}

/// The function, after statements that compile only if its types suit a potential. Behind the gate, each mistake
/// then gives one error.
pub fn with_type_checks(potential: &Potential, kernel: &Kernel) -> ItemFn {
    let pair = &kernel.pair.ty;
    let returned = return_type(&kernel.function.sig);
    let mut checks =
        code!(at returned => __pvl::returns_energy::<<#pair as __pvl::Geometry>::Real, #returned>(););
    for Chosen { ty, place, .. } in potential.chosen() {
        let written = &place.syntax;
        let borrow = (!place.is_whole_reference()).then(|| code!(at written => &));
        checks.extend(code!(__pvl::components::<#ty>();));
        checks.extend(code!(at written => __pvl::is_declared::<#ty, _>(#borrow #written);));
    }
    let body = &kernel.function.block;
    ItemFn { block: parse_quote!({ #checks #body }), ..kernel.function.clone() }
}

/// `energy` is the lowered body, which gives the user's return type.
pub fn potential(derived: &Derived, energy: KernelBody, differences: &[Difference]) -> TokenStream {
    let hoisted = derived.before_the_loop(&energy);
    let contribution = derived.contribution(&energy, &code!(energy.value()));
    let scalar_contribution = derived.contribution(&energy, &code!(own_energy));
    // A slope takes about as many operations as its value, but for a root or an elementary function.
    let cost = energy.cost.saturating_add(energy.cost / 2 + ASSEMBLY_COST);
    let body = KernelBody { hoisted, contribution, cost, ..energy };
    kernel_with(derived.kernel, &body, differences, |gate| {
        let call_scalar = derived.call_scalar(&body, &scalar_contribution, gate);
        let call_energy = derived.call_energy(gate);
        code!(#call_scalar #call_energy)
    })
}

/// Lowered code names its instruction set `__S`. Here that is the plain one, so inference must find the other.
fn with_inferred_instruction_set(tokens: TokenStream) -> TokenStream {
    let replaced = tokens.into_iter().map(|token| match token {
        TokenTree::Ident(name) if name == "__S" => Ident::new("_", name.span()).into(),
        TokenTree::Group(group) => {
            let mut replaced = Group::new(group.delimiter(), with_inferred_instruction_set(group.stream()));
            replaced.set_span(group.span());
            replaced.into()
        }
        other => other,
    });
    replaced.collect()
}

impl Derived<'_> {
    /// An energy that reads nothing of the geometry still has a force, of zero.
    fn varies_distance(&self) -> bool {
        self.geometry.reads_distance || !self.geometry.reads_separation
    }

    /// Each quantity's variable of directions, and its type.
    fn quantities(&self) -> Vec<(TokenStream, TokenStream)> {
        let pair = &self.kernel.pair.ty;
        let distance = self.varies_distance().then(|| (code!(by_distance), code!(Self::Real)));
        let separation = (code!(by_separation), code!(<#pair as __pvl::Space>::Vector));
        let mut quantities = Vec::from_iter(distance);
        quantities.extend(self.geometry.reads_separation.then_some(separation));
        for chosen @ Chosen { ty, .. } in self.potential.chosen() {
            let names = chosen.places().map(|place| place.directions());
            quantities.extend(names.map(|name| (code!(#name), code!(#ty))));
        }
        quantities
    }

    fn before_the_loop(&self, energy: &KernelBody) -> Vec<TokenStream> {
        let quantities = self.quantities().into_iter();
        let directions =
            quantities.map(|(name, ty)| code!(let (dual, #name) = dual.with_directions_for::<#ty>();));
        let mut statements = vec![code!(let dual = __pvl::Dual::over(simd);)];
        statements.extend(directions);
        if !energy.hoisted.is_empty() {
            statements.push(code!(let plain = simd; let simd = dual;));
            statements.extend(energy.hoisted.iter().cloned().map(with_inferred_instruction_set));
            statements.push(code!(let simd = plain;));
        }
        statements
    }

    /// The body, on dual numbers.
    fn energy(&self, KernelBody { pair, source, columns, contribution, .. }: &KernelBody) -> TokenStream {
        let distance = self.varies_distance().then(|| code!(.vary_distance(by_distance)));
        let separation = self.geometry.reads_separation.then(|| code!(.vary_separation(by_separation)));
        let columns = columns.iter().map(|column| &column.name);
        let image = self
            .kernel
            .image
            .as_ref()
            .map(|PairParameter { name, .. }| code!(let #name = simd.constant(#name);));
        let contribution = with_inferred_instruction_set(contribution.clone());
        let returned = return_type(&self.kernel.function.sig);
        let energy = code!(at returned => simd.typed::<#returned>(returned).energy::<Self::Real>());
        code!({
            let simd = dual;
            let mut active = simd.mask(active);
            let #pair = simd.constant(#pair) #distance #separation;
            let #source = __Cache { #(#columns: simd.constant(#source.#columns)),* };
            #image
            let returned = #contribution;
            #energy
        })
    }

    /// The outputs for one vector of pairs. `value` gives their energies.
    fn contribution(&self, body: &KernelBody, value: &TokenStream) -> TokenStream {
        let pair = &body.pair;
        let energy = self.energy(body);
        let central = self.varies_distance().then(|| code!(#pair.d * energy.derivative(by_distance)));
        let other = self.geometry.reads_separation.then(|| code!(-energy.derivative(by_separation)));
        let virial = match other {
            Some(_) => code!(#pair.d.outer(force)),
            None => code!(__pvl::central_virial(#pair.d, force)),
        };
        let of_particles = if self.kernel.symmetric {
            code!(__pvl::opposite(force), __pvl::halves(value))
        } else {
            code!(force, value)
        };
        let output = |chosen: &Chosen| {
            let directions = chosen.places().map(|place| place.directions());
            let derivatives = code!(#(energy.derivative(#directions)),*);
            match (chosen.is_field, &chosen.of_source) {
                (true, Some(_)) => code!(__pvl::each(#derivatives)),
                (true, None) => derivatives,
                (false, _) => code!(__pvl::total(#derivatives)),
            }
        };
        let tuple = |parts| code!(__pvl::Varying::tuple(simd, #parts));
        let chosen = self.potential.chosen.as_ref().map(|shape| shape.write(&output, tuple));
        code!({
            let energy = #energy;
            let value = #value;
            let force = #central #other;
            let virial = #virial;
            __pvl::Varying::tuple(simd, (#of_particles, __pvl::total(value), __pvl::total(virial), #chosen))
        })
    }

    /// The call of the user's function, with the inputs of `call_scalar` and `call_energy`.
    fn own_call(&self) -> TokenStream {
        let Kernel { function, target, source, parameters, .. } = self.kernel;
        let name = &function.sig.ident;
        let generics = function.sig.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(parameter) => Some(&parameter.ident),
            GenericParam::Const(parameter) => Some(&parameter.ident),
            GenericParam::Lifetime(_) => None,
        });
        let particles = [&target.name, &source.name];
        let mut arguments: Vec<_> = parameters.iter().map(|Input { name, .. }| code!(self.#name)).collect();
        if let Some(image) = &self.kernel.image {
            arguments.insert(image.place, code!(at image.ty => exact.image));
        }
        code!(#name::<#(#generics),*>(exact.narrowed(), #(#particles,)* #(#arguments),*))
    }

    /// The energy in every lane, from scalar code that gives the user's return type.
    fn splat_energy(&self, returned: &TokenStream) -> TokenStream {
        let ty = return_type(&self.kernel.function.sig);
        code!(at ty => simd.splat(#returned).energy::<Self::Real>())
    }

    /// One pair's outputs, for `verify`: the energy of the user's function, and the derivatives in one lane.
    fn call_scalar(&self, body: &KernelBody, contribution: &TokenStream, gate: &Gate) -> TokenStream {
        let Kernel { function, pair, target, source, output, .. } = self.kernel;
        let Input { name: scalar_pair, ty: pair_type } = pair;
        let Input { name: i, ty: target_type } = target;
        let Input { name: j, ty: source_type } = source;
        let KernelBody { aliases, items, hoisted, pair, source, .. } = body;
        let helpers = aliases.imports();
        let own_energy = self.splat_energy(&self.own_call());
        let gated = gate.pass(&code!(simd));
        let parameters = bind_parameters(self.kernel, &function.block);
        let image = self
            .kernel
            .image
            .as_ref()
            .map(|PairParameter { name, .. }| code!(let #name = simd.splat(exact.image);));
        let names = body.columns.iter().map(|column| &column.name);
        let reads = body.columns.iter().map(|column| column.read_among_items(None));
        code! {
            fn call_scalar(&self, exact: __pvl::ExactPair, #i: &#target_type, #j: &#source_type) -> #output {
                self.call_with_slopes(__pvl::Scalar, exact, #i, #j)
            }

            fn call_with_slopes<__S: __pvl::Simd>(&self, simd: __S, exact: __pvl::ExactPair, #i: &#target_type, #j: &#source_type) -> #output {
                #helpers
                #gated
                let own_energy = #own_energy;
                #parameters
                let #scalar_pair: #pair_type = exact.narrowed();
                #image
                let inputs = (simd.splat(#scalar_pair), __Cache { #(#names: simd.splat(#reads)),* });
                {
                    #items
                    #(#hoisted)*
                    let (#pair, #source) = inputs;
                    let active = simd.splat(true);
                    let contribution = #contribution;
                    contribution.lane(0)
                }
            }
        }
    }

    /// The scalar energy with one chosen number moved, for finite differences.
    fn call_energy(&self, gate: &Gate) -> TokenStream {
        let Input { name: i, ty: target_type } = &self.kernel.target;
        let Input { name: j, ty: source_type } = &self.kernel.source;
        let returned = match self.substituted.filter(|_| self.potential.chosen.is_some()) {
            Some(body) => self.nudged(body),
            None => self.own_call(),
        };
        let energy = self.splat_energy(&returned);
        let gated = gate.pass(&code!((simd, nudge)));
        let quantities = self.quantities().into_iter().map(|(_, ty)| ty);
        code! {
            const DERIVATIVES: usize = #(__pvl::components::<#quantities>())+*;

            fn call_energy(&self, exact: __pvl::ExactPair, #i: &#target_type, #j: &#source_type, nudge: &mut __pvl::Nudge) -> f64 {
                let simd = __pvl::Scalar;
                #gated
                #energy.to_f64().lane(0)
            }
        }
    }

    fn nudged(&self, body: &Block) -> TokenStream {
        let Input { name: pair, ty: pair_type } = &self.kernel.pair;
        let function = self.kernel.function;
        let parameters = bind_parameters(self.kernel, &function.block);
        let mut variables = TokenStream::new();
        for Chosen { ty, place, is_field, of_source } in self.potential.chosen() {
            let variable = place.variable();
            let read = place.read();
            let kind = if *is_field { code!(field) } else { code!(parameter) };
            let borrow = place.is_whole_reference().then(|| code!(&));
            variables.extend(code!(at place.syntax => let #variable = #borrow nudge.#kind::<#ty, _>(#read);));
            if let Some(place) = of_source {
                let variable = place.variable();
                let read = place.read();
                variables.extend(code!(let #variable = #read;));
            }
        }
        let returned = return_type(&function.sig);
        let image =
            self.kernel.image.as_ref().map(|PairParameter { name, .. }| code!(let #name = exact.image;));
        code!({
            let #pair: #pair_type = exact.narrowed();
            #image
            #parameters
            #variables
            (|| -> #returned #body)()
        })
    }
}
