//! What each sample looks like to a fit of all the others, without fitting again.
//!
//! Let S be the posterior covariance of a sample's own value in units of its noise variance, w its
//! weight and r its residual. Leaving it out gives the residual (I − wS)⁻¹ r, with covariance
//! I + (I − wS)⁻¹ S.

use nalgebra::{DMatrix, DVector};

use super::assess::Estimate;
use super::equations::observed;
use super::problem::Problem;
use crate::linalg::{self, Matrix};

pub(super) struct Prediction {
    /// In units of the sample's sigma.
    pub(super) residual: DVector<f64>,
    /// In units of the noise variance.
    pub(super) covariance: DMatrix<f64>,
}

/// For each sample of a source's preview, given the ordinary residuals and the weights in the fit.
/// None if the fit has no covariance.
pub(super) fn predictions(
    problem: Problem,
    estimate: &Estimate,
    source: usize,
    residuals: &[f64],
    weights: &[f64],
) -> Option<Vec<Prediction>> {
    /// A sample that alone determines part of the field cannot be predicted at all.
    const MOST_LEVERAGE: f64 = 1.0 - 1e-10;
    let (space, samples) = (problem.space(), &problem.data.tallies[source].preview);
    let (spread, scale) = estimate.spread.as_ref()?;
    let relative = Some(scale / estimate.noise[source]).filter(|ratio| ratio.is_finite())?;
    let parts = observed(space, samples.quantity);
    let spreads: Vec<Matrix> =
        parts.iter().map(|part| linalg::lower_times(spread.as_ref(), part.transpose())).collect();
    let width = samples.width();
    let pieces =
        space.scalars().in_pieces(&space.region.relative(&samples.positions), |piece, values| {
            let here: Vec<Matrix> = spreads
                .iter()
                .map(|spread| linalg::product(spread.as_ref(), values.transpose()))
                .collect();
            let predict = |(column, i): (usize, usize)| {
                let factor = (relative * samples.root_weight(i)).powi(2);
                let own = DMatrix::from_fn(width, width, |a, b| {
                    factor * (here[a].col(column).transpose() * here[b].col(column))
                });
                let mut eigen = own.symmetric_eigen();
                let variances = eigen.eigenvalues.clone();
                eigen
                    .eigenvalues
                    .apply(|s| *s = 1.0 / (1.0 - (weights[i] * *s).min(MOST_LEVERAGE)));
                let residual = eigen.recompose()
                    * DVector::from_column_slice(&residuals[i * width..][..width])
                    * samples.root_weight(i);
                eigen.eigenvalues = eigen.eigenvalues.component_mul(&variances).add_scalar(1.0);
                Prediction { residual, covariance: eigen.recompose() }
            };
            piece.enumerate().map(predict).collect::<Vec<_>>()
        });
    Some(pieces.into_iter().flatten().collect())
}
