//! Operators on the user's own types.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use pvl_runtime::prelude::*;

use crate::sample::{Sample, check, check_exactly};

#[derive(Clone, Copy, Lanewise)]
struct Complex<T> {
    re: T,
    im: T,
}

#[lanewise]
impl<T: Real> Add for Complex<T> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.re += other.re;
        self.im += other.im;
        self
    }
}

#[lanewise]
impl<T: Real> AddAssign for Complex<T> {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

#[lanewise]
impl<T: Real> Sub<T> for Complex<T> {
    type Output = Self;

    fn sub(self, real: T) -> Self::Output {
        Self { re: self.re - real, ..self }
    }
}

#[lanewise]
impl<T: Real> Mul for Complex<T> {
    type Output = Self;

    fn mul(self, Self { re, im }: Self) -> Self {
        Self { re: self.re * re - self.im * im, im: self.re * im + self.im * re }
    }
}

#[lanewise]
impl<T: Real> Div for Complex<T> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let size = other.re * other.re + other.im * other.im;
        self * Self { re: other.re / size, im: -other.im / size }
    }
}

#[lanewise]
impl<T: Real> Neg for Complex<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { re: -1.0 * self.re, im: -self.im }
    }
}

#[lanewise]
impl Mul<Complex<f32>> for f32 {
    type Output = Complex<f32>;

    fn mul(self, z: Complex<f32>) -> Complex<f32> {
        Complex { re: self * z.re, im: self * z.im }
    }
}

/// A turn about z.
#[lanewise]
impl Mul<Vec3> for Complex<f32> {
    type Output = Vec3;

    fn mul(self, v: Vec3) -> Vec3 {
        Vec3::new(self.re * v.x - self.im * v.y, self.im * v.x + self.re * v.y, v.z)
    }
}

#[test]
fn complex_numbers() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, i: &Sample, j: &Sample) -> ([Complex<f32>; 4], Complex<f32>, Vec3, Vec3) {
        let turn = Complex { re: pair.d.x, im: pair.d.y };
        let mut powers = [Complex { re: 1.0, im: 0.0 }; 4];
        for m in 1..4 {
            powers[m] = powers[m - 1] * turn;
        }
        let mut z = turn * turn - j.mass;
        z += -turn / Complex { re: i.mass, im: j.mass } + pair.r * z;
        (powers, z * turn, turn * j.velocity + pair.d, turn * pair.d)
    }

    check(kernel::kernel());
}

/// No law of arithmetic holds for this.
#[derive(Clone, Copy, Debug, PartialEq, Lanewise)]
struct Digits(u32);

macro_rules! appending {
    ($($operator:ident $method:ident $factor:literal),*) => {$(
        #[lanewise]
        impl $operator for Digits {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self($factor * self.0 + other.0 / 2)
            }
        }
    )*};
}

appending!(Add add 3, Sub sub 5, Mul mul 7);

#[test]
fn a_users_operators_are_neither_fused_nor_reordered() {
    #[pair_kernel(cutoff = 1.0)]
    fn kernel(pair: Pair, i: &Sample, j: &Sample) -> [Digits; 4] {
        let (a, b, c) = (Digits(j.kind.into()), Digits(pair.j as u32), Digits(i.kind.into()));
        [a * b + c, c + a * b, a * b - c, c - a * b]
    }

    #[pair_kernel(cutoff = 1.0)]
    fn product(pair: Pair, _: &Sample, j: &Sample) -> Digits {
        Digits(j.kind.into()) * Digits(pair.j as u32)
    }

    check_exactly(kernel::kernel());
    check_exactly(product::kernel());
}
