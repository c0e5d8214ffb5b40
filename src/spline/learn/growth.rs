//! Finds where finer splines would raise the evidence.
//!
//! The residuals are projected on splines that are not yet in use. Where those projections exceed
//! what the made-up problems give, something is left that these splines could take up.

use std::collections::BTreeMap;

use super::posterior::{Equations, Posterior, usage};
use super::prior::{Guess, parent_of};
use crate::spline::solve::{add_up, tile_of};
use crate::spline::space::{Lanes, Lattice, Layer, MOST_LATTICES, Role, Space};
use crate::spline::{knob, trace};
use crate::{Result, progress};

/// In standard deviations: one wild sample must not call for a spline of its own.
const LARGEST_RESIDUAL: f64 = 3.0;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) level: u8,
    pub(crate) time_level: u8,
    pub(crate) unknowns: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Growth {
    Grown,
    NotNeeded,
    /// The residuals ask for more unknowns than the limit.
    Capped,
}

/// Sums over some splines.
#[derive(Clone, Copy, Default)]
struct Score {
    used: f64,
    expected: f64,
    expected_squares: f64,
    unknowns: f64,
    observations: f64,
}

struct Proposal {
    layer: Layer,
    unknowns_per_site: usize,
    /// Groups of sites, each with its gain in log-evidence.
    patches: Vec<(f64, Vec<usize>)>,
    log_variance: f64,
}

impl Posterior {
    pub(crate) fn grow(&mut self, equations: &Equations, limits: Limits) -> Result<Growth> {
        let system = &equations.system;
        let of_tile =
            |tile| self.residuals(system, tile).iter().map(|row| row.scaled(1.0)).collect();
        let mut pulls: Vec<Vec<Lanes<f32>>> =
            crate::linalg::in_pieces(system.tiles.len(), 1, |piece| of_tile(piece.start));
        // An equation has no noise, so its residuals are judged against their own mean square.
        let rows =
            pulls.iter().enumerate().flat_map(|(tile, rows)| rows.iter().zip(system.rows(tile)));
        let squares: Vec<f64> = rows
            .filter(|(_, (o, _))| o.source.is_none())
            .map(|(row, _)| f64::from(row.0[0]).powi(2))
            .collect();
        let misfit: f64 = squares.iter().sum();
        let gain = if misfit > knob("MISFIT", 10.0) {
            (squares.len() as f64 / misfit).sqrt().max(1.0)
        } else {
            1.0
        };
        trace(|| format!("  misfit {misfit:.0}"));
        for (tile, rows) in pulls.iter_mut().enumerate() {
            for (row, (observation, _)) in rows.iter_mut().zip(system.rows(tile)) {
                let scaled = f64::from(row.0[0]) * observation.source.map_or(gain, |_| 1.0);
                row.0[0] = scaled.clamp(-LARGEST_RESIDUAL, LARGEST_RESIDUAL) as f32;
                *row = row.scaled(self.root_weight(observation));
            }
        }
        let mut proposals = Vec::new();
        for layer in candidates(&self.space, limits) {
            progress::check()?;
            proposals.extend(propose(&self.space, layer, equations, &pulls));
        }
        proposals.sort_by(|a, b| b.gain().total_cmp(&a.gain()));
        proposals.retain(|proposal| {
            proposal.gain() > knob("WORTH", 10.0) + knob("WORTHP", 0.01) * self.freedom
        });
        trace(|| {
            format!(
                "  proposals: {:?}",
                proposals
                    .iter()
                    .take(6)
                    .map(|p| format!(
                        "{:?}{}.{} gain {:.0} sites {} var {:.1}",
                        p.layer.role,
                        p.layer.level,
                        p.layer.time_level,
                        p.gain(),
                        p.patches.iter().map(|p| p.1.len()).sum::<usize>(),
                        p.log_variance
                    ))
                    .collect::<Vec<_>>()
            )
        });
        let (before, is_needed) = (self.space.unknowns, !proposals.is_empty());
        for (role, share) in
            [(Role::Flow, 1 + usize::from(equations.has_equation)), (Role::Pressure, 1)]
        {
            let most =
                self.space.unknowns + limits.unknowns.saturating_sub(self.space.unknowns) / share;
            // Others would mostly explain the same residuals again.
            for proposal in
                proposals.iter().filter(|p| p.layer.role == role).take(knob("TAKE", 2.0) as usize)
            {
                let sites = proposal.best_sites(most.saturating_sub(self.space.unknowns));
                let guess = if equations.has_equation {
                    Guess::Step(knob("PSTEP", -1.4))
                } else {
                    Guess::Level(proposal.log_variance)
                };
                if !sites.is_empty() && self.space.lattices.len() < MOST_LATTICES / 3 {
                    self.extend(proposal.layer, &sites, guess);
                }
            }
        }
        Ok(match (self.space.unknowns > before, is_needed) {
            (true, _) => Growth::Grown,
            (false, true) => Growth::Capped,
            (false, false) => Growth::NotNeeded,
        })
    }
}

/// The layers next to those in use. A fast rhythm need not come with a slower one, so every pace is
/// tried on a coarse level too.
fn candidates(space: &Space, limits: Limits) -> Vec<Layer> {
    let mut layers = Vec::new();
    for role in [Role::Flow, Role::Pressure] {
        let paces = (0..=limits.time_level).flat_map(|time_level| {
            (0..=limits.level).map(move |level| Layer { role, level, time_level })
        });
        layers.extend(paces.filter(|layer| {
            let is_near = |old: Layer| {
                let is_like = old.time_level.abs_diff(layer.time_level) <= 1 || layer.level <= 2;
                old.level.abs_diff(layer.level) <= 1 && is_like
            };
            space.layers(role).any(is_near) && layer.fits(&space.walls.frame)
        }));
    }
    layers
}

fn propose(
    space: &Space,
    layer: Layer,
    equations: &Equations,
    pulls: &[Vec<Lanes<f32>>],
) -> Option<Proposal> {
    let (system, blank) = (&equations.system, space.blank_lattice(layer));
    let (present, parent) = (space.find(layer), parent_of(space, layer));
    let coarser =
        parent.map(|parent| &space.lattices[parent]).filter(|p| p.layer.level < layer.level);
    let is_open = |&site: &usize| {
        present.is_none_or(|index| space.lattices[index].slots[site] == 0)
            && coarser
                .is_none_or(|coarser| coarser.slots[coarser.nearest_site(blank.center(site))] != 0)
    };
    let open: Vec<usize> = (0..blank.slots.len()).filter(is_open).collect();
    // Far more unknowns than observations cannot be told apart, and would only fill the memory.
    let unknowns = open.len() * layer.instants();
    let sites =
        (unknowns < 8 * system.observations().len() + 4000).then(|| space.wetted(&blank, &open))?;
    if sites.is_empty() {
        return None;
    }
    let mut trial = Space::new(space.walls.clone());
    trial.add(layer, &sites);
    let projections = add_up(&trial, system.tiles.len(), |index, sum| {
        tile_of(&trial, system.in_tile(index)).add_scattered(&trial.lattices, &pulls[index], sum);
    });
    let lattice = &trial.lattices[0];
    let mut counts = vec![0u32; lattice.slots.len()];
    for observation in system.observations() {
        counts[lattice.nearest_site(space.walls.frame.local(&observation.position))] += 1;
    }
    let score = |site: usize| {
        let usages =
            projections[lattice.unknowns_of(site)].iter().map(|lanes| usage(&lanes.scaled(1.0)));
        let start = Score {
            observations: counts[site].into(),
            unknowns: layer.instants() as f64,
            ..Score::default()
        };
        usages.fold(start, |sum, u| {
            sum + Score {
                used: u.used,
                expected: u.expected,
                expected_squares: u.expected.powi(2),
                ..Score::default()
            }
        })
    };
    let scores =
        sites.iter().map(|&site| (site, score(site))).filter(|(_, score)| score.expected > 0.0);
    // Neighbouring splines overlap, and so see much the same residuals.
    let overlap =
        knob("OVERLAP", 1.6).powi(space.dimension() as i32 + i32::from(layer.time_level > 0));
    let (patches, whole) = patches(lattice, scores.collect(), overlap);
    let variance = (whole.used - whole.expected).max(0.1 * whole.expected)
        / (overlap * whole.expected_squares);
    Some(Proposal {
        layer,
        unknowns_per_site: lattice.unknowns_per_site(),
        patches,
        log_variance: variance.ln(),
    })
}

/// Judges ever larger blocks of sites, so that a strong local signal and a faint wide one both show.
fn patches(
    lattice: &Lattice,
    mut open: Vec<(usize, Score)>,
    overlap: f64,
) -> (Vec<(f64, Vec<usize>)>, Score) {
    let (mut patches, mut whole) = (Vec::new(), Score::default());
    let block_of = |site: usize, shift: u32| lattice.indices(site).map(|index| index >> shift);
    for shift in 2..=lattice.counts.iter().max().map_or(0, |count| count.ilog2() + 1) {
        // For each block: its sites still open, their score, and how many are taken already.
        let mut blocks = BTreeMap::<_, (Vec<_>, Score, usize)>::new();
        for (site, score) in open.drain(..) {
            let block = blocks.entry(block_of(site, shift)).or_default();
            block.0.push((site, score));
            block.1 = block.1 + score;
        }
        for &site in patches.iter().flat_map(|(_, sites): &(f64, Vec<usize>)| sites) {
            blocks.entry(block_of(site, shift)).and_modify(|block| block.2 += 1);
        }
        for (members, score, taken) in blocks.into_values() {
            let gain = score.gain(overlap);
            // Holes in a patch would cost more than they save.
            if gain > knob("PATCH", 5.0) + knob("PATCHP", 0.005) * score.unknowns
                || taken >= members.len()
            {
                patches.push((gain, members.into_iter().map(|(site, _)| site).collect()));
                whole = whole + score;
            } else {
                open.extend(members);
            }
        }
    }
    (patches, whole)
}

impl Score {
    /// As if the splines were independent and alike, and had the variance that suits them best.
    fn gain(&self, overlap: f64) -> f64 {
        let (ratio, count) =
            (self.used / self.expected, self.expected.powi(2) / self.expected_squares);
        let is_seen = self.observations >= knob("DENSITY", 0.25) * self.unknowns;
        if is_seen && ratio > 1.0 {
            count / overlap * (ratio - 1.0 - ratio.ln()) / 2.0
        } else {
            0.0
        }
    }
}

impl std::ops::Add for Score {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            used: self.used + other.used,
            expected: self.expected + other.expected,
            expected_squares: self.expected_squares + other.expected_squares,
            unknowns: self.unknowns + other.unknowns,
            observations: self.observations + other.observations,
        }
    }
}

impl Proposal {
    fn gain(&self) -> f64 {
        self.patches.iter().map(|(gain, _)| gain).sum()
    }

    /// The patches that gain most for their size, as far as there is room for their unknowns.
    fn best_sites(&self, room: usize) -> Vec<usize> {
        let mut patches: Vec<_> = self.patches.iter().collect();
        patches.sort_by(|a, b| (b.0 / b.1.len() as f64).total_cmp(&(a.0 / a.1.len() as f64)));
        let mut sites = Vec::new();
        for (_, patch) in patches {
            if (sites.len() + patch.len()) * self.unknowns_per_site <= room {
                sites.extend(patch);
            }
        }
        sites.sort_unstable();
        sites
    }
}
