//! Measures a finished fit.

use std::sync::Arc;

use super::diagnosis;
use super::expectation::expectation;
use super::history;
use super::summary::{Diagnostics, Fit, SourceDiagnostics, Summary};
use crate::Result;
use crate::field::Field;
use crate::linalg::dot;
use crate::method::{Container, Estimate, FitOptions};
use crate::samples::{Dataset, Quantity, Taps};

const MOST_TAPS_SHOWN: usize = 1000;

/// `data` has the weights that the estimate was made with.
pub(super) fn assess(
    container: &Arc<Container>,
    options: &FitOptions,
    data: &Dataset,
    taps: &[Taps],
    mut estimate: Estimate,
) -> Result<Fit> {
    let field = Field::new(container.clone(), &options.constraints, estimate.field.clone());
    let describe = |source: usize| {
        let survey = &data.surveys[source];
        SourceDiagnostics {
            name: data.name(source),
            quantity: survey.preview.quantity,
            used: survey.used,
            outside: survey.outside(),
            residuals: estimate.field.residuals(&survey.preview),
            preview: survey.preview.clone(),
            ..SourceDiagnostics::default()
        }
    };
    let sources: Vec<SourceDiagnostics> = (0..data.surveys.len()).map(describe).collect();
    let sse = match estimate.sse {
        _ if data.is_small() => {
            sources.iter().flat_map(|s| s.preview.weighted_squares(&s.residuals)).sum()
        }
        Some(sse) => sse,
        None => estimate.field.measure_sse(&data.reweighted(None))?,
    };
    estimate.sse = Some(sse);
    let degree_choice = match (options.degree, options.tolerance) {
        (Some(_), _) => "given",
        (None, Some(_)) => "tolerance",
        (None, None) => "automatic",
    };
    let flux = estimate.field.largest_flux(&container.region);
    let history::History { moments, forces, force_std } = history::of(&field, &sources)?;
    let expected = if estimate.smoothing.is_some() { expectation(&field, data)? } else { None };
    let expected_error = expected.as_ref().map(|expected| expected.velocity);
    // The pressure of a uniform flow is no scale for its error.
    let least_spread =
        field.fluid().map_or(0.0, |fluid| fluid.density) * field.rms_speed().powi(2) / 100.0;
    let relative = |(error, spread): (f64, f64)| {
        Some(spread.hypot(least_spread)).filter(|&spread| spread > 0.0).map(|spread| error / spread)
    };
    let summary = Summary {
        method: field.method().name().into(),
        degree: field.degree(),
        dimension: estimate.dimension,
        sse,
        rmse: (sse / data.len() as f64).sqrt(),
        samples_used: data.len(),
        samples_dropped: data.surveys.iter().map(|survey| survey.read - survey.used).sum(),
        samples_repeated: data.surveys.iter().map(|survey| survey.repeated).sum(),
        wall_leak: if flux == 0.0 { 0.0 } else { flux / field.rms_speed() },
        wall_moved: container.region.wall_moved(),
        sample_rms_speed: data
            .rms_speed()
            .filter(|_| data.previews().any(|own| own.quantity == Quantity::Velocity)),
        rms_speed: field.rms_speed(),
        degree_choice: degree_choice.into(),
        smoothing: estimate.smoothing.clone(),
        effective_parameters: estimate.effective_parameters,
        noise: estimate.noise.first().copied(),
        cross_validated_rmse: (estimate.smoothing.is_some()).then(|| {
            let between = expected_error.and_then(|error| at_new_samples(error, &estimate, data));
            estimate.cross_validated_rmse(data).max(between.unwrap_or(0.0))
        }),
        expected_error,
        expected_pressure_error: expected.and_then(|expected| expected.pressure).and_then(relative),
        viscosity: field.fluid().and_then(|fluid| fluid.viscosity),
        momentum_imbalance: estimate.momentum_imbalance,
        turbulent_kinetic_energy: mean_turbulent_energy(&field)?,
        force_coefficients: forces.clone().and_then(|forces| field.force_coefficients(forces)),
        forces,
        force_std,
        history: moments,
        ..Summary::default()
    };
    let (by_degree, is_average) = (estimate.by_degree.clone(), options.average);
    let diagnostics = Diagnostics { sources, by_degree, is_average };
    let mut fit = Fit { field, summary, diagnostics };
    fit.summary.warnings = diagnosis::warnings(&fit, container, options, data, taps, &estimate)?;
    Ok(fit)
}

pub(super) fn describe_taps(field: &Field, taps: &Taps) -> Result<SourceDiagnostics> {
    let (mut preview, range) = (taps.samples.thinned(MOST_TAPS_SHOWN), field.time_range());
    if let Some((first, last)) = range {
        let during = (0..preview.len()).filter(|&i| (first..=last).contains(&preview.times[i]));
        preview = preview.select(during);
    }
    let residual = |i: usize| {
        let frozen = field.at(preview.times.get(i).copied().unwrap_or(0.0))?;
        Ok(preview.values[i] - frozen.pressures(preview.position(i))?[0])
    };
    Ok(SourceDiagnostics {
        name: taps.name.clone(),
        quantity: preview.quantity,
        used: taps.samples.len(),
        outside: taps.outside,
        residuals: (0..preview.len()).map(residual).collect::<Result<_>>()?,
        preview,
        ..SourceDiagnostics::default()
    })
}

fn mean_turbulent_energy(field: &Field) -> Result<Option<f64>> {
    if !field.has_turbulent_energy() || field.time_range().is_some() {
        return Ok(None);
    }
    let region = field.region();
    let rule = region.volume_quadrature(region.size() / [64.0, 16.0][field.dimension() - 2]);
    let energies = field.turbulent_energies(&rule.nodes)?;
    Ok(Some(dot(&energies, &rule.weights) / rule.weights.iter().sum::<f64>()))
}

/// The rmse of new samples where the field has this error. None unless all are velocities.
fn at_new_samples(error: f64, estimate: &Estimate, data: &Dataset) -> Option<f64> {
    let mut squares = 0.0;
    for (source, survey) in data.surveys.iter().enumerate() {
        let preview = Some(&survey.preview).filter(|own| own.quantity == Quantity::Velocity)?;
        let weight = (0..preview.len()).map(|i| preview.root_weight(i).powi(2)).sum::<f64>();
        let noise = preview.width() as f64 * estimate.noise.get(source)?.powi(2);
        squares += survey.used as f64 * (noise + error * error * weight / preview.len() as f64);
    }
    Some((squares / data.len() as f64).sqrt())
}
