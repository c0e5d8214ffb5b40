//! Which method `auto` takes: the polynomial, unless the spline predicts left-out samples clearly
//! better. Where the answer is plain, only one of them is paid for.

use super::diagnosis::rest_on_the_prior;
use super::robust::{self, Solution};
use crate::domain::{Region, WallCondition};
use crate::method::{Container, Estimator, FitOptions, Method};
use crate::polynomial::PolynomialEstimator;
use crate::samples::{Dataset, Taps};
use crate::spline::SplineEstimator;
use crate::{ErrorKind, Result};

struct ChoiceParameters {
    /// From this many closed walls on, in the plane and in space, a polynomial spends its degree on
    /// them and cannot follow a flow along them.
    many_walls: [usize; 2],
    /// Fewer samples than this, in the plane and in space, cannot tell the methods apart.
    few_samples: [usize; 2],
    /// A [`relative_error`] that the spline does not reach.
    exact: f64,
    /// One at which a higher degree is worth some seconds more.
    poor: f64,
    /// With fewer samples than this, the highest degree has an unknown for each measured number.
    within_reach: usize,
    /// A polynomial that uses less of its parameters than this has room to spare.
    spare_room: f64,
    /// Standard errors by which the spline must be better, in a paired comparison.
    clearly: f64,
}

const CHOICE: ChoiceParameters = ChoiceParameters {
    many_walls: [16, 12],
    few_samples: [20, 200],
    exact: 1e-4,
    poor: 0.2,
    within_reach: 800,
    spare_room: 0.3,
    clearly: 2.0,
};

pub(super) type Chosen<'a> = (Box<dyn Estimator + 'a>, Solution);

/// Whether the walls settle it, so that the exact algebra is not even needed.
pub(super) fn walls_call_for_spline(region: &Region, options: &FitOptions) -> bool {
    let closed = region.walls().iter().filter(|wall| wall.condition != WallCondition::Open);
    is_open(options) && closed.count() >= CHOICE.many_walls[usize::from(region.dimension() > 2)]
}

fn is_open(options: &FitOptions) -> bool {
    options.method == Method::Auto && options.smooths()
}

/// Fits with the spline if there is no `polynomial`, and otherwise with what serves best.
pub(super) fn solve<'a>(
    polynomial: Option<PolynomialEstimator<'a>>,
    container: &Container,
    options: &'a FitOptions,
    data: &Dataset,
    taps: &'a [Taps],
) -> Result<Chosen<'a>> {
    let with_spline = |earlier: Option<&Solution>| -> Result<Chosen<'a>> {
        let mut spline = SplineEstimator::new(container, options, data, taps)?;
        let solution = robust::solve(&mut spline, data, options, earlier)?;
        Ok((Box::new(spline), solution))
    };
    // A polynomial's prior may settle on fields without divergence, and be sure of what nobody measured.
    let is_guess = is_open(options)
        && container.clip.is_none()
        && rest_on_the_prior(data, &options.constraints);
    match polynomial.filter(|_| !is_guess) {
        Some(polynomial) => compare(polynomial, &with_spline, container, options, data),
        None => with_spline(None),
    }
}

/// `with_spline` fits the rival, from the robust weights of an earlier solution.
fn compare<'a>(
    mut polynomial: PolynomialEstimator<'a>,
    with_spline: &dyn Fn(Option<&Solution>) -> Result<Chosen<'a>>,
    container: &Container,
    options: &FitOptions,
    data: &Dataset,
) -> Result<Chosen<'a>> {
    let is_planar = container.region.dimension() == 2;
    // Only a polynomial goes on beyond the samples of an unbounded domain.
    let has_rival = is_open(options)
        && container.clip.is_none()
        && data.len() >= CHOICE.few_samples[usize::from(!is_planar)];
    polynomial.set_trial(has_rival);
    let mut first = robust::solve(&mut polynomial, data, options, None)?;
    if !has_rival {
        return Ok((Box::new(polynomial), first));
    }

    let has_pattern = first.estimate.leaves_a_pattern(data);
    let is_short = has_pattern || polynomial.wants_higher_degree();
    let used = first.estimate.effective_parameters / first.estimate.dimension as f64;
    if relative_error(&first, data) < CHOICE.exact || (!is_short && used < CHOICE.spare_room) {
        return Ok((Box::new(polynomial), first));
    }
    let (spline, second) = match with_spline(Some(&first)) {
        Err(error) if error.kind() == ErrorKind::Failure => {
            first.estimate.warnings.push(format!(
                "a spline might follow the samples better, but its fit failed, so the polynomial \
                 is kept: {error}"
            ));
            return Ok((Box::new(polynomial), first));
        }
        fitted => fitted?,
    };
    let are_poor = [&first, &second].iter().all(|fit| relative_error(fit, data) > CHOICE.poor);
    let can_catch_up = !has_pattern || data.len() < CHOICE.within_reach;
    if are_poor && is_planar && is_short && can_catch_up {
        polynomial.set_trial(false);
        first = robust::solve(&mut polynomial, data, options, Some(&first))?;
    }
    // A polynomial that was held below the degree it needs has no benefit of the doubt.
    let is_held_back = has_pattern || (is_short && !(is_planar && data.is_small()));
    let bar = if is_held_back { 0.0 } else { CHOICE.clearly };
    Ok(if lead(&first, &second, data) > bar {
        (spline, second)
    } else {
        (Box::new(polynomial), first)
    })
}

/// Cross-validated, over the size of the samples.
fn relative_error(solution: &Solution, data: &Dataset) -> f64 {
    let data = solution.weighted(data);
    solution.estimate.cross_validated_rmse(&data) / data.rms_value()
}

/// By how many standard errors `second` predicts the same samples better than `first`.
fn lead(first: &Solution, second: &Solution, data: &Dataset) -> f64 {
    let mut gains = Vec::new();
    for source in 0..data.surveys.len() {
        let [a, b] = [first, second].map(|fit| fit.estimate.leave_one_out_errors(data, source));
        let weights = second.weighted(data).preview_weights(source);
        // Each source has its own unit. Lengths, unlike squares, are not ruled by a few samples.
        let unit = a.iter().chain(&b).map(|e| e.sqrt()).sum::<f64>() / a.len() as f64;
        gains.extend((0..a.len()).map(|i| weights[i] * (a[i].sqrt() - b[i].sqrt()) / unit));
    }
    let (count, sum) = (gains.len() as f64, gains.iter().sum::<f64>());
    sum / gains.iter().map(|gain| (gain - sum / count).powi(2)).sum::<f64>().sqrt()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::Error;
    use crate::domain::Domain;
    use crate::polynomial::Spaces;
    use crate::samples::{SampleSource, Samples};
    use crate::tangent::TangentModule;

    /// The warnings of a fit whose spline ends in `error`.
    fn with_a_spline_that_ends_in(error: Error) -> Result<Vec<String>> {
        let (domain, options) = (Domain::cuboid(&[0.0; 2], &[1.0; 2])?, FitOptions::default());
        let points = (0..900).map(|i| [i % 30, i / 30].map(|k| (f64::from(k) + 0.5) / 30.0));
        let points = Vec::from_iter(points);
        // Too fine for the degrees that are tried first.
        let values = points.iter().map(|p| p.map(|x| (12.0 * std::f64::consts::PI * x).sin()));
        let samples = Samples::velocities(&points, &Vec::from_iter(values))?;
        let (container, sources) =
            (Container::new(&domain, None)?, [&samples as &dyn SampleSource]);
        let module = Arc::new(TangentModule::compute(&domain, &options.engine)?);
        let spaces = Spaces::new(&domain, module, &options)?;
        let polynomial = PolynomialEstimator::new(&spaces, &container, &options)?;
        let data = Dataset::survey(&sources, &container.region)?;
        let chosen = compare(polynomial, &|_| Err(error.clone()), &container, &options, &data)?;
        Ok(chosen.1.estimate.warnings)
    }

    #[test]
    fn the_splines_errors_reach_the_user() {
        let warnings = with_a_spline_that_ends_in(Error::failure("out of precision")).unwrap();
        assert!(warnings.concat().contains("polynomial is kept: out of precision"), "{warnings:?}");
        let refusal = with_a_spline_that_ends_in(Error::input("the file changed")).unwrap_err();
        assert_eq!(refusal.to_string(), "the file changed");
    }
}
