//! The posterior of the coefficients under a given prior: its mean, and draws of its error.

use super::draws::{SampleErrors, noise_draws, prior_draws, squares};
use super::noise::Noise;
use super::normal_equations::NormalEquations;
use super::prior::{Guess, Prior};
use crate::Result;
use crate::linalg::{self, Lanes};
use crate::spline::solve::{Factor, Observation, System, Tolerance, add_up, conjugate_gradients};
use crate::spline::space::{Layer, Role, Space};

/// Conjugate gradients stop when they gain less than this for each parameter determined.
const TOLERANCE: f64 = 0.02;
/// About the variance of a layer's field, if that of its coefficients is one.
pub(crate) const SPLINE_VARIANCE: f64 = 0.15;

#[derive(Clone)]
pub(crate) struct Posterior {
    pub(crate) space: Space,
    pub(super) prior: Prior,
    /// The update from the latest solution, to be used from the next one on.
    pub(super) next_prior: Option<Prior>,
    /// For each unknown, its mean and then draws of its error.
    pub(crate) lanes: Vec<Lanes<f64>>,
    /// The unknowns at the latest solution. The draws of later ones are still the prior's.
    solved: usize,
    /// The effective degrees of freedom: how many parameters the observations determine.
    pub(crate) effective_dof: f64,
}

/// How a solve departs from a plain one.
#[derive(Clone, Copy, Default)]
pub(super) struct Task<'a> {
    pub(super) is_left_out: Option<&'a dyn Fn(&Observation) -> bool>,
    pub(super) errors: Option<SampleErrors<'a>>,
    /// Whether the prior is about to be updated from it.
    pub(super) is_provisional: bool,
}

impl Posterior {
    pub(crate) fn new(space: Space, sources: usize) -> Self {
        let lanes = vec![Lanes::default(); space.unknowns];
        let prior = Prior::new(sources);
        Self { space, prior, next_prior: None, lanes, solved: 0, effective_dof: 0.0 }
    }

    /// Activates basis functions, and with them the fluxes and the enrichment of their layer.
    pub(crate) fn extend(&mut self, layer: Layer, indices: &[usize], guess: Guess) {
        self.adopt();
        let fluxes = Vec::from_iter(0..self.space.walls.flux_count());
        let flux = Layer { role: Role::Flux, ..layer };
        let has_fluxes = layer.role == Role::FLOW
            && layer.stretch == [0; 3]
            && self.space.find(flux).is_none()
            && !fluxes.is_empty();
        let index = self.space.add(layer, indices);
        self.prior.extend(&self.space, index, indices, guess);
        let precisions = self.prior.precisions();
        let fresh = self.lanes.len()..self.space.unknowns;
        self.lanes.extend(fresh.map(|unknown| prior_draws(0, unknown, precisions[unknown])));
        if has_fluxes {
            self.extend(flux, &fluxes, Guess::Trend);
        }
        if matches!(layer.role, Role::Splines(_)) && layer.has_splines() {
            for (layer, indices) in self.space.enrichments(index, indices) {
                self.extend(layer, &indices, Guess::Step(0.0));
            }
        }
    }

    /// The same, with every basis function that reaches into the fluid.
    pub(crate) fn add_layer(&mut self, layer: Layer, guess: Guess) {
        self.extend(layer, &self.space.whole(layer).1, guess);
    }

    /// Keeps the space and the prior, for other samples.
    pub(crate) fn forget(&mut self) {
        (self.lanes, self.solved) = (self.unsolved(0), 0);
    }

    pub(crate) fn mean(&self) -> Vec<f64> {
        self.lanes.iter().map(|lanes| lanes.0[0]).collect()
    }

    /// The mean, and in each other lane that of a fit to samples drawn from the model.
    pub(super) fn fits(&self) -> Vec<Lanes<f64>> {
        let fit = |(unknown, (lanes, precision)): (usize, (&Lanes<f64>, f64))| {
            let truth = prior_draws(0, unknown, precision);
            Lanes::from_fn(|k| lanes.0[k] - truth.0[k])
        };
        self.lanes.iter().zip(self.prior.precisions()).enumerate().map(fit).collect()
    }

    /// The mean and the standard deviation of a layer's first unknown.
    pub(crate) fn marginal(&self, layer: Layer) -> Option<(f64, f64)> {
        let lanes =
            &self.lanes[self.space.lattices[self.space.find(layer)?].first_dofs[0] as usize];
        Some((lanes.0[0], squares(lanes).expected.sqrt()))
    }

    /// Of the same.
    pub(crate) fn set_mean(&mut self, layer: Layer, mean: f64) {
        if let Some(index) = self.space.find(layer) {
            self.lanes[self.space.lattices[index].first_dofs[0] as usize].0[0] = mean;
        }
    }

    pub(crate) fn noise(&self, source: usize) -> Noise {
        self.prior.noises[source]
    }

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
        let factor = (misses.len() as f64 / misses.iter().sum::<f64>()).sqrt().min(1.0);
        self.lanes[self.solved..].iter_mut().for_each(|lanes| *lanes = lanes.scaled(factor));
    }

    /// The weighted squared errors of some observations, in a fit of the others.
    pub(crate) fn errors_without(
        &self,
        equations: &NormalEquations,
        is_left_out: &dyn Fn(&Observation) -> bool,
    ) -> Result<Vec<f64>> {
        let system = &equations.system;
        let task = Task { is_left_out: Some(is_left_out), ..Task::default() };
        let lanes = self.corrected(equations, vec![(0, self.lanes.clone())], task)?.swap_remove(0);
        let of_tile =
            |tile| system.rows(tile).zip(self.weighted_residuals(system, tile, 0, &lanes, None));
        let rows = (0..system.tiles.len()).flat_map(of_tile).filter(|((o, _), _)| is_left_out(o));
        let squares =
            rows.map(|((o, _), row)| (row.0[0] * o.root_weight / self.root_weight(o)).powi(2));
        Ok(squares.collect())
    }

    /// The closest fit that the splines allow, as if the samples had almost no noise.
    pub(crate) fn interpolate(&mut self, equations: &NormalEquations) -> Result<()> {
        self.next_prior = None;
        self.prior.noises.iter_mut().for_each(|noise| *noise = noise.times(1e-6));
        self.solve(equations, Task::default())
    }

    /// Starts a source's noise from this standard deviation, and keeps it from falling below. For it
    /// to rise, the samples must outweigh `confidence` rows that have just that noise.
    pub(crate) fn expect_noise(&mut self, source: usize, least: f64, confidence: f64) {
        self.adopt();
        self.prior.noises[source] = Noise::at_least(least, confidence);
    }

    /// Takes all of the noise for white.
    pub(crate) fn whiten_noise(&mut self) {
        self.adopt();
        self.prior.noises.iter_mut().for_each(|noise| *noise = noise.whitened());
    }

    fn adopt(&mut self) {
        if let Some(prior) = self.next_prior.take() {
            self.prior = prior;
        }
    }

    /// Batches of the mean and of draws of its error. Conjugate gradients give only the one that they
    /// have anyway. The finest splines also stand in for what they do not resolve.
    pub(crate) fn draws(
        &self,
        equations: &NormalEquations,
        batches: usize,
        errors: Option<SampleErrors>,
    ) -> Result<Vec<Vec<Lanes<f64>>>> {
        let more = (1..batches as u64).filter(|_| equations.fronts.is_some());
        let mut open = Vec::from_iter(more.map(|batch| (batch, self.unsolved(batch))));
        let mut all = Vec::new();
        match errors {
            Some(_) => open.insert(0, (0, self.lanes.clone())),
            None => all.push(self.lanes.clone()),
        }
        all.extend(self.corrected(equations, open, Task { errors, ..Task::default() })?);
        // That has passed for noise, so it is no larger.
        let least = |of: fn(Noise) -> f64| {
            self.prior.noises.iter().copied().map(of).fold(f64::INFINITY, f64::min)
        };
        let (most, tolerated) = (least(|noise| noise.typical().powi(2)), least(Noise::tolerated));
        for (unknown, variance) in self.prior.unresolved(&self.space) {
            let variance = variance.min(most / SPLINE_VARIANCE) + tolerated / SPLINE_VARIANCE;
            for (batch, lanes) in (1 << 32..).zip(&mut all) {
                let more = prior_draws(batch, unknown, variance.recip());
                lanes[unknown] = Lanes::from_fn(|k| lanes[unknown].0[k] + more.0[k]);
            }
        }
        Ok(all)
    }

    fn unsolved(&self, batch: u64) -> Vec<Lanes<f64>> {
        self.prior
            .precisions()
            .into_iter()
            .enumerate()
            .map(|(u, p)| prior_draws(batch, u, p))
            .collect()
    }

    /// Corrects each batch of lanes by a Newton step.
    fn corrected(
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

    fn weighted_residuals(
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
