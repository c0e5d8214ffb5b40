//! A plane polynomial as a table of Chebyshev coefficients on each strip of the polygon. It is the
//! same polynomial up to rounding, and quicker to evaluate than by the recurrence.
//!
//! Buys: `eval` of a million points in a pentagon at degree 34 in 0.65 s instead of 4.5 s.

use std::sync::OnceLock;

use crate::domain::Support;
use crate::linalg::{self, Matrix};
use crate::polynomial::basis::strips::{self, Strips};

const POINTS_AT_ONCE: usize = 512;

/// Evaluates `width` polynomials at points, by the recurrence.
type Polynomials<'a> = &'a (dyn Fn(&[f64]) -> Vec<f64> + Sync);

#[derive(Clone)]
pub(super) struct ChebyshevTables {
    strips: Strips,
    degree: usize,
    /// Made on first use. A row for each degree in s; for each polynomial, a column for each in t.
    tables: Vec<OnceLock<Matrix>>,
}

impl ChebyshevTables {
    pub(super) fn new(region: &Support, degree: usize) -> Option<Self> {
        Strips::new(region.polytope()?).map(|strips| Self {
            tables: vec![OnceLock::new(); strips.len()],
            strips,
            degree,
        })
    }

    /// At how many points the polynomials are evaluated to make all tables.
    pub(super) fn nodes(&self) -> usize {
        self.strips.len() * (self.degree + 1).pow(2)
    }

    /// `polynomials` must be the same at every call.
    pub(super) fn evaluate(
        &self,
        points: &[f64],
        width: usize,
        polynomials: Polynomials,
    ) -> Vec<f64> {
        if points.len() > 2 * POINTS_AT_ONCE {
            (0..self.tables.len()).for_each(|strip| _ = self.table(strip, width, polynomials));
        }
        let pieces = linalg::in_pieces(points.len() / 2, POINTS_AT_ONCE, |piece| {
            self.evaluate_piece(&points[2 * piece.start..2 * piece.end], width, polynomials)
        });
        pieces.concat()
    }

    fn evaluate_piece(&self, points: &[f64], width: usize, polynomials: Polynomials) -> Vec<f64> {
        let mut values = vec![0.0; points.len() / 2 * width];
        let (located, unlocated) = self.strips.locate(points);
        for (strip, here) in located.iter().enumerate().filter(|(_, here)| !here.indices.is_empty())
        {
            let table = self.table(strip, width, polynomials);
            let summed_in_s =
                linalg::product(strips::chebyshev(&here.s, self.degree).as_ref(), table.as_ref());
            let in_t = strips::chebyshev(&here.t, self.degree);
            for polynomial in 0..width {
                let mut sums = vec![0.0; here.indices.len()];
                for n in 0..=self.degree {
                    let terms = summed_in_s.col_as_slice(polynomial * (self.degree + 1) + n).iter();
                    sums.iter_mut()
                        .zip(terms.zip(in_t.col_as_slice(n)))
                        .for_each(|(sum, (c, t))| *sum += c * t);
                }
                here.indices
                    .iter()
                    .zip(sums)
                    .for_each(|(i, sum)| values[i * width + polynomial] = sum);
            }
        }
        if unlocated.is_empty() {
            return values;
        }
        let outside: Vec<f64> =
            unlocated.iter().flat_map(|i| [points[2 * i], points[2 * i + 1]]).collect();
        for (i, row) in unlocated.iter().zip(polynomials(&outside).chunks(width)) {
            values[i * width..][..width].copy_from_slice(row);
        }
        values
    }

    fn table(&self, strip: usize, width: usize, polynomials: Polynomials) -> &Matrix {
        if let Some(table) = self.tables[strip].get() {
            return table;
        }
        // Made outside the cell: threads that wait on it could be the ones this work needs.
        let (side, to_coefficients) = (self.degree + 1, strips::interpolation(self.degree));
        let values = polynomials(&self.strips.grid(strip, self.degree));
        let mut table = Matrix::zeros(side, width * side);
        for polynomial in 0..width {
            let on_grid =
                Matrix::from_fn(side, side, |s, t| values[(t * side + s) * width + polynomial]);
            let in_s = linalg::product(to_coefficients.as_ref(), on_grid.as_ref());
            linalg::add_product(
                table.subcols_mut(polynomial * side, side),
                1.0,
                in_s.as_ref(),
                to_coefficients.as_ref(),
            );
        }
        self.tables[strip].get_or_init(|| table)
    }
}
