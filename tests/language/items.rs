//! Items in a body resolve as Rust resolves them, wherever the macro moves the code that names them.
//!
//! Each inner item has an outer namesake with another value, so a wrong choice shows in the result.

#![allow(non_upper_case_globals, unused_macros, dead_code, unused_variables)]
#![allow(clippy::unneeded_struct_pattern)]

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check_exactly};

const SCALE: u32 = 2;
static TABLE: [u32; 8] = [1; 8];
type Count = u32;

#[lanewise]
fn weight(x: u32) -> u32 {
    x + 1
}

#[lanewise]
fn mixed<T: Real>(x: T, y: T, table: &[T]) -> T {
    x + y + table[0]
}

fn of_sample(sample: &Sample) -> u32 {
    sample.kind.into()
}

fn scaled(sample: &Sample, factor: u32) -> u32 {
    factor * u32::from(sample.kind)
}

mod shapes {
    #[pvl_runtime::lanewise]
    pub fn shape(x: u32) -> u32 {
        x + 5
    }
}

macro_rules! offset {
    () => {
        1000
    };
}

mod marked {
    use crate::sample::Sample;

    pub const SCALE: u32 = 7;
    pub const factor: u32 = 11;

    #[pvl_runtime::lanewise]
    pub fn weight(x: u32) -> u32 {
        100 * x
    }

    pub fn of_sample(sample: &Sample) -> u32 {
        50 + u32::from(sample.is_fixed)
    }

    pub mod shapes {
        #[pvl_runtime::lanewise]
        pub fn shape(x: u32) -> u32 {
            x * x
        }
    }
}

mod plain {
    pub fn weight(x: u32) -> u32 {
        840 / x
    }

    pub fn mixed<T: pvl_runtime::Real>(x: T, y: T, table: &[T]) -> T {
        x * y * table[1]
    }
}

/// Defines a test of one kernel body.
macro_rules! bodies {
    ($($name:ident: |$pair:ident, $i:ident, $j:ident, $factor:ident| $body:block)*) => {$(
        #[test]
        fn $name() {
            #[pair_kernel(cutoff = 1.0)]
            fn kernel($pair: Pair, $i: &Sample, $j: &Sample, $factor: u32) -> u32 $body

            check_exactly(kernel::kernel(3));
        }
    )*};
}

#[lanewise]
fn imports(x: u32) -> u32 {
    use marked::{shapes, weight};
    weight(x) + shapes::shape(x)
}

#[lanewise]
fn imports_all(x: u32) -> u32 {
    use marked::*;
    weight(x) * SCALE + shapes::shape(x)
}

#[lanewise]
fn imports_its_parameter(x: u32, factor: u32) -> u32 {
    use marked::factor;
    x * factor
}

bodies! {
    an_import_in_a_helper: |pair, i, j, factor| { imports(j.kind.into()) }

    a_glob_in_a_helper: |pair, i, j, factor| { imports_all(j.kind.into()) }

    an_import_that_shadows_a_helpers_parameter: |pair, i, j, factor| {
        imports_its_parameter(j.kind.into(), pair.j as u32)
    }

    an_import_in_an_inner_block: |pair, i, j, factor| {
        let kind = u32::from(j.kind);
        let inner = if j.is_fixed {
            use marked::weight;
            weight(kind)
        } else {
            use marked::shapes::shape as weight;
            weight(kind)
        };
        inner + weight(kind)
    }

    an_import_of_a_plain_function: |pair, i, j, factor| {
        use plain::{mixed, weight};
        let kind = u32::from(j.kind);
        let guarded = if kind > 0 { weight(kind) } else { 0 };
        guarded + mixed(f32::from(j.kind), 2.0, &[3.0, 4.0]) as u32
    }

    a_glob_of_a_plain_function: |pair, i, j, factor| {
        use plain::*;
        weight(1 + u32::from(j.kind)) + imports(j.kind.into())
    }

    a_nested_function: |pair, i, j, factor| {
        fn weight(x: u32) -> u32 {
            x.count_ones()
        }
        weight(j.kind.into())
    }

    a_nested_helper: |pair, i, j, factor| {
        #[lanewise]
        fn weight(x: u32) -> u32 {
            9 * x
        }
        let inner = {
            fn weight(x: u32) -> u32 {
                x.leading_zeros()
            }
            weight(j.kind.into())
        };
        inner + weight(j.kind.into())
    }

    hoisted_code_in_an_inner_block: |pair, i, j, factor| {
        let kind = u32::from(j.kind);
        let imported = {
            use marked::{SCALE, of_sample};
            kind * of_sample(i) + kind * SCALE.pow(i.kind.into()) % 100
        };
        let by_glob = if j.is_fixed {
            use marked::*;
            of_sample(i)
        } else {
            0
        };
        imported + by_glob + of_sample(i)
    }

    cached_code: |pair, i, j, factor| {
        use marked::of_sample;
        let inner = {
            fn of_sample(sample: &Sample) -> u32 {
                SCALE * sample.history.len() as u32
            }
            const SCALE: u32 = 1000;
            of_sample(j) + pair.j as u32
        };
        of_sample(j) + inner + self::of_sample(j)
    }

    a_trait_in_cached_and_hoisted_code: |pair, i, j, factor| {
        let base = u32::from(j.kind);
        {
            use by_reference::Size;
            base * i.size() + j.size()
        }
    }

    constants_statics_and_types: |pair, i, j, factor| {
        type Count = u8;
        static TABLE: [u32; 8] = [3, 1, 4, 1, 5, 9, 2, 6];
        const lowest: u8 = 2;
        let narrow = (j.bits as Count) / 2;
        let by_pattern = match j.kind {
            lowest => 40,
            _ => 0,
        };
        u32::from(narrow) + TABLE[usize::from(j.kind)] + by_pattern
    }

    types_that_shadow_the_signatures: |pair, i, j, factor| {
        struct Sample;
        struct Pair;
        u32::from(j.kind) + pair.j as u32
    }

    a_constant_that_shadows_a_parameter: |pair, i, j, factor| {
        const factor: u32 = 13;
        factor * u32::from(j.kind)
    }

    a_function_that_shadows_a_parameter: |pair, i, j, factor| {
        fn factor(sample: &Sample) -> u32 {
            sample.history.len() as u32
        }
        factor(i) + factor(j)
    }

    functions_that_shadow_the_pair_and_the_source: |pair, i, j, factor| {
        #[lanewise]
        fn j(x: u32) -> u32 {
            x + 4
        }
        fn pair() -> u32 {
            6
        }
        let mut sum = pair();
        sum += j(sum);
        sum
    }

    a_glob_that_shadows_a_parameter: |pair, i, j, factor| {
        let outer = factor * u32::from(j.kind);
        {
            use marked::*;
            outer + (factor + u32::from(i.kind)) * u32::from(j.kind)
        }
    }

    a_macro_from_where_it_is_defined: |pair, i, j, factor| {
        let before = offset!() * u32::from(j.kind);
        let factor = factor + 20;
        macro_rules! offset {
            () => {
                factor
            };
        }
        before + offset!() * u32::from(j.kind)
    }

    a_macro_in_cached_code: |pair, i, j, factor| {
        macro_rules! offset {
            ($sample:expr) => {
                $sample.history.len() as u32 * factor
            };
        }
        offset!(j) + offset!(i)
    }

    items_that_a_macro_defines: |pair, i, j, factor| {
        let early = of_sample(i) + of_sample(j);
        if j.kind == 3 {
            return early;
        }
        define_of_sample!();
        early + weight(j.kind.into())
    }

    an_item_after_a_return: |pair, i, j, factor| {
        if j.kind == 3 {
            return SCALE;
        }
        const SCALE: u32 = 17;
        weight(SCALE * u32::from(j.kind))
    }

    the_else_of_a_let_chain: |pair, i, j, factor| {
        let value = u32::from(j.kind);
        if let Some(value) = j.is_fixed.then_some(100 + value)
            && value > 103
        {
            value
        } else {
            value + 10
        }
    }

    a_field_that_takes_the_sources_name: |pair, i, j, factor| {
        let Sample { kind: j, is_fixed, .. } = *j;
        u32::from(j) + 10 * u32::from(is_fixed)
    }

    a_variant_with_braces: |pair, i, j, factor| {
        use crate::sample::Phase;
        match j.phase {
            Phase::Solid { .. } => 1,
            Phase::Liquid {} => 20,
            Phase::Vapour => 300,
        }
    }

    an_imported_variant_with_braces: |pair, i, j, factor| {
        use crate::sample::Phase::{Liquid, Solid};
        let by_struct = match Vec2::new(pair.r, 1.0) {
            pvl_runtime::Vector { .. } if j.is_fixed => 4000,
            _ => 0,
        };
        match j.phase {
            Solid { .. } => 1 + by_struct,
            Liquid {} => 20,
            _ => 300,
        }
    }

    macros_whose_effects_need_no_mask: |pair, i, j, factor| {
        let kind = u32::from(j.kind);
        let mut sum = kind;
        macro_rules! double {
            () => {
                sum = sum * kind + sum
            };
        }
        macro_rules! stop_at {
            ($round:expr, $last:expr) => {
                if $round == $last {
                    break;
                }
            };
        }
        macro_rules! inspect {
            ($($value:expr),*) => {
                $(let _ = $value;)*
            };
        }
        double!();
        inspect!(factor, i.kind);
        for round in 0..5 {
            stop_at!(round, factor);
            sum += 1;
        }
        if j.is_fixed {
            inspect!(factor);
            sum += offset!();
            if offset!() > factor {
                sum += mixed(f64::from(kind), f64::from(offset!()), &[f64::from(offset!())]) as u32;
            }
            for step in offset!()..1002 {
                sum += match offset!() - factor {
                    997 => step * kind,
                    _ => 0,
                };
            }
        }
        sum + of_sample(j) + scaled(j, factor)
    }

    a_macros_type_follows_from_later_uses: |pair, i, j, factor| {
        macro_rules! nothing {
            () => {
                Default::default()
            };
        }
        macro_rules! times {
            ($factor:expr) => {
                |x: u32| x * $factor
            };
        }
        let outer = nothing!();
        let outer: u32 = outer;
        let mut sum = outer;
        if j.is_fixed {
            let inner = nothing!();
            let typed: u32 = inner;
            let closure = times!(factor);
            let borrowed = &Vec::from([offset!()]);
            sum += typed + closure(2) + borrowed[0];
        }
        sum
    }

    a_macro_reads_an_outer_variable_and_assigns_an_inner_one: |pair, i, j, factor| {
        let mut sum = u32::from(j.kind);
        if j.is_fixed {
            let mut part = sum + 1;
            macro_rules! grow {
                () => {
                    part = part * sum + part
                };
            }
            grow!();
            sum += part;
        }
        sum
    }

    cached_code_names_types_beside_a_macro: |pair, i, j, factor| {
        macro_rules! inspect {
            ($value:expr) => {
                let _ = $value;
            };
        }
        inspect!(i.kind);
        scaled(j, size_of::<Option<Sample>>() as u32 + <u32>::BITS + <u32 as Default>::default())
    }

    cached_code_sees_what_a_macro_declares: |pair, i, j, factor| {
        macro_rules! declare {
            ($value:expr) => {
                let _ = $value;
                type Unit = u64;
                fn of_sample(sample: &Sample) -> u32 {
                    900 * u32::from(sample.kind)
                }
                use by_reference::Size;
            };
        }
        macro_rules! read {
            ($sample:expr) => {
                of_sample($sample) * factor
            };
        }
        declare!(i.kind);
        of_sample(j) + scaled(j, size_of::<Unit>() as u32) + j.size() + read!(j)
    }

    cached_code_sees_a_glob_beside_a_macro_in_a_branch: |pair, i, j, factor| {
        mod globbed {
            pub fn of_sample(sample: &crate::sample::Sample) -> u32 {
                77 * u32::from(sample.kind)
            }
        }
        let before = of_sample(j);
        if j.is_fixed {
            use globbed::*;
            macro_rules! inspect {
                ($value:expr) => {
                    let _ = $value;
                };
            }
            inspect!(i.kind);
            before + of_sample(j)
        } else {
            before
        }
    }

    macros_in_tables_and_guards: |pair, i, j, factor| {
        macro_rules! same {
            ($value:expr) => {
                $value
            };
        }
        let column = usize::from(j.is_fixed);
        let entry = same!([[1, 2], [3, 4]])[column][same!(1)] + [u32::from(j.kind), 7][same!(0)];
        match factor {
            small if same!(small < 2) => entry,
            large if same!(large > 2) => entry * large,
            _ => 0,
        }
    }

    a_range_test_evaluates_its_value_once: |pair, i, j, factor| {
        let mut count = u32::from(j.kind);
        let is_inside = (2..5).contains(&{
            count += 1;
            count
        });
        10 * count + u32::from(is_inside)
    }
}

macro_rules! define_of_sample {
    () => {
        fn of_sample(sample: &Sample) -> u32 {
            300 * u32::from(sample.kind)
        }
    };
}
use define_of_sample;

/// In scope, this one is found first for a `&Sample`.
mod by_reference {
    pub trait Size: Sized {
        fn size(self) -> u32 {
            5
        }
    }

    impl Size for &crate::sample::Sample {}
}

trait FallbackSize {
    fn size(&self) -> u32 {
        1
    }
}

impl FallbackSize for &Sample {}

const RANGE: f32 = 1.0;

#[pair_kernel(cutoff = RANGE * reach)]
fn shadows_its_cutoff(pair: Pair, _: &Sample, _: &Sample, reach: f32) -> u32 {
    const RANGE: f32 = 0.5;
    const reach: f32 = 1.5;
    1 + u32::from(pair.r < RANGE * reach)
}

#[test]
fn the_cutoff_does_not_see_the_bodys_items() {
    check_exactly(shadows_its_cutoff::kernel(1.0));
}

#[test]
fn an_expression_from_a_declarative_macro_keeps_its_grouping() {
    macro_rules! define {
        ($pair:ident, $sum:expr, $negative:expr, $test:expr, $length:expr) => {
            #[pair_kernel(cutoff = $length * 2.0)]
            fn grouped($pair: Pair, _: &Vec3, _: &Vec3) -> Option<f32> {
                $test.then_some($sum * 2.0 + $negative.abs())
            }
        };
    }
    define!(pair, pair.r + 1.0, -pair.r, pair.r > 0.5, 1.0 + 0.25);
    let dimer = [Vec3::ZERO, Vec3::new(2.0, 0.0, 0.0)];
    assert_eq!(Search::default().run(grouped::kernel(), &dimer).unwrap(), [8.0; 2]);
}
