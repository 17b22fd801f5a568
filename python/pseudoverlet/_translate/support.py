"""The Rust functions that give operations their Python meaning. A kernel's source has those that it calls."""

import re
import textwrap

_FAIL = '"check {} failed", check'
_OF_INTEGERS = """
    /// The place of `index`, which counts from the end if it is negative.
    fn py_index_INT(index: INT, len: i32, check: i32) -> i32 {
        let place = if index < 0 { index + len as INT } else { index };
        assert!(place >= 0 && place < len as INT, FAIL);
        place as i32
    }

    /// `a // b`
    fn py_floor_divide_INT(a: INT, b: INT, check: i32) -> INT {
        assert!(b != 0, FAIL);
        let quotient = a / b;
        if quotient * b != a && (a ^ b) < 0 { quotient - 1 } else { quotient }
    }

    /// `a % b`, which has the sign of `b`.
    fn py_modulo_INT(a: INT, b: INT, check: i32) -> INT {
        assert!(b != 0, FAIL);
        let rest = a % b;
        if rest != 0 && (rest ^ b) < 0 { rest + b } else { rest }
    }

    /// `int(x)`
    fn py_to_INT(x: FLOAT, check: i32) -> INT {
        assert!(x.abs() < LIMIT, FAIL);
        x as INT
    }
"""
_OTHERS = """
    fn py_within(index: i32, len: i32, check: i32) -> i32 {
        assert!(index < len, FAIL);
        index
    }

    fn py_count(count: i32, check: i32) -> i32 {
        assert!(count.abs() < 1 << 30, FAIL);
        count
    }

    fn py_add(a: i64, b: i64, check: i32) -> i64 {
        let sum = a.wrapping_add(b);
        assert!(((a ^ sum) & (b ^ sum)) >= 0 && sum != i64::MIN, FAIL);
        sum
    }

    fn py_sub(a: i64, b: i64, check: i32) -> i64 {
        py_add(a, -b, check)
    }

    /// The estimate is far from a product that has wrapped around, and close to any other.
    fn py_mul(a: i64, b: i64, check: i32) -> i64 {
        let product = a.wrapping_mul(b);
        let estimate = a as f64 * b as f64;
        assert!((estimate - product as f64).abs() < 1e18 && product != i64::MIN, FAIL);
        product
    }

    /// `base ** exponent`, for an exponent that is not negative.
    fn py_power(base: i64, exponent: i64, check: i32) -> i64 {
        let mut power = 1_i64;
        let mut square = base;
        let mut rest = exponent;
        while rest > 0 {
            if (rest & 1) == 1 {
                power = py_mul(power, square, check);
            }
            rest = rest >> 1_u32;
            if rest > 0 {
                square = py_mul(square, square, check);
            }
        }
        power
    }

    fn py_shift_left(a: i64, count: i64, check: i32) -> i64 {
        let count = count.min(63);
        let shifted = a << count;
        assert!((shifted >> count) == a && shifted != i64::MIN, FAIL);
        shifted
    }

    /// `a % b`, which has the sign of `b`.
    fn py_modulo(a: FLOAT, b: FLOAT) -> FLOAT {
        let rest = a % b;
        // This zero has the sign of `b`, and the slope of `rest`.
        let zero = if b < 0.0 { -(0.0 - rest) } else { rest + 0.0 };
        if rest == 0.0 { zero } else if (rest < 0.0) == (b < 0.0) { rest } else { rest + b }
    }

    /// `a // b`, which goes with `a % b` even where `a / b` rounds up to a whole number.
    fn py_floor_divide(a: FLOAT, b: FLOAT) -> FLOAT {
        let rest = a % b;
        let whole = ((a - rest) / b).round();
        let floor = if rest == 0.0 || (rest < 0.0) == (b < 0.0) { whole } else { whole - 1.0 };
        if b == 0.0 { a / b } else { floor.copysign(a / b) }
    }
"""


def functions(float: str) -> dict[str, str]:
    """By name. Each calls only those before it."""
    text = "".join(
        _OF_INTEGERS.replace("INT", f"i{bits}").replace("LIMIT", f"{2 ** (bits - 2)}.0") for bits in (32, 64)
    )
    text = textwrap.dedent(text + _OTHERS).replace("FLOAT", float).replace("FAIL", _FAIL)
    found = {}
    for function in text.strip().split("\n\n"):
        [name] = re.findall(r"fn (\w+)", function)
        found[name] = function.replace(f"fn {name}", f"#[lanewise]\nfn {name}")
    return found


def needed_by(code: str, float: str) -> list[str]:
    needed: list[str] = []
    for name, function in reversed(functions(float).items()):
        if any(f"{name}(" in caller for caller in (code, *needed)):
            needed.append(function)
    return needed[::-1]
