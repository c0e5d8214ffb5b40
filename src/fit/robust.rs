//! Finds wild samples by fitting and judging in turns.
//!
//! A sample is either tame, with a Student-t error around what the other samples predict, or wild,
//! with an error as large as the flow itself. Its weight is the probability of the first. Judging
//! against the others' prediction keeps a wild sample from hiding behind its own pull on the fit,
//! and spares good samples where the fit is unsure.

use std::sync::{Arc, Mutex};

use super::summary::Fit;
use crate::Result;
use crate::linalg::locked;
use crate::method::{Estimate, Estimator, Evaluator, FitOptions, Prediction};
use crate::samples::{Dataset, Reweighting, Samples};

const MOST_ROUNDS: usize = 8;
/// Degrees of freedom of the two Student-t laws.
const TAME_TAILS: f64 = 8.0;
const WILD_TAILS: f64 = 2.0;
/// Of the typical value: smaller errors are never taken for wild, however exact the other samples.
const LEAST_SCALE: f64 = 5e-3;
const WILD_BELOW: f64 = 0.5;
const SUSPECTED_SHARE: f64 = 0.15;
/// Zero would make sigma infinite.
const LEAST_WEIGHT: f64 = 1e-200;

/// A weight for every sample.
#[derive(Clone)]
pub(super) struct Verdict {
    field: Arc<dyn Evaluator>,
    sources: Vec<SourceVerdict>,
}

#[derive(Clone)]
struct SourceVerdict {
    mixture: Mixture,
    /// The preview's lines, ascending, and their weights. Other samples are judged when they come.
    lines: Vec<u64>,
    weights: Vec<f64>,
}

/// All in units of the samples' sigma.
#[derive(Clone, Copy)]
struct Mixture {
    width: f64,
    tame_scale: f64,
    wild_scale: f64,
    wild_share: f64,
}

/// How far off a sample is.
#[derive(Clone, Copy)]
struct Miss {
    squared: f64,
    /// The same, and the root of the determinant, for the covariance of the prediction.
    squared_if_tame: f64,
    volume: f64,
}

/// An estimate, and the verdict that it was made under if the fit is robust.
pub(super) struct Solution {
    pub(super) estimate: Estimate,
    pub(super) verdict: Option<Verdict>,
}

impl Solution {
    pub(super) fn weighted<'a>(&'a self, data: &Dataset<'a>) -> Dataset<'a> {
        data.reweighted(self.verdict.as_ref().map(|verdict| verdict as _))
    }
}

/// A robust fit refits until the weights settle, starting from those of an `earlier` one.
pub(super) fn solve(
    estimator: &mut dyn Estimator,
    data: &Dataset,
    options: &FitOptions,
    earlier: Option<&Solution>,
) -> Result<Solution> {
    let (mut verdict, mut round) = (earlier.and_then(|earlier| earlier.verdict.clone()), 1);
    loop {
        let estimate = estimator.estimate(&data.reweighted(verdict.as_ref().map(|v| v as _)))?;
        if !options.robust {
            return Ok(Solution { estimate, verdict: None });
        }
        let next = Verdict::new(data, &estimate, verdict.is_none() && data.is_small());
        match verdict {
            Some(used) if round == MOST_ROUNDS || used.agrees_with(&next) => {
                return Ok(Solution { estimate, verdict: Some(used) });
            }
            _ => (verdict, round) = (Some(next), round + 1),
        }
    }
}

impl Verdict {
    /// A wild sample raises the noise of the first fit, and a milder one hides in that noise. So a
    /// suspicious verdict also sets the worst of the others aside, for the next round to readmit.
    fn new(data: &Dataset, estimate: &Estimate, is_suspicious: bool) -> Self {
        let field = estimate.field.clone();
        let judge = |(source, samples): (usize, &Samples)| {
            let misses: Vec<Miss> = match &estimate.predictions {
                Some(predictions) => predictions[source].iter().map(Miss::of_prediction).collect(),
                None => {
                    samples.weighted_squares(&field.residuals(samples)).map(Miss::plain).collect()
                }
            };
            let mixture = Mixture::fit(samples, &misses);
            let bar =
                quantile(misses.iter().map(|miss| miss.squared_if_tame), 1.0 - SUSPECTED_SHARE);
            let weight = |&miss: &Miss| {
                if is_suspicious && miss.squared_if_tame > bar {
                    LEAST_WEIGHT
                } else {
                    mixture.weight(miss)
                }
            };
            SourceVerdict {
                mixture,
                lines: samples.lines.clone(),
                weights: misses.iter().map(weight).collect(),
            }
        };
        Self { sources: data.previews().enumerate().map(judge).collect(), field }
    }

    fn agrees_with(&self, next: &Self) -> bool {
        self.sources.iter().zip(&next.sources).all(|(old, new)| {
            let changed =
                old.weights.iter().zip(&new.weights).filter(|(a, b)| (*a - *b).abs() > 0.3).count();
            1000 * changed <= old.weights.len()
                && new.mixture.tame_scale > 0.8 * old.mixture.tame_scale
        })
    }

    /// Lists the wild samples in the fit's diagnostics.
    pub(super) fn report(&self, data: &Dataset, fit: &mut Fit) -> Result<()> {
        let found = Mutex::new(Vec::new());
        data.scan(&|source, batch| {
            let weights = self.weights(source, batch);
            let wild: Vec<usize> = (0..batch.len()).filter(|&i| weights[i] < WILD_BELOW).collect();
            let weights: Vec<f64> = wild.iter().map(|&i| weights[i]).collect();
            locked(&found).push((source, batch.select(wild), weights));
        })?;
        let mut found = locked(&found);
        found.sort_by_key(|(_, wild, _)| wild.lines.first().copied());
        for (source, wild, weights) in found.iter() {
            let listed = &mut fit.diagnostics.sources[*source];
            if listed.wild.is_empty() {
                listed.wild = wild.empty_like();
            }
            listed.wild.extend(wild);
            listed.wild_weights.extend(weights);
            fit.summary.samples_down_weighted += wild.len();
        }
        Ok(())
    }
}

impl Reweighting for Verdict {
    fn weights(&self, source: usize, batch: &Samples) -> Vec<f64> {
        let SourceVerdict { mixture, lines, weights } = &self.sources[source];
        let known: Option<Vec<f64>> = batch
            .lines
            .iter()
            .map(|line| lines.binary_search(line).ok().map(|i| weights[i]))
            .collect();
        known.unwrap_or_else(|| {
            let residuals = self.field.residuals(batch);
            batch
                .weighted_squares(&residuals)
                .map(|squared| mixture.weight(Miss::plain(squared)))
                .collect()
        })
    }
}

impl Miss {
    fn plain(squared: f64) -> Self {
        Self { squared, squared_if_tame: squared, volume: 1.0 }
    }

    fn of_prediction(Prediction { residual, covariance }: &Prediction) -> Self {
        let plain = Self::plain(residual.norm_squared());
        covariance.clone().cholesky().map_or(plain, |factor| Self {
            squared_if_tame: residual.dot(&factor.solve(residual)),
            volume: factor.determinant().sqrt(),
            ..plain
        })
    }
}

impl Mixture {
    /// The scales come from medians, which wild samples cannot move far.
    fn fit(samples: &Samples, misses: &[Miss]) -> Self {
        let width = samples.width() as f64;
        let chi_squared_median = width * (1.0 - 2.0 / (9.0 * width)).powi(3);
        let typical = (quantile(samples.weighted_squares(&samples.values), 0.75) / width).sqrt();
        let tame_scale = (quantile(misses.iter().map(|miss| miss.squared_if_tame), 0.5)
            / chi_squared_median)
            .sqrt();
        let tame_scale = tame_scale.max(LEAST_SCALE * typical).max(f64::MIN_POSITIVE.sqrt());
        let mut mixture = Self {
            width,
            tame_scale,
            wild_scale: (2.0 * typical).max(5.0 * tame_scale),
            wild_share: 0.05,
        };
        for _ in 0..10 {
            let wild: f64 = misses.iter().map(|&miss| 1.0 - mixture.weight(miss)).sum();
            mixture.wild_share = (wild / misses.len() as f64).clamp(1e-3, 0.4);
        }
        mixture
    }

    fn weight(&self, miss: Miss) -> f64 {
        // The two laws' constants are equal in two dimensions, and close in others.
        let log_density = |squared: f64, scale: f64, tails: f64| {
            -self.width * scale.ln()
                - 0.5
                    * (tails + self.width)
                    * (squared / (scale * scale * tails)).min(f64::MAX).ln_1p()
        };
        let tame = (1.0 - self.wild_share).ln()
            + log_density(miss.squared_if_tame, self.tame_scale, TAME_TAILS)
            - miss.volume.ln();
        // A wild value is also blurred by the prediction's own uncertainty.
        let blur = self.tame_scale * miss.volume.powf(self.width.recip());
        let wild = self.wild_share.ln()
            + log_density(miss.squared, self.wild_scale.max(2.0 * blur), WILD_TAILS);
        match 1.0 / (1.0 + (wild - tame).exp()) {
            // Exactly one lets frames share their reduction.
            weight if weight > 0.95 => 1.0,
            weight => weight.max(LEAST_WEIGHT),
        }
    }
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let rank = (share * values.len() as f64) as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}
