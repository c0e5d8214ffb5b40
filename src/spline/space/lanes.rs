//! Numbers side by side, so that one pass over the samples serves several right-hand sides.

use std::ops::{Add, Mul};

pub(crate) const LANES: usize = 16;

/// Runs `work`, which must be marked `#[inline(always)]`, with the machine's widest vectors.
#[inline(always)]
pub(crate) fn vectorised(work: impl FnMut()) {
    struct Work<F>(F);
    impl<F: FnMut()> pulp::WithSimd for Work<F> {
        type Output = ();
        #[inline(always)]
        fn with_simd<S: pulp::Simd>(mut self, _: S) {
            (self.0)();
        }
    }
    // Asking pulp for AVX-512 would have all of faer compiled for it too.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx512f") {
        #[target_feature(enable = "avx512f")]
        fn widest(mut work: impl FnMut()) {
            work();
        }
        // SAFETY: the processor has the one feature that the function is compiled for.
        return unsafe { widest(work) };
    }
    pulp::Arch::new().dispatch(Work(work));
}

/// Single or double precision.
pub(crate) trait Real:
    Copy + Default + Send + Sync + Add<Output = Self> + Mul<Output = Self> + 'static
{
    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn times_plus(self, factor: Self, term: Self) -> Self;
}

macro_rules! real {
    ($($float:ty),*) => {$(
        impl Real for $float {
            #[inline(always)]
            fn of(value: f64) -> Self {
                value as Self
            }
            #[inline(always)]
            fn wide(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn times_plus(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }
        }
    )*};
}
real!(f32, f64);

/// What the kernels add up: a number, or several at once.
pub(crate) trait Vector: Copy + Default + Send + Sync {
    type Real: Real;
    fn add_scaled(&mut self, factor: Self::Real, other: &Self);
}

/// Aligned so that no load straddles a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Lanes<T>(pub(crate) [T; LANES]);

impl<T: Real> Lanes<T> {
    #[inline(always)]
    pub(crate) fn from_fn(lane: impl Fn(usize) -> T) -> Self {
        let mut lanes = Self::default();
        for k in 0..LANES {
            lanes.0[k] = lane(k);
        }
        lanes
    }

    #[inline(always)]
    pub(crate) fn scaled<U: Real>(&self, factor: f64) -> Lanes<U> {
        Lanes::from_fn(|k| U::of(self.0[k].wide() * factor))
    }
}

#[inline(always)]
pub(super) fn add_scaled<T: Real, const N: usize>(sum: &mut [T; N], factor: T, other: &[T; N]) {
    for k in 0..N {
        sum[k] = other[k].times_plus(factor, sum[k]);
    }
}

impl<T: Real> Vector for Lanes<T> {
    type Real = T;
    #[inline(always)]
    fn add_scaled(&mut self, factor: T, other: &Self) {
        add_scaled(&mut self.0, factor, &other.0);
    }
}

impl Vector for [f64; 4] {
    type Real = f64;
    #[inline(always)]
    fn add_scaled(&mut self, factor: f64, other: &Self) {
        add_scaled(self, factor, other);
    }
}

impl Vector for f64 {
    type Real = f64;
    #[inline(always)]
    fn add_scaled(&mut self, factor: f64, other: &Self) {
        *self = other.mul_add(factor, *self);
    }
}
