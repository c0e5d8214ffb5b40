//! The normal equations by conjugate gradients, in single precision, where no factor would fit.
//!
//! The layers are a multilevel frame, so scaling by the diagonal acts as a multigrid cycle would.

use super::system::{System, add_up};
use crate::spline::space::{LANES, Lanes, Space};
use crate::{Result, progress};

/// Steps over which progress is judged.
const RECENT: usize = 10;
/// The multiplications in one lane that a solve may take, within these counts of steps.
const MOST_WORK: f64 = 1e10;
const STEPS: [usize; 2] = [25, 400];

/// Solves (AᵀWA + diag(`precisions`)) x = `vector` in place, each lane on its own. It stops when
/// recent steps have lowered the objective by less than `enough`.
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
    let mut residual: Vec<Lanes<f32>> = vector.iter().map(|entry| entry.scaled(1.0)).collect();
    let mut direction = vec![Lanes::<f32>::default(); vector.len()];
    let (mut solution, mut size, mut gains) = (direction.clone(), [0.0; LANES], Vec::new());
    while gains.len() < most_steps
        && !gains.last_chunk::<RECENT>().is_some_and(|g| g.iter().sum::<f64>() <= enough)
    {
        progress::check()?;
        let next_size = sums(residual.iter().zip(&scales), |(r, scale), k| r.0[k] * r.0[k] * scale);
        let keep = ratios(next_size, size);
        size = next_size;
        for ((p, r), scale) in direction.iter_mut().zip(&residual).zip(&scales) {
            *p = Lanes::from_fn(|k| r.0[k] * scale + keep[k] * p.0[k]);
        }
        let mut image = add_up(space, tiles, |index, sum| {
            let tile = &system.tiles[index];
            let mut rows = tile.gather(lattices, &direction);
            for (row, weight) in rows.iter_mut().zip(&root_weights[index]) {
                let weight = (weight * weight) as f32;
                *row = Lanes::from_fn(|k| row.0[k] * weight);
            }
            tile.add_scattered(lattices, &rows, sum);
        });
        for ((q, p), &precision) in image.iter_mut().zip(&direction).zip(precisions) {
            *q = Lanes::from_fn(|k| q.0[k] + precision as f32 * p.0[k]);
        }
        let step = ratios(size, sums(image.iter().zip(&direction), |(q, p), k| q.0[k] * p.0[k]));
        for ((x, r), (p, q)) in
            solution.iter_mut().zip(&mut residual).zip(direction.iter().zip(&image))
        {
            *x = Lanes::from_fn(|k| x.0[k] + step[k] * p.0[k]);
            *r = Lanes::from_fn(|k| r.0[k] - step[k] * q.0[k]);
        }
        let gain = |k: usize| f64::from(step[k]) * size[k];
        gains.push(gain(0).max((1..LANES).map(gain).sum::<f64>() / LANES as f64));
    }
    vector.iter_mut().zip(&solution).for_each(|(entry, x)| *entry = x.scaled(1.0));
    Ok(())
}

#[inline(always)]
fn sums<I: Copy>(items: impl Iterator<Item = I>, term: impl Fn(I, usize) -> f32) -> [f64; LANES] {
    items.fold([0.0; LANES], |sum, item| std::array::from_fn(|k| sum[k] + f64::from(term(item, k))))
}

fn ratios(above: [f64; LANES], below: [f64; LANES]) -> [f32; LANES] {
    std::array::from_fn(|k| if below[k] > 0.0 { (above[k] / below[k]) as f32 } else { 0.0 })
}
