//! The directions in which slopes are carried. They are a type, since their number can depend on a kernel's generic
//! parameters, which an array's length cannot.

use crate::simd::array::unrolled;

/// A list of directions, numbered from zero: [`Single`], `()`, or a pair or an array of lists.
pub trait Directions: Copy + Send + Sync + 'static {
    const COUNT: usize;
    /// One `R` per direction.
    type Each<R: Copy>: Copy;

    fn filled<R: Copy>(value: R) -> Self::Each<R>;

    /// Calls `change` with each direction's number, and its parts of `to` and `from`.
    #[inline(always)]
    fn for_each<R: Copy, Q: Copy>(
        to: &mut Self::Each<R>,
        from: &Self::Each<Q>,
        mut change: impl FnMut(usize, &mut R, Q),
    ) {
        Self::update(to, from, 0, &mut change);
    }

    /// The same for a part of a list, whose numbers start at `first`.
    fn update<R: Copy, Q: Copy>(
        to: &mut Self::Each<R>,
        from: &Self::Each<Q>,
        first: usize,
        change: &mut impl FnMut(usize, &mut R, Q),
    );
}

/// One direction.
#[derive(Clone, Copy)]
pub struct Single;

impl Directions for Single {
    const COUNT: usize = 1;
    type Each<R: Copy> = R;

    #[inline(always)]
    fn filled<R: Copy>(value: R) -> R {
        value
    }

    #[inline(always)]
    fn update<R: Copy, Q: Copy>(
        to: &mut R,
        from: &Q,
        first: usize,
        change: &mut impl FnMut(usize, &mut R, Q),
    ) {
        (*change)(first, to, *from);
    }
}

impl Directions for () {
    const COUNT: usize = 0;
    type Each<R: Copy> = ();

    #[inline(always)]
    fn filled<R: Copy>(_value: R) {}

    #[inline(always)]
    fn update<R: Copy, Q: Copy>(
        _: &mut (),
        _: &(),
        _first: usize,
        _change: &mut impl FnMut(usize, &mut R, Q),
    ) {
    }
}

impl<A: Directions, B: Directions> Directions for (A, B) {
    const COUNT: usize = A::COUNT + B::COUNT;
    type Each<R: Copy> = (A::Each<R>, B::Each<R>);

    #[inline(always)]
    fn filled<R: Copy>(value: R) -> Self::Each<R> {
        (A::filled(value), B::filled(value))
    }

    #[inline(always)]
    fn update<R: Copy, Q: Copy>(
        to: &mut Self::Each<R>,
        from: &Self::Each<Q>,
        first: usize,
        change: &mut impl FnMut(usize, &mut R, Q),
    ) {
        A::update(&mut to.0, &from.0, first, change);
        B::update(&mut to.1, &from.1, first + A::COUNT, change);
    }
}

impl<W: Directions, const N: usize> Directions for [W; N] {
    const COUNT: usize = N * W::COUNT;
    type Each<R: Copy> = [W::Each<R>; N];

    #[inline(always)]
    fn filled<R: Copy>(value: R) -> Self::Each<R> {
        [W::filled(value); N]
    }

    #[inline(always)]
    fn update<R: Copy, Q: Copy>(
        to: &mut Self::Each<R>,
        from: &Self::Each<Q>,
        first: usize,
        change: &mut impl FnMut(usize, &mut R, Q),
    ) {
        unrolled!(N, |k| W::update(&mut to[k], &from[k], first + k * W::COUNT, change));
    }
}

/// Some of the directions. It may hold too many: those from 63 on share a bit.
#[derive(Clone, Copy)]
pub struct DirectionSet(u64);

impl DirectionSet {
    pub const EMPTY: Self = Self(0);

    #[inline(always)]
    pub fn of(direction: usize) -> Self {
        Self(1 << if direction < 63 { direction } else { 63 })
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn has(self, direction: usize) -> bool {
        self.0 & Self::of(direction).0 != 0
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}
