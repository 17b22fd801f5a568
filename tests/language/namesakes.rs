//! A plain function that shadows a glob's helper is what the lanes call too.
//!
//! It takes the helper's name as a value, and leaves the type that holds the helper's vector form in sight.

use pvl_runtime::__private::{Mask, Simd, Varying};
use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

#[allow(dead_code)]
mod helpers {
    use pvl_runtime::prelude::*;

    #[lanewise]
    pub fn weight(x: u32) -> u32 {
        x + 1
    }

    #[lanewise]
    pub fn mixed<T: Real, const N: usize>(x: T, y: T, table: &[T]) -> T {
        x + y + table[N]
    }

    #[lanewise]
    pub fn shifted(x: u32, places: u32) -> u32 {
        x + places
    }

    #[lanewise]
    pub fn pointer(x: u32) -> u32 {
        x
    }

    #[lanewise]
    pub fn widened<T: Real>(kind: u8) -> T {
        kind as T
    }

    #[lanewise]
    pub fn scaled(x: u32, factor: &dyn Fn(u32) -> u32, terms: &[u32]) -> u32 {
        x * factor(2) + terms[0]
    }
}

use helpers::*;

fn erfc(x: f32) -> f32 {
    7.0 + x
}

/// It panics in a lane that a branch should have switched off.
fn weight(x: u32) -> u32 {
    840 / x
}

fn mixed<T: Real, const N: usize>(x: T, y: T, table: &[T]) -> T {
    x * y * table[N]
}

/// Its types are not the helper's.
fn shifted(x: u32, places: u8) -> u64 {
    u64::from(x) << places
}

#[allow(non_upper_case_globals)]
const pointer: fn(u32) -> u32 = u32::count_zeros;

mod library {
    pub use super::helpers::*;

    pub fn weight(x: u32) -> u32 {
        1000 * x
    }
}

mod exports {
    pub use super::library::weight as renamed;
}

#[lanewise]
fn calls_weight(x: u32) -> u32 {
    weight(x + 1)
}

struct Scale(u32);

#[lanewise]
impl Scale {
    fn apply(&self, x: u32) -> u32 {
        self.0 * weight(x + 1)
    }
}

#[test]
fn a_namesake_of_the_preludes_erfc() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &Sample, _: &Sample) -> [f32; 2] {
        [erfc(pair.r), pvl_runtime::erfc(pair.r)]
    }

    check(kernel::kernel());
}

/// Defines a test of each function of a source's kind.
macro_rules! bodies {
    ($($name:ident: |$kind:ident| $body:expr;)*) => {$(
        #[test]
        fn $name() {
            #[pair_kernel(cutoff = 1.0)]
            fn kernel(_: Pair, _: &Sample, j: &Sample) -> u32 {
                let $kind = u32::from(j.kind);
                $body
            }

            check_exactly(kernel::kernel());
        }
    )*};
}

bodies! {
    in_a_branch: |kind| if kind > 0 { weight(kind) } else { 0 };

    in_a_helper: |kind| calls_weight(kind);

    in_a_method: |kind| Scale(3).apply(kind);

    by_a_path: |kind| library::weight(kind) + self::weight(kind + 1) + helpers::weight(kind);

    by_a_path_that_the_body_imports: |kind| {
        use library as imported;
        imported::weight(kind)
    };

    by_a_path_beside_a_glob: |kind| {
        use exports::*;
        library::weight(renamed(kind))
    };

    by_a_reexport: |kind| exports::renamed(kind);

    a_generic_one: |kind| mixed::<_, 1>(kind as f32, 2.0, &[3.0, 4.0]) as u32;

    one_with_other_types: |kind| (shifted(kind, 33) >> 30) as u32;

    a_function_pointer: |kind| pointer(kind);

    a_helper_still_infers_its_types: |kind| {
        let wide: f64 = widened(kind as u8);
        let terms = Vec::from([5]);
        wide as u32 + scaled(kind, &|x| x.pow(3), if terms.is_empty() { &[1] } else { &terms })
    };
}

/// A helper whose vector form gives itself away.
mod marked {
    use pvl_runtime::__private::{Mask, Simd, Varying};

    pub fn is_in_lanes<T>(_: T) -> bool {
        false
    }

    #[allow(non_camel_case_types)]
    pub struct is_in_lanes {}

    impl is_in_lanes {
        pub fn lanewise<S: Simd, T>(active: Mask<S>, _: T) -> Varying<bool, S> {
            Varying::splat(active.instruction_set(), true)
        }
    }
}

#[test]
fn a_helper_that_nothing_shadows_runs_in_lanes() {
    use marked::is_in_lanes as renamed;

    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
        u32::from(marked::is_in_lanes(pair.r)) + u32::from(renamed(pair.j))
    }

    let counts = Search::default().run(kernel::kernel(), &[[0.0; 3], [0.5; 3]]).unwrap();
    assert_eq!(counts, [2, 2]);
}

#[test]
fn namesakes_in_nested_blocks() {
    #[lanewise]
    #[allow(dead_code)]
    fn level(x: u32) -> u32 {
        x + 1
    }

    #[lanewise]
    #[allow(dead_code)]
    fn generic<T: Real>(x: T) -> T {
        x + 1.0
    }

    {
        fn level(x: u32) -> u32 {
            100 * x
        }

        fn generic<T: Real>(x: T) -> T {
            x * x
        }

        #[pair_kernel(cutoff = 1.0)]
        fn kernel(_: Pair, _: &Sample, j: &Sample) -> [u32; 2] {
            [level(j.kind.into()), generic(f32::from(j.kind)) as u32]
        }

        check_exactly(kernel::kernel());
    }
}

#[lanewise]
trait Levels: Copy + Sync {
    fn by_reference(&self, x: u32, table: &[u32]) -> u32 {
        x + table[0]
    }

    fn by_value<const N: usize>(self, x: u32) -> u32 {
        x + N as u32
    }

    fn associated(x: u32) -> u32 {
        x + 3
    }
}

/// `self` cannot be copied to each lane.
#[lanewise]
trait Consumes: Sized {
    fn consume(self, x: u32) -> u32 {
        x
    }
}

#[derive(Clone, Copy)]
struct Overrides;

impl Levels for Overrides {
    fn by_reference(&self, x: u32, table: &[u32]) -> u32 {
        table[1] / x
    }

    fn by_value<const N: usize>(self, x: u32) -> u32 {
        x << N
    }

    fn associated(x: u32) -> u32 {
        x.count_ones()
    }
}

impl Levels for u8 {}

#[lanewise]
impl Levels for u16 {}

macro_rules! override_associated {
    () => {
        fn associated(x: u32) -> u32 {
            77 * x
        }
    };
}

#[lanewise]
impl Levels for u32 {
    override_associated!();
}

#[test]
fn a_plain_impl_that_overrides_a_default() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<Rule: Levels>(_: Pair, _: &Sample, j: &Sample, rule: Rule) -> [u32; 3] {
        let kind = u32::from(j.kind);
        let guarded = if kind > 0 { rule.by_reference(kind, &[1, 840]) } else { 0 };
        [guarded, rule.by_value::<2>(kind), Rule::associated(kind)]
    }

    check_exactly(kernel::kernel(Overrides));
    check_exactly(kernel::kernel(0_u8));
    check_exactly(kernel::kernel(0_u16));
    check_exactly(kernel::kernel(0_u32));
}

#[lanewise]
trait Steps {
    fn required(x: u32) -> u32;

    fn provided(x: u32) -> u32 {
        x + 2
    }

    fn generic<T: Real, const N: usize>(x: T) -> T {
        x + T::of(N as f64)
    }
}

struct Stairs;

#[lanewise]
impl Steps for Stairs {
    fn required(x: u32) -> u32 {
        x + 1
    }
}

impl Stairs {
    /// It panics in a lane that a branch should have switched off.
    fn required(x: u32) -> u32 {
        840 / x
    }

    fn provided(x: u32) -> u64 {
        u64::from(x) << 33
    }

    fn generic<T: Real, const N: usize>(x: T) -> T {
        x * x * T::of(N as f64)
    }
}

#[lanewise]
fn by_a_bound<Rule: Steps>(x: u32) -> u32 {
    Rule::required(x) + Rule::provided(x) + Rule::generic::<f32, 3>(x as f32) as u32
}

bodies! {
    a_types_own_function: |kind| if kind > 0 { Stairs::required(kind) } else { 0 };

    a_types_own_function_beside_a_default: |kind| (Stairs::provided(kind) >> 30) as u32;

    a_types_own_generic_function: |kind| Stairs::generic::<_, 3>(kind as f32) as u32;

    the_traits_function_beside_a_types_own: |kind| <Stairs as Steps>::required(kind) + by_a_bound::<Stairs>(kind);
}

/// A function whose vector form gives itself away.
trait Telling {
    fn is_in_lanes(_: f32) -> bool {
        false
    }

    fn is_in_lanes_marked_lanewise<S: Simd, T>(active: Mask<S>, _: T) -> Varying<bool, S> {
        Varying::splat(active.instruction_set(), true)
    }
}

impl Telling for Stairs {}

#[test]
fn a_traits_function_that_nothing_shadows_runs_in_lanes() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, _: &[f64; 3], _: &[f64; 3]) -> u32 {
        u32::from(Stairs::is_in_lanes(pair.r))
    }

    let counts = Search::default().run(kernel::kernel(), &[[0.0; 3], [0.5; 3]]).unwrap();
    assert_eq!(counts, [1, 1]);
}

#[lanewise]
trait Ramp {
    fn rise(&self, x: u32) -> u32 {
        x + 1
    }

    fn widened<T: Real>(&self, x: u32) -> T {
        x as T
    }
}

#[lanewise]
impl Ramp for Stairs {}

#[lanewise]
impl Ramp for [u32] {
    fn rise(&self, x: u32) -> u32 {
        x + self[0]
    }
}

#[lanewise]
impl Stairs {
    fn rise(&self, x: u32) -> u32 {
        100 * x
    }
}

/// This compiles only if the empty `impl` counts as marked.
#[lanewise]
impl Consumes for Stairs {}

#[allow(dead_code)]
trait Plain<T> {
    const STEP: u32;
}

#[lanewise]
impl Plain<u8> for Stairs {
    const STEP: u32 = 1;
}

#[derive(PartialEq)]
#[allow(dead_code)]
struct Comparable;

#[lanewise]
impl Eq for Comparable {}

#[lanewise]
fn rise_by_a_bound<Rule: Ramp + ?Sized>(x: u32, rule: &Rule) -> u32 {
    rule.rise(x)
}

bodies! {
    a_types_own_marked_method: |kind| Stairs.rise(kind) + rise_by_a_bound(kind, &Stairs);

    a_method_of_an_unsized_type: |kind| [5_u32].rise(kind) + rise_by_a_bound::<[u32]>(kind, &[7]);

    a_method_still_infers_its_result: |kind| {
        let wide: f64 = Stairs.widened(kind);
        wide as u32
    };

    a_default_that_consumes_its_receiver: |kind| consumes_a_variable(kind);

    an_unmarked_impl_of_such_a_default: |kind| if kind > 0 { Kept.consume(kind) + Overrides.consume(kind) } else { 0 };
}

#[lanewise]
fn consumes_a_variable(x: u32) -> u32 {
    let stairs = Stairs;
    stairs.consume(x)
}

struct Kept;

impl Consumes for Kept {}

impl Consumes for Overrides {
    fn consume(self, x: u32) -> u32 {
        840 / x
    }
}

#[test]
fn a_parameter_that_a_default_consumes() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<Rule: Consumes + Copy + Sync>(_: Pair, _: &Sample, j: &Sample, rule: Rule) -> u32 {
        rule.consume(u32::from(j.kind) + 1)
    }

    check_exactly(kernel::kernel(Overrides));
}

#[lanewise(dyn)]
trait Height: Sync {
    fn height(&self, x: u32) -> u32;

    fn doubled(&self, x: u32) -> u32 {
        2 * self.height(x)
    }
}

#[lanewise]
impl Height for Stairs {
    fn height(&self, x: u32) -> u32 {
        x + 4
    }
}

#[test]
fn a_trait_that_also_makes_objects() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel<Rule: Height>(_: Pair, _: &Sample, j: &Sample, rule: &Rule) -> u32 {
        rule.doubled(j.kind.into())
    }

    check_exactly(kernel::kernel(&Stairs));
    let object: Box<dyn Height> = Box::new(Stairs);
    assert_eq!(object.doubled(1), 10);
}
