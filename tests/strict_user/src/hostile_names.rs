//! No prelude, and other meanings for the names that generated code might lean on.

#![no_implicit_prelude]
#![allow(dead_code, unused_macros, missing_docs, missing_debug_implementations, unreachable_pub)]

macro_rules! take_names {
    (types: $($type:ident)*; modules: $($module:ident)*; macros: $($macro:ident)*) => {
        $(pub struct $type;)*
        $(mod $module {})*
        $(macro_rules! $macro { () => {}; })*
    };
}

take_names! {
    types: Clone Copy Debug Default Fn Into Ok Option PhantomData Range Result Send Sized Some Sync Vec
        Argument Candidates Column0 Columns Dispatch Isa Job K Lanewise Layout Mask PairKernel Particle
        Reduce S Scalar Simd Slot Source Target Varying Vector;
    modules: core std multiversion pvl_macros pvl_runtime targets;
    macros: format_args matches unreachable vec
}

fn scalar() {}
fn widest() {}
fn avx2() {}
fn dispatch() {}
fn simd() {}
fn active() {}

#[derive(::pvl_runtime::Particle)]
pub struct Body {
    #[pvl(position)]
    coordinates: [f64; 3],
    lanes: f32,
    r#type: Shape,
}

#[derive(::core::clone::Clone, ::core::marker::Copy, ::pvl_runtime::Lanewise)]
pub enum Shape {
    Lanes,
    Output,
}

#[derive(::core::clone::Clone, ::core::marker::Copy, ::pvl_runtime::Lanewise)]
pub struct Output {
    simd: f32,
    lanes: u32,
}

#[::pvl_runtime::lanewise]
fn lanewise<T: ::pvl_runtime::Real>(active: T, simd: &[T]) -> T {
    if active > 1.0 {
        return simd[active as usize];
    }
    active
}

#[::pvl_runtime::pair_kernel(cutoff = target.lanes.max(columns.lanes))]
fn kernel(sums: ::pvl_runtime::Pair, target: &Body, columns: &Body, kernel: &[f32]) -> Output {
    let mut at = 0;
    while lanewise(sums.r, kernel) < columns.lanes && at < 3 {
        at += 1;
    }
    ::core::assert!(at < 4);
    match columns.r#type {
        Shape::Lanes => Output { simd: target.lanes, lanes: at },
        Shape::Output => Output { simd: sums.r, lanes: 0 },
    }
}

pub struct Place {
    input: [Input; 2],
}

pub struct Input(f32);

#[::pvl_runtime::lanewise]
impl Input {
    fn verdict(&self, receiver: f32) -> f32 {
        self.0 * receiver
    }
}

#[::pvl_runtime::pair_kernel(cutoff = 1.0)]
fn methods(pair: ::pvl_runtime::Pair, _: &Body, _: &Body, place: &Place, outputs: &[Output]) -> f32 {
    let entry = &outputs[pair.j];
    place.input[pair.j].verdict(pair.r) + entry.simd * entry.simd
}
