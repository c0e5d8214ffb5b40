//! The warnings of a fit. Where the fit is poor, each cause is tested against the samples, and the
//! likeliest is named with its remedy.

mod conflicts;
mod directions;
mod ends;
mod local;
mod numbers;
mod obstacles;
mod pressure;
mod round;
mod trial;

use self::conflicts::{Conflicts, SignedPermutation};
pub(super) use self::directions::rest_on_the_prior;
pub(super) use self::ends::with_open_ends;
use self::local::{Neighbourhoods, inlier_velocities};
pub(super) use self::pressure::offset_of_taps;
use super::summary::{Fit, SourceDiagnostics};
use crate::method::{Container, Estimate, FitOptions};
use crate::samples::{Dataset, Quantity, Samples, Taps};
use crate::statistics::median;
use crate::tangent::Constraint;
use crate::{Result, progress};

/// Errors at new samples, over the samples' own size. Below the first a fit is good whatever its
/// residuals look like; from the second on, a cause is sought even if they look like noise; the
/// third is worth a word even if none is found.
const GOOD: f64 = 0.02;
const DOUBTFUL: f64 = 0.1;
const POOR: f64 = 0.5;

pub(super) fn warnings(
    fit: &Fit,
    container: &Container,
    options: &FitOptions,
    data: &Dataset,
    taps: &[Taps],
    estimate: &Estimate,
) -> Result<Vec<String>> {
    let (field, sources) = (&fit.field, &fit.diagnostics.sources);
    let counts = (sources.iter().zip(data.surveys.iter()))
        .map(|(source, survey)| (&source.name, source.outside, survey.read))
        .chain(taps.iter().map(|own| (&own.name, own.outside, own.outside + own.samples.len())));
    let outside = counts.filter(|(_, outside, _)| *outside > 0).map(|(name, outside, read)| {
        format!("{name}: dropped {outside} of {read} samples that lie outside the domain")
    });
    let repeated = Some(fit.summary.samples_repeated).filter(|&count| count > 0).map(|count| {
        format!(
            "{count} rows repeat others, with the same position and value, as overlapping exports and \
             shared mesh nodes do; each sample was counted once"
        )
    });
    let mends =
        |samples: &Samples, permutation: &_| trial::mends(container, options, samples, permutation);
    let fault = likeliest_fault(fit, data, estimate, &mends);
    progress::check()?;
    let all = (field.region().polytope().and_then(round::warning).into_iter())
        .chain(outside)
        .chain(obstacles::unseen(field.region(), data))
        .chain(repeated)
        .chain(null_space(data, field.constraints(), field.dimension()))
        .chain(directions::left_open(field, data)?)
        .chain(leak(fit))
        .chain(overshoot(fit))
        .chain(gaps(fit))
        .chain(pressure::warnings(fit, data, !taps.is_empty()))
        .chain(estimate.warnings.iter().cloned())
        .chain(fault);
    Ok(all.collect())
}

fn leak(fit: &Fit) -> Option<String> {
    const BEYOND_ROUNDING: f64 = 1e-4;
    let leak = fit.summary.wall_leak;
    (fit.field.polynomial().is_none() && leak > BEYOND_ROUNDING).then(|| {
        format!(
            "the field is not tangent to all of the walls, but crosses one at up to {leak:.1e} of its \
             rms speed, where curved walls meet. Smooth the shape there, or set smooth = false"
        )
    })
}

fn gaps(fit: &Fit) -> Option<String> {
    let gaps = fit.field.gaps();
    let (start, end) = gaps.first()?;
    let more = if gaps.len() > 1 {
        format!(", nor in {} more gaps", gaps.len() - 1)
    } else {
        String::new()
    };
    Some(format!(
        "there are no samples between the times {start} and {end}{more}: nothing is known of the flow there"
    ))
}

fn likeliest_fault(
    fit: &Fit,
    data: &Dataset,
    estimate: &Estimate,
    mends: &dyn Fn(&Samples, &SignedPermutation) -> bool,
) -> Option<String> {
    // Plain least squares at a given degree is taken as asked for.
    if estimate.smoothing.is_none() && estimate.refinement.is_none() {
        return None;
    }
    let error = estimate.smoothing.as_ref().map(|_| estimate.cross_validated_rmse(data));
    let share = error.unwrap_or(fit.summary.rmse) / data.rms_value();
    let sources = &fit.diagnostics.sources;
    // The scatter of instants about their mean is no fault, however large or correlated.
    let share = if estimate.scatter.is_some() { 0.0 } else { share };
    let has_pattern = share > GOOD && sources.iter().any(|s| s.preview.show_pattern(&s.residuals));
    let is_doubtful = has_pattern || share > DOUBTFUL;
    let velocities = inlier_velocities(data);
    let conflicts = velocities.as_ref().and_then(Neighbourhoods::new).zip(data.rms_speed());
    let conflicts = conflicts.map(|(neighbourhoods, speed)| {
        let is_solenoidal =
            is_doubtful && fit.field.constraints().contains(&Constraint::DivergenceFree);
        Conflicts::new(fit.field.region(), &neighbourhoods, speed, is_solenoidal, is_doubtful)
    });
    let conflicts = conflicts.as_ref();
    let mends = |permutation: &_| velocities.as_ref().is_some_and(|own| mends(own, permutation));
    let at_walls = conflicts.and_then(|conflicts| {
        (conflicts.axisymmetry().or_else(|| conflicts.swap_or_flip(&mends)))
            .or_else(|| conflicts.crossing())
    });
    // A field can match samples that cross a wall, by turning in a thin layer where there are none.
    if !is_doubtful {
        return at_walls;
    }
    at_walls
        .or_else(|| outliers(sources, estimate).filter(|_| !data.is_reweighted()))
        .or_else(|| conflicts.and_then(Conflicts::forbidden_divergence))
        .or_else(|| unresolved(estimate, share, has_pattern))
}

/// Samples whose residual is far above both the median of all and that of their neighbours, after
/// the normalised median test of PIV (Westerweel and Scarano, 2005). They are named if they carry
/// much of the error.
fn outliers(sources: &[SourceDiagnostics], estimate: &Estimate) -> Option<String> {
    const FAR: f64 = 4.0;
    const NEIGHBOURS: usize = 8;
    const MUCH: f64 = 0.4;
    sources.iter().enumerate().find_map(|(source, SourceDiagnostics { name, preview, residuals, .. })| {
        let squares: Vec<f64> = match &estimate.predictions {
            // Leave-one-out residuals, over their predicted variance: it is large where other
            // samples are few.
            Some(all) => (all[source].iter())
                .map(|p| p.residual.norm_squared() * p.residual.len() as f64 / p.covariance.trace())
                .collect(),
            None => preview.weighted_squares(residuals).collect(),
        };
        let bar = FAR * FAR * median(squares.iter().copied())?;
        let is_outlier = |&i: &usize| {
            let others = || preview.nearest(preview.position(i), NEIGHBOURS + 1).into_iter().skip(1);
            squares[i] > bar
                && median(others().map(|(_, j)| squares[j])).is_some_and(|m| squares[i] > 0.5 * FAR * FAR * m)
        };
        let outliers: Vec<usize> = (0..preview.len()).filter(is_outlier).collect();
        let carried = outliers.iter().map(|&i| squares[i]).sum::<f64>() / squares.iter().sum::<f64>();
        let worst = outliers.iter().max_by(|&&i, &&j| squares[i].total_cmp(&squares[j]))?;
        (carried > MUCH).then(|| {
            format!(
                "{name}: {:.1}% of the samples look like outliers, such as that on line {}: they disagree with their \
                 neighbours, and carry {:.0}% of the squared error. `--robust` sets them aside",
                100.0 * outliers.len() as f64 / preview.len() as f64,
                preview.lines[*worst],
                100.0 * carried
            )
        })
    })
}

/// Detail that the samples show leaves a pattern in the residuals; detail between them leaves only
/// large ones.
fn unresolved(estimate: &Estimate, share: f64, has_pattern: bool) -> Option<String> {
    let refinement = estimate.refinement.as_ref()?;
    if has_pattern {
        return Some(format!(
            "the flow is finer than the field can resolve: neighbouring samples miss it in the same \
             direction. Unless their noise is correlated, {refinement}"
        ));
    }
    (share > POOR).then(|| {
        format!(
            "the error at new samples is {:.0}% of the samples' own size: the flow is finer than these \
             samples can resolve, or mostly noise. More samples help",
            100.0 * share,
        )
    })
}

/// Without velocities, a field is known only through both its curl and its divergence.
fn null_space(data: &Dataset, constraints: &[Constraint], dimension: usize) -> Option<String> {
    let mut knows_divergence = constraints.contains(&Constraint::DivergenceFree);
    let mut knows_curl = constraints.contains(&Constraint::CurlFree) || dimension == 1;
    for preview in data.previews() {
        match preview.quantity {
            Quantity::Velocity | Quantity::Component => return None,
            Quantity::Vorticity => knows_curl = true,
            Quantity::Divergence => knows_divergence = true,
            Quantity::Pressure => {}
        }
    }
    let (missing, cure) = match (knows_divergence, knows_curl) {
        (true, true) => return None,
        (false, _) => ("curl-free", "divergence-free"),
        (true, false) => ("divergence-free", "curl-free"),
    };
    let given = data.previews().next()?.quantity.name();
    Some(format!(
        "{given} alone cannot determine the field: adding any {missing} tangent field changes nothing at the samples. \
         Add velocity samples, or the constraint \"{cure}\""
    ))
}

fn overshoot(fit: &Fit) -> Option<String> {
    const SUSPICIOUS: f64 = 3.0;
    let speeds = fit.diagnostics.sources.iter().flat_map(|source| source.preview.speeds());
    let ratio = fit.summary.rms_speed / speeds.reduce(f64::max)?;
    let cure = match fit.summary.smoothing {
        Some(_) => "Trust it only near the samples, or make the domain smaller",
        None => "Lower the degree, or set smoothing to \"auto\"",
    };
    (ratio > SUSPICIOUS).then(|| {
        let ratio = if ratio < 1e4 { format!("{ratio:.0}") } else { format!("{ratio:.1e}") };
        format!(
            "the field's rms speed is {ratio} times that of the fastest sample: it swings wildly where samples are \
             missing. {cure}"
        )
    })
}
