//! The posterior of the coefficients: its mean, and draws of its error.
//!
//! The first lane solves for the samples. Each other lane solves a made-up problem, with a field
//! drawn from the prior and noise of its own, and holds that solution's error. What the evidence,
//! the cross-validation and the standard deviation need of the posterior's covariance is a mean over
//! those lanes, so no matrix is ever inverted. The draws are signs, which have the least scatter.

use super::prior::{Guess, Prior};
use super::variances::Usage;
use crate::Result;
use crate::linalg;
use crate::spline::solve::{Factor, Fronts, Observation, System, add_up, conjugate_gradients};
use crate::spline::space::{BLANKS, LANES, Lanes, Lattice, Layer, Role, Space};
use crate::spline::{knob, trace};

#[derive(Clone)]
pub(crate) struct Posterior {
    pub(crate) space: Space,
    prior: Prior,
    /// What the latest solution has taught, to be used from the next one on.
    next_prior: Option<Prior>,

    sources: usize,
    lanes: Vec<Lanes<f64>>,
    /// How many parameters the observations determine.
    pub(crate) freedom: f64,
}

/// A system, and the way to solve it.
pub(crate) struct Equations {
    pub(super) system: System,
    /// None if conjugate gradients are cheaper.
    fronts: Option<Fronts>,
    /// Whether some rows are an equation's, and no samples.
    pub(super) has_equation: bool,
}

/// How one sample compares with the fit.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub(crate) source: usize,
    pub(crate) line: u64,
    pub(crate) time: f64,
    pub(crate) residual: [f64; 3],
    /// The posterior variance of one fitted number, over the noise's at a weight of one.
    pub(crate) variance: f64,
    pub(crate) root_weight: f64,
}

impl Check {
    /// The weighted squared error if the sample were left out.
    pub(crate) fn unseen_error(&self) -> f64 {
        let weight = self.root_weight.powi(2);
        weight * linalg::dot(&self.residual, &self.residual)
            / (1.0 - weight * self.variance).max(1e-10).powi(2)
    }
}

impl Equations {
    pub(crate) fn new(space: &Space, observations: Vec<Observation>) -> Self {
        let has_equation = observations.iter().any(|observation| observation.source.is_none());
        let system = System::new(space, observations);
        let work = system.work(&space.lattices);
        let is_flat = space.dimension() == 2 && space.finest().time_level == 0;
        let may_factorise = has_equation || space.unknowns < if is_flat { 300_000 } else { 30_000 };
        let fronts = may_factorise.then(|| Fronts::new(space, &system));
        trace(|| {
            format!(
                "  system: {} obs, {} unknowns, work {work:.1e}, direct {:.1e}",
                system.observations().len(),
                space.unknowns,
                fronts.as_ref().map_or(0.0, |f| f.multiplications)
            )
        });
        let fronts = fronts.filter(|f| {
            has_equation || is_flat || f.multiplications < 5e9 + knob("DIRECT", 2000.0) * work
        });
        Self { system, fronts, has_equation }
    }

    /// The multiplications of a factorisation, if one is made.
    pub(crate) fn cost(&self) -> Option<f64> {
        self.fronts.as_ref().map(|fronts| fronts.multiplications)
    }
}

impl Posterior {
    pub(crate) fn new(space: Space, sources: usize) -> Self {
        let lanes = vec![Lanes::default(); space.unknowns];
        Self { space, prior: Prior::new(sources), next_prior: None, sources, lanes, freedom: 0.0 }
    }

    /// Takes more sites into use. A new layer of flow brings its fluxes along.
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

    /// Solves and learns the prior in turns. Returns whether that has ceased to gain.
    pub(crate) fn settle(&mut self, equations: &Equations, most_rounds: usize) -> Result<bool> {
        for _ in 0..most_rounds {
            if self.solve(equations)?
                < knob("SETTLED", 0.3) + knob("SETTLEDP", 0.003) * self.freedom
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Returns the log-evidence that the next solution will gain by what this one has taught.
    pub(crate) fn solve(&mut self, equations: &Equations) -> Result<f64> {
        self.adopt();
        let start = std::mem::take(&mut self.lanes);
        self.lanes = self.solved(equations, vec![(0, start)])?.swap_remove(0);
        let (prior, gain) = self.relearnt(equations);
        self.next_prior = Some(prior);
        Ok(gain)
    }

    fn adopt(&mut self) {
        if let Some(prior) = self.next_prior.take() {
            self.prior = prior;
        }
    }

    /// Conjugate gradients find what coarse lattices sum to long before they find each one's part, so
    /// these keep the prior that they had.
    fn is_minor(&self, lattice: &Lattice, equations: &Equations) -> bool {
        let size = |lattice: &Lattice| lattice.sites_in_use().count() * lattice.unknowns_per_site();
        equations.fronts.is_none()
            && self
                .space
                .lattices
                .iter()
                .any(|other| size(other) > knob("HELD", 7.0) as usize * size(lattice))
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
                    let enough = knob("CGTOL", 0.01) * self.freedom.max(30.0);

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

    fn relearnt(&mut self, equations: &Equations) -> (Prior, f64) {
        let (system, mut noises) = (&equations.system, vec![Usage::default(); self.sources]);
        let of_tile =
            |tile: usize| self.residuals(system, tile).iter().map(usage).collect::<Vec<_>>();
        let rows = linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start));

        for (tile, rows) in rows.into_iter().enumerate() {
            for (source, row) in
                system.rows(tile).zip(rows).filter_map(|((o, _), row)| Some((o.source?, row)))
            {
                noises[source].used += row.used;
                noises[source].expected += row.expected;
            }
        }
        let unknowns = self.lanes.iter().zip(self.prior.precisions()).enumerate().map(
            |(u, (lanes, precision))| {
                let (truth, scale) = (made_up(0, u, precision), precision.sqrt());
                usage(&Lanes::from_fn(|k| (lanes.0[k] - truth.0[k]) * scale))
            },
        );
        let mut unknowns: Vec<Usage> = unknowns.collect();
        let rows: usize =
            system.observations().iter().filter(|o| o.source.is_some()).map(|o| o.rows.len()).sum();
        self.freedom =
            (rows as f64 - noises.iter().map(|noise| noise.expected).sum::<f64>()).max(0.0);
        for lattice in &self.space.lattices {
            let all: Vec<usize> =
                lattice.sites_in_use().flat_map(|site| lattice.unknowns_of(site)).collect();
            let sum =
                |part: fn(&Usage) -> f64| all.iter().map(|&u| part(&unknowns[u])).sum::<f64>();
            // An equation's zeros are not samples: a smaller field would meet them all the better.
            let boost = (sum(|u| u.expected) / sum(|u| u.used).max(1e-300)).max(1.0);
            let mode = if !equations.has_equation {
                1.0
            } else if lattice.layer.role == Role::Flow {
                knob("PLEARN", 3.0)
            } else {
                knob("PPLEARN", 3.0)
            };
            let is_held = self.is_minor(lattice, equations) || mode == 0.0;
            for &u in &all {
                if is_held {
                    unknowns[u].expected = 1.0;
                }
                let Usage { used, expected } = unknowns[u];
                unknowns[u].used = if is_held {
                    expected
                } else if mode == 2.0 {
                    used * boost
                } else if mode == 3.0 {
                    used.max(expected)
                } else {
                    used
                };
            }
        }
        let mut prior = self.prior.clone();
        let gain = prior.update(
            &noises,
            unknowns.iter().copied(),
            equations.has_equation && knob("PLEARN", 3.0) == 0.0,
        );
        trace(|| {
            let precisions = self.prior.precisions();
            let layers = self.space.lattices.iter().filter(|l| l.layer.has_splines()).map(|l| {
                let all: Vec<usize> = l.sites_in_use().flat_map(|s| l.unknowns_of(s)).collect();
                format!(
                    "{}{}.{}:{:.1}({:.0}/{:.0})",
                    if l.layer.role == Role::Flow { "" } else { "p" },
                    l.layer.level,
                    l.layer.time_level,
                    -all.iter().map(|&u| precisions[u].ln()).sum::<f64>() / all.len() as f64,
                    all.iter().map(|&u| unknowns[u].used).sum::<f64>(),
                    all.iter().map(|&u| unknowns[u].expected).sum::<f64>()
                )
            });
            format!(
                "    gain {gain:.1} noise {:.2e}({:.0}/{:.0}) {}",
                self.noise(0),
                noises[0].used,
                noises[0].expected,
                layers.collect::<Vec<_>>().join(" ")
            )
        });
        (prior, gain)
    }

    /// For each observation that has a source.
    pub(crate) fn checks(&self, equations: &Equations) -> Vec<Check> {
        let system = &equations.system;
        let of_tile = |index: usize| {
            let tile = &system.tiles[index];
            let mut rows =
                tile.gather(&self.space.lattices, &self.lanes).into_iter().zip(&tile.offsets);
            let check = |observation: &Observation| {
                let Observation { source, line, time, root_weight, values, .. } = *observation;
                let (weight, mut residual) = (self.root_weight(observation), [0.0; 3]);
                // Both are variances of the fit, the second as its complement. Each is good when small.
                let (mut fitted, mut left) = (0.0, 0.0);
                for (r, (row, offset)) in rows.by_ref().take(observation.rows.len()).enumerate() {
                    let noise = made_up_noise(0, observation, r);
                    let miss = Lanes::from_fn(|k| noise.0[k] - weight * row.0[k]);
                    (fitted, left) = (fitted + usage(&row).expected, left + usage(&miss).expected);
                    residual[r] = values[r] - offset - row.0[0];
                }
                let variance =
                    fitted / (weight * weight * fitted + left) / self.noise(source?).powi(2);
                Some(Check { source: source?, line, time, residual, variance, root_weight })
            };
            system.in_tile(index).iter().filter_map(check).collect::<Vec<_>>()
        };
        linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start)).concat()
    }
}

/// The square of the first lane, and the mean square of the others.
pub(super) fn usage(lanes: &Lanes<f64>) -> Usage {
    let [first, others @ ..] = &lanes.0;
    Usage { used: first * first, expected: linalg::dot(others, others) / (LANES - 1) as f64 }
}

/// An unknown's true value in each made-up problem, and its prior mean in the first lane.
fn made_up(batch: u64, unknown: usize, precision: f64) -> Lanes<f64> {
    signs([batch, 0, unknown as u64], if unknown < BLANKS { 0.0 } else { precision.sqrt().recip() })
}

fn made_up_noise(batch: u64, observation: &Observation, row: usize) -> Lanes<f64> {
    let stream = observation.source.map_or(1, |source| 2 + source as u64);
    signs([batch, 4 * stream + row as u64, observation.line], 1.0)
}

/// Random, but always the same for one key. The first lane is zero.
fn signs(key: [u64; 3], size: f64) -> Lanes<f64> {
    let bits = key.into_iter().fold(0u64, |hash, word| {
        let mixed =
            (hash ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 29)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 32)
    });
    Lanes::from_fn(
        |k| if k == 0 { 0.0 } else { f64::from_bits(size.to_bits() | (bits >> k) << 63) },
    )
}
