//! Whether a function and a vector form belong together.

use std::any::{type_name, type_name_of_val};

/// Whether the type `V` holds the vector form of `function`.
///
/// `#[lanewise]` gives a function a type of the same name. An import of a plain function can shadow the one
/// and not the other, and no bound can name a function's type. Their paths tell, and the optimiser folds
/// the comparison.
#[inline(always)]
pub fn is_vector_form_of<V>(_holder: V, function: &impl Sized) -> bool {
    let generic_arguments = type_name_of_val(function).as_bytes().strip_prefix(type_name::<V>().as_bytes());
    matches!(generic_arguments, Some([] | [b'<', ..]))
}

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
