//! Builds the orthonormal polynomials of a quadrature rule, with the matrices that multiply and
//! differentiate them. Polynomials are columns of coefficients from here on.
//!
//! Multiplication by y_q is symmetric and block tridiagonal:
//! y_q φ_k = φ_{k+1} R_k + φ_k A_k + φ_{k−1} R_{k−1}ᵀ.

use nalgebra::{DMatrix, DVector};

use super::scalars::{Scalars, block, times_coordinates};
use crate::domain::quadrature::Rule;
use crate::linalg::{self, Matrix, View};
use crate::{Error, Result};

pub(crate) struct Calculus {
    pub(crate) scalars: Scalars,
    /// For each degree k below the top, [A_k; R_k], with the coordinates side by side.
    pub(super) multiplications: Vec<Matrix>,
}

impl Calculus {
    /// The rule must be exact up to twice the degree.
    pub(crate) fn new(rule: &Rule, degree: usize) -> Result<Self> {
        let too_thin = || Error::input("the domain is too thin for floating-point arithmetic");
        let d = rule.nodes.len() / rule.weights.len();
        let mut scalars =
            Scalars { frame: whitening(rule, d).ok_or_else(too_thin)?, steps: Vec::new() };
        let y = scalars.coordinates(&rule.nodes);
        // The two latest blocks at the nodes, times the roots of the weights.
        let mut latest = linalg::column(&rule.root_weights()).to_owned();
        let mut multiplications = Vec::new();
        for k in 1..=degree {
            crate::progress::check()?;
            let (width, count) = (block(d, k - 1).len(), block(d, k).len());
            let last = latest.get(.., latest.ncols() - width..);
            let products = times_coordinates(&y, last);
            let overlap = linalg::product(latest.transpose(), products.as_ref());
            let mut remainder = linalg::gram(products.as_ref());
            linalg::add_symmetric_product(&mut remainder, -1.0, overlap.as_ref(), overlap.as_ref());
            let (squares, directions) = linalg::eigen(remainder.as_ref())?;
            let first = squares.len() - count;
            let mut by_products = directions.get(.., first..).to_owned();
            linalg::scale_columns(&mut by_products, |j| squares[first + j].sqrt().recip());

            let mut new = linalg::product(products.as_ref(), by_products.as_ref());
            let mut by_lower = linalg::product(overlap.as_ref(), by_products.as_ref());
            linalg::add_product(new.as_mut(), -1.0, latest.as_ref(), by_lower.as_ref());
            by_lower += linalg::project_out(latest.as_ref(), new.as_mut());
            let change = linalg::orthonormalise(&mut new).ok_or_else(too_thin)?;
            let step = linalg::stack(&[by_products.as_ref(), (-by_lower).as_ref()]);
            scalars.steps.push(linalg::product(step.as_ref(), change.as_ref()));

            let raising = linalg::product(new.transpose(), products.as_ref());
            multiplications.push(linalg::stack(&[
                overlap.get(overlap.nrows() - width.., ..),
                raising.as_ref(),
            ]));
            latest = faer::concat![[last, new]];
        }
        Ok(Self { scalars, multiplications })
    }

    pub(super) fn truncate(&mut self, degree: usize) {
        self.scalars.steps.truncate(degree);
        self.multiplications.truncate(degree);
    }

    /// y_q times polynomials of at most `degree`, which must be below the top one.
    pub(crate) fn multiply(&self, q: usize, degree: usize, polynomials: View) -> Matrix {
        let d = self.scalars.dimension();
        let mut result = Matrix::zeros(self.scalars.count(degree + 1), polynomials.ncols());
        for k in 0..=degree {
            let (here, above) = (block(d, k), block(d, k + 1));
            let matrix = self.multiplications[k].subcols(q * here.len(), here.len());
            let (from_here, to_both) =
                (polynomials.get(here.clone(), ..), result.get_mut(here.start..above.end, ..));
            linalg::add_product(to_both, 1.0, matrix, from_here);
            if k < degree {
                let lowering = matrix.get(here.len().., ..).transpose();
                linalg::add_product(
                    result.get_mut(here, ..),
                    1.0,
                    lowering,
                    polynomials.get(above, ..),
                );
            }
        }
        result
    }

    /// The square matrix of ∂/∂x_axis, by the differentiated recurrence.
    pub(crate) fn derivative(&self, axis: usize) -> Matrix {
        let (scalars, d) = (&self.scalars, self.scalars.dimension());
        let mut derivative = Matrix::zeros(scalars.len(), scalars.len());
        for k in 1..=scalars.degree() {
            let last = block(d, k - 1);
            let mut products = Matrix::zeros(last.end, d * last.len());
            for q in 0..d {
                let mut part = products.subcols_mut(q * last.len(), last.len());
                if k >= 2 {
                    part.copy_from(self.multiply(
                        q,
                        k - 2,
                        derivative.get(..last.start, last.clone()),
                    ));
                }
                last.clone()
                    .enumerate()
                    .for_each(|(j, i)| part[(i, j)] += scalars.frame[(q, axis)]);
            }
            scalars.advance(k, &products, derivative.get_mut(..last.end, ..));
        }
        derivative
    }
}

/// A linear map under which the rule has unit covariance, so that shape and units do not matter.
fn whitening(rule: &Rule, d: usize) -> Option<Matrix> {
    let nodes = DMatrix::from_column_slice(d, rule.weights.len(), &rule.nodes);
    let mean = &nodes * DVector::from_column_slice(&rule.weights);
    let spread = DMatrix::from_fn(nodes.ncols(), d, |i, q| {
        (nodes[(q, i)] - mean[q]) * rule.weights[i].sqrt()
    });
    // A rule with one node has no spread, and serves only constants, which need no frame.
    if spread.nrows() == 1 {
        return Some(Matrix::identity(d, d));
    }
    let frame = spread.qr().r().transpose().solve_lower_triangular(&DMatrix::identity(d, d))?;
    Some(Matrix::from_fn(d, d, |i, j| frame[(i, j)])).filter(|frame| frame.is_all_finite())
}
