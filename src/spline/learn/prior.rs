//! The prior: every coefficient is an independent Gaussian, with a variance that is learnt, as in
//! sparse Bayesian learning (Tipping, 2001).
//!
//! A spline's log-variance is that of the coarser splines around it, plus its layer's step, plus an
//! innovation of its own. So the spectrum can be anything, and places that are rough at one scale are
//! expected to be rough at the next.

use super::noise::Noise;
use super::variances::{Squares, Variances};
use crate::spline::space::{BLANKS, Lattice, Layer, Role, Space};

#[derive(Clone)]
pub(super) struct Prior {
    variances: Variances,
    /// One for each source.
    pub(super) noises: Vec<Noise>,
    /// The node of each unknown.
    nodes: Vec<u32>,
    /// One for each lattice.
    branches: Vec<Branch>,
}

/// Where a new lattice's log-variance starts.
#[derive(Clone, Copy)]
pub(crate) enum Guess {
    /// Its parent's, plus the step that its parent took.
    Trend,
    /// This value.
    Level(f64),
    /// Its parent's, plus this step.
    Step(f64),
}

#[derive(Clone, Copy)]
struct Branch {
    /// The lattice whose basis functions its own inherit from.
    parent: Option<usize>,
    /// The nodes of the step from there, and of the sum of all steps.
    step: usize,
    total: usize,
}

/// The hyperprior, in natural logarithms of variances, with the samples' size as the unit.
struct Expectations {
    /// Mean and spread for the coarsest layer, and for the step from it to the next.
    coarsest: (f64, f64),
    first_step: (f64, f64),
    /// The spread of a step around the one before, and around a guess from the residuals.
    bend: f64,
    guess: f64,
    /// The spread of one spline around its parents, and of one flux around its layer.
    spline: f64,
    flux: f64,
}

const EXPECTED: Expectations = Expectations {
    coarsest: (0.0, 3.0),
    first_step: (-1.5, 1.0),
    bend: 1.0,
    guess: 2.0,
    spline: 0.9,
    flux: 2.0,
};

impl Prior {
    pub(super) fn new(sources: usize) -> Self {
        let mut variances = Variances::default();
        let nodes = vec![variances.add(0.0, 0.0, &[]) as u32; BLANKS];
        Self { variances, noises: vec![Noise::default(); sources], nodes, branches: Vec::new() }
    }

    /// The inverse variance of each unknown.
    pub(super) fn precisions(&self) -> Vec<f64> {
        let logarithms = self.nodes.iter().map(|&node| self.variances.logarithm(node as usize));
        logarithms.map(|logarithm| (-logarithm.clamp(-40.0, 40.0)).exp()).collect()
    }

    /// Gives variances to the unknowns that [`Space::add`] has just made.
    pub(super) fn extend(&mut self, space: &Space, index: usize, indices: &[usize], guess: Guess) {
        let lattice = &space.lattices[index];
        let parent =
            self.branches.get(index).map_or_else(|| parent_of(space, lattice.layer), |b| b.parent);
        let inherited = |basis_index: usize| match parent {
            Some(parent) if lattice.layer.has_splines() => {
                self.around(&space.lattices[parent], lattice.center(basis_index))
            }
            _ => Vec::new(),
        };
        let inherited: Vec<_> = indices.iter().map(|&basis_index| inherited(basis_index)).collect();
        if index == self.branches.len() {
            let logarithm =
                |&(node, weight): &(usize, f64)| weight * self.variances.logarithm(node);
            let typical = inherited.iter().flatten().map(logarithm).sum::<f64>()
                / indices.len().max(1) as f64;
            let step = match guess {
                Guess::Trend => None,
                Guess::Level(level) => Some(level - typical),
                Guess::Step(step) => Some(step),
            };
            let branch = self.branch(lattice.layer.role, parent, step);
            self.branches.push(branch);
        }
        let Branch { step, total, .. } = self.branches[index];
        let spread = if lattice.layer.has_splines() { EXPECTED.spline } else { EXPECTED.flux };
        for mut parents in inherited {
            parents.push((if parents.is_empty() { total } else { step }, 1.0));
            let node = self.variances.add(0.0, spread, &parents) as u32;
            self.nodes.extend(std::iter::repeat_n(node, lattice.dofs_per_index()));
        }
    }

    fn branch(&mut self, role: Role, parent: Option<usize>, guess: Option<f64>) -> Branch {
        let above = parent.map(|parent| self.branches[parent]);
        let step = match (above, guess) {
            (Some(above), _) if role == Role::Flux => return Branch { parent, ..above },
            (None, _) => {
                self.variances.add(guess.unwrap_or(EXPECTED.coarsest.0), EXPECTED.coarsest.1, &[])
            }
            (_, Some(guess)) => self.variances.add(guess, EXPECTED.guess, &[]),
            (Some(Branch { parent: None, .. }), _) => {
                self.variances.add(EXPECTED.first_step.0, EXPECTED.first_step.1, &[])
            }
            (Some(above), _) => self.variances.add(0.0, EXPECTED.bend, &[(above.step, 1.0)]),
        };
        let parts: Vec<_> =
            above.iter().map(|above| above.total).chain([step]).map(|n| (n, 1.0)).collect();
        Branch { parent, step, total: self.variances.add(0.0, 0.0, &parts) }
    }

    /// The log-variance at a point that a layer inherits, before its own step.
    pub(super) fn inherited(&self, space: &Space, layer: Layer) -> impl Fn([f64; 3]) -> f64 {
        let known = space.find(layer).map(|index| self.branches[index].parent);
        let parent = known.unwrap_or_else(|| parent_of(space, layer));
        move |point| {
            let Some(parent) = parent else { return 0.0 };
            let mut nodes = self.around(&space.lattices[parent], point);
            nodes.extend(nodes.is_empty().then_some((self.branches[parent].total, 1.0)));
            nodes.into_iter().map(|(node, weight)| weight * self.variances.logarithm(node)).sum()
        }
    }

    /// For each unknown of the lead with no finer spline over it, the variance that the next three levels
    /// would have if the spectrum went on falling as it does.
    pub(super) fn unresolved(&self, space: &Space) -> Vec<(usize, f64)> {
        let flows = || {
            space.lattices.iter().zip(&self.branches).filter(|(l, _)| l.layer.role == space.lead)
        };
        let mut found = Vec::new();
        for (lattice, branch) in flows() {
            let ratio = self.variances.logarithm(branch.step).min(0.0).exp();
            let finer_share = ratio * (1.0 + ratio * (1.0 + ratio));
            for index in lattice.active_indices() {
                let mut finer = flows().filter(|(other, _)| {
                    // One that is long along two axes resolves only sheets.
                    other.layer.level > lattice.layer.level
                        && other.layer.stretch.iter().filter(|own| **own > 0).count() < 2
                });
                if !finer.any(|(other, _)| {
                    other.first_dofs[other.nearest_index(lattice.center(index))] != 0
                }) {
                    let own = self
                        .variances
                        .logarithm(self.nodes[lattice.first_dofs[index] as usize] as usize);
                    found.extend(
                        lattice.dofs_of(index).map(|unknown| (unknown, own.exp() * finer_share)),
                    );
                }
            }
        }
        found
    }

    fn around(&self, lattice: &Lattice, point: [f64; 3]) -> Vec<(usize, f64)> {
        let whole: f64 = lattice.around(point).map(|(_, weight)| weight).sum();
        let node =
            |basis_index: usize| self.nodes[lattice.first_dofs[basis_index] as usize] as usize;
        lattice
            .around(point)
            .map(|(basis_index, weight)| (node(basis_index), weight / whole))
            .collect()
    }

    /// Learns from the sums of squares of each unknown. Returns the gain in log-evidence.
    pub(super) fn update(&mut self, unknowns: &[Squares]) -> f64 {
        let mut squares = vec![Squares::default(); self.variances.len()];
        for (&node, &unknown) in self.nodes.iter().zip(unknowns).skip(BLANKS) {
            squares[node as usize] += unknown;
        }
        self.variances.update(&squares)
    }
}

/// For fluxes and enrichments, the splines of their own level. For splines, the most similar ones
/// that are no finer.
pub(super) fn parent_of(space: &Space, layer: Layer) -> Option<usize> {
    let role = Role::Splines(layer.role.variable());
    if layer.role != role {
        return space.find(Layer { role, direction: 0, ..layer });
    }
    let others =
        space.layers(layer.role).filter(|other| *other != layer && other.level <= layer.level);
    let distance = |o: &Layer| {
        let knots = |l: &Layer, q: usize| l.level - l.stretch[q];
        let apart: u8 =
            (0..space.dimension()).map(|q| knots(o, q).abs_diff(knots(&layer, q))).sum();
        (apart + layer.level - o.level, o.time_level.abs_diff(layer.time_level))
    };
    space.find(others.min_by_key(distance)?)
}
