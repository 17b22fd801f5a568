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
