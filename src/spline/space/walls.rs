//! What the splines need to know of the walls, measured once.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::flux::FluxBasisField;
use super::layer::Layer;
use super::operator::Form;
use super::scaling::{Scaling, padded};
use super::thin::directions_across;
use crate::domain::{RampWidths, Region, WallCondition, format2};
use crate::linalg::norm;

const RAMP_WIDTHS: RampWidths =
    RampWidths { in_scales: 1.2, widest_scale: 2.0, subgrid_scale: 1.5 };

/// Its thickness in the scaled unit, until the samples tell another.
const USUAL_BOUNDARY_LAYER: f64 = 0.02;

/// What the solid in its voxel adds to the error of a sample on a mask's wall, in errors of one that is clear of it.
const PARTIAL_VOLUME: f64 = 4.0;

#[derive(Clone)]
pub(crate) struct Walls {
    pub(crate) region: Arc<Region>,
    pub(crate) scaling: Scaling,
    pub(crate) form: Form,
    pub(crate) metrics: WallMetrics,
    /// During a fit in a mask in space, the size of its voxels.
    pub(crate) voxel: Option<f64>,
}

/// Saved with a model, so that its field does not depend on how walls are measured.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct WallMetrics {
    #[serde(default = "format2::ramp_widths")]
    ramp_widths: RampWidths,
    /// The thickness of the boundary layers on the no-slip walls, in the scaled unit. With none, each
    /// level of splines has one of its own scale.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) boundary_layer: Option<f64>,
    /// The length of each level set's walls.
    sizes: Vec<f64>,
    /// For each level set of a thin body, the direction across it.
    across: Vec<Option<[f64; 3]>>,
    /// For each level set, the further directions that it faces if it is thin and bent.
    #[serde(default)]
    bends: Vec<Vec<[f64; 3]>>,
    /// For each boundary component, its middle and size if it touches no wall of the container.
    pub(super) islands: Vec<Option<([f64; 3], f64)>>,
    pub(super) filaments: Vec<FluxBasisField>,
    /// Whether a vector potential keeps its size in a narrow gap. It did not before format 7.
    #[serde(default)]
    pub(super) fills_gaps: bool,
    /// About an axis, a radius for each level set that its walls stay beyond, in the scaled unit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) clearances: Vec<f64>,
}

impl WallMetrics {
    /// One of the directions across a level set, if it is of a thin body and has so many.
    pub(super) fn across(&self, level_set: usize, direction: u8) -> Option<[f64; 3]> {
        match usize::from(direction).checked_sub(1) {
            None => self.across[level_set],
            Some(further) => self.bends.get(level_set)?.get(further).copied(),
        }
    }
}

/// The widths of the weight function of one level of splines.
#[derive(Clone)]
pub(super) struct Widths {
    /// For each level set, the distance beyond which it has no effect.
    pub(super) distances: Vec<f64>,
    /// For each boundary component, whether it is a sub-grid obstacle: an island smaller than a cell.
    pub(super) is_subgrid: Vec<bool>,
    /// Makes a coefficient of one mean a velocity of about one.
    pub(super) amplitude: f64,
    pub(super) is_coarsest: bool,
}

impl Walls {
    pub(crate) fn new(region: Arc<Region>, scaling: Scaling, form: Form) -> Self {
        let nodes = region.wall_points(region.size() / 32.0);
        let measure = |walls: &[usize]| {
            let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
            for node in nodes.iter().filter(|node| walls.contains(&node.wall)) {
                for (q, x) in scaling.local(&node.position).into_iter().enumerate() {
                    (low[q], high[q]) = (low[q].min(x), high[q].max(x));
                }
            }
            let size = (0..3).map(|q| high[q] - low[q]).fold(0.0, f64::max);
            (size > 0.0)
                .then(|| (scaling.global([0, 1, 2].map(|q| (low[q] + high[q]) / 2.0)), size))
        };
        let level_sets = region.level_sets();
        let island = |boundary: usize| {
            let members =
                level_sets.iter().filter(|level_set| level_set.boundary_component == boundary);
            let walls: Vec<usize> = members.flat_map(|b| b.walls.iter().copied()).collect();
            let is_free = walls.iter().all(|&wall| region.walls()[wall].obstacle.is_some());
            // About an axis it is a ring, and never small.
            measure(&walls).filter(|_| is_free && scaling.coordinates.radius().is_none())
        };
        let paths = if form == Form::Curl && scaling.dimension == 3 {
            region.homology_generators()
        } else {
            &[]
        };
        let ways = Vec::from_iter(level_sets.iter().map(|own| {
            let nodes = nodes.iter().filter(|node| own.walls.contains(&node.wall));
            directions_across(&Vec::from_iter(nodes))
        }));
        let metrics = WallMetrics {
            ramp_widths: RAMP_WIDTHS,
            boundary_layer: (level_sets.iter().any(|own| own.condition == WallCondition::NoSlip))
                .then_some(USUAL_BOUNDARY_LAYER),
            sizes: level_sets.iter().map(|b| measure(&b.walls).map_or(1.0, |m| m.1)).collect(),
            across: ways.iter().map(|ways| ways.first().copied()).collect(),
            bends: ways.iter().map(|ways| ways.iter().skip(1).copied().collect()).collect(),
            islands: (0..region.boundary_component_count()).map(island).collect(),
            filaments: paths.iter().map(|p| FluxBasisField::new(p, &region, &scaling)).collect(),
            fills_gaps: true,
            clearances: scaling
                .coordinates
                .radius()
                .map_or(Vec::new(), |q| clearances(&region, q, scaling.unit)),
        };
        Self { region, scaling, form, metrics, voxel: None }
    }

    /// No boundary layer is expected to be thinner than a laminar one, 1/√Re. Without that, the shear
    /// of a creeping flow would be too high.
    pub(crate) fn expect_viscosity(&mut self, viscosity: f64) {
        let laminar = (viscosity / (self.scaling.speed * self.scaling.unit)).sqrt();
        self.metrics.boundary_layer = self.metrics.boundary_layer.map(|usual| usual.hypot(laminar));
    }

    /// How many times larger a sample's error is taken to be, if its voxel holds solid too. A scan
    /// blurs the wall into such samples alike, so their residuals do not tell it.
    pub(crate) fn partial_volume(&self, point: &[f64]) -> f64 {
        self.voxel.map_or(1.0, |voxel| {
            let levels = self.region.level_sets().iter().map(|own| own.level(&padded(point)));
            let depth = levels.fold(voxel, f64::min).max(0.0) / voxel;
            1.0 + PARTIAL_VOLUME * (1.0 - depth).powi(2)
        })
    }

    /// Whether the metrics, read from a model, suit the region.
    pub(crate) fn is_consistent(&self) -> bool {
        let WallMetrics { sizes, across, islands, filaments, .. } = &self.metrics;
        let Scaling { dimension, half, .. } = self.scaling;
        dimension == self.region.dimension()
            && (2..=3).contains(&dimension)
            && half.iter().all(|half| *half >= 0.0)
            && (sizes.len(), islands.len())
                == (self.region.level_sets().len(), self.region.boundary_component_count())
            && self.metrics.boundary_layer.is_none_or(|thickness| thickness > 0.0)
            && across.len() == sizes.len()
            && self.scaling.coordinates == self.region.coordinates()
            && self.metrics.clearances.len()
                == self.scaling.coordinates.radius().map_or(0, |_| sizes.len())
            && filaments.iter().all(FluxBasisField::is_consistent)
    }

    /// The basis functions of a layer of fluxes: for the boundary components, then for the filaments.
    pub(crate) fn flux_count(&self) -> usize {
        if self.form == Form::Curl {
            self.metrics.islands.len() + self.metrics.filaments.len()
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

    pub(super) fn widths(&self, level: u8) -> Widths {
        let RampWidths { in_scales, widest_scale, subgrid_scale } = self.metrics.ramp_widths;
        let scale = Layer::steady(level).spacing().min(self.scaling.width() * widest_scale);
        let is_subgrid: Vec<bool> = self
            .metrics
            .islands
            .iter()
            .map(|island| island.is_some_and(|(_, size)| size < scale))
            .collect();
        let level_sets = self.region.level_sets().iter().zip(&self.metrics.sizes);
        // A small wall's ramp is no wider than the wall. That does not serve a vector potential, which
        // is large on the wall too, unless the wall is a sub-grid obstacle and keeps its value.
        let distances = level_sets.map(|(level_set, &size)| {
            match self.metrics.islands[level_set.boundary_component] {
                Some((_, whole)) if is_subgrid[level_set.boundary_component] => {
                    whole * subgrid_scale
                }
                _ if self.form.components(self.scaling.dimension) == 3
                    && self.form == Form::Curl =>
                {
                    scale
                }
                _ => scale.min(size),
            }
        });
        Widths {
            distances: distances.map(|distance| in_scales * distance).collect(),
            is_subgrid,
            amplitude: if self.form == Form::Curl { scale } else { 1.0 },
            is_coarsest: level == 0,
        }
    }
}

/// Zero for a level set whose walls touch or cross the axis.
fn clearances(region: &Region, radius: usize, unit: f64) -> Vec<f64> {
    /// A curved wall may come a little nearer between the corners of its cells.
    const SAFE: f64 = 0.9;
    let (cells, mut least) =
        (region.wall_mesh(region.size() / 256.0), vec![f64::MAX; region.walls().len()]);
    for cell in cells {
        let [a, b] = [0, 1].map(|corner| cell.corners[corner][radius]);
        let own = Some(a.abs().min(b.abs())).filter(|&own| a * b > 0.0 && own > region.rounding());
        least[cell.wall] = least[cell.wall].min(own.unwrap_or(0.0));
    }
    let of_walls = |walls: &[usize]| walls.iter().map(|&wall| least[wall]).fold(f64::MAX, f64::min);
    region
        .level_sets()
        .iter()
        .map(|own| SAFE * of_walls(&own.walls).min(1e6 * unit) / unit)
        .collect()
}
