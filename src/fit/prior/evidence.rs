//! Learns the priors' weights θ_j and the noise variances from the marginal likelihood.
//!
//! With K = Σ θ_j A C_j Aᵀ + noise and α = K⁻¹ z, the likelihood is stationary where each term K_j
//! has αᵀ K_j α = tr(K⁻¹ K_j). MacKay's iteration multiplies each weight by the ratio of the two.

use super::dictionary::Dictionary;
use super::observations::Observations;
use crate::linalg::{self, Matrix, dot};
use crate::{Error, Result};

/// Converging further only sharpens the choice among priors that the samples can hardly tell
/// apart, and predicts worse.
const USUAL_STEPS: usize = 15;
const MOST_STEPS: usize = 40;
/// Of twice the log likelihood: a gain that is worth steps beyond the usual, and one worth any.
const LARGE_GAIN: f64 = 2.0;
const SMALL_GAIN: f64 = 0.02;
/// Of the mean square of the values.
const FIRST_NOISE: f64 = 2e-3;
/// Of the largest signal variance. Less would be lost in the rounding of K.
const LEAST_NOISE: f64 = 2e-15;
/// Degrees of freedom granted to the noise, so that a handful of samples is not taken for exact.
const NOISE_BENEFIT_OF_DOUBT: f64 = 0.5;

pub(super) struct Learnt {
    pub(super) weights: Vec<f64>,
    /// The variance in each group.
    pub(super) noise: Vec<f64>,
    /// How many parameters each prior spends on the samples.
    pub(super) parameters: Vec<f64>,
}

pub(super) fn maximise(dictionary: &Dictionary, observations: &Observations) -> Result<Learnt> {
    let (groups, terms) =
        (&observations.groups, dictionary.seen_through(observations.design.as_ref()));
    let (weight, noise) = starting_point(&terms, observations);
    let mut learnt =
        Learnt { weights: vec![weight; terms.len()], noise, parameters: vec![0.0; terms.len()] };
    let mut last_cost = f64::INFINITY;
    for step in 1.. {
        let lower = factorise(&terms, observations, &mut learnt)?;
        let inverse = linalg::inverse_from_cholesky(lower.as_ref());
        let alpha = linalg::product(inverse.as_ref(), observations.target.as_ref());
        let mut cost = dot(alpha.col_as_slice(0), observations.target.col_as_slice(0));
        cost += (0..lower.nrows()).map(|i| 2.0 * lower[(i, i)].ln()).sum::<f64>();
        let balances = linalg::in_pieces(terms.len(), 1, |j| {
            balance(&terms[j.start], &inverse, alpha.col_as_slice(0))
        });
        learnt.parameters = balances
            .iter()
            .zip(&learnt.weights)
            .map(|((_, trace), weight)| (trace * weight).max(0.0))
            .collect();

        let mut next_noise = Vec::new();
        for (group, &noise) in groups.iter().zip(&learnt.noise) {
            let split_off = group.count - group.rows.len() as f64;
            cost += group.rest / noise + split_off * noise.ln();
            let misfit =
                noise * alpha.get(group.rows.clone(), ..).squared_norm_l2() + group.rest / noise;
            let freedom = noise
                * linalg::trace(inverse.get(group.rows.clone(), group.rows.clone()))
                + split_off;
            let ratio = (misfit + NOISE_BENEFIT_OF_DOUBT) / freedom.max(1e-3);
            next_noise.push((noise * ratio).min(group.squares / group.count).max(1e-3 * noise));
        }
        let gain = (last_cost - cost).abs();
        if gain < SMALL_GAIN || (step >= USUAL_STEPS && gain < LARGE_GAIN) || step == MOST_STEPS {
            break;
        }
        for (weight, (explained, trace)) in learnt.weights.iter_mut().zip(balances) {
            *weight *= if trace > 0.0 { (explained / trace).clamp(0.1, 10.0) } else { 1.0 };
        }
        (learnt.noise, last_cost) = (next_noise, cost);
    }
    Ok(learnt)
}

/// One weight for all priors that gives the samples their size, and a little noise.
fn starting_point(terms: &[Matrix], observations: &Observations) -> (f64, Vec<f64>) {
    let groups = &observations.groups;
    let signal = |rows: &std::ops::Range<usize>| -> f64 {
        terms.iter().map(|term| linalg::trace(term.get(rows.clone(), rows.clone()))).sum()
    };
    // Velocities come first, and tell the size best. A group may be all zeros, or blind to the space.
    let sizes = groups.iter().map(|group| group.squares / signal(&group.rows));
    let weight = sizes.into_iter().find(|size| size.is_normal()).unwrap_or(1.0);
    let noise = groups.iter().map(|group| {
        let squares =
            if group.squares > 0.0 { group.squares } else { weight * signal(&group.rows) };
        (FIRST_NOISE * squares / group.count).max(f64::MIN_POSITIVE.sqrt())
    });
    (weight, noise.collect())
}

/// The Cholesky factor of K. Raises the noise where rounding would swamp it.
fn factorise(terms: &[Matrix], observations: &Observations, learnt: &mut Learnt) -> Result<Matrix> {
    let size = observations.design.nrows();
    let mut signal = Matrix::zeros(size, size);
    for (term, &weight) in terms.iter().zip(&learnt.weights) {
        (0..size).for_each(|j| {
            linalg::add_scaled(signal.get_mut(j.., j..j + 1), weight, term.get(j.., j..j + 1))
        });
    }
    for floor in [1.0, 1e2, 1e4, 1e6].map(|factor| factor * LEAST_NOISE) {
        let mut total = signal.clone();
        for (group, noise) in observations.groups.iter().zip(&mut learnt.noise) {
            *noise = noise
                .max(floor * linalg::trace(signal.get(group.rows.clone(), group.rows.clone())));
            group.rows.clone().for_each(|i| total[(i, i)] += *noise);
        }
        if let Some(lower) = linalg::cholesky(total) {
            return Ok(lower);
        }
    }
    Err(Error::failure("the prior could not be learnt from these samples; give a `degree` instead"))
}

/// αᵀ term α and tr(K⁻¹ term), from the lower triangles.
fn balance(term: &Matrix, inverse: &Matrix, alpha: &[f64]) -> (f64, f64) {
    let (mut explained, mut trace) = (0.0, 0.0);
    for j in 0..alpha.len() {
        let below = term.get(j + 1.., j).transpose();
        explained += alpha[j]
            * (term[(j, j)] * alpha[j] + 2.0 * (below * faer::ColRef::from_slice(&alpha[j + 1..])));
        trace += term[(j, j)] * inverse[(j, j)] + 2.0 * (below * inverse.get(j + 1.., j));
    }
    (explained, trace)
}
