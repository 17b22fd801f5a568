//! The methods that lanes have, and advice for those that they lack.
//!
//! The macro knows no types, so a name here hides a user's `#[lanewise]` method of the same name. Adding
//! a name would break such a user: give a new function to lanes as a helper, like `erfc`.

use syn::Ident;

/// Float methods, by rough cost in simple operations.
const FLOAT_METHODS: &[(usize, &[&str])] = &[
    (1, &["floor", "ceil", "trunc", "fract", "round", "round_ties_even", "copysign", "mul_add", "to_f64"]),
    (3, &["powi", "dot", "norm_squared"]),
    (6, &["sqrt", "recip", "norm"]),
    (
        24,
        &[
            "exp", "exp2", "ln", "log2", "log10", "powf", "sin", "cos", "tan", "tanh", "asin", "acos",
            "atan", "atan2",
        ],
    ),
];

const OTHER_METHODS: &[(usize, &[&str])] = &[
    (1, &["abs", "signum", "min", "max", "clamp", "to_bits", "to_array", "to_precision", "transpose"]),
    (1, &["is_nan", "is_finite", "is_infinite", "is_sign_negative", "is_sign_positive"]),
    (1, &["is_some", "is_none", "unwrap_or", "then_some"]),
    (1, &["wrapping_add", "wrapping_sub", "wrapping_mul", "wrapping_neg", "abs_diff", "saturating_sub"]),
    (3, &["pow", "rotate_left", "rotate_right", "trace"]),
    (9, &["cross", "normalize", "outer", "determinant"]),
    (24, &["sin_cos"]),
];

fn find(table: &[(usize, &[&str])], method: &Ident) -> Option<usize> {
    table.iter().find(|(_, names)| names.iter().any(|name| method == name)).map(|&(cost, _)| cost)
}

/// The cost of a method that lanes have.
pub fn cost(method: &Ident) -> Option<usize> {
    find(FLOAT_METHODS, method).or_else(|| find(OTHER_METHODS, method))
}

/// Whether the name is that of a standard method, with or without a vector form.
pub fn is_standard(method: &Ident) -> bool {
    cost(method).is_some() || alternative(method).is_some()
}

pub fn is_float_only(method: &Ident) -> bool {
    find(FLOAT_METHODS, method).is_some()
}

/// Whether it takes its exponent as a scalar, and has a dearer form for one that differs between lanes.
pub fn is_integer_power(method: &Ident) -> bool {
    method == "powi" || method == "pow"
}

/// Whether a call on a source's field should run while the cache is filled: lanes lack the method, or
/// the field is likely of a type that they cannot hold.
pub fn is_better_cached(method: &Ident) -> bool {
    cost(method).is_none() && method != "into"
        || ["to_array", "is_some", "is_none"].iter().any(|name| method == name)
}

/// What to write instead of a standard method that has no vector form.
pub fn alternative(method: &Ident) -> Option<&'static str> {
    Some(match method.to_string().as_str() {
        "hypot" => "write `(x * x + y * y).sqrt()`",
        "cbrt" => "write `x.powf(1.0 / 3.0)`",
        "sinh" | "cosh" | "exp_m1" => "write it with `exp`",
        "log" | "ln_1p" | "asinh" | "acosh" | "atanh" => "write it with `ln`",
        "rem_euclid" | "div_euclid" => "write it with `%`, `/` and an `if`",
        "to_radians" | "to_degrees" => "multiply by the constant",
        "length" | "magnitude" => "use `norm`",
        "length_squared" | "magnitude_squared" => "use `norm_squared`",
        "get" | "get_unchecked" => "index with `table[k]`, inside an `if` that checks the bounds",
        "iter" | "into_iter" | "map" | "sum" | "fold" | "zip" | "rev" | "step_by" | "for_each" => {
            "write a `for` loop over a range"
        }
        "partition_point" | "binary_search" | "binary_search_by" => "write the search as a `while` loop",
        "unwrap" | "expect" | "and_then" | "map_or" | "then" => {
            "use `if let`, `match`, `unwrap_or` or `then_some`"
        }
        _ => return None,
    })
}
