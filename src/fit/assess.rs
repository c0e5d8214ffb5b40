//! Measures a finished fit.

use std::sync::Arc;

use super::diagnosis;
use super::history;
use super::summary::{Diagnostics, Fit, SourceDiagnostics, Summary};
use crate::Result;
use crate::field::Field;
use crate::method::{Container, Estimate, FitOptions};
use crate::samples::Dataset;

/// `data` has the weights that the estimate was made with.
pub(super) fn assess(
    container: &Arc<Container>,
    options: &FitOptions,
    data: &Dataset,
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
    let history = history::moments(&field, &sources)?;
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
        sample_rms_speed: data.rms_speed(),
        rms_speed: field.rms_speed(),
        degree_choice: degree_choice.into(),
        smoothing: estimate.smoothing.clone(),
        effective_parameters: estimate.effective_parameters,
        noise: estimate.noise.first().copied(),
        cross_validated_rmse: (estimate.smoothing.is_some())
            .then(|| estimate.cross_validated_rmse(data)),
        viscosity: field.fluid().and_then(|fluid| fluid.viscosity),
        momentum_imbalance: estimate.momentum_imbalance,
        forces: if history.is_empty() {
            field.forces().ok()
        } else {
            history::mean_forces(&history)
        },
        history,
        ..Summary::default()
    };
    let diagnostics = Diagnostics { sources, by_degree: estimate.by_degree.clone() };
    let mut fit = Fit { field, summary, diagnostics };
    fit.summary.warnings = diagnosis::warnings(&fit, data, &estimate);
    Ok(fit)
}
