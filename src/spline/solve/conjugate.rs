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
const FORCING: f64 = 0.01;
/// Its error must also stay below this for each unknown that the rows reach, or the residuals of the
/// draws would tell nothing of the noise.
const MOST_ERROR: f64 = 0.05;

/// By how much the objective may exceed its least.
#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    pub(crate) error: f64,
    /// Whether a large change may leave more.
    pub(crate) is_provisional: bool,
}

/// Solves (AᵀWA + diag(`precisions`)) x = `vector` in place, each lane on its own.
pub(crate) fn conjugate_gradients(
    space: &Space,
    system: &System,
    root_weights: &[Vec<f64>],
    precisions: &[f64],
    vector: &mut [Lanes<f64>],
    tolerance: Tolerance,
) -> Result<()> {
    let (tiles, lattices) = (system.tiles.len(), &space.lattices);
    let most_steps = ((MOST_WORK / system.work(lattices)) as usize).clamp(STEPS[0], STEPS[1]);
    let diagonal = damped_diagonal(space, system, root_weights);
    let scales =
        Vec::from_iter(diagonal.iter().zip(precisions).map(|(a, p)| (a + p).recip() as f32));
    let reached: f64 = diagonal.iter().zip(&scales).map(|(a, &scale)| a * f64::from(scale)).sum();
    let rows: usize = root_weights.iter().map(Vec::len).sum();
    let slack = if tolerance.is_provisional { MOST_ERROR * reached.min(rows as f64) } else { 0.0 };
    let enough = |gains: &[f64]| tolerance.error + slack.min(FORCING * gains.iter().sum::<f64>());
    let multiply = |direction: &[Lanes<f32>], sums: &mut Vec<_>| {
        add_up_in(sums, space, tiles, |index, sum| {
            let tile = &system.tiles[index];
            let mut rows = tile.gather(lattices, direction);
            for (row, weight) in rows.iter_mut().zip(&root_weights[index]) {
                let weight = (weight * weight) as f32;
                *row = Lanes::from_fn(|k| row.0[k] * weight);
            }
            tile.add_scattered(lattices, &rows, sum);
        });
        for ((q, p), &precision) in sums[0].iter_mut().zip(direction).zip(precisions) {
            *q = Lanes::from_fn(|k| q.0[k] + precision as f32 * p.0[k]);
        }
    };
    let right = vector.iter().map(|entry| entry.scaled(1.0)).collect();
    let mut solver = ConjugateGradients::new(vec![Lanes::default(); vector.len()], right, scales);
    let (mut gains, mut sums) = (Vec::<f64>::new(), Vec::new());
    while gains.len() < most_steps && !is_within(&gains, enough(&gains)) {
        progress::check()?;
        let [of_mean, of_draws @ ..]: [f64; LANES] = solver.step(|direction| {
            multiply(direction, &mut sums);
            &sums[0]
        });
        gains.push(of_mean.max(of_draws.iter().sum::<f64>() / LANES as f64));
    }
    vector.iter_mut().zip(solver.into_solution()).for_each(|(entry, x)| *entry = x.scaled(1.0));
    Ok(())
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

/// What the next steps gain bounds the error from below (Hestenes and Stiefel, 1952). The slower the
/// convergence, the more of them it takes to tell it (Strakoš and Tichý, 2002).
fn is_within(gains: &[f64], enough: f64) -> bool {
    let recent = (gains.len() / 5).clamp(2, 10);
    gains.len() >= recent && gains[gains.len() - recent..].iter().sum::<f64>() <= enough
}
