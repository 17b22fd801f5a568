//! Cut-offs by pair of types.

use std::fmt;
use std::sync::Arc;

use crate::algebra::real::Real;
use crate::error::Error;
use crate::particles::ids::Id;

/// The table grows with the square of this.
const MOST_TYPES: f64 = 4096.0;

/// A cut-off for each pair of types. With `cutoff = table.between(i.kind, j.kind)`, a kernel runs on the pairs
/// within their own cut-off, and a search looks no farther for them. A clone shares its memory.
///
/// ```
/// use pvl_runtime::CutoffTable;
/// use pvl_runtime::prelude::*;
///
/// #[derive(Particle)]
/// struct Body {
///     #[pvl(position)]
///     position: [f64; 2],
///     kind: u8,
/// }
///
/// #[pair_kernel(cutoff = cutoffs.between(i.kind, j.kind))]
/// fn count(_: Pair, i: &Body, j: &Body, cutoffs: &CutoffTable) -> u32 {
///     1
/// }
///
/// let cutoffs = CutoffTable::new(2, |a, b| if [a, b] == [1, 1] { 25.0 } else { 1.5 })?;
/// let row = [(0.0, 1), (1.0, 0), (9.0, 0), (20.0, 1)].map(|(x, kind)| Body { position: [x, 0.0], kind });
/// assert_eq!(Search::default().run(count::kernel(&cutoffs), &row)?, [2, 1, 0, 1]);
/// # Ok::<(), pvl_runtime::Error>(())
/// ```
#[derive(Clone)]
pub struct CutoffTable(Arc<Table>);

#[derive(PartialEq)]
struct Table {
    types: usize,
    /// Row by row, in each precision.
    wide: Vec<f64>,
    narrow: Vec<f32>,
    reaches: Vec<f64>,
    longest: f64,
    /// Of those above zero, if there are any.
    shortest: f64,
}

impl CutoffTable {
    /// Asks `cutoff(a, b)` for the types `a ≤ b`, both below `types`. A cut-off of zero makes no pairs.
    ///
    /// # Errors
    /// If there are more than 4,096 types, or a cut-off is negative or not finite.
    pub fn new(types: usize, mut cutoff: impl FnMut(usize, usize) -> f64) -> Result<Self, Error> {
        Error::check_limit("the number of types", types as f64, MOST_TYPES)?;
        let mut wide = vec![0.0; types * types];
        for a in 0..types {
            for b in a..types {
                let value = cutoff(a, b);
                if !(value >= 0.0 && value.is_finite()) {
                    let expected = format!("finite and not negative between the types {a} and {b}");
                    return Err(Error::bad_parameter("a cut-off", value, expected));
                }
                wide[a * types + b] = value;
                wide[b * types + a] = value;
            }
        }
        let own = |kind: usize| (wide[kind * types + kind], kind);
        let reach = |a: usize| {
            (0..types).filter(|&b| own(b) <= own(a)).map(|b| wide[a * types + b]).fold(0.0, f64::max)
        };
        let longest = wide.iter().copied().fold(0.0, f64::max);
        Ok(Self(Arc::new(Table {
            types,
            narrow: wide.iter().map(|&cutoff| cutoff as f32).collect(),
            reaches: (0..types).map(reach).collect(),
            longest,
            shortest: wide.iter().copied().filter(|&cutoff| cutoff > 0.0).fold(longest, f64::min),
            wide,
        })))
    }

    /// The number of types.
    #[must_use]
    pub fn types(&self) -> usize {
        self.0.types
    }

    /// The cut-off between two types.
    ///
    /// # Panics
    /// If one is beyond the table. A search checks the types first, and returns an error.
    #[must_use]
    pub fn between(&self, a: impl Id, b: impl Id) -> f64 {
        self.row::<f64>(a.widened())[b.widened() as usize]
    }

    /// The longest of all cut-offs.
    #[must_use]
    pub fn longest(&self) -> f64 {
        self.0.longest
    }

    /// Itself, through however many references.
    #[doc(hidden)]
    #[inline(always)]
    #[must_use]
    pub fn as_cutoff_table(&self) -> &Self {
        self
    }

    /// The cut-offs between one type and each.
    #[inline(always)]
    pub(crate) fn row<T: Real>(&self, kind: u64) -> &[T] {
        let Table { types, wide, narrow, .. } = &*self.0;
        let all: &dyn std::any::Any = if T::IS_F32 { narrow } else { wide };
        let all: &Vec<T> = all.downcast_ref().expect("a real number is an f32 or an f64");
        assert!(kind < *types as u64, "a type is beyond the table of cut-offs");
        &all[kind as usize * types..][..*types]
    }

    pub(crate) fn shortest(&self) -> f64 {
        self.0.shortest
    }

    /// A length for a type that has been checked. The larger of two covers their cut-off, which is charged to
    /// the type that has the longer one with itself.
    pub(crate) fn reach(&self, kind: u64) -> f64 {
        self.0.reaches[kind as usize]
    }

    #[inline]
    pub(crate) fn check(&self, particle: usize, kind: u64) -> Result<u64, Error> {
        let types = self.types();
        if kind < types as u64 { Ok(kind) } else { Err(Error::TypeBeyondTable { particle, kind, types }) }
    }
}

impl PartialEq for CutoffTable {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl fmt::Debug for CutoffTable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("CutoffTable"))
            .field("types", &self.types())
            .field("longest", &self.longest())
            .finish_non_exhaustive()
    }
}
