//! The operators and the lanes that vectors and matrices have in common.

/// Defines operators whose body is one expression of `a` and `b`.
macro_rules! operators {
    ($(impl[$($generics:tt)*] $operator:ident $method:ident($a:ident: $left:ty, $b:ident: $right:ty) -> $output:ty = $body:expr;)*) => {$(
        impl<$($generics)*> std::ops::$operator<$right> for $left {
            type Output = $output;

            #[inline(always)]
            fn $method(self, $b: $right) -> $output {
                let $a = self;
                $body
            }
        }
    )*};
}
pub(super) use operators;

/// Gives a vector or matrix type the operators of a vector space, both as it is and in lanes. The type
/// must have `each`, which combines two values component by component, and in lanes `components` and
/// `of_components`.
macro_rules! vector_space {
    ($space:ident) => {
        operators! {
            impl[T: Component, const D: usize] Add add(a: $space<T, D>, b: Self) -> Self = a.each(b, #[inline(always)] |a, b| a + b);
            impl[T: Component, const D: usize] Sub sub(a: $space<T, D>, b: Self) -> Self = a.each(b, #[inline(always)] |a, b| a - b);
            impl[T: Component, const D: usize] Mul mul(a: $space<T, D>, b: T) -> Self = a.each(a, #[inline(always)] |a, _| a * b);
            impl[T: Component, const D: usize] Div div(a: $space<T, D>, b: T) -> Self = a.each(a, #[inline(always)] |a, _| a / b);
            impl[const D: usize] Mul mul(a: f32, b: $space<f32, D>) -> $space<f32, D> = b * a;
            impl[const D: usize] Mul mul(a: f64, b: $space<f64, D>) -> $space<f64, D> = b * a;
        }

        lane_operators! {
            impl[T: Real, const D: usize] LaneAdd(a: $space<T, D>, b: Self) -> Self = Varying::<Self, S>::of_components(a.components() + b.components());
            impl[T: Real, const D: usize] LaneSub(a: $space<T, D>, b: Self) -> Self = Varying::<Self, S>::of_components(a.components() - b.components());
            impl[T: Real, const D: usize] LaneNeg(a: $space<T, D>) -> Self = Varying::<Self, S>::of_components(-a.components());
            impl[T: Real, const D: usize] LaneDiv(a: $space<T, D>, b: T) -> Self = Varying::<Self, S>::of_components(a.components() / b);
            impl[T: Real, const D: usize] LaneMul(a: $space<T, D>, b: T) -> Self = Varying::<Self, S>::of_components(a.components() * b),
                fused(c) = Varying::<Self, S>::of_components(a.components().each(c.components(), #[inline(always)] |a, c| a.mul_add(b, c)));
            impl[T: Real, const D: usize] LaneMul(a: T, b: $space<T, D>) -> $space<T, D> = b * a, fused(c) = b.times_plus(a, c);
        }

        impl<T: Component, const D: usize> std::ops::Neg for $space<T, D> {
            type Output = Self;

            #[inline(always)]
            fn neg(self) -> Self {
                self.each(self, #[inline(always)] |a, _| -a)
            }
        }

        vector_space!(@references $space, Add add($space<T, D>) +, Sub sub($space<T, D>) -, Mul mul(T) *, Div div(T) /);
        vector_space!(@assign $space, AddAssign add_assign(Self) +, SubAssign sub_assign(Self) -, MulAssign mul_assign(T) *, DivAssign div_assign(T) /);

        impl<T: Real, const D: usize> Default for $space<T, D> {
            fn default() -> Self {
                Self::ZERO
            }
        }

        impl<T: Real, const D: usize> std::iter::Sum for $space<T, D> {
            fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::ZERO, |sum, term| sum + term)
            }
        }

        impl<T: Real, const D: usize> $crate::lanes::collections::Summand for $space<T, D> {
            const EMPTY_SUM: Self = Self::ZERO;
        }

        impl<'a, T: Real, const D: usize> std::iter::Sum<&'a Self> for $space<T, D> {
            fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
                terms.copied().sum()
            }
        }

        impl<T: Real, const D: usize> std::ops::Neg for &$space<T, D> {
            type Output = $space<T, D>;

            #[inline(always)]
            fn neg(self) -> $space<T, D> {
                -*self
            }
        }

        operators! {
            impl[const D: usize] Mul mul(a: f32, b: &$space<f32, D>) -> $space<f32, D> = *b * a;
            impl[const D: usize] Mul mul(a: f64, b: &$space<f64, D>) -> $space<f64, D> = *b * a;
        }
    };
    (@references $space:ident, $($operator:ident $method:ident($right:ty) $symbol:tt),*) => {
        operators! {$(
            impl[T: Real, const D: usize] $operator $method(a: &$space<T, D>, b: $right) -> $space<T, D> = *a $symbol b;
            impl[T: Real, const D: usize] $operator $method(a: $space<T, D>, b: &$right) -> $space<T, D> = a $symbol *b;
            impl[T: Real, const D: usize] $operator $method(a: &$space<T, D>, b: &$right) -> $space<T, D> = *a $symbol *b;
        )*}
    };
    (@assign $space:ident, $($operator:ident $method:ident($right:ty) $symbol:tt),*) => {$(
        impl<T: Real, const D: usize> std::ops::$operator<$right> for $space<T, D> {
            #[inline(always)]
            fn $method(&mut self, other: $right) {
                *self = *self $symbol other;
            }
        }

        impl<T: Real, const D: usize> std::ops::$operator<&$right> for $space<T, D> {
            #[inline(always)]
            fn $method(&mut self, other: &$right) {
                *self = *self $symbol *other;
            }
        }
    )*};
}
pub(super) use vector_space;

/// Implements `Lanewise` for a wrapper of one array.
macro_rules! lanewise_wrapper {
    ($space:ident, $array:ty, as $storage:ty, |$lanes:ident| $wrap:expr, $unwrap:expr) => {
        impl<T: Real, const D: usize> Compound for $space<T, D> {}

        impl<T: Real, const D: usize> Lanewise for $space<T, D> {
            type Lanes<S: Simd> = $storage;
            const LAYOUT: Layout = <$array>::LAYOUT;

            #[inline(always)]
            fn splat_lanes<S: Simd>(simd: S, value: Self) -> Varying<Self, S> {
                Varying::<Self, S>::wrap(Varying::splat(simd, value.0))
            }

            #[inline(always)]
            fn select_lanes<S: Simd>(
                mask: Mask<S>,
                a: Varying<Self, S>,
                b: Varying<Self, S>,
            ) -> Varying<Self, S> {
                Varying::<Self, S>::wrap(mask.select(a.unwrap(), b.unwrap()))
            }

            #[inline(always)]
            fn extract_lane<S: Simd>(lanes: Varying<Self, S>, lane: usize) -> Self {
                Self(lanes.unwrap().lane(lane))
            }

            #[inline(always)]
            fn collect_lanes<S: Simd>(simd: S, value: impl Fn(usize) -> Self + Copy) -> Varying<Self, S> {
                Varying::<Self, S>::wrap(Lanewise::collect_lanes(simd, move |lane| value(lane).0))
            }

            #[inline(always)]
            fn read_lanes<S: Simd>(words: &mut impl WordReader<S>) -> Varying<Self, S> {
                Varying::<Self, S>::wrap(Lanewise::read_lanes(words))
            }

            #[inline(always)]
            fn write_lanes<S: Simd>(lanes: Varying<Self, S>, words: &mut impl WordWriter<S>) {
                Lanewise::write_lanes(lanes.unwrap(), words);
            }
        }

        impl<T: Real, const D: usize, S: Simd> Varying<$space<T, D>, S> {
            #[inline(always)]
            pub(crate) fn wrap($lanes: Varying<$array, S>) -> Self {
                Self::new($lanes.simd, $wrap)
            }

            #[inline(always)]
            pub(crate) fn unwrap(self) -> Varying<$array, S> {
                let $lanes = self;
                Varying::new(self.simd, $unwrap)
            }
        }
    };
}
pub(super) use lanewise_wrapper;
