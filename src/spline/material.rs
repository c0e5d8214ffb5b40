//! Particles' accelerations as samples of the velocity's material derivative, ∂u/∂t + U·∇u.
//!
//! With the particle's own velocity for U, that is linear in the field. Each file's accelerations are
//! one more source, with a noise of its own.

use super::binning::{Batches, SourceScale, WindowSamples, collect, scan_held};
use super::impose::Stage;
use super::learn::{Posterior, check_memory};
use super::solve::Observation;
use crate::Result;
use crate::samples::{Samples, Visitor};
use crate::statistics::median;

/// The share of their squared misses that the field's own errors must account for. Below it they would
/// treble the cost of a fit, and tell it almost nothing.
const LEAST_SHARE: f64 = 0.02;
/// Of the measured accelerations against the predicted ones. It is about one, unless the field does not
/// follow a change in time that cancels the convection, as when eddies are swept along.
const LEAST_SLOPE: f64 = 0.5;
/// The samples from which both are judged.
const PROBES: usize = 500;
/// Of a sample in both fits and of its acceleration, which has an operator of its own, over that of
/// the sample in one.
const MEMORY: usize = 8;

/// The accelerations of a window that promise to sharpen the velocity.
pub(super) struct MaterialSamples {
    /// Their sources are numbered on from the window's.
    batches: Batches,
    /// The window's, and then theirs.
    pub(super) scales: Vec<SourceScale>,
}

impl MaterialSamples {
    /// From a fit of the velocities. None if there are no such, or no memory for them.
    pub(super) fn new(samples: &WindowSamples, plain: &Stage) -> Result<Option<Self>> {
        let (posterior, space) = (&plain.posterior, &plain.posterior.space);
        let (speed, count) = (space.walls.scaling.speed, plain.equations.observations().len());
        if check_memory(2 * space.unknowns, MEMORY * count, space.lattices.len(), 0.0).is_err() {
            return Ok(None);
        }
        let all = collect(samples.scan, &|batch| {
            let directions = batch.with_known_acceleration().flat_map(|i| batch.value(i));
            let directions = directions.map(|part| part / speed).collect();
            Samples { directions, ..batch.accelerations_as_values() }
        })?;
        let (mut batches, mut scales) = (Vec::new(), samples.scales.to_vec());
        for source in all.chunk_by(|a, b| a.0 == b.0) {
            let probes = spread(source);
            let scale = SourceScale::material(space, &probes, samples.times.map(|(span, _)| span));
            let alone = WindowSamples { scales: std::slice::from_ref(&scale), ..*samples };
            if is_promising(posterior, &alone.of_batch(space, 0, &probes)) {
                batches.extend(source.iter().map(|(_, batch)| (scales.len(), batch.clone())));
                scales.push(scale);
            }
        }
        Ok((!batches.is_empty()).then_some(Self { batches, scales }))
    }

    /// Visits the window's samples, and then these.
    pub(super) fn scan_after(&self, samples: &WindowSamples, visit: Visitor) -> Result<()> {
        (samples.scan)(visit)?;
        scan_held(&self.batches, visit)
    }
}

/// Up to [`PROBES`] of them, evenly.
fn spread(batches: &[(usize, Samples)]) -> Samples {
    let stride = batches.iter().map(|(_, batch)| batch.len()).sum::<usize>().div_ceil(PROBES);
    let rows = batches.iter().flat_map(|(_, batch)| (0..batch.len()).map(move |i| (batch, i)));
    let mut probes = batches[0].1.empty_like();
    rows.step_by(stride).for_each(|(batch, i)| probes.push_from(batch, i));
    probes
}

fn is_promising(posterior: &Posterior, probes: &[Observation]) -> bool {
    let predictions = posterior.predict(probes);
    // Over the probes, of one sum over another. A term is from a row's value, mean and variance.
    let median_ratio = |terms: fn(f64, f64, f64) -> [f64; 2]| {
        let ratio = |(probe, rows): (&Observation, &[(f64, f64)])| {
            let terms = probe.values.iter().zip(rows).map(|(&a, &(mean, var))| terms(a, mean, var));
            let [above, below] = terms.fold([0.0; 2], |sum, own| [0, 1].map(|k| sum[k] + own[k]));
            above / below.max(f64::MIN_POSITIVE)
        };
        median(probes.iter().zip(predictions.chunks(posterior.space.dimension())).map(ratio))
    };
    median_ratio(|value, mean, _| [value * mean, mean * mean]) > Some(LEAST_SLOPE)
        && median_ratio(|value, mean, variance| [variance, (value - mean).powi(2)])
            > Some(LEAST_SHARE)
}
