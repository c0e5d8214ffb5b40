//! The inner loops: derivatives of a spline at some points of one cell, summed axis by axis (sum factorisation;
//! Orszag, 1980), and the transpose of that. They work on the coefficients of a [`block`](super::block).

#![expect(
    clippy::needless_range_loop,
    reason = "an iterator that is not inlined costs the kernels tenfold"
)]

use fearless_simd::Simd;

use super::block::{self, LINE, PLANE};
use super::lattice::Lattice;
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

/// Where each of the [`TERMS`] stands among those in space.
const IN_SPACE: [[usize; 20]; 2] = {
    let (mut ranks, mut i) = ([[0; 20]; 2], 0);
    while i < 40 {
        ranks[i / 20][i % 20] = rank(3, TERMS[i / 20][i % 20]);
        i += 1;
    }
    ranks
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

/// What a [`Kernel`] keeps of one stencil.
#[derive(Clone)]
pub(super) struct Partial<V: Vector> {
    /// The splines' Taylor coefficients at its point, each laid out as the [`POWERS`] are.
    tables: [[V::Real; 16]; 4],
    /// Sums for each term in space, and for each in one plane.
    whole: [V; 20],
    plane: [[V; 4]; 4],
}

impl<V: Vector> Partial<V> {
    pub(super) fn new() -> Self {
        Self { tables: [[Real::of(1.0); 16]; 4], whole: [V::ZERO; 20], plane: [[V::ZERO; 4]; 4] }
    }

    /// The axes are those of a component: see [`block::turn`].
    #[inline(always)]
    fn factor(&self, axis: usize, order: usize, spline: usize) -> V::Real {
        self.tables[order][axis % 3 * WIDTH + spline]
    }
}

/// For stencils of one cell, with `P` splines along each axis and their first `K` Taylor coefficients.
/// Along the first axis, where most of the work is, only `I` are used.
pub(super) struct Kernel<'a, S, V: Vector, const P: usize, const K: usize, const I: usize> {
    lattice: &'a Lattice,
    stencils: &'a [Stencil<S>],
    weights: &'a [S],
    partials: &'a mut [Partial<V>],
    is_flat: bool,
}

impl<'a, S: Real, V: Vector, const P: usize, const K: usize, const I: usize>
    Kernel<'a, S, V, P, K, I>
{
    #[inline(always)]
    pub(super) fn new(
        lattice: &'a Lattice,
        stencils: &'a [Stencil<S>],
        weights: &'a [S],
        partials: &'a mut [Partial<V>],
    ) -> Self {
        let (partials, is_flat) = (&mut partials[..stencils.len()], lattice.counts[2] == 1);
        for s in 0..stencils.len() {
            let mut fractions = [Real::of(0.0); 16];
            for lane in 0..3 * WIDTH {
                fractions[lane] = Real::of(stencils[s].fractions[lane / WIDTH].wide());
            }
            let all = match (P, is_flat) {
                (1, _) => [[Real::of(1.0); 16]; WIDTH],
                (_, true) => taylor(&POWERS[0], QUARTIC_SCALE, fractions),
                (_, false) => taylor(&POWERS[1], QUARTIC_SCALE, fractions),
            };
            partials[s].tables[..K].copy_from_slice(&all[..K]);
        }
        Self { lattice, stencils, weights, partials, is_flat }
    }

    /// The splines along z.
    #[inline(always)]
    fn depth(&self) -> usize {
        if self.is_flat { 1 } else { P }
    }

    /// Where the cell's coefficients start in a buffer, and which axis they have first.
    #[inline(always)]
    fn place(&self, component: usize) -> (usize, usize) {
        let [x, y, z] = self.stencils[0].cell;
        let start = block::start(self.lattice, component, [x.into(), y.into(), z.into()]);
        (start, block::turn(self.lattice, component))
    }

    /// Visits the terms in space that are used, with their exponents.
    #[inline(always)]
    fn for_each_term(is_flat: bool, mut visit: impl FnMut(usize, [usize; 3])) {
        for term in 0..K * (K + 1) * (K + 2) / 6 {
            let exponents = TERMS[1][term];
            if exponents[0] < I && (exponents[2] == 0 || !is_flat) {
                visit(term, exponents);
            }
        }
    }

    /// Visits a row's weights for one component, each with its term in space. The first derivatives
    /// are numbered alike in the plane and in space. As constants, they let the sums stay in registers.
    #[inline(always)]
    fn for_each_weight(
        &self,
        stencil: &Stencil<S>,
        (row, component): (usize, usize),
        mut visit: impl FnMut(usize, V::Real),
    ) {
        let (terms, kind) = (usize::from(stencil.terms), usize::from(K <= 2 || !self.is_flat));
        let start = stencil.weights as usize + (row * self.lattice.components + component) * terms;
        let weights = &self.weights[start..][..terms];
        for own in 0..K * (K + 1) * (K + 2) / 6 {
            if own < terms && TERMS[kind][own][0] < I {
                visit(IN_SPACE[kind][own], Real::of(weights[own].wide()));
            }
        }
    }

    /// Adds one component to the rows.
    #[inline(always)]
    pub(super) fn gather(
        &mut self,
        simd: impl Simd,
        component: usize,
        buffer: &[V],
        rows: &mut [V],
    ) {
        let (start, axis) = self.place(component);
        for s in 0..self.stencils.len() {
            let (stencil, own, mut whole) = (&self.stencils[s], &self.partials[s], [V::ZERO; 20]);
            for z in 0..self.depth() {
                let from = &buffer[start + z * PLANE..][..(P - 1) * LINE + P];
                let mut plane = [[V::ZERO; K]; K];
                for y in 0..P {
                    let mut line = [V::ZERO; K];
                    for x in 0..P {
                        for i in 0..I {
                            line[i].add_scaled(simd, own.factor(axis, i, x), &from[y * LINE + x]);
                        }
                    }
                    for j in 0..K {
                        for i in 0..I.min(K - j) {
                            plane[j][i].add_scaled(simd, own.factor(axis + 1, j, y), &line[i]);
                        }
                    }
                }
                Self::for_each_term(
                    self.is_flat,
                    #[inline(always)]
                    |term, [i, j, k]| {
                        whole[term].add_scaled(simd, own.factor(axis + 2, k, z), &plane[j][i]);
                    },
                );
            }
            let rows = &mut rows[stencil.row.into()..][..stencil.rows.into()];
            for r in 0..rows.len() {
                let mut row = rows[r];
                self.for_each_weight(
                    stencil,
                    (r, component),
                    #[inline(always)]
                    |term, weight| row.add_scaled(simd, weight, &whole[term]),
                );
                rows[r] = row;
            }
        }
    }

    /// The transpose of [`Self::gather`]. Stores would bound its speed, so a line of coefficients stays
    /// in registers while all the stencils add to it.
    #[inline(always)]
    pub(super) fn scatter(
        &mut self,
        simd: impl Simd,
        component: usize,
        buffer: &mut [V],
        rows: &[V],
    ) {
        let (start, axis) = self.place(component);
        self.weigh(simd, component, rows);
        for z in 0..self.depth() {
            self.spread_to_plane(simd, axis + 2, z);
            let to = &mut buffer[start + z * PLANE..][..(P - 1) * LINE + P];
            for y in 0..P {
                let mut held = [V::ZERO; P];
                held.copy_from_slice(&to[y * LINE..][..P]);
                for s in 0..self.partials.len() {
                    let own = &self.partials[s];
                    for i in 0..I {
                        let mut line = V::ZERO;
                        for j in 0..K - i {
                            line.add_scaled(simd, own.factor(axis + 1, j, y), &own.plane[j][i]);
                        }
                        for x in 0..P {
                            held[x].add_scaled(simd, own.factor(axis, i, x), &line);
                        }
                    }
                }
                to[y * LINE..][..P].copy_from_slice(&held);
            }
        }
    }

    /// From the rows to each stencil's sums in space.
    #[inline(always)]
    fn weigh(&mut self, simd: impl Simd, component: usize, rows: &[V]) {
        for s in 0..self.stencils.len() {
            let (stencil, mut whole) = (&self.stencils[s], [V::ZERO; 20]);
            let rows = &rows[stencil.row.into()..][..stencil.rows.into()];
            for r in 0..rows.len() {
                self.for_each_weight(
                    stencil,
                    (r, component),
                    #[inline(always)]
                    |term, weight| whole[term].add_scaled(simd, weight, &rows[r]),
                );
            }
            Self::for_each_term(
                false,
                #[inline(always)]
                |term, _| self.partials[s].whole[term] = whole[term],
            );
        }
    }

    /// From those to its sums in the plane of one spline along an axis.
    #[inline(always)]
    fn spread_to_plane(&mut self, simd: impl Simd, axis: usize, spline: usize) {
        for s in 0..self.partials.len() {
            let (own, mut plane) = (&mut self.partials[s], [[V::ZERO; K]; K]);
            Self::for_each_term(
                self.is_flat,
                #[inline(always)]
                |term, [i, j, k]| {
                    plane[j][i].add_scaled(simd, own.factor(axis, k, spline), &own.whole[term]);
                },
            );
            Self::for_each_term(
                true,
                #[inline(always)]
                |_, [i, j, _]| own.plane[j][i] = plane[j][i],
            );
        }
    }
}
