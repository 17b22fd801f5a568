//! The methods that lanes have, and advice for those that they lack.
//!
//! The macro knows no types, so a standard name hides a user's `#[lanewise]` method of the same name. Adding one
//! would break such a user: a new method goes in [`UNRESERVED`], and a new function is a helper, like `erfc`.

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

/// Standard too, but a call on a source's field is cached, since the field may be of any type.
const RARE_METHODS: &[(usize, &[&str])] = &[
    (1, &["to_radians", "to_degrees"]),
    (12, &["hypot"]),
    (24, &["cbrt", "exp_m1", "ln_1p", "sinh", "cosh", "rem_euclid", "div_euclid"]),
    (48, &["log", "asinh", "acosh", "atanh"]),
];

/// These are the lanes' only on a varying receiver, where no user's method can be.
const UNRESERVED: &[(usize, &[&str])] =
    &[(3, &["midpoint", "next_up", "next_down", "is_normal", "is_subnormal"]), (48, &["inverse"])];

const UNFINISHED_CHAIN: &str =
    "end the chain here, with `sum`, `fold`, `any` or the like, or in a `for` loop";

fn find(table: &[(usize, &[&str])], method: &Ident) -> Option<usize> {
    table.iter().find(|(_, names)| names.iter().any(|name| method == name)).map(|&(cost, _)| cost)
}

/// The cost of a method that lanes have.
pub fn cost(method: &Ident) -> Option<usize> {
    [FLOAT_METHODS, OTHER_METHODS, RARE_METHODS, UNRESERVED].iter().find_map(|table| find(table, method))
}

/// Whether the name is that of a standard method, with or without a vector form.
pub fn is_standard(method: &Ident) -> bool {
    cost(method).is_some() && !is_unreserved(method) || alternative(method).is_some()
}

pub fn is_unreserved(method: &Ident) -> bool {
    find(UNRESERVED, method).is_some()
}

/// Whether its argument is a divisor, which must not be an integer zero in a lane that is switched off.
pub fn divides(method: &Ident) -> bool {
    method == "rem_euclid" || method == "div_euclid"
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
    find(FLOAT_METHODS, method).or(find(OTHER_METHODS, method)).is_none() && method != "into"
        || ["to_array", "is_some", "is_none"].iter().any(|name| method == name)
}

/// What to write instead of a standard method that has no vector form.
pub fn alternative(method: &Ident) -> Option<&'static str> {
    Some(match method.to_string().as_str() {
        "length" | "magnitude" => "use `norm`",
        "length_squared" | "magnitude_squared" => "use `norm_squared`",
        "get" | "get_unchecked" => "index with `table[k]`, inside an `if` that checks the bounds",
        "iter" | "into_iter" | "map" | "zip" | "rev" | "step_by" => UNFINISHED_CHAIN,
        "sum" | "fold" | "for_each" => "write the whole iterator chain in one expression",
        "partition_point" | "binary_search" | "binary_search_by" => "write the search as a `while` loop",
        "unwrap" | "expect" | "and_then" | "map_or" | "then" => {
            "use `if let`, `match`, `unwrap_or` or `then_some`"
        }
        _ => return None,
    })
}

/// What to write instead of another method, on a varying receiver.
pub fn advice(method: &Ident) -> &'static str {
    match method.to_string().as_str() {
        "filter" | "filter_map" | "enumerate" | "skip" | "take" | "take_while" | "copied" => UNFINISHED_CHAIN,
        "collect" | "last" | "nth" | "min_by" | "max_by" | "min_by_key" | "max_by_key" => {
            "use `fold`, or a `for` loop"
        }
        "abs_sub" => "write `(x - y).max(0.0)`",
        "classify" => "use `is_nan`, `is_infinite`, `is_normal` and `is_subnormal`",
        "partial_cmp" | "total_cmp" | "cmp" => "compare with `<` and `==`",
        "to_le_bytes" | "to_be_bytes" | "to_ne_bytes" => "take the bytes from `to_bits()` by shifts",
        _ => "write a `#[lanewise]` function that takes the value",
    }
}
