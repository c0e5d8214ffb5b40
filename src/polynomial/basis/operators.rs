//! Differential operators on fields that are given by their components' coefficients.

use super::calculus::Calculus;
use crate::linalg::{self, Matrix, View};
use crate::samples::curl_axes;

/// The matrices of ∂/∂x_q in the orthonormal polynomials.
pub(crate) struct Derivatives(Vec<Matrix>);

impl Derivatives {
    pub(super) fn new(calculus: &Calculus) -> Self {
        let axes = Vec::from_iter(0..calculus.scalars.dimension());
        Self(linalg::side_by_side(&axes, 0, |&axis| calculus.derivative(axis)))
    }

    /// For the first `count` polynomials.
    pub(super) fn truncated(&self, count: usize) -> Self {
        Self(self.0.iter().map(|matrix| matrix.get(..count, ..count).to_owned()).collect())
    }

    pub(crate) fn matrix(&self, axis: usize) -> View<'_> {
        self.0[axis].as_ref()
    }

    /// Differentiates polynomials of any degree up to the top one, keeping their number of rows.
    pub(crate) fn along(&self, axis: usize, polynomials: View) -> Matrix {
        // Differentiation lowers the degree, so its matrix is upper triangular.
        let n = polynomials.nrows();
        linalg::upper_times(self.0[axis].get(..n, ..n), polynomials)
    }

    pub(crate) fn divergence(&self, field: &[Matrix]) -> Matrix {
        sum(field.iter().enumerate().map(|(q, part)| self.along(q, part.as_ref())))
    }

    /// A component for each pair of axes: the usual one in the plane, and the usual three in space.
    pub(crate) fn curl(&self, field: &[Matrix]) -> Vec<Matrix> {
        let part = |(p, q): (usize, usize)| {
            self.along(p, field[q].as_ref()) - self.along(q, field[p].as_ref())
        };
        curl_axes(field.len()).into_iter().map(part).collect()
    }

    pub(crate) fn laplacian(&self, polynomials: View) -> Matrix {
        sum((0..self.0.len()).map(|q| self.along(q, self.along(q, polynomials).as_ref())))
    }
}

fn sum(terms: impl Iterator<Item = Matrix>) -> Matrix {
    terms.reduce(|total, term| total + term).unwrap_or_else(Matrix::new)
}
