//! The posterior of the coefficients under a given prior: its mean, and draws of its error.

use super::draws::{SampleErrors, prior_draws, squares};
use super::noise::Noise;
use super::normal_equations::NormalEquations;
use super::prior::{Guess, Prior};
use super::solving::Task;
use crate::Result;
use crate::linalg::Lanes;
use crate::spline::solve::Observation;
use crate::spline::space::{Layer, Role, Space};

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
    pub(super) solved: usize,
    /// The effective degrees of freedom: how many parameters the observations determine.
    pub(crate) effective_dof: f64,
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

    /// Any new ones have a noise that is still to be learnt.
    pub(crate) fn expect_sources(&mut self, count: usize) {
        for prior in self.next_prior.iter_mut().chain([&mut self.prior]) {
            prior.noises.resize(count, Noise::default());
        }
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

    pub(super) fn adopt(&mut self) {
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
}
