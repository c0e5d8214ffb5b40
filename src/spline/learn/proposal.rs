//! What splines that are not yet active would add to the evidence (after Tipping and Faul, 2003).
//!
//! The weighted residuals are projected on them. Where those projections exceed the ones of the
//! posterior draws, something is left that they could take up.

use std::collections::BTreeMap;

use super::posterior::Posterior;
use super::prior::parent_of;
use crate::linalg::{self, Lanes, dot};
use crate::spline::solve::{Observation, System, add_up, tile_of};
use crate::spline::space::{Lattice, Layer, Space};

struct Scoring {
    /// How many neighbours along one axis see much the same residuals.
    overlap: f64,
    /// In log-evidence, what a patch must gain, and how much more for each of its unknowns: if they
    /// are even, and if stretched.
    least_gain: f64,
    gain_by_unknown: [f64; 2],
    /// The observations that a patch must have for each of its splines, along each axis. The second is
    /// for [thin](Layer::is_thin) splines, which would ring between the rows of a grid.
    least_density: [f64; 2],
    /// A stretched layer gains this many times what the projections show, since the even layers that
    /// stood in for it can then shrink. In space so does an even layer, as far as it is wanted everywhere.
    replacement: f64,
    /// The most variance that its splines may need. More means that the samples hardly see them.
    most_variance: f64,
    /// How far from the walls a layer that hugs them is seen, over its spacing.
    wall_reach: f64,
}

const SCORING: Scoring = Scoring {
    overlap: 1.6,
    least_gain: 5.0,
    gain_by_unknown: [0.005, 0.05],
    least_density: [0.5, 1.0],
    replacement: 2.0,
    most_variance: 10.0,
    wall_reach: 0.7,
};

/// Sums over some splines.
#[derive(Clone, Copy, Default)]
struct Score {
    observed: f64,
    expected: f64,
    expected_squares: f64,
    unknowns: f64,
    observations: f64,
    /// What their unknowns inherit.
    variance: f64,
}

pub(super) struct Proposal {
    pub(super) layer: Layer,
    pub(super) dofs_per_index: usize,
    /// In log-evidence.
    pub(super) gain: f64,
    /// Groups of basis functions, each with its gain in log-evidence.
    patches: Vec<(f64, Vec<usize>)>,
    /// The step in log-variance from its parent that they call for.
    pub(super) step: f64,
}

/// The basis functions of a layer that are not yet active, but could be.
pub(super) fn open_indices(space: &Space, layer: Layer, observations: usize) -> Vec<usize> {
    let blank = space.inactive_lattice(layer);
    let parent = parent_of(space, layer).map(|parent| &space.lattices[parent]);
    let coarser = parent.filter(|parent| parent.layer.level < layer.level);
    let has_parent = |&index: &usize| {
        coarser.is_none_or(|own| own.first_dofs[own.nearest_index(blank.center(index))] != 0)
    };
    let open = space.inactive_among(layer, (0..blank.first_dofs.len()).filter(has_parent));
    // Far more unknowns than observations cannot be told apart, and would only fill the memory.
    let is_modest = open.len() * layer.instants() < 8 * observations + 4000;
    if is_modest { space.wetted(&blank, &open) } else { Vec::new() }
}

/// One for each lattice of the `trial` space. `weighted` holds the residuals over their variances,
/// tile by tile.
pub(super) fn propose(
    posterior: &Posterior,
    trial: &Space,
    system: &System,
    weighted: &[Vec<Lanes<f32>>],
) -> Vec<Proposal> {
    let projections = add_up(trial, system.tiles.len(), |index, sum| {
        tile_of(trial, system.in_tile(index)).add_scattered(&trial.lattices, &weighted[index], sum);
    });
    let (walls, d) = (&trial.walls, trial.dimension());
    let has_wall_layers = trial.lattices.iter().any(|lattice| lattice.layer.hugs_walls(d));
    let place = |observation: &Observation| {
        let level_sets = walls.region.level_sets().iter().filter(|_| has_wall_layers);
        let depth =
            level_sets.map(|own| own.level(&observation.position)).fold(f64::INFINITY, f64::min);
        (walls.scaling.folded(&observation.position), depth / walls.scaling.unit)
    };
    let places = Vec::from_iter(system.observations().iter().map(place));
    let of_lattice = |lattice: &Lattice| {
        let (layer, mut counts) = (lattice.layer, vec![0u32; lattice.first_dofs.len()]);
        let reach =
            if layer.hugs_walls(d) { SCORING.wall_reach * layer.spacing() } else { f64::INFINITY };
        for (point, _) in places.iter().filter(|(_, depth)| *depth <= reach) {
            counts[lattice.nearest_index(*point)] += 1;
        }
        let inherited = posterior.prior.inherited(&posterior.space, layer);
        let score = |basis_index: usize| {
            let variance = inherited(lattice.center(basis_index)).exp();
            let start = Score {
                observations: counts[basis_index].into(),
                unknowns: layer.instants() as f64,
                variance: variance * layer.instants() as f64,
                ..Score::default()
            };
            let all = projections[lattice.dofs_of(basis_index)].iter().map(|lanes| {
                let [clipped, whole, draws @ ..] = lanes.scaled::<f64>(variance.sqrt()).0;
                let expected = dot(&draws, &draws) / draws.len() as f64;
                // Clipping alone would correlate the residuals with splines that have nothing to add.
                let observed = f64::min(clipped * clipped, whole * whole);
                Score {
                    observed,
                    expected,
                    expected_squares: expected * expected,
                    ..Score::default()
                }
            });
            (basis_index, all.fold(start, |sum, own| sum + own))
        };
        let scores = lattice.active_indices().map(score).filter(|(_, score)| score.expected > 0.0);
        let (patches, step) = patches(lattice, scores.collect(), d);
        let gain = whole_gain(lattice, &patches, d);
        Proposal { layer, dofs_per_index: lattice.dofs_per_index(), gain, patches, step }
    };
    linalg::in_pieces(trial.lattices.len(), 1, |piece| of_lattice(&trial.lattices[piece.start]))
}

/// With what the layer gains by [`Scoring::replacement`].
fn whole_gain(lattice: &Lattice, patches: &[(f64, Vec<usize>)], dimension: usize) -> f64 {
    let taken: usize = patches.iter().map(|(_, indices)| indices.len()).sum();
    let share = match (lattice.layer.stretch, dimension) {
        ([0, 0, 0], 3) => taken as f64 / lattice.active_indices().count().max(1) as f64,
        ([0, 0, 0], _) => 0.0,
        _ => 1.0,
    };
    patches.iter().map(|(gain, _)| gain).sum::<f64>() * SCORING.replacement.powf(share)
}

/// Scores ever larger blocks of splines, so that a strong local signal and a faint wide one both
/// show. Also returns their mean step.
fn patches(
    lattice: &Lattice,
    mut open: Vec<(usize, Score)>,
    dimension: usize,
) -> (Vec<(f64, Vec<usize>)>, f64) {
    let (mut patches, mut steps, mut gains) = (Vec::new(), 0.0, 0.0);
    let layer = lattice.layer;
    let overlap = SCORING.overlap.powi(dimension as i32 + i32::from(layer.time_level > 0));
    let density =
        SCORING.least_density[usize::from(layer.is_thin(dimension))].powi(dimension as i32);
    let by_unknown = SCORING.gain_by_unknown[usize::from(layer.stretch != [0; 3])];
    let block_of = |basis_index: usize, shift: u32| {
        lattice.multi_index(basis_index).map(|index| index >> shift)
    };
    for shift in 2..=lattice.counts.iter().max().map_or(0, |count| count.ilog2() + 1) {
        // For each block: its splines not yet taken, their score, and how many are taken already.
        let mut blocks = BTreeMap::<_, (Vec<_>, Score, usize)>::new();
        for (basis_index, score) in open.drain(..) {
            let block = blocks.entry(block_of(basis_index, shift)).or_default();
            block.0.push((basis_index, score));
            block.1 = block.1 + score;
        }
        for &basis_index in patches.iter().flat_map(|(_, indices): &(f64, Vec<usize>)| indices) {
            blocks.entry(block_of(basis_index, shift)).and_modify(|block| block.2 += 1);
        }
        for (members, score, taken) in blocks.into_values() {
            let (gain, step) = score.gain(overlap, density);
            // Holes in a patch would cost more than they save.
            if gain > SCORING.least_gain + by_unknown * score.unknowns || taken >= members.len() {
                patches.push((
                    gain,
                    members.into_iter().map(|(basis_index, _)| basis_index).collect(),
                ));
                (steps, gains) = (steps + gain * step, gains + gain);
            } else {
                open.extend(members);
            }
        }
    }
    (patches, steps / gains)
}

impl Score {
    /// The gain in log-evidence, if the splines were independent and took the best step from the
    /// variances that they inherit; and that step.
    fn gain(&self, overlap: f64, density: f64) -> (f64, f64) {
        let (ratio, count) =
            (self.observed / self.expected, self.expected.powi(2) / self.expected_squares);
        let is_seen = self.observations >= density * self.unknowns;
        if is_seen && ratio > 1.0 {
            let by_factor = overlap * self.expected_squares / self.expected;
            let signal = (ratio - 1.0)
                .min(SCORING.most_variance * self.unknowns / self.variance * by_factor);
            (
                count / overlap * (ratio * signal / (1.0 + signal) - signal.ln_1p()) / 2.0,
                (signal / by_factor).ln(),
            )
        } else {
            (0.0, 0.0)
        }
    }
}

impl std::ops::Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            observed: self.observed + other.observed,
            expected: self.expected + other.expected,
            expected_squares: self.expected_squares + other.expected_squares,
            unknowns: self.unknowns + other.unknowns,
            observations: self.observations + other.observations,
            variance: self.variance + other.variance,
        }
    }
}

impl Proposal {
    /// The patches that gain most for their size, as far as there is room for their unknowns.
    pub(super) fn best_indices(&self, room: usize) -> Vec<usize> {
        let mut patches: Vec<_> = self.patches.iter().collect();
        patches.sort_by(|a, b| (b.0 / b.1.len() as f64).total_cmp(&(a.0 / a.1.len() as f64)));
        let mut indices = Vec::new();
        for (_, patch) in patches {
            if (indices.len() + patch.len()) * self.dofs_per_index <= room {
                indices.extend(patch);
            }
        }
        indices.sort_unstable();
        indices
    }
}
