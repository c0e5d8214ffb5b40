//! The hierarchy of layers: which basis functions are active, and how their unknowns are numbered.

use std::sync::Arc;

use super::flux::Core;
use super::lattice::{BLANKS, Lattice};
use super::layer::{Layer, Role};
use super::operator::{Form, Operator};
use super::walls::{Walls, Widths};
use super::weight::{Surroundings, WeightFunction};
use crate::bspline::WIDTH;
use crate::domain::LevelSet;
use crate::functional::{Functional, ScalarField, Variable};
use crate::jet::Jet;
use crate::linalg;

/// Some basis functions of a layer.
pub(crate) type Patch = (Layer, Vec<usize>);

#[derive(Clone)]
pub(crate) struct Space {
    pub(crate) walls: Arc<Walls>,
    /// Of the splines that samples refine: the velocity's, unless a scalar is fitted alone.
    pub(crate) lead: Role,
    pub(crate) lattices: Vec<Lattice>,
    /// One for each level up to the finest in use.
    pub(super) levels: Vec<Level>,
    /// With the [`BLANKS`].
    pub(crate) unknowns: usize,
}

#[derive(Clone)]
pub(super) struct Level {
    pub(super) widths: Widths,
    /// For each boundary component that is a sub-grid obstacle.
    pub(super) anchors: Vec<Option<Anchor>>,
    /// One for each filament.
    pub(super) cores: Vec<Core>,
}

/// The weight function of all other walls, at the middle of a sub-grid obstacle.
#[derive(Clone)]
pub(super) struct Anchor {
    pub(super) point: [f64; 3],
    pub(super) flow: [[f64; 3]; 3],
    pub(super) shares: Vec<(usize, f64)>,
}

impl Space {
    pub(crate) fn new(walls: Arc<Walls>) -> Self {
        Self { walls, lead: Role::FLOW, lattices: Vec::new(), levels: Vec::new(), unknowns: BLANKS }
    }

    /// For a scalar field alone.
    pub(crate) fn of_scalar(walls: Arc<Walls>, field: &'static ScalarField) -> Self {
        Self { lead: Role::Splines(Variable::Scalar(field)), ..Self::new(walls) }
    }

    /// Whether the lead's splines are weighted by the distance from some wall.
    pub(crate) fn feels_walls(&self) -> bool {
        match self.lead.variable() {
            Variable::Velocity => !self.walls.region.level_sets().is_empty(),
            Variable::Scalar(field) => {
                field.is_zero_on_no_slip_walls && self.walls.metrics.boundary_layer.is_some()
            }
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.walls.scaling.dimension
    }

    /// The same basis functions, with boundary layers of this thickness.
    pub(crate) fn with_boundary_layer(&self, thickness: f64) -> Self {
        let mut walls = Walls::clone(&self.walls);
        walls.metrics.boundary_layer = Some(thickness);
        let levels = (0..self.levels.len()).map(|level| Level::of(&walls, level)).collect();
        Self { walls: Arc::new(walls), levels, ..self.clone() }
    }

    /// The finest level whose splines of the lead are all active.
    pub(crate) fn complete_level(&self) -> u8 {
        let is_complete = |lattice: &Lattice| {
            let inactive = self.inactive_among(lattice.layer, 0..lattice.first_dofs.len());
            self.wetted(lattice, &inactive).is_empty()
        };
        let has_all = |level: &u8| {
            let is_own = |l: &&Lattice| {
                Layer { time_level: 0, ..l.layer }
                    == Layer { role: self.lead, ..Layer::steady(*level) }
            };
            self.lattices.iter().filter(is_own).any(is_complete)
        };
        (0..).take_while(has_all).last().unwrap_or(0)
    }

    /// The number of axes: those of space, and time if any layer depends on it.
    pub(crate) fn axes(&self) -> usize {
        self.dimension() + usize::from(self.finest().time_level > 0)
    }

    /// With a row for each functional.
    pub(crate) fn operator(&self, functionals: &[Functional]) -> Operator {
        let mut operator = self.zero_operator(functionals.len());
        functionals.iter().enumerate().for_each(|(row, own)| operator.add(row, 1.0, own));
        operator
    }

    pub(crate) fn zero_operator(&self, rows: usize) -> Operator {
        // In other coordinates, the step from the velocity to the splines depends on the point.
        let is_planar = self.walls.scaling.coordinates.are_cartesian();
        Operator::zero(
            self.dimension(),
            if is_planar { self.walls.form } else { Form::Plain },
            rows,
        )
    }

    pub(crate) fn find(&self, layer: Layer) -> Option<usize> {
        self.lattices.iter().position(|lattice| lattice.layer == layer)
    }

    pub(crate) fn layers(&self, role: Role) -> impl Iterator<Item = Layer> {
        self.lattices.iter().map(|lattice| lattice.layer).filter(move |layer| layer.role == role)
    }

    /// Those of some basis functions of a layer that are not active.
    pub(crate) fn inactive_among(
        &self,
        layer: Layer,
        indices: impl Iterator<Item = usize>,
    ) -> Vec<usize> {
        let lattice = self.find(layer).map(|index| &self.lattices[index]);
        indices.filter(|&index| lattice.is_none_or(|own| own.first_dofs[index] == 0)).collect()
    }

    /// The finest knots along each axis, and the finest time level, of any spline.
    pub(crate) fn finest(&self) -> Layer {
        let layers = self.lattices.iter().map(|lattice| lattice.layer).filter(|l| l.has_splines());
        Layer::finest_of(layers, self.dimension())
    }

    /// With no active basis function.
    pub(crate) fn inactive_lattice(&self, layer: Layer) -> Lattice {
        let components = self.walls.form.components_of(layer.role.variable(), self.dimension());
        let counts = match layer.role {
            Role::Flux => [self.walls.flux_count(), 1, 1],
            _ if layer.has_splines() => layer.counts(&self.walls.scaling),
            _ => [1; 3],
        };
        Lattice { layer, counts, components, first_dofs: vec![0; counts.iter().product()] }
    }

    /// Those of the basis functions that reach into the fluid; of a layer that hugs the walls, those
    /// beside them.
    pub(crate) fn wetted(&self, lattice: &Lattice, indices: &[usize]) -> Vec<usize> {
        let (Walls { region, scaling, .. }, d) = (&*self.walls, self.dimension());
        let diagonal = linalg::norm(&lattice.layer.spacings()[..d]) * scaling.units()[0];
        let is_wet = |&basis_index: &usize| {
            let center = scaling.global(lattice.center(basis_index));
            let is_near = |level_set: &LevelSet| level_set.level(&center).abs() < 1.2 * diagonal;
            let reaches =
                |image: [f64; 3]| region.distance(&image[..d]) > -(WIDTH as f64) / 2.0 * diagonal;
            !lattice.layer.has_splines()
                || (scaling.is_on_active_side(&center)
                    && scaling.images(center).any(reaches)
                    && (!lattice.layer.hugs_walls(d) || region.level_sets().iter().any(is_near)))
        };
        let pieces = linalg::in_pieces(indices.len(), 4096, |piece| {
            indices[piece].iter().copied().filter(is_wet).collect::<Vec<_>>()
        });
        pieces.concat()
    }

    /// The enrichments of a lattice, each with those of these basis functions that lie near a thin
    /// body.
    pub(crate) fn enrichments(&self, lattice: usize, indices: &[usize]) -> Vec<Patch> {
        let (Walls { region, scaling, metrics, .. }, lattice) =
            (&*self.walls, &self.lattices[lattice]);
        let widest = lattice.layer.spacings().into_iter().fold(0.0, f64::max);
        let role = Role::Enrichment(lattice.layer.role.variable());
        let patch = |direction: u8| {
            let all = region.level_sets().iter().enumerate();
            let thin =
                Vec::from_iter(all.filter(|(own, _)| metrics.across(*own, direction).is_some()));
            let is_near = |&basis_index: &usize| {
                let center = scaling.global(lattice.center(basis_index));
                thin.iter().any(|(_, own)| own.level(&center) < 2.0 * widest * scaling.units()[0])
            };
            let near = Vec::from_iter(indices.iter().copied().filter(is_near));
            (!near.is_empty()).then_some((Layer { role, direction, ..lattice.layer }, near))
        };
        (0..3).map_while(patch).collect()
    }

    /// Every basis function of a layer that reaches into the fluid.
    pub(crate) fn whole(&self, layer: Layer) -> Patch {
        let all = self.inactive_lattice(layer);
        (layer, self.wetted(&all, &Vec::from_iter(0..all.first_dofs.len())))
    }

    /// Activates basis functions, whose unknowns follow all others. Returns the lattice's index.
    pub(crate) fn add(&mut self, layer: Layer, indices: &[usize]) -> usize {
        while self.levels.len() <= layer.level as usize {
            self.levels.push(Level::of(&self.walls, self.levels.len()));
        }
        let index = self.find(layer).unwrap_or_else(|| {
            self.lattices.push(self.inactive_lattice(layer));
            self.lattices.len() - 1
        });
        let lattice = &mut self.lattices[index];
        for &basis_index in indices {
            lattice.first_dofs[basis_index] = self.unknowns as u32;
            self.unknowns += lattice.dofs_per_index();
        }
        index
    }
}

impl Level {
    fn of(walls: &Walls, level: usize) -> Self {
        match walls.scaling.dimension {
            2 => Self::new::<2, 3, 6>(walls, level),
            _ => Self::new::<3, 4, 10>(walls, level),
        }
    }

    fn new<const D: usize, const N: usize, const M: usize>(walls: &Walls, level: usize) -> Self {
        let widths = walls.widths(level as u8);
        let seen_from = |point: &[f64; 3]| Surroundings::<D, N>::new::<M>(walls, point);
        let anchor = |(island, &is_subgrid): (&Option<([f64; 3], f64)>, &bool)| {
            let (middle, _) = island.filter(|_| is_subgrid)?;
            let WeightFunction { flow, shares } = seen_from(&middle).without_subgrid(&widths);
            Some(Anchor {
                point: walls.scaling.local(&middle),
                flow: [0, 1, 2]
                    .map(|i| [0, 1, 2].map(|j| flow.entry(i, j).map_or(0.0, Jet::value))),
                shares: shares
                    .into_iter()
                    .map(|(boundary, share)| (boundary, share.value()))
                    .collect(),
            })
        };
        let depths = |point: &[f64; 3]| {
            let (all, sticking) = seen_from(point).depths(&widths);
            (all.value(), sticking.map(Jet::value))
        };
        let filaments = walls.metrics.filaments.iter();
        Self {
            anchors: walls.metrics.islands.iter().zip(&widths.is_subgrid).map(anchor).collect(),
            cores: filaments.map(|own| own.core(&walls.scaling, level, depths)).collect(),
            widths,
        }
    }
}
