//! The inner loops: derivatives of a spline at one point, summed axis by axis (sum factorisation;
//! Orszag, 1980), and the transpose of that. They work on the coefficients of a [`block`](super::block).

#![expect(
    clippy::needless_range_loop,
    reason = "an iterator that is not inlined costs the kernels tenfold"
)]

use fearless_simd::Simd;

use super::block::{LINE, PLANE};
use super::tile::Stencil;
use crate::bspline::{QUARTIC, QUARTIC_SCALE, WIDTH, taylor};
use crate::jet::{exponents, rank};
use crate::linalg::{Real, Vector};

/// The exponents of the derivatives up to the third, in the plane and in space.
pub(super) const TERMS: [[[usize; 3]; 20]; 2] = {
    let (mut terms, mut i) = ([[[0; 3]; 20]; 2], 0);
    while i < 40 {
        terms[i / 20][i % 20] = exponents(2 + i / 20, i % 20);
        i += 1;
    }
    terms
};

/// For each first axis, the terms in space as they are ordered with the axes turned.
pub(super) const TURNED: [[usize; 20]; 3] = {
    let (mut turned, mut i) = ([[0; 20]; 3], 0);
    while i < 20 {
        let [a, b, c] = TERMS[1][i];
        (turned[0][i], turned[1][i], turned[2][i]) = (i, rank(3, [c, a, b]), rank(3, [b, c, a]));
        i += 1;
    }
    turned
};

/// The polynomials of the splines along all three axes, side by side so that one vector instruction
/// serves all. In the plane, the third axis has one spline, which is constant.
const POWERS: [[[f64; 16]; WIDTH]; 2] = {
    let (mut powers, mut e) = ([[[0.0; 16]; WIDTH]; 2], 0);
    while e < 3 * WIDTH * WIDTH {
        let (power, lane) = (e % WIDTH, e / WIDTH);
        powers[1][power][lane] = QUARTIC[power][lane % WIDTH];
        powers[0][power][lane] = if lane < 2 * WIDTH { powers[1][power][lane] } else { 0.0 };
        e += 1;
    }
    powers[0][0][2 * WIDTH] = 1.0 / QUARTIC_SCALE;
    powers
};

/// The first `K` Taylor coefficients of the `P` splines along each axis, at a stencil's point. Along
/// the first axis, where most of the work is, only `I` are used.
pub(super) struct Kernel<T, const P: usize, const K: usize, const I: usize> {
    tables: [[T; 16]; K],
    /// Where each axis starts in a table.
    starts: [usize; 3],
    terms: usize,
    is_flat: bool,
}

impl<T: Real, const P: usize, const K: usize, const I: usize> Kernel<T, P, K, I> {
    #[inline(always)]
    pub(super) fn new<S: Real>(stencil: &Stencil<S>, is_flat: bool) -> Self {
        let mut tables = [[T::of(1.0); 16]; K];
        if P > 1 {
            let mut fractions = [T::of(0.0); 16];
            for lane in 0..3 * WIDTH {
                fractions[lane] = T::of(stencil.fractions[lane / WIDTH].wide());
            }
            let all = match is_flat {
                true => taylor(&POWERS[0], QUARTIC_SCALE, fractions),
                false => taylor(&POWERS[1], QUARTIC_SCALE, fractions),
            };
            tables.copy_from_slice(&all[..K]);
        }
        Self { tables, starts: [0, WIDTH, 2 * WIDTH], terms: stencil.terms.into(), is_flat }
    }

    /// See [`block::turn`](super::block::turn).
    #[inline(always)]
    pub(super) fn turn(&mut self, first: usize) {
        for axis in 0..3 {
            self.starts[axis] = (first + axis) % 3 * WIDTH;
        }
    }

    #[inline(always)]
    fn factor(&self, axis: usize, order: usize, spline: usize) -> T {
        self.tables[order][self.starts[axis] + spline]
    }

    /// The splines along z.
    #[inline(always)]
    fn depth(&self) -> usize {
        if self.is_flat { 1 } else { P }
    }

    /// The first derivatives are numbered alike in the plane and in space. As constants, they let
    /// the sums stay in registers.
    #[inline(always)]
    fn for_each_term(&self, mut visit: impl FnMut(usize, [usize; 3])) {
        for term in 0..K * (K + 1) * (K + 2) / 6 {
            let exponents = TERMS[usize::from(K <= 2 || !self.is_flat)][term];
            if term < self.terms && exponents[0] < I {
                visit(term, exponents);
            }
        }
    }

    /// Adds one component to the rows. Its weights for each row are `stride` apart.
    #[inline(always)]
    pub(super) fn gather<S: Real, V: Vector<Real = T>>(
        &self,
        simd: impl Simd,
        (weights, stride): (&[S], usize),
        coefficients: &[V],
        rows: &mut [V],
    ) {
        let mut sums = [[[V::ZERO; K]; K]; K];
        for z in 0..self.depth() {
            let from = &coefficients[z * PLANE..][..(P - 1) * LINE + P];
            let mut plane = [[V::ZERO; K]; K];
            for y in 0..P {
                let mut line = [V::ZERO; K];
                for x in 0..P {
                    for i in 0..I {
                        line[i].add_scaled(simd, self.factor(0, i, x), &from[y * LINE + x]);
                    }
                }
                for j in 0..K {
                    for i in 0..I.min(K - j) {
                        plane[j][i].add_scaled(simd, self.factor(1, j, y), &line[i]);
                    }
                }
            }
            for k in 0..K {
                if k > 0 && self.is_flat {
                    break;
                }
                for j in 0..K - k {
                    for i in 0..I.min(K - k - j) {
                        sums[k][j][i].add_scaled(simd, self.factor(2, k, z), &plane[j][i]);
                    }
                }
            }
        }
        for r in 0..rows.len() {
            let (weights, mut row) = (&weights[r * stride..][..self.terms], rows[r]);
            self.for_each_term(
                #[inline(always)]
                |term, [i, j, k]| row.add_scaled(simd, T::of(weights[term].wide()), &sums[k][j][i]),
            );
            rows[r] = row;
        }
    }

    /// The transpose of [`Self::gather`].
    #[inline(always)]
    pub(super) fn scatter<S: Real, V: Vector<Real = T>>(
        &self,
        simd: impl Simd,
        (weights, stride): (&[S], usize),
        coefficients: &mut [V],
        rows: &[V],
    ) {
        let mut sums = [[[V::ZERO; K]; K]; K];
        for r in 0..rows.len() {
            let weights = &weights[r * stride..][..self.terms];
            self.for_each_term(
                #[inline(always)]
                |term, [i, j, k]| {
                    sums[k][j][i].add_scaled(simd, T::of(weights[term].wide()), &rows[r]);
                },
            );
        }
        for z in 0..self.depth() {
            let to = &mut coefficients[z * PLANE..][..(P - 1) * LINE + P];
            let mut plane = [[V::ZERO; K]; K];
            for k in 0..K {
                if k > 0 && self.is_flat {
                    break;
                }
                for j in 0..K - k {
                    for i in 0..I.min(K - k - j) {
                        plane[j][i].add_scaled(simd, self.factor(2, k, z), &sums[k][j][i]);
                    }
                }
            }
            for y in 0..P {
                let mut line = [V::ZERO; K];
                for j in 0..K {
                    for i in 0..I.min(K - j) {
                        line[i].add_scaled(simd, self.factor(1, j, y), &plane[j][i]);
                    }
                }
                for x in 0..P {
                    for i in 0..I {
                        to[y * LINE + x].add_scaled(simd, self.factor(0, i, x), &line[i]);
                    }
                }
            }
        }
    }
}
