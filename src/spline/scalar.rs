//! One scalar field from samples of its own, learnt just as the velocity is.

use std::sync::Arc;

use super::binning::{SourceScale, WindowSamples, in_batches, scan_held};
use super::learn::{NormalEquations, Posterior};
use super::plan::Plan;
use super::space::{Expansion, Space, Walls};
use super::stages;
use super::windows::Span;
use crate::Result;
use crate::functional::{Functional, ScalarField};
use crate::samples::{Quantity, Samples};
use crate::statistics::quantile;

/// The least noise, as a share of the samples' size. These fields only correct or weigh another, so
/// following them more closely would just cost time.
const LEAST_NOISE: f64 = 0.015;

/// What all the scalar fits of a window share.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) walls: &'a Arc<Walls>,
    pub(super) plan: Plan,
    /// The window, and the distinct times in it.
    pub(super) times: Option<(Span, f64)>,
}

/// What is known of a field and its samples beforehand.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    /// Samples that are all zero still need a scale.
    pub(super) least_size: f64,
    /// As a multiple of their sigma. See [`Posterior::expect_noise`].
    pub(super) least_noise: f64,
    pub(super) confidence: f64,
}

pub(super) struct ScalarFit {
    pub(super) posterior: Posterior,
    pub(super) equations: NormalEquations,
    /// The value that is one to the posterior, whose prior expects a field of about that size.
    pub(super) unit: f64,
}

/// One number in place of the value of each sample. Those for which it is NaN are left out.
pub(super) fn with_numbers(samples: &Samples, number: impl Fn(usize) -> f64) -> Samples {
    let rows = Vec::from_iter((0..samples.len()).filter(|&i| !number(i).is_nan()));
    let values = rows.iter().map(|&i| number(i)).collect();
    // Any quantity of one component would serve.
    Samples { quantity: Quantity::Pressure, values, ..samples.select(rows).without_extras() }
}

impl Setting<'_> {
    /// No source is empty.
    pub(super) fn fit(
        self,
        field: &'static ScalarField,
        sources: &[Samples],
        expected: Expected,
    ) -> Result<ScalarFit> {
        let empty = Posterior::new(Space::of_scalar(self.walls.clone(), field), sources.len());
        self.fit_from(empty, &[Functional::scalar(field)], sources, expected)
    }

    /// The same from a prior with any layers, for samples of any functionals.
    pub(super) fn fit_from(
        self,
        mut posterior: Posterior,
        measured: &[Functional],
        sources: &[Samples],
        Expected { least_size, least_noise, confidence }: Expected,
    ) -> Result<ScalarFit> {
        let sizes = sources.iter().flat_map(|source| &source.values).map(|value| value.abs());
        let unit = (quantile(sizes, 0.98).unwrap_or(0.0) / 2.0).hypot(least_size);
        let scale = |own| SourceScale::of(&posterior.space, own, measured, unit);
        let scales = Vec::from_iter(sources.iter().map(scale));
        for (source, scale) in scales.iter().enumerate() {
            posterior.expect_noise(source, LEAST_NOISE.max(least_noise / scale.size), confidence);
        }
        let batches = sources.iter().enumerate().flat_map(|(source, own)| in_batches(source, own));
        let batches = Vec::from_iter(batches);
        let samples = WindowSamples {
            scan: &|visit| scan_held(&batches, visit),
            scales: &scales,
            count: sources.iter().map(Samples::len).sum(),
            times: self.times,
        };
        let equations = stages::learn(&mut posterior, &samples, self.plan, false)?;
        Ok(ScalarFit { posterior, equations, unit })
    }
}

impl ScalarFit {
    /// With its values over `unit`.
    pub(super) fn into_expansion(self, unit: f64) -> Expansion {
        let coefficients = self.posterior.mean().iter().map(|c| c * self.unit / unit).collect();
        Expansion { space: self.posterior.space, coefficients }
    }
}
