//! Adaptive refinement: activates finer splines where they raise the evidence.

use super::candidates::{candidates, hugging, next_whole};
use super::normal_equations::NormalEquations;
use super::posterior::Posterior;
use super::prior::Guess;
use super::proposal::{Proposal, open_indices, propose};
use crate::linalg::{self, Lanes};
use crate::spline::space::{Layer, MOST_LATTICES, Space};
use crate::{Result, progress};

struct Refinement {
    /// In log-evidence, what a layer must gain, and how much more for each parameter determined so far.
    least_gain: f64,
    gain_by_parameter: f64,
    /// The share of that, from which a layer that hugs the walls comes along with a whole one.
    along: f64,
    /// The share of the unknowns that there must be room for, to be worth another stage.
    least_room: f64,
    /// In the plane, the multiplications of a factorisation that call for one unit more. Clean samples
    /// would otherwise be refined long after their error has ceased to matter.
    multiplications_by_gain: f64,
    /// Layers added at one go, in the plane and on more axes. More would mostly explain the same
    /// residuals again.
    layers: [usize; 2],
    /// In space, the share of a layer's gain from which the next best stretch comes along.
    close_call: f64,
    /// In standard deviations: one outlier must not call for a spline of its own.
    largest_residual: f64,
    /// Candidates share their weight functions in one pass over the samples, up to these many
    /// layers and unknowns.
    batch: (usize, usize),
}

const REFINEMENT: Refinement = Refinement {
    least_gain: 10.0,
    gain_by_parameter: 0.01,
    along: 0.1,
    least_room: 0.1,
    multiplications_by_gain: 2e7,
    layers: [2, 1],
    close_call: 0.6,
    largest_residual: 3.0,
    batch: (64, 100_000),
};

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) level: u8,
    pub(crate) time_level: u8,
    pub(crate) unknowns: usize,
}

impl Posterior {
    /// Returns whether anything was added.
    pub(crate) fn refine(&mut self, equations: &NormalEquations, limits: Limits) -> Result<bool> {
        let before = self.space.unknowns;
        let is_full = (1.0 + REFINEMENT.least_room) * before as f64 >= limits.unknowns as f64;
        // Each layer of the velocity brings others with it, and the scalar fields' are still to come.
        if is_full || 3 * self.space.lattices.len() > MOST_LATTICES {
            return Ok(false);
        }
        let next = next_whole(&self.space);
        let mut proposals = self.proposals(equations, candidates(&self.space, next, limits))?;
        let is_flat = self.space.dimension() == 2 && limits.time_level == 0;
        let cost = equations.cost().filter(|_| is_flat).unwrap_or(0.0);
        let least = REFINEMENT.least_gain
            + REFINEMENT.gain_by_parameter * self.effective_dof
            + cost / REFINEMENT.multiplications_by_gain;
        let hugs = |own: &&Proposal| next.map(hugging) == Some(own.layer);
        let bar = REFINEMENT.least_gain.max(REFINEMENT.along * least);
        let boundary_step =
            proposals.iter().find(hugs).filter(|own| own.gain > bar).map(|own| own.step);
        // Alone, that one would be far thinner than any other, and follow the blur at a mask's wall.
        proposals.retain(|proposal| proposal.gain > least && !hugs(&proposal));
        for proposal in choose(&mut proposals, self.space.dimension(), is_flat, next) {
            let layer = proposal.layer;
            let room = limits.unknowns.saturating_sub(self.space.unknowns);
            // What is not resolved passes for noise, so the residuals show it only where it is
            // strongest. The cost of conjugate gradients lies in the samples, more than in the splines.
            let whole = (next == Some(layer)).then(|| self.space.whole(layer).1);
            if let Some(all) = whole.filter(|all| all.len() * proposal.dofs_per_index <= room) {
                self.extend(layer, &all, Guess::Step(proposal.step));
                if let Some(step) = boundary_step {
                    self.add_layer(hugging(layer), Guess::Step(step));
                }
                continue;
            }
            let indices = proposal.best_indices(room);
            if !indices.is_empty() {
                self.extend(layer, &indices, Guess::Step(proposal.step));
            }
        }
        Ok(self.space.unknowns > before)
    }

    fn proposals(
        &self,
        equations: &NormalEquations,
        mut layers: Vec<Layer>,
    ) -> Result<Vec<Proposal>> {
        let (system, empty) = (&equations.system, Space::new(self.space.walls.clone()));
        let weighted = self.weighted_for_projection(equations);
        let (mut trial, mut proposals) = (empty.clone(), Vec::new());
        while let Some(layer) = layers.pop() {
            progress::check()?;
            let indices = open_indices(&self.space, layer, system.observations().len());
            if !indices.is_empty() {
                trial.add(layer, &indices);
            }
            let is_full =
                trial.lattices.len() >= REFINEMENT.batch.0 || trial.unknowns >= REFINEMENT.batch.1;
            if is_full || (layers.is_empty() && !trial.lattices.is_empty()) {
                proposals.extend(propose(
                    self,
                    &std::mem::replace(&mut trial, empty.clone()),
                    system,
                    &weighted,
                ));
            }
        }
        Ok(proposals)
    }

    /// The residuals over their variances: clipped, then whole, and then those of the draws.
    fn weighted_for_projection(&self, equations: &NormalEquations) -> Vec<Vec<Lanes<f32>>> {
        let (system, most) = (&equations.system, REFINEMENT.largest_residual);
        linalg::in_pieces(system.tiles.len(), 1, |piece| {
            let rows =
                self.residuals(system, piece.start).into_iter().zip(system.rows(piece.start));
            let weighted = rows.map(|(mut row, (observation, _))| {
                (row.0[0], row.0[1]) = (row.0[0].clamp(-most, most), row.0[0]);
                row.scaled(self.root_weight(observation))
            });
            weighted.collect()
        })
    }
}

/// The best proposal of each of the best levels, and any close rival of it. `whole` is the layer that
/// would be added everywhere.
fn choose(
    proposals: &mut [Proposal],
    dimension: usize,
    is_flat: bool,
    whole: Option<Layer>,
) -> Vec<&Proposal> {
    // Projections hardly tell a time level that is too fine from the right one, but it would put noise
    // into the accelerations.
    let worth = |p: &Proposal| p.gain / f64::from(1 << p.layer.time_level).sqrt();
    proposals.sort_by(|a, b| a.layer.level.cmp(&b.layer.level).then(worth(b).total_cmp(&worth(a))));
    let mut levels = Vec::from_iter(proposals.chunk_by(|a, b| a.layer.level == b.layer.level));
    levels.sort_by(|a, b| b[0].gain.total_cmp(&a[0].gain));
    let mut chosen = Vec::new();
    for own in levels.into_iter().take(REFINEMENT.layers[usize::from(!is_flat)]) {
        let (best, others) = (&own[0], &own[1..]);
        // The first to be added hides the other from the residuals, so the prior must decide.
        let is_close = |other: &&Proposal| {
            other.layer.stretch != [0; 3]
                && other.layer.time_level == best.layer.time_level
                && other.gain > REFINEMENT.close_call * best.gain
        };
        chosen.push(best);
        if dimension == 3 && Some(best.layer) != whole {
            chosen.extend(others.iter().find(is_close));
        }
    }
    chosen
}
