//! The fit with a smoothness prior: a Gaussian process that lives in the tangent space.
//!
//! No one prior suits every flow. Vortices in the open want a stationary kernel, boundary layers
//! want detail at the walls, and a real tank has no slip even when its user says nothing. So the
//! covariance is a sum Σ θ_j C_j over a dictionary of such priors, and the θ_j and the noise are
//! learnt from the marginal likelihood of the samples.

mod dictionary;
mod evidence;
mod families;
mod marginal;
mod observations;
mod posterior;

pub(super) use self::dictionary::Dictionaries;
use self::marginal::Marginal;
use self::observations::Observations;
use super::assess::Estimate;
use super::problem::Problem;
use super::reduce::Sums;
use super::{Summary, plain};
use crate::Result;
use crate::linalg::Matrix;
use crate::progress::Progress;

/// `sums` are the problem's, if the first pass already made them.
pub(super) fn estimate(problem: Problem, sums: Option<Vec<Sums>>) -> Result<Estimate> {
    let space = problem.space();
    let observations = Observations::new(problem, sums)?;
    if observations.are_zero() {
        let summary = Summary { noise: Some(0.0), ..Summary::default() };
        let (weights, spread) = (
            Matrix::zeros(space.len(), 1),
            Some((Matrix::identity(space.len(), space.len()), 0.0)),
        );
        let noise = vec![0.0; problem.data.tallies.len()];
        return Ok(Estimate {
            weights,
            spread,
            noise,
            sse: Some(0.0),
            by_degree: Vec::new(),
            summary,
        });
    }
    let _progress = Progress::spinner(format!("learning the prior at degree {}", space.degree()));
    let dictionary = problem.workspace.dictionaries.get(problem)?;
    let marginal =
        if problem.data.is_plentiful() { Marginal::independent } else { Marginal::whole };
    let learnt = evidence::maximise(&marginal(&dictionary, &observations), &observations)?;
    let posterior = posterior::condition(
        &dictionary.covariance(&learnt.weights, space.len()),
        &observations,
        &learnt.noise,
    )?;

    let sse = observations.sse(posterior.mean.as_ref());
    let trustworthy =
        problem.reweigh.is_none() && sse > plain::CANCELLATION * observations.squares();
    let noise: Vec<f64> = observations.per_source(&learnt.noise).map(f64::sqrt).collect();
    Ok(Estimate {
        weights: posterior.mean,
        spread: Some((posterior.spread, 1.0)),
        sse: trustworthy.then_some(sse),
        by_degree: observations.by_degree(problem),
        summary: Summary {
            smoothing: Some(dictionary.describe(&learnt.parameters)),
            effective_parameters: learnt.parameters.iter().sum(),
            noise: noise.first().copied(),
            ..Summary::default()
        },
        noise,
    })
}
