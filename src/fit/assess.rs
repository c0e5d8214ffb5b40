//! Measures a finished fit, and words what its user should know.

use super::dataset::Dataset;
use super::problem::{self, Problem};
use super::{DegreeError, Diagnostics, Fit, Quantity, SourceDiagnostics, Summary, leave_one_out};
use crate::Result;
use crate::domain::WallCondition;
use crate::domain::quadrature::Rule;
use crate::field::{Field, Uncertainty};
use crate::linalg::{self, Matrix, dot};
use crate::tangent::Constraint;

/// What a solver found.
pub(super) struct Estimate {
    pub(super) weights: Matrix,
    /// The weights' covariance is scale² · spreadᵀ · spread, for this lower triangle and scale.
    pub(super) spread: Option<(Matrix, f64)>,
    /// The standard deviation of each source, as a multiple of its sigma.
    pub(super) noise: Vec<f64>,
    /// As the reduced equations give it, if they can.
    pub(super) sse: Option<f64>,
    pub(super) by_degree: Vec<DegreeError>,
    /// The solver's own entries: noise, smoothing, effective parameters, warnings.
    pub(super) summary: Summary,
}

pub(super) fn assess(problem: Problem, estimate: &Estimate) -> Result<Fit> {
    let (space, data) = (problem.space(), problem.data);
    let uncertainty = estimate
        .spread
        .as_ref()
        .map(|(spread, scale)| Uncertainty::new(&space.components, spread.as_ref(), *scale));
    let field = problem.field(estimate.weights.as_ref()).with_uncertainty(uncertainty);
    let describe = |(source, tally): (usize, &super::tally::Tally)| SourceDiagnostics {
        name: data.name(source),
        quantity: tally.preview.quantity,
        used: tally.used,
        outside: tally.read - tally.used,
        residuals: problem::residuals(&field, &tally.preview),
        preview: tally.preview.clone(),
        ..SourceDiagnostics::default()
    };
    let sources: Vec<SourceDiagnostics> = data.tallies.iter().enumerate().map(describe).collect();
    let sse = match estimate.sse {
        _ if data.is_small() => {
            sources.iter().flat_map(|s| problem::squared_errors(&s.preview, &s.residuals)).sum()
        }
        Some(sse) => sse,
        None => Problem { reweigh: None, ..problem }.measure_sse(&field)?,
    };
    let mut summary = Summary {
        degree: space.degree(),
        dimension: space.len(),
        sse,
        rmse: (sse / data.len() as f64).sqrt(),
        samples_used: data.len(),
        samples_dropped: sources.iter().map(|source| source.outside).sum(),
        wall_leak: wall_leak(&field),
        rms_speed: field.rms_speed(),
        ..estimate.summary.clone()
    };
    if summary.smoothing.is_some() {
        summary.cross_validated_rmse =
            Some(cross_validate(problem, estimate, &sources, summary.rmse));
    }
    let outside = sources.iter().filter(|source| source.outside > 0).map(
        |SourceDiagnostics { name, used, outside, .. }| {
            format!(
                "{name}: dropped {outside} of {} samples that lie outside the domain",
                used + outside
            )
        },
    );
    let general = outside
        .chain(blind_spot(data, field.constraints(), field.dimension()))
        .chain(overshoot(&field, &sources));
    summary.warnings.splice(..0, general);
    Ok(Fit {
        field,
        summary,
        diagnostics: Diagnostics { sources, by_degree: estimate.by_degree.clone() },
    })
}

/// Without the samples that were taken for wild.
fn cross_validate(
    problem: Problem,
    estimate: &Estimate,
    sources: &[SourceDiagnostics],
    rmse: f64,
) -> f64 {
    // Among many samples, each has about the same small pull on the fit.
    let mean_leverage = estimate.summary.effective_parameters / problem.data.equations() as f64;
    if !problem.data.is_small() && problem.reweigh.is_none() {
        return rmse / (1.0 - mean_leverage);
    }
    let (mut squares, mut count) = (0.0, 0.0);
    for (source, SourceDiagnostics { preview, residuals, used, .. }) in sources.iter().enumerate() {
        let weights = problem.preview_weights(source);
        let predictions = problem
            .data
            .is_small()
            .then(|| leave_one_out::predictions(problem, estimate, source, residuals, &weights));
        let errors: Vec<f64> = match predictions.flatten() {
            Some(predictions) => {
                predictions.iter().map(|prediction| prediction.residual.norm_squared()).collect()
            }
            None => problem::squared_errors(preview, residuals)
                .map(|e| e / (1.0 - mean_leverage).powi(2))
                .collect(),
        };
        let stands_for = *used as f64 / preview.len() as f64;
        squares += stands_for * dot(&errors, &weights);
        count += stands_for * weights.iter().sum::<f64>();
    }
    (squares / count).sqrt()
}

/// Measured with the evaluator that users get, at the corners and at nodes all over each closed wall.
fn wall_leak(field: &Field) -> f64 {
    let (region, d) = (field.region(), field.dimension());
    let rule_degree = if d == 2 { 6 * field.degree() } else { field.degree() + 2 };
    let closed = region.facets.iter().filter(|facet| facet.condition != WallCondition::Open);
    let fluxes = closed.map(|facet| {
        let mut points = Rule::on_facet(region, facet, rule_degree).nodes;
        points.extend(facet.vertices.iter().flat_map(|&v| &region.vertices[v]));
        let velocities = field.velocities_from_origin(&points);
        linalg::product(linalg::rows(&velocities, d), linalg::column(&facet.normal)).norm_max()
    });
    let largest = fluxes.fold(0.0, f64::max);
    if largest == 0.0 { 0.0 } else { largest / field.rms_speed() }
}

/// Without velocities, a field is known only through both its curl and its divergence.
fn blind_spot(data: &Dataset, constraints: &[Constraint], dimension: usize) -> Option<String> {
    let knows_divergence =
        data.has(Quantity::Divergence) || constraints.contains(&Constraint::DivergenceFree);
    let knows_curl = data.has(Quantity::Vorticity)
        || constraints.contains(&Constraint::CurlFree)
        || dimension == 1;
    let (given, unseen, cure) = match (knows_divergence, knows_curl) {
        _ if data.has(Quantity::Velocity) => return None,
        (true, true) => return None,
        (false, _) => ("vorticity", "curl-free", "divergence-free"),
        (true, false) => ("divergence", "divergence-free", "curl-free"),
    };
    Some(format!(
        "{given} alone cannot determine the field: adding any {unseen} tangent field changes nothing at the samples. \
         Add velocity samples, or the constraint \"{cure}\""
    ))
}

fn overshoot(field: &Field, sources: &[SourceDiagnostics]) -> Option<String> {
    const SUSPICIOUS: f64 = 3.0;
    let velocities = sources.iter().filter(|source| source.quantity == Quantity::Velocity);
    let speeds = velocities
        .flat_map(|s| s.preview.values.chunks(field.dimension()))
        .map(|v| linalg::column(v).norm_l2());
    let ratio = field.rms_speed() / speeds.reduce(f64::max)?;
    (ratio > SUSPICIOUS).then(|| {
        let ratio = if ratio < 1e4 { format!("{ratio:.0}") } else { format!("{ratio:.1e}") };
        format!(
            "the field's rms speed is {ratio} times that of the fastest sample: it swings wildly where samples are \
             missing. Lower the degree, or set smoothing to \"auto\""
        )
    })
}
