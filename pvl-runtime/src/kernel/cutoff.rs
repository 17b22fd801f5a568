//! How a pair's cut-off follows from its two particles.

use crate::algebra::real::Real;
use crate::error::Error;
use crate::lanes::words::Layout;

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

/// The type that distances are formed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    pub const fn of<T: Real>() -> Self {
        if T::IS_F32 { Self::Single } else { Self::Double }
    }

    pub const fn layout(self) -> Layout {
        match self {
            Self::Single => Layout::NARROW,
            Self::Double => Layout::WIDE,
        }
    }

    pub const fn cutoff_range(self) -> CutoffRange {
        match self {
            Self::Single => CutoffRange { lowest: 1e-15, highest: 1e18 },
            Self::Double => CutoffRange { lowest: 1e-140, highest: 1e150 },
        }
    }
}

/// Which pairs a call is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Criterion {
    pub rule: CutoffRule,
    /// Zero unless the rule is `Fixed`.
    pub fixed_cutoff: f64,
    /// Whether each pair is wanted once, and not from both sides.
    pub is_symmetric: bool,
    pub precision: Precision,
}

/// The reaches whose squares, and those of much shorter distances, a precision can hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CutoffRange {
    pub lowest: f64,
    pub highest: f64,
}

impl CutoffRange {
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
