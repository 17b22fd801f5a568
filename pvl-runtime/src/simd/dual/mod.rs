//! An instruction set of dual numbers, on top of a real one: each float register carries its slope in some
//! directions, and each operation applies the chain rule.
//!
//! All masked code is generic over its instruction set. So whatever a kernel can run, in any crate, yields its exact
//! derivatives when it is compiled for [`Dual`](token::Dual), and costs nothing more until it is. A select picks
//! slopes along with values, which keeps those of a branch that was not taken out of the result.
//!
//! A register also knows in which directions it is constant. That follows from the code alone, so the compiler
//! folds it, and leaves only the arithmetic that one would write by hand.
//!
//! Without optimisation nothing folds, and inlined copies of these wide registers would overflow the stack. So a
//! debug build leaves inlining to the compiler.

/// Defines methods whose body is one expression.
macro_rules! operations {
    ($(fn $name:ident($($parameter:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn $name($($parameter)*) -> $output {
            $body
        }
    )*};
}

pub mod directions;
pub mod float;
pub mod instruction_set;
pub mod integer;
pub mod token;
