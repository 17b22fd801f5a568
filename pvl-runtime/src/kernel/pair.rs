//! The geometry of a pair.

use super::{CutoffRule, PairKernel};
use crate::cache::{Columns, RowSlot};
use crate::lanes::{Layout, Mask, Varying, array_of};
use crate::simd::{Quad, Simd};
use crate::{Lanewise, Real, Vector};

/// The first argument of a kernel. Its type sets the kernel's precision and dimension: `Pair`,
/// `Pair<f64>`, `Pair<f32, 2>`. A field that the kernel does not read costs nothing.
///
/// ```
/// let pair = pvl_runtime::Pair::new([3.0_f32, 4.0]);
/// assert_eq!((pair.r, pair.r2, pair.inv_r), (5.0, 25.0, 0.2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
#[pvl(not_summed)]
#[non_exhaustive]
pub struct Pair<T: Real = f32, const D: usize = 3> {
    /// The position of `i` minus that of `j`'s periodic image.
    pub d: Vector<T, D>,
    /// The distance.
    pub r: T,
    /// The squared distance.
    pub r2: T,
    /// `1 / r`, and zero for two particles at one point.
    pub inv_r: T,
    /// The index of `i` in the input.
    pub i: usize,
    /// The index of `j` in the input.
    pub j: usize,
}

impl<T: Real, const D: usize> Pair<T, D> {
    /// The pair of particles 0 and 1 at the separation `d`, for calling a kernel by hand.
    pub fn new(d: impl Into<Vector<T, D>>) -> Self {
        let d = d.into();
        let (r, r2) = (d.norm(), d.norm_squared());
        Self { d, r, r2, inv_r: if r2 > T::ZERO { r.recip() } else { T::ZERO }, i: 0, j: 1 }
    }

    #[doc(hidden)]
    pub fn narrowed(d: [f64; 3], [i, j]: [usize; 2]) -> Self {
        Self { i, j, ..Self::new(std::array::from_fn(|axis| T::of(d[axis]))) }
    }
}

/// The precision and dimension of a kernel, from the type of its first parameter.
#[diagnostic::on_unimplemented(
    message = "the first parameter of a kernel must be a `Pair`, not `{Self}`",
    note = "write `pair: Pair`, and read the distance from `pair.r`"
)]
#[doc(hidden)]
pub trait Geometry {
    type Real: Real;
    const DIMENSIONS: usize;
}

impl<T: Real, const D: usize> Geometry for Pair<T, D> {
    type Real = T;
    const DIMENSIONS: usize = D;
}

/// Candidates' separations from a target, their squared distances, and which are in range.
type Separation<T, S, const D: usize> = (Varying<Vector<T, D>, S>, Varying<T, S>, Mask<S>);

/// A target's geometry in every lane, relative to the origin of the cache.
#[derive(Clone, Copy)]
pub struct Target<T: Real, S: Simd> {
    position: [Varying<T, S>; 3],
    reach: Varying<T, S>,
    index: usize,
}

/// The part of a [`Pair`] that is the same for all of a target's pairs.
#[derive(Clone, Copy)]
pub struct UniformPart {
    /// The index of `i` in the input.
    pub i: usize,
}

#[doc(hidden)]
impl<T: Real, S: Simd> Target<T, S> {
    #[inline(always)]
    pub(crate) fn new(simd: S, position: [f64; 3], reach: f64, index: usize) -> Self {
        let position = array_of!(Varying::blank(simd), 3, |axis| Varying::splat(simd, T::of(position[axis])));
        Self { position, reach: Varying::splat(simd, T::of(reach)), index }
    }

    #[inline(always)]
    pub(crate) fn with_index(self, index: usize) -> Self {
        Self { index, ..self }
    }

    #[inline(always)]
    pub fn simd(&self) -> S {
        self.reach.simd
    }

    #[inline(always)]
    pub fn uniform_part(&self) -> UniformPart {
        UniformPart { i: self.index }
    }

    /// The target whose position is that of a cached row.
    #[inline(always)]
    pub(crate) fn of_row<K: PairKernel>(
        simd: S,
        (rows, layout): (&[Quad], Layout),
        slot: usize,
        reach: f64,
        index: usize,
    ) -> Self {
        let mut row = RowSlot::new(&rows[slot * layout.quads()..][..layout.quads()], layout);
        let position = array_of!(Varying::blank(simd), 3, |axis| {
            Varying::splat(simd, if axis < K::DIMENSIONS { T::read_lanes(&mut row).lane(0) } else { T::ZERO })
        });
        Self { position, reach: Varying::splat(simd, T::of(reach)), index }
    }

    /// Reads the geometry of a vector of candidates. Components beyond `K::DIMENSIONS` are zero.
    #[inline(always)]
    pub(crate) fn separation<K: PairKernel, const D: usize>(
        &self,
        columns: &mut impl Columns<S>,
    ) -> Separation<T, S, D> {
        let mut d = Varying::<Vector<T, D>, S>::blank(self.simd());
        for axis in 0..K::DIMENSIONS {
            d[axis] = self.position[axis] - T::read_lanes(columns);
        }
        let mut r2 = d[1].mul_add(d[1], d[0].mul_add(d[0], columns.absence()));
        if K::DIMENSIONS == 3 {
            r2 = d[D - 1].mul_add(d[D - 1], r2);
        }
        let source_reach = if K::RULE.reads_sources() { T::read_lanes(columns) } else { self.reach };
        let cutoff = match K::RULE {
            CutoffRule::Fixed | CutoffRule::Target => self.reach,
            CutoffRule::Source => source_reach,
            CutoffRule::Larger => self.reach.gt(source_reach).select(self.reach, source_reach),
            CutoffRule::Sum => self.reach + source_reach,
        };
        (d, r2, columns.in_range(r2.lt(cutoff * cutoff)))
    }

    /// Reads a vector of candidates, and returns their pairs and which are in range.
    #[inline(always)]
    pub fn pair_with<K: PairKernel, const D: usize>(
        &self,
        _kernel: &K,
        columns: &mut impl Columns<S>,
    ) -> (Varying<Pair<T, D>, S>, Mask<S>) {
        const { assert!(D == 2 || D == 3, "a pair has two or three dimensions") };
        let (simd, zero) = (self.simd(), self.reach.constant(0.0));
        let mut pair = Varying::<Pair<T, D>, S>::blank(simd);
        let in_range;
        (pair.d, pair.r2, in_range) = self.separation::<K, D>(columns);
        pair.r = pair.r2.sqrt();
        pair.inv_r = pair.r2.gt(zero).select(pair.r.recip(), zero);
        pair.i = Varying::splat(simd, self.index);
        if K::READS_SOURCE_INDEX {
            pair.j = u32::read_lanes(columns).cast(in_range);
        }
        (pair, in_range)
    }
}
