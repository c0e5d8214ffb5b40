//! Solves for the posterior's mean and draws: their residuals, and the correction that those call for.

use super::draws::{SampleErrors, noise_draws, prior_draws};
use super::normal_equations::NormalEquations;
use super::posterior::Posterior;
use crate::Result;
use crate::linalg::Lanes;
use crate::spline::solve::{Factor, Iteration, Observation, System, Tolerance, add_up};

/// Conjugate gradients stop when they have less than this to gain for each parameter determined.
const TOLERANCE: f64 = 0.02;
/// The sum of squares that the first draw of one new unknown may add to the weighted residuals. The
/// prior's can add millions, and conjugate gradients would spend their steps on taking that back.
/// Smaller ones would make its variance seem too large for some rounds.
const LARGEST_MISS: f64 = 100.0;

/// How a solve departs from a plain one.
#[derive(Clone, Copy, Default)]
pub(super) struct Task<'a> {
    pub(super) is_left_out: Option<&'a dyn Fn(&Observation) -> bool>,
    pub(super) errors: Option<SampleErrors<'a>>,
    /// Whether the prior is about to be updated from it.
    pub(super) is_provisional: bool,
}

enum Solver<'a> {
    Direct(Factor<'a>),
    Iterative(Iteration<'a>),
}

impl Posterior {
    /// With the prior as updated from the solution before.
    pub(super) fn solve(&mut self, equations: &NormalEquations, task: Task) -> Result<()> {
        self.adopt();
        let start = std::mem::take(&mut self.lanes);
        self.lanes = self.corrected(equations, vec![(0, start)], task)?.swap_remove(0);
        self.solved = self.lanes.len();
        Ok(())
    }

    /// Conjugate gradients have so far solved only as exactly as learning needs.
    pub(crate) fn finish(&mut self, equations: &NormalEquations) -> Result<()> {
        match equations.fronts {
            Some(_) => Ok(()),
            None => self.solve(equations, Task::default()),
        }
    }

    /// Corrects each batch of lanes by a Newton step.
    pub(super) fn corrected(
        &self,
        equations: &NormalEquations,
        batches: Vec<(u64, Vec<Lanes<f64>>)>,
        Task { is_left_out, errors, is_provisional }: Task,
    ) -> Result<Vec<Vec<Lanes<f64>>>> {
        if batches.is_empty() {
            return Ok(Vec::new());
        }
        let (space, system, precisions) = (&self.space, &equations.system, self.prior.precisions());
        let weights = self.root_weights(system, is_left_out.unwrap_or(&|_| false));
        let solver = match &equations.fronts {
            Some(own) => Solver::Direct(Factor::new(space, system, own, &weights, &precisions)?),
            None => Solver::Iterative(Iteration::new(space, system, &weights, &precisions)),
        };
        let tolerance =
            Tolerance { error: TOLERANCE * self.effective_dof.max(30.0), is_provisional };
        let solve = |(batch, mut lanes): (u64, Vec<Lanes<f64>>)| {
            if let (Solver::Iterative(iteration), 1..) = (&solver, self.solved) {
                for (unknown, own) in lanes.iter_mut().enumerate().skip(self.solved) {
                    let excess = iteration.signal_to_noise(unknown) / LARGEST_MISS;
                    *own = own.scaled((1.0 + excess).sqrt().recip());
                }
            }
            let mut step = self.descent(system, &weights, &precisions, (batch, &lanes), errors);
            match &solver {
                Solver::Direct(factor) => factor.solve(&mut step),
                Solver::Iterative(iteration) => iteration.solve(&mut step, tolerance)?,
            }
            for (entry, step) in lanes.iter_mut().zip(&step) {
                *entry = Lanes::from_fn(|k| entry.0[k] + step.0[k]);
            }
            Ok(lanes)
        };
        batches.into_iter().map(solve).collect()
    }

    /// The residual of the normal equations.
    fn descent(
        &self,
        system: &System,
        weights: &[Vec<f64>],
        precisions: &[f64],
        (batch, lanes): (u64, &[Lanes<f64>]),
        errors: Option<SampleErrors>,
    ) -> Vec<Lanes<f64>> {
        let mut sums: Vec<Lanes<f64>> = add_up(&self.space, system.tiles.len(), |tile, sum| {
            let residuals = self.weighted_residuals(system, tile, batch, lanes, errors);
            let weighted = residuals.iter().zip(&weights[tile]).map(|(row, &w)| row.scaled(w));
            system.tiles[tile].add_scattered(&self.space.lattices, &Vec::from_iter(weighted), sum);
        });
        for (unknown, (sum, &precision)) in sums.iter_mut().zip(precisions).enumerate() {
            let (truth, own) = (prior_draws(batch, unknown, precision), &lanes[unknown]);
            *sum = Lanes::from_fn(|k| sum.0[k] + precision * (truth.0[k] - own.0[k]));
        }
        sums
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
