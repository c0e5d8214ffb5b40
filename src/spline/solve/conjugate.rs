//! The normal equations by conjugate gradients, in single precision, where no factor would fit.
//!
//! The layers are a multilevel generating system, so scaling by the diagonal acts as the additive
//! multilevel preconditioner of Bramble, Pasciak and Xu (1990); see Griebel (1994).

use super::system::{System, add_up, add_up_in};
use crate::linalg::{ConjugateGradients, LANES, Lanes};
use crate::spline::space::Space;
use crate::{Result, progress};

/// The multiplications in one lane that a solve may take, within these counts of steps.
const MOST_WORK: f64 = 5e9;
const STEPS: [usize; 2] = [22, 400];

/// Solves (AᵀWA + diag(`precisions`)) x = `vector` in place, each lane on its own. It stops
/// when the objective is within about `enough` of its least.
pub(crate) fn conjugate_gradients(
    space: &Space,
    system: &System,
    root_weights: &[Vec<f64>],
    precisions: &[f64],
    vector: &mut [Lanes<f64>],
    enough: f64,
) -> Result<()> {
    let (tiles, lattices) = (system.tiles.len(), &space.lattices);
    let most_steps = ((MOST_WORK / system.work(lattices)) as usize).clamp(STEPS[0], STEPS[1]);
    let diagonal = add_up::<f64>(space, tiles, |tile, sum| {
        system.entries(
            lattices,
            tile,
            &root_weights[tile],
            #[inline(always)]
            |_, unknown, [a, b, c, _]| sum[unknown] += a * a + b * b + c * c,
        );
    });
    let scales: Vec<f32> =
        diagonal.iter().zip(precisions).map(|(a, p)| (a + p).recip() as f32).collect();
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
    while gains.len() < most_steps && !is_within(&gains, enough) {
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

/// What the next steps gain bounds the error from below (Hestenes and Stiefel, 1952). The slower the
/// convergence, the more of them it takes to tell it (Strakoš and Tichý, 2002).
fn is_within(gains: &[f64], enough: f64) -> bool {
    let recent = (gains.len() / 5).clamp(2, 10);
    gains.len() >= recent && gains[gains.len() - recent..].iter().sum::<f64>() <= enough
}
