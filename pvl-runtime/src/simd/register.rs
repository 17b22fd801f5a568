//! What every instruction set's registers can do.

/// The most lanes that any instruction set has.
pub const MAX_LANES: usize = 16;

/// Has no public name, so only this crate can define an instruction set.
pub trait Sealed {}

/// One truth value per lane.
pub trait MaskRegister: Copy {
    fn and(a: Self, b: Self) -> Self;
    fn or(a: Self, b: Self) -> Self;
    fn not(a: Self) -> Self;
}

/// The lanes of one numeric type. In memory they come first, laid out like an array; only a dual number has more.
pub trait Register: Copy {
    type Simd: Copy;
    type Lane: Copy + Default;
    type Mask: MaskRegister;
    const LANES: usize = size_of::<Self>() / size_of::<Self::Lane>();

    fn splat(simd: Self::Simd, lane: Self::Lane) -> Self;
    fn select(mask: Self::Mask, a: Self, b: Self) -> Self;
    /// Integers wrap.
    fn add(a: Self, b: Self) -> Self;
    fn sub(a: Self, b: Self) -> Self;
    fn mul(a: Self, b: Self) -> Self;
    fn eq(a: Self, b: Self) -> Self::Mask;
    /// Integers compare as signed.
    fn lt(a: Self, b: Self) -> Self::Mask;
    /// Swaps lanes `l` and `l ^ distance`, for a power of two below `LANES`.
    fn exchange(a: Self, distance: usize) -> Self;

    #[inline(always)]
    fn add_where(mask: Self::Mask, sum: Self, term: Self) -> Self {
        Self::select(mask, Self::add(sum, term), sum)
    }

    /// # Safety
    /// `LANES` values must be readable at `from`.
    #[inline(always)]
    unsafe fn load(_simd: Self::Simd, from: *const Self::Lane) -> Self {
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    /// # Safety
    /// `LANES` values must be writable at `to`.
    #[inline(always)]
    unsafe fn store(self, to: *mut Self::Lane) {
        unsafe { to.cast::<Self>().write_unaligned(self) }
    }

    #[inline(always)]
    fn from_array(simd: Self::Simd, lanes: &[Self::Lane; MAX_LANES]) -> Self {
        unsafe { Self::load(simd, lanes.as_ptr()) }
    }

    #[inline(always)]
    fn lane(self, lane: usize) -> Self::Lane {
        unsafe { (&raw const self).cast::<Self::Lane>().add(lane % Self::LANES).read() }
    }
}

/// Operations that only floating-point registers have.
pub trait FloatRegister: Register {
    type Bits: IntegerRegister<Simd = Self::Simd, Mask = Self::Mask>;

    fn div(a: Self, b: Self) -> Self;
    fn sqrt(a: Self) -> Self;
    /// `a * b + c`, rounded once if the instruction set can.
    fn mul_add(a: Self, b: Self, c: Self) -> Self;
    fn le(a: Self, b: Self) -> Self::Mask;
    fn floor(a: Self) -> Self;
    fn round_ties_even(a: Self) -> Self;

    /// `a` if it is less than `b`, and otherwise `b`, even if either is NaN.
    #[inline(always)]
    fn lesser(a: Self, b: Self) -> Self {
        Self::select(Self::lt(a, b), a, b)
    }

    /// `a` if it is greater than `b`, and otherwise `b`.
    #[inline(always)]
    fn greater(a: Self, b: Self) -> Self {
        Self::select(Self::lt(b, a), a, b)
    }

    #[inline(always)]
    fn to_bits(self) -> Self::Bits {
        const { assert!(size_of::<Self>() == size_of::<Self::Bits>()) };
        unsafe { std::mem::transmute_copy(&self) }
    }

    #[inline(always)]
    fn from_bits(bits: Self::Bits) -> Self {
        const { assert!(size_of::<Self>() == size_of::<Self::Bits>()) };
        unsafe { std::mem::transmute_copy(&bits) }
    }
}

/// Operations that only integer registers have.
pub trait IntegerRegister: Register {
    fn and(a: Self, b: Self) -> Self;
    fn or(a: Self, b: Self) -> Self;
    fn xor(a: Self, b: Self) -> Self;
    /// `count` is below the lane's width.
    fn shl(a: Self, count: u32) -> Self;
    /// Shifts zeros in. `count` is below the lane's width.
    fn shr(a: Self, count: u32) -> Self;

    /// Lets these bits of a dual number become a float again, which is a constant.
    #[inline(always)]
    #[must_use]
    fn without_slopes(self) -> Self {
        self
    }
}

/// The register types of an instruction set. All have `LANES` lanes, so a kernel can mix types freely;
/// 64-bit lanes take two machine registers.
pub trait Registers: Copy + Send + Sync + 'static + Sealed {
    const LANES: usize;
    type Mask: MaskRegister;
    type WideMask: MaskRegister;
    type U32: IntegerRegister<Simd = Self, Lane = u32, Mask = Self::Mask>;
    type U64: IntegerRegister<Simd = Self, Lane = u64, Mask = Self::WideMask>;
    type F32: FloatRegister<Simd = Self, Lane = f32, Mask = Self::Mask, Bits = Self::U32>;
    type F64: FloatRegister<Simd = Self, Lane = f64, Mask = Self::WideMask, Bits = Self::U64>;
}
