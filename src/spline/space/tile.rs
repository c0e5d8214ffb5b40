//! Rows of the design matrix in factored form, and their products with vectors.
//!
//! A row is a weighted sum of a few derivatives of each layer's spline at one point. The derivatives
//! are summed axis by axis (sum factorisation; Orszag, 1980), so the row itself, with hundreds of
//! entries a layer, is never stored.

#![expect(
    clippy::needless_range_loop,
    reason = "an iterator that is not inlined costs the kernels tenfold"
)]

use fearless_simd::{Level, Simd, dispatch};

use super::lattice::Lattice;
use super::layer::TIME_WIDTH;
use crate::bspline::{CUBIC, CUBIC_SCALE, QUARTIC, QUARTIC_SCALE, WIDTH, taylor};
use crate::jet::exponents;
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

/// What one lattice adds to a few consecutive rows.
#[derive(Clone, Copy)]
pub(crate) struct Stencil<S> {
    /// Of the cell, along each axis and in time.
    pub(super) fractions: [S; 4],
    pub(crate) corner: u32,
    /// Where they start in the tile: for each row and component, one for each of the `terms`.
    pub(super) weights: u32,
    pub(crate) row: u16,
    pub(super) rows: u8,
    pub(crate) lattice: u8,
    pub(super) terms: u8,
    pub(super) time_cell: u8,
    /// Whether the time derivative is meant.
    pub(super) is_rate: bool,
}

/// Some rows, stored as `S`.
#[derive(Default)]
pub(crate) struct Tile<S> {
    pub(super) stencils: Vec<Stencil<S>>,
    pub(super) weights: Vec<S>,
    /// What the moving walls add to each row, whatever the coefficients.
    pub(crate) offsets: Vec<f64>,
}

/// Runs `$kernel` with the splines along an axis and the derivatives needed as constants.
macro_rules! specialised {
    ($lattice:ident, $stencil:ident, $kernel:ident($($argument:expr),*)) => {
        if !$lattice.layer.has_splines() {
            Tables::<_, 1, 1>::new($lattice, $stencil).$kernel($($argument),*)
        } else if $stencil.terms <= 4 {
            Tables::<_, WIDTH, 2>::new($lattice, $stencil).$kernel($($argument),*)
        } else {
            Tables::<_, WIDTH, 4>::new($lattice, $stencil).$kernel($($argument),*)
        }
    };
}

impl<S: Real> Tile<S> {
    pub(crate) fn rows(&self) -> usize {
        self.offsets.len()
    }

    /// Multiplications in one product with a number.
    pub(crate) fn work(&self, lattices: &[Lattice]) -> usize {
        self.stencils
            .iter()
            .map(|stencil| 3 * lattices[stencil.lattice as usize].dofs_at_a_point())
            .sum()
    }

    /// Visits the unknowns that the rows depend on, blanks too, each perhaps many times.
    pub(crate) fn for_each_unknown(&self, lattices: &[Lattice], mut visit: impl FnMut(usize)) {
        let mut previous = None;
        for stencil in &self.stencils {
            let key = Some((stencil.lattice, stencil.corner, stencil.time_cell));
            if std::mem::replace(&mut previous, key) != key {
                let lattice = &lattices[stencil.lattice as usize];
                let count = lattice.layer.instants().min(TIME_WIDTH) * lattice.components;
                for dof in lattice.covered(stencil.corner as usize) {
                    let first = dof as usize + stencil.time_cell as usize * lattice.components;
                    (first..first + count).for_each(&mut visit);
                }
            }
        }
    }

    /// The rows times the coefficients, without the offsets.
    pub(crate) fn gather<V: Vector>(&self, lattices: &[Lattice], coefficients: &[V]) -> Vec<V> {
        let mut rows = vec![V::ZERO; self.rows()];
        dispatch!(Level::new(), simd => for stencil in &self.stencils {
            let lattice = &lattices[stencil.lattice as usize];
            let rows = &mut rows[stencil.row as usize..][..stencil.rows as usize];
            let weights = &self.weights[stencil.weights as usize..];
            specialised!(lattice, stencil, gather(simd, weights, coefficients, rows));
        });
        rows
    }

    /// sum += the transposed product.
    pub(crate) fn add_scattered<V: Vector>(&self, lattices: &[Lattice], rows: &[V], sum: &mut [V]) {
        dispatch!(Level::new(), simd => for stencil in &self.stencils {
            let lattice = &lattices[stencil.lattice as usize];
            let rows = &rows[stencil.row as usize..][..stencil.rows as usize];
            let weights = &self.weights[stencil.weights as usize..];
            specialised!(lattice, stencil, scatter(simd, weights, rows, #[inline(always)] |unknown, term| {
                sum[unknown].add_scaled(simd, Real::of(1.0), &term)
            }));
        });
    }

    /// The same in pieces: `put` gets a stencil's first row, an unknown and a term.
    pub(crate) fn scatter(
        &self,
        lattices: &[Lattice],
        rows: &[[f64; 4]],
        mut put: impl FnMut(usize, usize, [f64; 4]),
    ) {
        dispatch!(Level::new(), simd => for stencil in &self.stencils {
            let (lattice, row) = (&lattices[stencil.lattice as usize], stencil.row as usize);
            let rows = &rows[row..][..stencil.rows as usize];
            let weights = &self.weights[stencil.weights as usize..];
            specialised!(lattice, stencil, scatter(simd, weights, rows, #[inline(always)] |unknown, term| {
                put(row, unknown, term)
            }));
        });
    }
}

impl Tile<f64> {
    /// What the rows measure of the field with these coefficients.
    pub(crate) fn values(&self, lattices: &[Lattice], coefficients: &[f64]) -> Vec<f64> {
        let values = self.gather(lattices, coefficients).into_iter().zip(&self.offsets);
        values.map(|(value, offset)| value + offset).collect()
    }

    /// Orders the work so that a lattice's coefficients stay in the cache.
    pub(crate) fn sort(&mut self) {
        self.stencils.sort_by_key(|stencil| (stencil.lattice, stencil.time_cell, stencil.corner));
    }

    pub(crate) fn into_single_precision(self) -> Tile<f32> {
        let narrow = |stencil: &Stencil<f64>| {
            let Stencil { corner, weights, row, rows, lattice, terms, time_cell, is_rate, .. } =
                *stencil;
            let fractions = stencil.fractions.map(f32::of);
            Stencil { fractions, corner, weights, row, rows, lattice, terms, time_cell, is_rate }
        };
        Tile {
            stencils: self.stencils.iter().map(narrow).collect(),
            weights: self.weights.iter().copied().map(f32::of).collect(),
            offsets: self.offsets,
        }
    }
}

/// The first `K` Taylor coefficients of the `P` splines along each axis, at a stencil's point.
struct Tables<'a, T, const P: usize, const K: usize> {
    lattice: &'a Lattice,
    corner: usize,
    first_instant: usize,
    terms: &'static [[usize; 3]],
    space: [[[T; P]; K]; 3],
    is_flat: bool,
    time: [T; TIME_WIDTH],
    instants: usize,
}

impl<'a, T: Real, const P: usize, const K: usize> Tables<'a, T, P, K> {
    #[inline(always)]
    fn new<S: Real>(lattice: &'a Lattice, stencil: &Stencil<S>) -> Self {
        let is_flat = lattice.counts[2] == 1;
        let [x, y, z, t] = stencil.fractions;
        let fractions = [T::of(x.wide()), T::of(y.wide()), T::of(z.wide()), T::of(t.wide())];
        let mut space = [[[T::of(1.0); P]; K]; 3];
        for axis in 0..if P == 1 { 0 } else { 3 - usize::from(is_flat) } {
            let table = taylor(&QUARTIC, QUARTIC_SCALE, fractions[axis]);
            for e in 0..K * P {
                space[axis][e / P][e % P] = table[e / P][e % P];
            }
        }
        let (time, instants) = match lattice.layer.time_level {
            0 => ([T::of(1.0); TIME_WIDTH], 1),
            _ => (taylor(&CUBIC, CUBIC_SCALE, fractions[3])[usize::from(stencil.is_rate)], 4),
        };
        Self {
            lattice,
            corner: stencil.corner as usize,
            first_instant: stencil.time_cell as usize,
            terms: &TERMS[usize::from(!is_flat)][..stencil.terms as usize],
            space,
            is_flat,
            time,
            instants,
        }
    }

    /// The splines along z.
    #[inline(always)]
    fn depth(&self) -> usize {
        if self.is_flat { 1 } else { P }
    }

    #[inline(always)]
    fn line(&self, y: usize, z: usize) -> &[u32] {
        let [nx, ny, _] = self.lattice.counts;
        &self.lattice.first_dofs
            [self.corner.wrapping_add(nx.wrapping_mul(y + ny.wrapping_mul(z)))..][..P]
    }

    #[inline(always)]
    fn gather<S: Real, V: Vector<Real = T>>(
        &self,
        simd: impl Simd,
        weights: &[S],
        from: &[V],
        rows: &mut [V],
    ) {
        let components = self.lattice.components;
        for component in 0..components {
            let mut sums = [[[V::ZERO; K]; K]; K];
            for instant in 0..self.instants {
                let from = &from[(self.first_instant + instant) * components + component..];
                for z in 0..self.depth() {
                    let mut plane = [[V::ZERO; K]; K];
                    for y in 0..P {
                        let mut line = [V::ZERO; K];
                        let first_dofs = self.line(y, z);
                        for x in 0..P {
                            let coefficient = &from[first_dofs[x] as usize];
                            for i in 0..K {
                                line[i].add_scaled(simd, self.space[0][i][x], coefficient);
                            }
                        }
                        for j in 0..K {
                            for i in 0..K - j {
                                plane[j][i].add_scaled(simd, self.space[1][j][y], &line[i]);
                            }
                        }
                    }
                    for k in 0..K {
                        if k > 0 && self.is_flat {
                            break;
                        }
                        let factor = self.space[2][k][z] * self.time[instant];
                        for j in 0..K - k {
                            for i in 0..K - k - j {
                                sums[k][j][i].add_scaled(simd, factor, &plane[j][i]);
                            }
                        }
                    }
                }
            }
            for (r, row) in rows.iter_mut().enumerate() {
                let weights = &weights[(r * components + component) * self.terms.len()..];
                for (term, &[i, j, k]) in self.terms.iter().enumerate() {
                    row.add_scaled(simd, T::of(weights[term].wide()), &sums[k][j][i]);
                }
            }
        }
    }

    #[inline(always)]
    fn scatter<S: Real, V: Vector<Real = T>>(
        &self,
        simd: impl Simd,
        weights: &[S],
        rows: &[V],
        mut put: impl FnMut(usize, V),
    ) {
        let components = self.lattice.components;
        for component in 0..components {
            let mut sums = [[[V::ZERO; K]; K]; K];
            for (r, row) in rows.iter().enumerate() {
                let weights = &weights[(r * components + component) * self.terms.len()..];
                for (term, &[i, j, k]) in self.terms.iter().enumerate() {
                    sums[k][j][i].add_scaled(simd, T::of(weights[term].wide()), row);
                }
            }
            for instant in 0..self.instants {
                let offset = (self.first_instant + instant) * components + component;
                for z in 0..self.depth() {
                    let mut plane = [[V::ZERO; K]; K];
                    for k in 0..K {
                        if k > 0 && self.is_flat {
                            break;
                        }
                        let factor = self.space[2][k][z] * self.time[instant];
                        for j in 0..K - k {
                            for i in 0..K - k - j {
                                plane[j][i].add_scaled(simd, factor, &sums[k][j][i]);
                            }
                        }
                    }
                    for y in 0..P {
                        let mut line = [V::ZERO; K];
                        for j in 0..K {
                            for i in 0..K - j {
                                line[i].add_scaled(simd, self.space[1][j][y], &plane[j][i]);
                            }
                        }
                        let first_dofs = self.line(y, z);
                        for x in 0..P {
                            let mut term = V::ZERO;
                            for i in 0..K {
                                term.add_scaled(simd, self.space[0][i][x], &line[i]);
                            }
                            put((first_dofs[x] as usize).wrapping_add(offset), term);
                        }
                    }
                }
            }
        }
    }
}
