//! Whether a function and a vector form belong together, and how to call the function if they do not.

use std::any::{type_name, type_name_of_val};
use std::marker::PhantomData;

use super::varying::{Lanewise, Mask, Varying};
use crate::simd::instruction_set::Simd;
use crate::simd::register::MAX_LANES;

/// Whether the type `V` holds the vector form of `function`.
///
/// `#[lanewise]` gives a function a type of the same name. A plain function can shadow the one
/// and not the other, and no bound can name a function's type. Their paths tell, and the optimiser folds
/// the comparison.
#[inline(always)]
pub fn is_vector_form_of<V>(_holder: V, function: &impl Sized) -> bool {
    let generic_arguments = type_name_of_val(function).as_bytes().strip_prefix(type_name::<V>().as_bytes());
    matches!(generic_arguments, Some([] | [b'<', ..]))
}

/// Whether a helper is `function`, given that their paths are equal. Blocks are no part of a path.
#[inline(always)]
pub fn is_same_function<H, F>(_helper: &H, _function: &F) -> bool {
    typeid::of::<H>() == typeid::of::<F>()
}

/// Whether the type `V` is at `path`, which is in a module and so has no namesake.
#[inline(always)]
pub fn has_path<V>(path: &str) -> bool {
    type_name::<V>() == path
}

/// Whether a type's own `function` has the name of a trait's, to which `vector_form` belongs.
///
/// Only the path of a trait's function has the form `<Type as Trait>::f`. The optimiser folds the test.
#[inline(always)]
pub fn shadows_a_traits<F, V>(_function: &F, _vector_form: &V) -> bool {
    matches!(type_name::<V>().as_bytes(), [b'<', ..]) && !matches!(type_name::<F>().as_bytes(), [b'<', ..])
}

/// `#[lanewise]` gives its type an inherent method of this name. This one is for the types written by hand.
pub trait WrittenByHand: Sized {
    #[inline(always)]
    fn __belongs_to(self, _function: &impl Sized) -> bool {
        true
    }
}

impl<V> WrittenByHand for V {}

/// Calls `value` for each active lane, in order.
#[inline(always)]
pub fn in_each_lane<T: Lanewise, S: Simd>(
    active: Mask<S>,
    mut value: impl FnMut(usize) -> T,
) -> Varying<T, S> {
    let mut values = [Varying::<T, S>::blank(active.simd).lane(0); MAX_LANES];
    let bits = active.lane_bits();
    for lane in (0..S::LANES).filter(|lane| bits >> lane & 1 == 1) {
        values[lane] = value(lane);
    }
    T::collect_lanes(active.simd, |lane| values[lane])
}

/// A plain function of the uniform arguments `U` and the varying ones `I`.
pub struct LaneByLane<F, U, I, T> {
    function: F,
    signature: PhantomData<fn(U, I) -> T>,
}

impl<F: Fn(U, I) -> T, U: Copy, I: Lanewise, T: Lanewise> LaneByLane<F, U, I, T> {
    #[inline(always)]
    pub fn new(function: F) -> Self {
        Self { function, signature: PhantomData }
    }

    /// Calls it with the arguments of the active lanes only.
    #[inline(always)]
    pub fn call<S: Simd>(self, active: Mask<S>, uniform: U, varying: Varying<I, S>) -> Varying<T, S> {
        active.look_up(varying, |lane| (self.function)(uniform, lane))
    }

    /// Takes the result of the vector form in place of the function's.
    #[inline(always)]
    pub fn or<V: Lanewise, S: Simd>(self, lanes: Varying<V, S>) -> VectorResult<T, V, S> {
        VectorResult { lanes, expected: PhantomData }
    }
}

/// What a vector form gives, where the scalar function gives a `T`.
pub struct VectorResult<T, V: Lanewise, S: Simd> {
    lanes: Varying<V, S>,
    expected: PhantomData<T>,
}

impl<T: Lanewise, S: Simd> VectorResult<T, T, S> {
    #[inline(always)]
    pub fn result(self) -> Varying<T, S> {
        self.lanes
    }
}

/// Lets a function return another type than the helper that it shadows. Rust tries the inherent method first.
pub trait OtherResult<T: Lanewise, S: Simd>: Sized {
    fn result(self) -> Varying<T, S> {
        unreachable!("a function's own vector form returns the function's type")
    }
}

impl<T: Lanewise, V: Lanewise, S: Simd> OtherResult<T, S> for VectorResult<T, V, S> {}

#[cfg(test)]
#[allow(non_camel_case_types)]
mod tests {
    use super::is_vector_form_of;

    fn weight<T>(_: T) {}

    fn weights() {}

    struct weight {}

    mod other {
        pub fn weight() {}
    }

    #[test]
    fn only_the_function_of_the_same_path_matches() {
        assert!(is_vector_form_of(weight {}, &weight::<f32>));
        assert!(!is_vector_form_of(weight {}, &weights));
        assert!(!is_vector_form_of(weight {}, &other::weight));
    }
}
