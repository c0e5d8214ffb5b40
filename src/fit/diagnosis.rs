//! Words what the user of a fit should know.

use super::summary::{Fit, SourceDiagnostics};
use crate::field::Field;
use crate::linalg;
use crate::method::Estimate;
use crate::samples::{Dataset, Quantity};
use crate::tangent::Constraint;

pub(super) fn warnings(fit: &Fit, data: &Dataset, estimate: &Estimate) -> Vec<String> {
    let (field, sources) = (&fit.field, &fit.diagnostics.sources);
    let outside = sources.iter().filter(|source| source.outside > 0).map(
        |SourceDiagnostics { name, used, outside, .. }| {
            format!(
                "{name}: dropped {outside} of {} samples that lie outside the domain",
                used + outside
            )
        },
    );
    outside
        .chain(blind_spot(data, field.constraints(), field.dimension()))
        .chain(overshoot(field, sources))
        .chain(estimate.warnings.iter().cloned())
        .chain(unresolved(fit, data, estimate))
        .collect()
}

fn unresolved(fit: &Fit, data: &Dataset, estimate: &Estimate) -> Option<String> {
    const POOR: f64 = 0.5;
    let (refinement, degree) = (estimate.refinement.as_ref()?, fit.summary.degree);
    let share = fit.summary.cross_validated_rmse? / data.rms_value();
    if estimate.leaves_a_pattern(data) {
        return Some(format!(
            "the flow is finer than degree {degree} can resolve: neighbouring samples miss the \
             field in the same direction; {refinement}"
        ));
    }
    (share > POOR).then(|| {
        format!(
            "the cross-validated error is {:.0}% of the samples' own size: the flow is finer than these samples and degree {degree} \
             can resolve, or mostly noise. More samples help; so does `robust`, if some are wild",
            100.0 * share,
        )
    })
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
