//! The normal equations by conjugate gradients, in single precision, where no factor would fit.
//!
//! The layers are a multilevel generating system, so scaling by the diagonal acts as the additive
//! multilevel preconditioner of Bramble, Pasciak and Xu (1990); see Griebel (1994).

use super::system::{System, add_up, add_up_in};
use crate::linalg::{ConjugateGradients, LANES, Lanes, SquareSum};
use crate::spline::space::Space;
use crate::{Result, progress};

/// The multiplications in one lane that a solve may take, within these counts of steps.
const MOST_WORK: f64 = 5e9;
const STEPS: [usize; 2] = [22, 400];

/// While the prior is still being learnt, a solve need only be exact to a share of its own change, as
/// in an inexact Newton method (Nocedal and Wright, 2006).
const FORCING: f64 = 0.03;
/// Its error must also stay below this for each unknown that the rows reach, or the residuals of the
/// draws would tell nothing of the noise.
const MOST_ERROR: f64 = 0.15;
/// It spends this much work before it settles for that. The first steps gain so much, and so quickly
/// less, that they hide a slow tail.
const LEAST_WORK: f64 = 6e8;

/// By how much the objective may exceed its least.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub(crate) error: f64,
    /// Whether a large change may leave more.
    pub(crate) is_provisional: bool,
}

/// For the matrix AᵀWA + diag(`precisions`).
pub(crate) struct Iteration<'a> {
    space: &'a Space,
    system: &'a System,
    root_weights: &'a [Vec<f64>],
    precisions: &'a [f64],
    diagonal: Vec<f64>,
}

impl<'a> Iteration<'a> {
    pub(crate) fn new(
        space: &'a Space,
        system: &'a System,
        root_weights: &'a [Vec<f64>],
        precisions: &'a [f64],
    ) -> Self {
        let diagonal = damped_diagonal(space, system, root_weights);
        Self { space, system, root_weights, precisions, diagonal }
    }

    /// The sum of squares that an unknown's draw from the prior adds to the weighted rows.
    pub(crate) fn signal_to_noise(&self, unknown: usize) -> f64 {
        self.diagonal[unknown] / self.precisions[unknown]
    }

    /// In place, and each lane on its own.
    pub(crate) fn solve(&self, vector: &mut [Lanes<f64>], tolerance: Tolerance) -> Result<()> {
        let work = self.system.work(&self.space.lattices);
        let most_steps = ((MOST_WORK / work) as usize).clamp(STEPS[0], STEPS[1]);
        let entries = self.diagonal.iter().zip(self.precisions);
        let scales = entries.clone().map(|(a, p)| (a + p).recip() as f32).collect();
        let rows: usize = self.root_weights.iter().map(Vec::len).sum();
        let reached = entries.map(|(a, p)| a / (a + p)).sum::<f64>().min(rows as f64);
        let enough = |gains: &[f64]| {
            let is_loose = tolerance.is_provisional && gains.len() >= (LEAST_WORK / work) as usize;
            let slack = (MOST_ERROR * reached).min(FORCING * gains.iter().sum::<f64>());
            tolerance.error + if is_loose { slack } else { 0.0 }
        };
        let right = vector.iter().map(|entry| entry.scaled(1.0)).collect();
        let mut solver =
            ConjugateGradients::new(vec![Lanes::default(); vector.len()], right, scales);
        let (mut gains, mut sums) = (Vec::<f64>::new(), Vec::new());
        while gains.len() < most_steps && still_to_gain(&gains) > enough(&gains) {
            progress::check()?;
            let [of_mean, of_draws @ ..]: [f64; LANES] = solver.step(|direction| {
                self.multiply(direction, &mut sums);
                &sums[0]
            });
            gains.push(of_mean.max(of_draws.iter().sum::<f64>() / LANES as f64));
        }
        vector.iter_mut().zip(solver.into_solution()).for_each(|(entry, x)| *entry = x.scaled(1.0));
        Ok(())
    }

    /// Into the first of the `sums`.
    fn multiply(&self, direction: &[Lanes<f32>], sums: &mut Vec<Vec<Lanes<f32>>>) {
        let (tiles, lattices) = (&self.system.tiles, &self.space.lattices);
        add_up_in(sums, self.space, tiles.len(), |index, sum| {
            let mut rows = tiles[index].gather(lattices, direction);
            for (row, weight) in rows.iter_mut().zip(&self.root_weights[index]) {
                let weight = (weight * weight) as f32;
                *row = Lanes::from_fn(|k| row.0[k] * weight);
            }
            tiles[index].add_scattered(lattices, &rows, sum);
        });
        for ((q, p), &precision) in sums[0].iter_mut().zip(direction).zip(self.precisions) {
            *q = Lanes::from_fn(|k| q.0[k] + precision as f32 * p.0[k]);
        }
    }
}

/// Of AᵀWA. Every finer layer that covers the fluid corrects a smooth residual too, so together they
/// would overshoot. The coarse ones are therefore damped by the count of those.
fn damped_diagonal(space: &Space, system: &System, root_weights: &[Vec<f64>]) -> Vec<f64> {
    let sums = add_up(space, system.tiles.len(), |tile, sum| {
        let weights = Vec::from_iter(root_weights[tile].iter().map(|root| SquareSum(root * root)));
        system.tiles[tile].add_scattered(&space.lattices, &weights, sum);
    });
    let (mut diagonal, top) =
        (Vec::from_iter(sums.iter().map(|sum| sum.0)), space.complete_level());
    for lattice in &space.lattices {
        let finer = f64::from(top.saturating_sub(lattice.layer.level).max(1));
        lattice.unknowns().for_each(|unknown| diagonal[unknown] *= finer);
    }
    diagonal
}

/// The error is the sum of all later steps' gains (Hestenes and Stiefel, 1952; Strakoš and Tichý, 2002).
/// It is extrapolated from the last two quarters of the steps, at half their rate of decay, since that
/// rate falls as the iteration goes on.
fn still_to_gain(gains: &[f64]) -> f64 {
    const SLOWEST: f64 = 0.9;
    let mut sums = gains.rchunks_exact((gains.len() / 4).max(2)).map(|own| own.iter().sum::<f64>());
    let (Some(last), Some(before)) = (sums.next(), sums.next()) else { return f64::INFINITY };
    let ratio = (last / before).sqrt().min(SLOWEST);
    last * ratio / (1.0 - ratio)
}

#[cfg(test)]
mod tests {
    use super::still_to_gain;

    #[test]
    fn the_error_is_told_within_a_small_factor_whether_gains_fall_fast_or_slowly() {
        let laws: [fn(f64) -> f64; 3] = [|k| 0.7f64.powf(k), |k| k.powi(-2), |k| k.powi(-3)];
        for (law, steps) in laws.into_iter().zip([8, 40, 100]) {
            let gains = Vec::from_iter((1..100_000).map(|k| law(k.into())));
            let ratio = still_to_gain(&gains[..steps]) / gains[steps..].iter().sum::<f64>();
            assert!((0.5..3.0).contains(&ratio), "{ratio} after {steps} steps");
        }
        assert!(still_to_gain(&[0.0; 4]) <= 0.0);
    }
}
