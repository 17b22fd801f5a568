//! Integers of every width, and casts.

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check_exactly};

/// A number that depends on every bit, and is small enough to be summed exactly.
#[lanewise]
fn digest(bits: u64) -> u64 {
    (bits ^ bits >> 21 ^ bits >> 42) & 0xfff_ffff
}

/// Defines a kernel that applies every operator and cast to each of the types.
macro_rules! integer_test {
    ($name:ident: $($helper:ident $type:ident),*) => {
        mod $name {
            use super::*;

            $(
                #[lanewise]
                fn $helper(own: u64, other: u64, wild: f64) -> [u64; 12] {
                    let (a, b, count) = (own as $type, other as $type, other as u32 % $type::BITS);
                    let is_divisible = b != 0 && !b != 0;
                    let order = u64::from(a < b) + 2 * u64::from(a >= b) + 4 * u64::from(a == b);
                    [
                        digest((a.wrapping_add(b) ^ a.wrapping_neg()) as u64),
                        digest(a.wrapping_mul(b).wrapping_sub(b) as u64),
                        digest((a & b | !a & 0x55) as u64),
                        digest(((a << count) ^ (b << 3) ^ ((other as u32) << 24 >> 24) as $type) as u64),
                        digest(((a >> count) ^ (b >> 3)) as u64),
                        if is_divisible { digest(((a / b) ^ (a % b)) as u64) } else { 1 },
                        digest((a.min(b) ^ a.max(b).clamp(3, 100)) as u64) + order,
                        digest(wild as $type as u64),
                        digest(wild as f32 as $type as u64),
                        u64::from((b as f32).to_bits()),
                        digest((b as f64).to_bits()),
                        digest(b as i8 as u64 ^ b as u16 as u64 ^ b as i32 as u64),
                    ]
                }
            )*

            #[pair_kernel(cutoff = 1.0)]
            fn operations(_: Pair, i: &Sample, j: &Sample) -> [[u64; 12]; 2] {
                [$($helper(i.bits, j.bits, j.wild)),*]
            }

            #[test]
            fn operators_and_casts() {
                check_exactly(operations::kernel());
            }
        }
    };
}

integer_test!(narrower_than_a_lane: unsigned u8, signed i16);
integer_test!(of_32_bits: unsigned u32, signed i32);
integer_test!(of_64_bits: unsigned u64, signed i64);

#[pair_kernel(cutoff = 1.0)]
fn methods(pair: Pair, i: &Sample, j: &Sample) -> [i64; 8] {
    let (own, other) = (u32::from(i.kind), u32::from(j.kind));
    let difference = pair.i as isize - pair.j as isize;
    let mut bits = j.bits as u32;
    bits ^= bits >> 7;
    bits <<= own;
    bits |= 5;
    bits &= !64;
    bits >>= 1;
    bits %= 1000 + other;
    [
        i64::from(bits),
        i64::from(own.pow(other) + other.pow(2)),
        i64::from(own.abs_diff(other) + 8 * own.saturating_sub(other)),
        i64::from((j.bits as u32).rotate_left(own) ^ (i.bits as u32).rotate_right(other)),
        (difference.abs() + 1000 * difference.signum()) as i64,
        (pair.i * 1000 + pair.j) as i64,
        digest(j.wild as usize as u64 ^ (j.wild as isize >> 2) as u64) as i64,
        i64::from(j.is_fixed ^ i.is_fixed) + 2 * (j.is_fixed != (other > 3)) as i64,
    ]
}

#[test]
fn methods_compound_assignment_and_both_indices() {
    check_exactly(methods::kernel());
}
