//! How a pair's cut-off follows from its two particles.

use crate::{Error, Real};

/// Each particle has a *reach*, its part of the cut-off. The rule combines the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum CutoffRule {
    Fixed,
    Target,
    Source,
    Larger,
    Sum,
}

impl CutoffRule {
    #[inline(always)]
    pub(crate) const fn reads_targets(self) -> bool {
        matches!(self, Self::Target | Self::Larger | Self::Sum)
    }

    #[inline(always)]
    pub(crate) const fn reads_sources(self) -> bool {
        matches!(self, Self::Source | Self::Larger | Self::Sum)
    }

    /// A reach that the rule does not read is zero, and a fixed cut-off is the target's reach.
    #[inline(always)]
    pub(crate) fn cutoff(self, target_reach: f64, source_reach: f64) -> f64 {
        match self {
            Self::Fixed | Self::Target => target_reach,
            Self::Source => source_reach,
            Self::Larger => target_reach.max(source_reach),
            Self::Sum => target_reach + source_reach,
        }
    }
}

#[inline(always)]
#[doc(hidden)]
pub fn reach<T: Real>(reach: T) -> f64 {
    reach.to_f64()
}

/// The reaches whose squares, and those of much shorter distances, a precision can hold.
#[derive(Clone, Copy, Debug)]
pub struct CutoffRange {
    pub(crate) lowest: f64,
    pub(crate) highest: f64,
}

impl CutoffRange {
    pub(crate) const fn of<T: Real>() -> Self {
        if T::IS_F32 {
            Self { lowest: 1e-15, highest: 1e18 }
        } else {
            Self { lowest: 1e-140, highest: 1e150 }
        }
    }

    #[inline(always)]
    pub(crate) fn holds(self, reach: f64) -> bool {
        (reach == 0.0) | (reach >= self.lowest) & (reach <= self.highest)
    }

    #[inline]
    pub(crate) fn check(self, particle: Option<usize>, cutoff: f64) -> Result<f64, Error> {
        if self.holds(cutoff) {
            Ok(cutoff)
        } else if cutoff > 0.0 && cutoff.is_finite() {
            Err(Error::CutoffOutOfRange { particle, cutoff, lowest: self.lowest, highest: self.highest })
        } else {
            Err(Error::BadCutoff { particle, cutoff })
        }
    }
}
