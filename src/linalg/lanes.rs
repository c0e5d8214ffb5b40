//! Numbers side by side, so that one pass over the samples serves several right-hand sides.

use std::ops::{Add, AddAssign, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16, f64x4, f64x8};

pub(crate) const LANES: usize = 16;

/// Single or double precision.
pub(crate) trait Real:
    Copy
    + Default
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + AddAssign
{
    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self.into()
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }
}

/// Aligned so that no load straddles a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Lanes<T>(pub(crate) [T; LANES]);

impl<T: Real> Lanes<T> {
    #[inline(always)]
    pub(crate) fn from_fn(lane: impl Fn(usize) -> T) -> Self {
        let mut lanes = [T::of(0.0); LANES];
        for (k, entry) in lanes.iter_mut().enumerate() {
            *entry = lane(k);
        }
        Self(lanes)
    }

    #[inline(always)]
    pub(crate) fn scaled<U: Real>(&self, factor: f64) -> Lanes<U> {
        Lanes::from_fn(|k| U::of(self.0[k].wide() * factor))
    }
}

/// One entry of several vectors at once, or of one.
pub(crate) trait Vector: Copy + Send + Sync {
    type Real: Real;
    const ZERO: Self;

    /// self += factor · other
    fn add_scaled<S: Simd>(&mut self, simd: S, factor: Self::Real, other: &Self);

    fn add_all(sums: &mut [Self], terms: &[Self]) {
        dispatch!(Level::new(), simd => for (i, sum) in sums.iter_mut().enumerate() {
            sum.add_scaled(simd, Real::of(1.0), &terms[i]);
        });
    }
}

/// sum += factor · other, for arrays of the length of the `$vector`.
macro_rules! multiply_add {
    ($vector:ident, $simd:ident, $sum:expr, $factor:ident, $other:expr) => {
        $sum = $vector::simd_from($simd, $other)
            .mul_add($factor, $vector::simd_from($simd, $sum))
            .into()
    };
}

impl Vector for Lanes<f32> {
    type Real = f32;
    const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, simd: S, factor: f32, other: &Self) {
        multiply_add!(f32x16, simd, self.0, factor, other.0);
    }
}

impl Vector for Lanes<f64> {
    type Real = f64;
    const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        let (sums, others) = (self.0.as_chunks_mut::<8>().0, other.0.as_chunks::<8>().0);
        multiply_add!(f64x8, simd, sums[0], factor, others[0]);
        multiply_add!(f64x8, simd, sums[1], factor, others[1]);
    }
}

impl Vector for [f64; 4] {
    type Real = f64;
    const ZERO: Self = [0.0; 4];

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, simd: S, factor: f64, other: &Self) {
        multiply_add!(f64x4, simd, *self, factor, *other);
    }
}

impl Vector for f64 {
    type Real = f64;
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, _: S, factor: f64, other: &Self) {
        *self += factor * other;
    }
}

/// A sum whose factors are squared. In place of a transposed product Aᵀw, it gives the diagonal of
/// Aᵀ diag(w) A, but for the products of different terms of one entry.
#[derive(Clone, Copy)]
pub(crate) struct SquareSum(pub(crate) f64);

impl Vector for SquareSum {
    type Real = f64;
    const ZERO: Self = Self(0.0);

    #[inline(always)]
    fn add_scaled<S: Simd>(&mut self, _: S, factor: f64, other: &Self) {
        self.0 += factor * factor * other.0;
    }
}
