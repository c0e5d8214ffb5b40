//! The paper's fit: least squares, with no prior.

use super::assess::Estimate;
use super::problem::Problem;
use super::reduce::Sums;
use super::{Summary, least_squares};
use crate::Result;

/// A sum of squares below this share of the samples' own has lost its digits to cancellation.
pub(super) const CANCELLATION: f64 = 1e-5;

/// `sums` are the problem's, if the first pass already made them.
pub(super) fn estimate(problem: Problem, sums: Option<Vec<Sums>>) -> Result<Estimate> {
    let (space, data) = (problem.space(), problem.data);
    let (mut equations, solution) = problem.least_squares(sums)?;
    let mut sse = solution.sse;
    if sse < CANCELLATION * equations.leading(0).2 {
        sse = problem.measure_sse(&problem.field(solution.weights.as_ref()))?;
        equations.rest = sse;
    }
    let sources = 0..data.tallies.len();
    let freedom = sources.clone().map(|source| problem.weighted_equations(source)).sum::<f64>()
        - solution.rank as f64;
    let noise = (freedom > 0.5).then(|| (sse / freedom).sqrt());
    let undetermined = (solution.rank < space.len()).then(|| {
        format!(
            "the samples determine only {} of the {} parameters at degree {}; of the fields that fit equally well, \
             this is the one of least L² norm",
            solution.rank,
            space.len(),
            space.degree()
        )
    });
    Ok(Estimate {
        weights: solution.weights,
        spread: solution.spread.zip(noise),
        noise: sources.map(|_| noise.unwrap_or(0.0)).collect(),
        sse: problem.reweigh.is_none().then_some(sse),
        by_degree: least_squares::by_degree(&equations, problem),
        summary: Summary {
            noise,
            effective_parameters: solution.rank as f64,
            warnings: Vec::from_iter(undetermined),
            ..Summary::default()
        },
    })
}
