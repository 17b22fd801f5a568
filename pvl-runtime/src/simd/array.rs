//! Arrays of registers.

/// Builds an array without the closures of `array::from_fn`, which could lose the CPU features.
macro_rules! array_of {
    ($blank:expr, $length:expr, |$index:ident| $element:expr) => {{
        let mut array = [$blank; $length];
        let mut $index = 0;
        while $index < $length {
            array[$index] = $element;
            $index += 1;
        }
        array
    }};
}
pub(crate) use array_of;

/// A loop with its first rounds written out. A cache's word counters and a dual number's directions fold to
/// constants only then, and the compiler will not unroll a loop that has a whole transpose in it.
macro_rules! unrolled {
    ($length:ident, |$index:ident| $round:expr) => {
        unrolled!(@rounds $length, $index, $round, 0 1 2 3 4 5 6 7 8);
        if const { $length > 9 } {
            for $index in 9..$length {
                $round;
            }
        }
    };
    (@rounds $length:ident, $index:ident, $round:expr, $($number:literal)*) => {$(
        if const { $number < $length } {
            let $index = const { if $number < $length { $number } else { 0 } };
            $round;
        }
    )*};
}
pub(crate) use unrolled;
