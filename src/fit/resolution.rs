//! Whether the samples show more detail than a fit's degree can hold.

use super::assess::Estimate;
use super::problem::{self, Problem};
use super::{Fit, Samples};
use crate::linalg::{self, dot};

/// Whether the highest degrees carry clearly more than their own uncertainty, so that the next ones
/// probably would too.
pub(super) fn top_degrees_matter(problem: Problem, estimate: &Estimate) -> bool {
    /// Symmetric flows leave every second degree empty.
    const TOP_DEGREES: usize = 2;
    const ROUNDING: f64 = 1e-14;
    let (space, Some((spread, scale))) = (problem.space(), &estimate.spread) else { return false };
    let first =
        space.degree().checked_sub(TOP_DEGREES).map_or(0, |degree| space.dimensions[degree]);
    let signal = linalg::squared_norm(estimate.weights.get(first.., ..));
    let uncertainty = scale * scale * linalg::squared_norm(spread.get(.., first..));
    signal > 2.0 * uncertainty + ROUNDING * linalg::squared_norm(estimate.weights.as_ref())
}

/// Whether neighbouring samples miss the field in the same direction. Independent noise does not,
/// so what is left over is flow.
pub(super) fn residuals_have_structure(fit: &Fit) -> bool {
    /// Of the values' rms: less is not worth a word.
    const NEGLIGIBLE: f64 = 1e-4;
    fit.diagnostics.sources.iter().any(|source| {
        let squares =
            |values: &[f64]| problem::squared_errors(&source.preview, values).sum::<f64>();
        squares(&source.residuals) > NEGLIGIBLE.powi(2) * squares(&source.preview.values)
            && neighbours_agree(&source.preview, &source.residuals)
    })
}

/// By the mean cosine between residuals, which wild samples cannot dominate.
fn neighbours_agree(samples: &Samples, residuals: &[f64]) -> bool {
    const MOST_PAIRS: usize = 600;
    const CLEAR_AGREEMENT: f64 = 0.15;
    let residual = |i: usize| &residuals[i * samples.width()..][..samples.width()];
    let cosine = |i: usize| {
        let distance = |j: usize| {
            samples
                .position(i)
                .iter()
                .zip(samples.position(j))
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
        };
        let others =
            (0..samples.len()).map(|j| (distance(j), j)).filter(|&(distance, _)| distance > 0.0);
        let (a, b) = (residual(i), residual(others.min_by(|a, b| a.0.total_cmp(&b.0))?.1));
        Some(dot(a, b) / (dot(a, a) * dot(b, b)).sqrt()).filter(|cosine| cosine.is_finite())
    };
    let cosines: Vec<f64> =
        (0..samples.len()).step_by(samples.len().div_ceil(MOST_PAIRS)).filter_map(cosine).collect();
    let (pairs, total) = (cosines.len() as f64, cosines.iter().sum::<f64>());
    // Four standard deviations of the sum, with mutual neighbours counted twice.
    total > (CLEAR_AGREEMENT * pairs).max(4.0 * (1.6 * pairs / samples.width() as f64).sqrt())
}
