//! The posterior of the coefficients under a given prior: its mean, and draws of its error.

use super::equations::Equations;
use super::prior::{Guess, Prior};
use super::probes::{made_up, made_up_noise, usage};
use super::variances::Usage;
use crate::Result;
use crate::spline::solve::{Factor, Observation, System, add_up, conjugate_gradients};
use crate::spline::space::{Lanes, Layer, Role, Space};

/// Conjugate gradients stop when they gain less than this for each parameter determined.
const TOLERANCE: f64 = 0.01;

#[derive(Clone)]
pub(crate) struct Posterior {
    pub(crate) space: Space,
    /// The finest layer that covers the whole fluid.
    pub(super) full_level: u8,
    pub(super) prior: Prior,
    /// What the latest solution has taught, to be used from the next one on.
    pub(super) next_prior: Option<Prior>,
    pub(super) lanes: Vec<Lanes<f64>>,
    /// How many parameters the observations determine.
    pub(crate) freedom: f64,
}

impl Posterior {
    pub(crate) fn new(space: Space, sources: usize, full_level: u8) -> Self {
        let lanes = vec![Lanes::default(); space.unknowns];
        Self {
            space,
            full_level,
            prior: Prior::new(sources),
            next_prior: None,
            lanes,
            freedom: 0.0,
        }
    }

    /// Takes more sites into use. Those of a flow bring their fluxes and sides along.
    pub(crate) fn extend(&mut self, layer: Layer, sites: &[usize], guess: Guess) {
        self.adopt();
        let fluxes = Vec::from_iter(0..self.space.walls.flux_count());
        let has_fluxes =
            layer.role == Role::Flow && self.space.find(layer).is_none() && !fluxes.is_empty();
        let index = self.space.add(layer, sites);
        self.prior.extend(&self.space, index, sites, guess);
        let precisions = self.prior.precisions();
        let fresh = self.lanes.len()..self.space.unknowns;
        self.lanes.extend(fresh.map(|unknown| made_up(0, unknown, precisions[unknown])));
        if has_fluxes {
            self.extend(Layer { role: Role::Flux, ..layer }, &fluxes, Guess::Trend);
        }
        let role = match layer.role {
            Role::Flow => Role::Side,
            Role::Pressure => Role::Jump,
            _ => return,
        };
        let sides = self.space.beside_thin_bodies(&self.space.lattices[index], sites);
        if !sides.is_empty() {
            self.extend(Layer { role, ..layer }, &sides, Guess::Step(0.0));
        }
    }

    /// The same, with every site that reaches into the fluid.
    pub(crate) fn add_layer(&mut self, layer: Layer, guess: Guess) {
        let blank = self.space.blank_lattice(layer);
        self.extend(
            layer,
            &self.space.wetted(&blank, &Vec::from_iter(0..blank.slots.len())),
            guess,
        );
    }

    /// Keeps the space and the prior, for other samples.
    pub(crate) fn forget(&mut self) {
        self.lanes = self.unsolved(0);
    }

    pub(crate) fn mean(&self) -> Vec<f64> {
        self.lanes.iter().map(|lanes| lanes.0[0]).collect()
    }

    /// The mean and the standard deviation of one unknown.
    pub(super) fn belief(&self, unknown: usize) -> (f64, f64) {
        let Usage { expected, .. } = usage(&self.lanes[unknown]);
        (self.lanes[unknown].0[0], expected.sqrt())
    }

    pub(crate) fn noise(&self, source: usize) -> f64 {
        self.prior.noise(source)
    }

    /// With the prior that the solution before has taught.
    pub(super) fn update(&mut self, equations: &Equations) -> Result<()> {
        self.adopt();
        let start = std::mem::take(&mut self.lanes);
        self.lanes = self.solved(equations, vec![(0, start)])?.swap_remove(0);
        Ok(())
    }

    /// The closest fit that the splines allow, as if the samples had almost no noise.
    pub(crate) fn interpolate(&mut self, equations: &Equations) -> Result<()> {
        self.next_prior = Some(self.prior.with_less_noise(1e-3));
        self.update(equations)
    }

    fn adopt(&mut self) {
        if let Some(prior) = self.next_prior.take() {
            self.prior = prior;
        }
    }

    /// Batches of draws of the coefficients' error, in all lanes but the first. Conjugate gradients
    /// give only the one that they have anyway.
    pub(crate) fn draws(
        &self,
        equations: &Equations,
        batches: usize,
    ) -> Result<Vec<Vec<Lanes<f32>>>> {
        let more = (1..batches as u64).filter(|_| equations.fronts.is_some());
        let more =
            self.solved(equations, more.map(|batch| (batch, self.unsolved(batch))).collect())?;
        let all = [&self.lanes].into_iter().chain(&more);
        Ok(all.map(|lanes| lanes.iter().map(|entry| entry.scaled(1.0)).collect()).collect())
    }

    fn unsolved(&self, batch: u64) -> Vec<Lanes<f64>> {
        self.prior.precisions().into_iter().enumerate().map(|(u, p)| made_up(batch, u, p)).collect()
    }

    /// Corrects each batch of lanes by a Newton step.
    fn solved(
        &self,
        equations: &Equations,
        batches: Vec<(u64, Vec<Lanes<f64>>)>,
    ) -> Result<Vec<Vec<Lanes<f64>>>> {
        let (space, system, precisions) = (&self.space, &equations.system, self.prior.precisions());
        let weights = self.root_weights(system);
        let fronts = equations.fronts.as_ref().filter(|_| !batches.is_empty());
        let factor =
            fronts.map(|f| Factor::new(space, system, f, &weights, &precisions)).transpose()?;
        let solve = |(batch, mut lanes): (u64, Vec<Lanes<f64>>)| {
            let mut step = add_up(space, system.tiles.len(), |tile, sum| {
                let misses =
                    self.misses(system, tile, batch, &lanes).into_iter().zip(&weights[tile]);
                let pulls: Vec<Lanes<f64>> =
                    misses.map(|(miss, &weight)| miss.scaled(weight)).collect();
                system.tiles[tile].add_scattered(&space.lattices, &pulls, sum);
            });
            for (unknown, (pull, &precision)) in step.iter_mut().zip(&precisions).enumerate() {
                let truth = made_up(batch, unknown, precision);
                *pull =
                    Lanes::from_fn(|k| pull.0[k] + precision * (truth.0[k] - lanes[unknown].0[k]));
            }
            match &factor {
                Some(factor) => factor.solve(&mut step),
                None => {
                    let enough = TOLERANCE * self.freedom.max(30.0);
                    conjugate_gradients(space, system, &weights, &precisions, &mut step, enough)?;
                }
            }
            for (entry, step) in lanes.iter_mut().zip(&step) {
                *entry = Lanes::from_fn(|k| entry.0[k] + step.0[k]);
            }
            Ok(lanes)
        };
        batches.into_iter().map(solve).collect()
    }

    pub(super) fn root_weight(&self, observation: &Observation) -> f64 {
        observation.root_weight / observation.source.map_or(1.0, |source| self.noise(source))
    }

    fn root_weights(&self, system: &System) -> Vec<Vec<f64>> {
        let of_tile = |tile| system.rows(tile).map(|(o, _)| self.root_weight(o)).collect();
        (0..system.tiles.len()).map(of_tile).collect()
    }

    /// The residuals of a tile's rows, over their standard deviations.
    pub(super) fn residuals(&self, system: &System, tile: usize) -> Vec<Lanes<f64>> {
        self.misses(system, tile, 0, &self.lanes)
    }

    fn misses(
        &self,
        system: &System,
        index: usize,
        batch: u64,
        lanes: &[Lanes<f64>],
    ) -> Vec<Lanes<f64>> {
        let tile = &system.tiles[index];
        let mut rows = tile.gather(&self.space.lattices, lanes);
        for ((row, offset), (observation, r)) in
            rows.iter_mut().zip(&tile.offsets).zip(system.rows(index))
        {
            let (weight, mut wanted) =
                (self.root_weight(observation), made_up_noise(batch, observation, r));
            wanted.0[0] = weight * (observation.values[r] - offset);
            *row = Lanes::from_fn(|k| wanted.0[k] - weight * row.0[k]);
        }
        rows
    }
}
