//! What the splines need to know of the walls, measured once.

use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};
use serde::{Deserialize, Serialize};

use super::frame::{Frame, padded};
use super::functional::Form;
use super::lattice::{Layer, Role};
use super::passage::Filament;
use crate::domain::{Region, WallPoint};
use crate::linalg::norm;

/// How far from a wall a layer feels it. Saved models depend on these three. A layer's scale is its
/// spacing up to `WIDEST` widths of the region, beyond which layers are a channel's long waves.
const REACH_IN_SCALES: f64 = 1.2;
const WIDEST: f64 = 2.0;
/// The scale around an island smaller than a cell, in its diameters.
const SPECK: f64 = 1.5;

pub(crate) struct Walls {
    pub(crate) region: Arc<Region>,
    pub(crate) frame: Frame,
    pub(crate) form: Form,
    pub(crate) survey: Survey,
}

/// Saved with a model, so that its field does not depend on how walls are measured.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// The length of each barrier.
    sizes: Vec<f64>,
    /// For each barrier that is a thin body, the direction across it.
    pub(super) across: Vec<Option<[f64; 3]>>,
    /// For each chain, its middle and size if it touches no wall of the container.
    pub(super) islands: Vec<Option<([f64; 3], f64)>>,
    pub(super) filaments: Vec<Filament>,
}

/// How one level of splines meets the walls.
#[derive(Clone)]
pub(super) struct Reach {
    /// For each barrier, the distance beyond which it has no effect.
    pub(super) distances: Vec<f64>,
    /// For each chain, whether it is an island smaller than a cell.
    pub(super) is_speck: Vec<bool>,
    /// Makes a coefficient of one mean a velocity of about one.
    pub(super) amplitude: f64,
}

impl Walls {
    pub(crate) fn new(region: Arc<Region>, frame: Frame, form: Form) -> Self {
        let nodes = region.wall_points(region.size() / 32.0);
        let measure = |walls: &[usize]| {
            let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
            for node in nodes.iter().filter(|node| walls.contains(&node.wall)) {
                for (q, x) in frame.local(&node.position).into_iter().enumerate() {
                    (low[q], high[q]) = (low[q].min(x), high[q].max(x));
                }
            }
            let size = (0..3).map(|q| high[q] - low[q]).fold(0.0, f64::max);
            (size > 0.0).then(|| (frame.global([0, 1, 2].map(|q| (low[q] + high[q]) / 2.0)), size))
        };
        let barriers = region.barriers();
        let island = |chain: usize| {
            let members = barriers.iter().filter(|barrier| barrier.chain == chain);
            let walls: Vec<usize> = members.flat_map(|b| b.walls.iter().copied()).collect();
            let is_free = walls.iter().all(|&wall| region.walls()[wall].obstacle.is_some());
            measure(&walls).filter(|_| is_free)
        };
        let passages =
            if form == Form::Curl && frame.dimension == 3 { region.passages() } else { &[] };
        let survey = Survey {
            sizes: barriers.iter().map(|b| measure(&b.walls).map_or(1.0, |m| m.1)).collect(),
            across: barriers
                .iter()
                .map(|b| across(nodes.iter().filter(|n| b.walls.contains(&n.wall))))
                .collect(),
            islands: (0..region.chain_count()).map(island).collect(),
            filaments: passages.iter().map(|p| Filament::new(p, &region, &frame)).collect(),
        };
        Self { region, frame, form, survey }
    }

    /// Whether the survey can be of this region.
    pub(crate) fn is_consistent(&self) -> bool {
        let Survey { sizes, across, islands, filaments } = &self.survey;
        let Frame { dimension, half, .. } = self.frame;
        dimension == self.region.dimension()
            && (2..=3).contains(&dimension)
            && half.iter().all(|half| *half >= 0.0)
            && (sizes.len(), islands.len())
                == (self.region.barriers().len(), self.region.chain_count())
            && across.len() == sizes.len()
            && filaments.iter().all(|filament| filament.points.len() > 1)
    }

    /// The sites of a lattice of fluxes: the chains, then the passages.
    pub(crate) fn flux_count(&self) -> usize {
        if self.form == Form::Curl {
            self.survey.islands.len() + self.survey.filaments.len()
        } else {
            0
        }
    }

    /// The fastest that a wall moves.
    pub(crate) fn top_speed(region: &Region) -> f64 {
        let nodes = region.wall_points(region.size() / 8.0);
        let speeds =
            nodes.iter().map(|n| norm(&region.walls()[n.wall].motion.at(&padded(&n.position))));
        speeds.fold(0.0, f64::max)
    }

    pub(super) fn reach(&self, level: u8) -> Reach {
        let spacing = Layer { role: Role::Flow, level, time_level: 0 }.spacing();
        let scale = spacing.min(self.frame.width() * WIDEST);
        let is_speck: Vec<bool> = self
            .survey
            .islands
            .iter()
            .map(|island| island.is_some_and(|(_, size)| size < scale))
            .collect();
        let barriers = self.region.barriers().iter().zip(&self.survey.sizes);
        // A small wall is felt no farther than its size. A vector potential is large even on a wall,
        // though, and only a speck's own share of it can be restored.
        let distances = barriers.map(|(barrier, &size)| match self.survey.islands[barrier.chain] {
            Some((_, whole)) if is_speck[barrier.chain] => whole * SPECK,
            _ if self.form.components(self.frame.dimension) == 3 && self.form == Form::Curl => {
                scale
            }
            _ => scale.min(size),
        });
        Reach {
            distances: distances.map(|distance| REACH_IN_SCALES * distance).collect(),
            is_speck,
            amplitude: if self.form == Form::Curl { scale } else { 1.0 },
        }
    }
}

/// The direction that most of a wall faces or backs on, if it encloses a thin solid.
fn across<'a>(nodes: impl Iterator<Item = &'a WallPoint> + Clone) -> Option<[f64; 3]> {
    const ALIGNED: f64 = 0.8;
    let (area, origin) =
        (nodes.clone().map(|n| n.weight).sum::<f64>(), padded(&nodes.clone().next()?.position));
    let (mut facing, mut mean, mut enclosed) = (Matrix3::zeros(), Vector3::zeros(), 0.0);
    for node in nodes {
        let (normal, share) = (Vector3::from(padded(&node.normal)), node.weight / area);
        facing += normal * normal.transpose() * share;
        mean += normal * share;
        enclosed -=
            normal.dot(&(Vector3::from(padded(&node.position)) - Vector3::from(origin))) * share;
    }
    // The leading eigenvector, by the power method.
    let way = facing.column(facing.diagonal().imax()).into_owned();
    let way = (0..20).fold(way, |way, _| (facing * way).normalize());
    (way.dot(&(facing * way)) > ALIGNED && mean.norm() < 0.5 && enclosed > 0.0).then(|| way.into())
}
