//! Solves for the posterior's mean and draws: their residuals, and the correction that those call for.

use super::draws::{SampleErrors, noise_draws, prior_draws, squares};
use super::normal_equations::NormalEquations;
use super::posterior::Posterior;
use crate::Result;
use crate::linalg::{self, Lanes};
use crate::spline::solve::{Factor, Observation, System, Tolerance, add_up, conjugate_gradients};

/// Conjugate gradients stop when they gain less than this for each parameter determined.
const TOLERANCE: f64 = 0.02;
/// Of the draws of new splines, over the noise. Shrinking them further would make their variance seem
/// too large for some rounds, and clean samples would be fitted less well.
const LARGEST_MISS: f64 = 5.0;

/// How a solve departs from a plain one.
#[derive(Clone, Copy, Default)]
pub(super) struct Task<'a> {
    pub(super) is_left_out: Option<&'a dyn Fn(&Observation) -> bool>,
    pub(super) errors: Option<SampleErrors<'a>>,
    /// Whether the prior is about to be updated from it.
    pub(super) is_provisional: bool,
}

impl Posterior {
    /// With the prior as updated from the solution before.
    pub(super) fn solve(&mut self, equations: &NormalEquations, task: Task) -> Result<()> {
        self.adopt();
        if equations.fronts.is_none() && (1..self.lanes.len()).contains(&self.solved) {
            self.shrink_new_draws(&equations.system);
        }
        let start = std::mem::take(&mut self.lanes);
        self.lanes = self.corrected(equations, vec![(0, start)], task)?.swap_remove(0);
        self.solved = self.lanes.len();
        Ok(())
    }

    /// New splines start from a guess of their variance, whose draws can miss the samples by thousands
    /// of times the noise. Conjugate gradients would spend most of their steps on taking that back.
    fn shrink_new_draws(&mut self, system: &System) {
        let of_tile =
            |tile| Vec::from_iter(self.residuals(system, tile).iter().map(|r| squares(r).expected));
        let misses = linalg::in_pieces(system.tiles.len(), 1, |own| of_tile(own.start)).concat();
        let rms = (misses.iter().sum::<f64>() / misses.len() as f64).sqrt();
        let factor = (LARGEST_MISS / rms).min(1.0);
        self.lanes[self.solved..].iter_mut().for_each(|lanes| *lanes = lanes.scaled(factor));
    }

    /// Corrects each batch of lanes by a Newton step.
    pub(super) fn corrected(
        &self,
        equations: &NormalEquations,
        batches: Vec<(u64, Vec<Lanes<f64>>)>,
        Task { is_left_out, errors, is_provisional }: Task,
    ) -> Result<Vec<Vec<Lanes<f64>>>> {
        let (space, system, precisions) = (&self.space, &equations.system, self.prior.precisions());
        let weights = self.root_weights(system, is_left_out.unwrap_or(&|_| false));
        let fronts = equations.fronts.as_ref().filter(|_| !batches.is_empty());
        let factor =
            fronts.map(|f| Factor::new(space, system, f, &weights, &precisions)).transpose()?;
        let solve = |(batch, mut lanes): (u64, Vec<Lanes<f64>>)| {
            let mut step = add_up(space, system.tiles.len(), |tile, sum| {
                let residuals = self
                    .weighted_residuals(system, tile, batch, &lanes, errors)
                    .into_iter()
                    .zip(&weights[tile]);
                let weighted: Vec<Lanes<f64>> =
                    residuals.map(|(row, &weight)| row.scaled(weight)).collect();
                system.tiles[tile].add_scattered(&space.lattices, &weighted, sum);
            });
            for (unknown, (descent, &precision)) in step.iter_mut().zip(&precisions).enumerate() {
                let truth = prior_draws(batch, unknown, precision);
                *descent = Lanes::from_fn(|k| {
                    descent.0[k] + precision * (truth.0[k] - lanes[unknown].0[k])
                });
            }
            match &factor {
                Some(factor) => factor.solve(&mut step),
                None => {
                    let error = TOLERANCE * self.effective_dof.max(30.0);
                    let tolerance = Tolerance { error, is_provisional };
                    conjugate_gradients(
                        space,
                        system,
                        &weights,
                        &precisions,
                        &mut step,
                        tolerance,
                    )?;
                }
            }
            for (entry, step) in lanes.iter_mut().zip(&step) {
                *entry = Lanes::from_fn(|k| entry.0[k] + step.0[k]);
            }
            Ok(lanes)
        };
        batches.into_iter().map(solve).collect()
    }

    pub(crate) fn root_weight(&self, observation: &Observation) -> f64 {
        let of_source = |source| self.noise(source).variance(observation).sqrt().recip();
        observation.source.map_or(observation.root_weight, of_source)
    }

    fn root_weights(
        &self,
        system: &System,
        is_left_out: &dyn Fn(&Observation) -> bool,
    ) -> Vec<Vec<f64>> {
        let of_tile = |tile| {
            system
                .rows(tile)
                .map(|(o, _)| if is_left_out(o) { 0.0 } else { self.root_weight(o) })
                .collect()
        };
        (0..system.tiles.len()).map(of_tile).collect()
    }

    /// The residuals of a tile's rows, over their standard deviations.
    pub(super) fn residuals(&self, system: &System, tile: usize) -> Vec<Lanes<f64>> {
        self.weighted_residuals(system, tile, 0, &self.lanes, None)
    }

    pub(super) fn weighted_residuals(
        &self,
        system: &System,
        index: usize,
        batch: u64,
        lanes: &[Lanes<f64>],
        errors: Option<SampleErrors>,
    ) -> Vec<Lanes<f64>> {
        let tile = &system.tiles[index];
        let mut rows = tile.gather(&self.space.lattices, lanes);
        for ((row, offset), (observation, r)) in
            rows.iter_mut().zip(&tile.offsets).zip(system.rows(index))
        {
            let (weight, mut wanted) =
                (self.root_weight(observation), noise_draws(batch, observation, r));
            if let Some(SampleErrors { white, others }) =
                errors.filter(|_| observation.source.is_some())
            {
                let others = others(batch as usize, observation, r);
                wanted = Lanes::from_fn(|k| white * wanted.0[k] + weight * others.0[k]);
            }
            wanted.0[0] = weight * (observation.values[r] - offset);
            *row = Lanes::from_fn(|k| wanted.0[k] - weight * row.0[k]);
        }
        rows
    }
}
