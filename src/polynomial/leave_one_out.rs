//! Leave-one-out residuals in closed form (Allen, 1974).
//!
//! With S the posterior covariance of a sample's fitted value over its noise variance, the fit to
//! all other samples misses it by (I − S)⁻¹ times its residual. This module computes S.

use nalgebra::{DMatrix, DVector};

use super::equations::observed;
use super::reduce::along_directions;
use super::regression::{Fitted, Regression};
use crate::linalg::{self, Matrix};
use crate::method::Prediction;

/// For each sample of a source's preview. None if the fit has no covariance.
pub(super) fn predictions(
    Regression { space, data }: Regression,
    fitted: &Fitted,
    source: usize,
) -> Option<Vec<Prediction>> {
    let (samples, (covariance_root, scale)) =
        (&data.surveys[source].preview, fitted.covariance_root.as_ref()?);
    let relative = Some(scale / fitted.estimate.noise[source]).filter(|ratio| ratio.is_finite())?;
    let roots: Vec<Matrix> = (observed(space, samples.quantity).iter())
        .map(|part| linalg::lower_times(covariance_root.as_ref(), part.transpose()))
        .collect();
    let (residuals, weights) =
        (fitted.estimate.field.residuals(samples), data.preview_weights(source));
    let (width, points) = (samples.width(), space.region.relative(&samples.positions));
    let pieces = space.scalars().in_pieces(&points, |piece, values| {
        let values = along_directions(values.as_ref(), samples, piece.start).unwrap_or(values);
        let here: Vec<Matrix> =
            roots.iter().map(|s| linalg::product(s.as_ref(), values.transpose())).collect();
        let predict = |(column, i): (usize, usize)| {
            let factor = (relative * samples.root_weight(i)).powi(2);
            let own = DMatrix::from_fn(width, width, |a, b| {
                factor * (here[a].col(column).transpose() * here[b].col(column))
            });
            let residual = DVector::from_column_slice(&residuals[i * width..][..width]);
            Prediction::leaving_out(residual * samples.root_weight(i), own, weights[i])
        };
        piece.enumerate().map(predict).collect::<Vec<_>>()
    });
    Some(pieces.into_iter().flatten().collect())
}
