//! Moves a value of any type to or from dual numbers, word by word.

use super::varying::{Lanewise, Varying};
use super::words::{WordReader, WordWriter};
use crate::simd::dual::directions::Directions;
use crate::simd::dual::integer::DualInteger;
use crate::simd::dual::token::Dual;
use crate::simd::instruction_set::Simd;
use crate::simd::register::{IntegerRegister, Register};

/// The words of one value. It exists only for the compiler, which folds the counters.
struct Relay<S: Simd, const WORDS: usize> {
    simd: S,
    narrow: [S::U32; WORDS],
    wide: [S::U64; WORDS],
    next_narrow: usize,
    next_wide: usize,
}

impl<S: Simd, const WORDS: usize> Relay<S, WORDS> {
    #[inline(always)]
    fn holding<T: Lanewise>(value: Varying<T, S>) -> Self {
        let simd = value.simd;
        let narrow = [S::U32::splat(simd, 0); WORDS];
        let wide = [S::U64::splat(simd, 0); WORDS];
        let mut relay = Self { simd, narrow, wide, next_narrow: 0, next_wide: 0 };
        T::write_lanes(value, &mut relay);
        Self { next_narrow: 0, next_wide: 0, ..relay }
    }
}

impl<S: Simd, const WORDS: usize> WordWriter<S> for Relay<S, WORDS> {
    #[inline(always)]
    fn narrow(&mut self, word: S::U32) {
        self.narrow[self.next_narrow] = word.without_slopes();
        self.next_narrow += 1;
    }

    #[inline(always)]
    fn wide(&mut self, word: S::U64) {
        self.wide[self.next_wide] = word.without_slopes();
        self.next_wide += 1;
    }
}

impl<S: Simd, const WORDS: usize> WordReader<S> for Relay<S, WORDS> {
    #[inline(always)]
    fn simd(&self) -> S {
        self.simd
    }

    #[inline(always)]
    fn narrow(&mut self) -> S::U32 {
        self.next_narrow += 1;
        self.narrow[self.next_narrow - 1]
    }

    #[inline(always)]
    fn wide(&mut self) -> S::U64 {
        self.next_wide += 1;
        self.wide[self.next_wide - 1]
    }
}

/// Reads plain words as those of dual numbers.
struct Lifted<R>(R);

impl<S: Simd, W: Directions, R: WordReader<S>> WordReader<Dual<S, W>> for Lifted<R> {
    #[inline(always)]
    fn simd(&self) -> Dual<S, W> {
        Dual::new(self.0.simd())
    }

    #[inline(always)]
    fn narrow(&mut self) -> DualInteger<S::U32, W> {
        DualInteger::new(self.simd(), self.0.narrow())
    }

    #[inline(always)]
    fn wide(&mut self) -> DualInteger<S::U64, W> {
        DualInteger::new(self.simd(), self.0.wide())
    }
}

/// Evaluates `$read` with `$relay` holding `$value`, or `$otherwise` if that is too large. The smallest relay that fits
/// compiles soonest.
macro_rules! relayed {
    ($value:ident, |$relay:ident| $read:expr, $otherwise:expr) => {
        relayed!(@sizes $value, $relay, $read, $otherwise, 1 12 64)
    };
    (@sizes $value:ident, $relay:ident, $read:expr, $otherwise:expr, $($words:literal)*) => {
        $(if const { T::LAYOUT.narrow <= $words && T::LAYOUT.wide <= $words } {
            let $relay = Relay::<S, $words>::holding($value);
            $read
        } else)* {
            $otherwise
        }
    };
}

impl<S: Simd, W: Directions> Dual<S, W> {
    /// `value` as a constant among dual numbers.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant<T: Lanewise>(self, value: Varying<T, S>) -> Varying<T, Self> {
        relayed!(
            value,
            |relay| T::read_lanes(&mut Lifted(relay)),
            T::collect_lanes(self, |lane| value.lane(lane))
        )
    }

    /// The same for a mask, which needs no words.
    #[inline(always)]
    pub fn mask(self, mask: Varying<bool, S>) -> Varying<bool, Self> {
        Varying::new(self, mask.lanes)
    }
}

impl<T: Lanewise, S: Simd> Varying<T, S> {
    /// The value as a constant, for a use that no derivative passes through.
    #[inline(always)]
    pub fn without_slopes(self) -> Self {
        if const { S::HAS_SLOPES } { self.relayed() } else { self }
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn relayed(self) -> Self {
        relayed!(self, |relay| T::read_lanes(&mut { relay }), self)
    }
}
