//! Keeps the field bounded where an open container has no samples.
//!
//! The likelihood depends on a prior only at the samples. It may give one a huge weight for its
//! fine detail, and the field then blows up away from them. So each weight is bounded by the
//! variance that it causes in the gaps, where the field then relaxes to the mean flow.

use super::dictionary::Dictionary;
use super::parameters::PRIORS;
use crate::linalg::{self, Matrix, View};
use crate::polynomial::regression::Regression;
use crate::samples::Samples;

pub(super) struct Gaps {
    /// For each component, the basis fields at the unsupported points.
    at_gaps: Vec<Matrix>,
    /// For each prior, the weight at which its variance there is the samples' mean square.
    unit_weights: Vec<f64>,
    fastest_sample: f64,
}

impl Gaps {
    pub(super) fn new(regression: Regression, dictionary: &Dictionary) -> Self {
        let (Regression { space, data }, points) = (regression, unsupported_points(regression));
        let Some(speed) = data.rms_speed().filter(|&speed| speed > 0.0 && !points.is_empty())
        else {
            let unit_weights = vec![f64::INFINITY; dictionary.len()];
            return Self { at_gaps: Vec::new(), unit_weights, fastest_sample: 0.0 };
        };
        let at_gaps: Vec<Matrix> = space
            .components
            .iter()
            .map(|part| space.scalars().combine(&points, part.as_ref()))
            .collect();
        let peaks =
            dictionary.map_observed(linalg::stack_owned(&at_gaps).as_ref(), largest_variance);
        let speeds = data.previews().flat_map(Samples::speeds);
        Self {
            at_gaps,
            unit_weights: peaks.into_iter().map(|peak| speed * speed / peak).collect(),
            fastest_sample: speeds.fold(0.0, f64::max),
        }
    }

    /// For each prior, the weight at which it has this variance over the samples' mean square.
    pub(super) fn weight_limits(&self, variance: f64) -> Vec<f64> {
        self.unit_weights.iter().map(|weight| variance * weight).collect()
    }

    /// Whether the field with these weights keeps to the speed limit in the gaps.
    pub(super) fn are_bounded(&self, weights: View) -> bool {
        let parts: Vec<Matrix> =
            self.at_gaps.iter().map(|at| linalg::product(at.as_ref(), weights)).collect();
        let most = PRIORS.unsupported_speed * self.fastest_sample;
        linalg::join(&parts).row_iter().all(|velocity| velocity.norm_l2() <= most)
    }
}

/// Polynomials are largest on the boundary, so these are its points with no sample within the
/// samples' mean spacing.
fn unsupported_points(Regression { space, data }: Regression) -> Vec<f64> {
    const MOST_POINTS: usize = 200;
    let (support, d) = (&*space.region, space.region.dimension());
    if !support.has_opening() {
        return Vec::new();
    }
    let mut points = support.extremes();
    for side in support.sides().filter(|_| d <= 3) {
        points.extend(side.rule(if d == 2 { 12 } else { 4 }).nodes);
    }
    let count: usize = data.previews().map(|preview| preview.len()).sum();
    let spacing = (support.measure() / count as f64).powf(1.0 / d as f64);
    let is_unsupported = |point: &&[f64]| {
        let point: Vec<f64> = point.iter().zip(support.origin()).map(|(x, o)| x + o).collect();
        data.previews().all(|preview| preview.nearest(&point, 1)[0].0 > spacing)
    };
    points.chunks(d).filter(is_unsupported).take(MOST_POINTS).flatten().copied().collect()
}

fn largest_variance(modes: View, deviations: &[f64]) -> f64 {
    let variance =
        |row: faer::RowRef<f64>| row.iter().zip(deviations).map(|(x, s)| (x * s).powi(2)).sum();
    modes.row_iter().map(variance).fold(0.0, f64::max)
}
