//! Tries a piece of advice on the samples.

use super::conflicts::SignedPermutation;
use crate::Result;
use crate::method::{Container, Estimator, FitOptions};
use crate::samples::{Dataset, SampleSource, Samples};
use crate::spline::SplineEstimator;
use crate::tangent::Constraint;

/// Enough to show a fault that spoils a fit, and few enough to be quick.
const SAMPLES: usize = 300;
/// The share of the cross-validated error that a cure may leave.
const MENDED: f64 = 0.7;

/// Whether a spline predicts the velocities clearly better with their components permuted. It is
/// divergence-free, as flows nearly are: otherwise any permutation that suits the walls would pass.
pub(super) fn mends(
    container: &Container,
    options: &FitOptions,
    velocities: &Samples,
    permutation: &SignedPermutation,
) -> bool {
    let options = FitOptions {
        constraints: vec![Constraint::DivergenceFree],
        unsteady: options.unsteady,
        ..FitOptions::default()
    };
    let error = |samples: &Samples| -> Result<f64> {
        let sources = [samples as &dyn SampleSource];
        let data = Dataset::survey(&sources, &container.region)?;
        let estimate = SplineEstimator::new(container, &options, &data, &[])?.estimate(&data)?;
        Ok(estimate.cross_validated_rmse(&data))
    };
    // They may come from several files, of which only some have more than velocities.
    let all = Samples {
        lines: (1..=velocities.len() as u64).collect(),
        sigma: Vec::new(),
        times: if options.unsteady { velocities.times.clone() } else { Vec::new() },
        ..velocities.clone()
    };
    let given = all.thinned(SAMPLES);
    let permute =
        |i: usize| Vec::from_iter(permutation.iter().map(|&(q, sign)| sign * given.value(i)[q]));
    let permuted =
        Samples { values: (0..given.len()).flat_map(permute).collect(), ..given.clone() };
    matches!((error(&given), error(&permuted)), (Ok(before), Ok(after)) if after < MENDED * before)
}
