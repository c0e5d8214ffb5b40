//! What a spline field consists of, and its keys of the model file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::space::{
    BLANKS, Expansion, FINEST_TIME_LEVEL, Form, Layer, MOST_LATTICES, Role, Scaling, Space,
    WallMetrics, Walls,
};
use super::windows::Span;
use crate::bspline::WIDTH;
use crate::domain::Region;
use crate::functional::{Stress, Variable};
use crate::linalg::{self, LANES, Lanes, Matrix};
use crate::method::{Fluid, Reference};
use crate::packed::Packed;
use crate::{Error, Result};

pub(super) const DRAWS: usize = LANES - 1;

/// The field in one window of time, or at all times.
pub(super) struct Piece {
    pub(super) space: Space,
    pub(super) coefficients: Vec<f64>,
    /// Batches of draws of their error, in all lanes but the first.
    pub(super) draws: Vec<Vec<Lanes<f32>>>,
    /// The Reynolds stresses that were measured. The others come of an eddy viscosity in the `space`.
    pub(super) stresses: Vec<Expansion>,
}

pub(super) struct Model {
    pub(super) walls: Arc<Walls>,
    pub(super) pieces: Vec<Piece>,
    /// One for each piece, or none if the field is steady.
    pub(super) spans: Vec<Span>,
    pub(super) fluid: Option<Fluid>,
    /// Whether forces come from a balance of momentum. Up to format 3 they are integrals over walls.
    pub(super) balances_forces: bool,
    /// Whether taps have fixed the constant of the pressure.
    pub(super) has_taps: bool,
    pub(super) resolves_wall_shear: bool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Saved {
    degree: usize,
    form: Form,
    #[serde(rename = "frame")]
    scaling: Scaling,
    walls: WallMetrics,
    /// Viscosity and density.
    fluid: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reference: Option<Reference>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    balances_forces: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    turbulent: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_taps: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    lacks_wall_shear: bool,
    windows: Vec<Span>,
    pub(super) frozen_at: Option<f64>,
    pieces: Vec<SavedPiece>,
}

#[derive(Serialize, Deserialize)]
struct SavedPiece {
    layers: Vec<SavedLattice>,
    coefficients: Packed,
    draws: Packed,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    stresses: Vec<SavedStress>,
}

#[derive(Serialize, Deserialize)]
struct SavedStress {
    layers: Vec<SavedLattice>,
    coefficients: Packed,
}

#[derive(Serialize, Deserialize)]
struct SavedLattice {
    #[serde(flatten)]
    layer: Layer,
    /// The first index and the length of each run of active basis functions.
    runs: Vec<[usize; 2]>,
}

impl Saved {
    pub(super) fn new(model: &Model, frozen_at: Option<f64>) -> Self {
        Self {
            degree: WIDTH - 1,
            form: model.walls.form,
            scaling: model.walls.scaling,
            walls: model.walls.metrics.clone(),
            fluid: model.fluid.map(|fluid| [fluid.viscosity.unwrap_or(0.0), fluid.density]),
            reference: model.fluid.and_then(|fluid| fluid.reference),
            balances_forces: model.balances_forces,
            turbulent: model.fluid.is_some_and(|fluid| fluid.turbulent),
            has_taps: model.has_taps,
            lacks_wall_shear: !model.resolves_wall_shear,
            windows: model.spans.clone(),
            frozen_at,
            pieces: model.pieces.iter().map(SavedPiece::new).collect(),
        }
    }

    pub(super) fn into_model(self, region: &Arc<Region>) -> Result<Model> {
        let Self {
            form,
            scaling,
            walls: metrics,
            windows: spans,
            reference,
            balances_forces,
            turbulent,
            has_taps,
            ..
        } = self;
        let walls = Arc::new(Walls { region: region.clone(), scaling, form, metrics, voxel: None });
        let is_in_order = spans.iter().all(|span| span.start < span.end)
            && spans.is_sorted_by(|a, b| a.start < b.start && a.end < b.end);
        if self.degree != WIDTH - 1 || !walls.is_consistent() {
            return Err(Error::input("its `degree`, `frame` or `walls` do not suit its domain"));
        }
        if !is_in_order || self.pieces.len() != spans.len().max(1) {
            return Err(Error::input("its `windows` do not suit its `pieces`"));
        }
        let pieces = self.pieces.iter().map(|piece| piece.unpack(&walls)).collect::<Result<_>>()?;
        let fluid = self.fluid.map(|[nu, density]| Fluid {
            reference,
            density,
            turbulent,
            ..Fluid::new(nu)
        });
        fluid.map_or(Ok(()), |fluid| fluid.validate(scaling.dimension))?;
        let resolves_wall_shear = !self.lacks_wall_shear;
        Ok(Model { walls, pieces, spans, fluid, balances_forces, has_taps, resolves_wall_shear })
    }
}

/// With the unknowns in the order in which a file has them.
fn saved_layers(space: &Space) -> (Vec<SavedLattice>, Vec<usize>) {
    let (mut layers, mut order) = (Vec::new(), Vec::new());
    for lattice in &space.lattices {
        let indices: Vec<usize> = lattice.active_indices().collect();
        order.extend(indices.iter().flat_map(|&basis_index| lattice.dofs_of(basis_index)));
        let runs = indices.chunk_by(|a, b| a + 1 == *b).map(|run| [run[0], run.len()]);
        layers.push(SavedLattice { layer: lattice.layer, runs: runs.collect() });
    }
    (layers, order)
}

fn packed(coefficients: &[f64], order: &[usize]) -> Packed {
    Packed::full(linalg::column(&Vec::from_iter(order.iter().map(|&i| coefficients[i]))))
}

/// A space and its coefficients.
fn unpacked(
    layers: &[SavedLattice],
    coefficients: &Packed,
    walls: &Arc<Walls>,
) -> Result<(Space, Vec<f64>)> {
    let mut space = Space::new(walls.clone());
    for SavedLattice { layer, runs } in layers {
        let is_valid = layer.time_level <= FINEST_TIME_LEVEL
            && layer.fits(&walls.scaling)
            && space.find(*layer).is_none()
            && space.lattices.len() < MOST_LATTICES;
        let size = if is_valid { space.inactive_lattice(*layer).first_dofs.len() } else { 0 };
        let end = runs.iter().try_fold(0, |end, &[first, count]| {
            first.checked_add(count).filter(|&next| first >= end && next <= size)
        });
        if !is_valid || end.is_none() {
            return Err(Error::input(format!("its layer at level {} is impossible", layer.level)));
        }
        space.add(
            *layer,
            &Vec::from_iter(runs.iter().flat_map(|&[first, count]| first..first + count)),
        );
    }
    if space.unknowns == BLANKS {
        return Err(Error::input("it has no layers"));
    }
    let coefficients =
        coefficients.unpack(space.unknowns - BLANKS, 1).map_err(|e| e.at("coefficients"))?;
    Ok((space, [&[0.0; BLANKS], coefficients.col_as_slice(0)].concat()))
}

impl SavedStress {
    fn new(Expansion { space, coefficients }: &Expansion) -> Self {
        let (layers, order) = saved_layers(space);
        Self { layers, coefficients: packed(coefficients, &order) }
    }

    fn unpack(&self, walls: &Arc<Walls>) -> Result<Expansion> {
        let (mut space, coefficients) = unpacked(&self.layers, &self.coefficients, walls)?;
        let is_all = |variable: &Variable| {
            space.lattices.iter().all(|l| l.layer.role.variable() == *variable)
        };
        let mut variables =
            Stress::all(space.dimension()).iter().map(|s| Variable::Scalar(s.field));
        let own = variables
            .find(is_all)
            .ok_or_else(|| Error::input("its layers are not of one stress"))?;
        space.lead = Role::Splines(own);
        Ok(Expansion { space, coefficients })
    }
}

impl SavedPiece {
    fn new(Piece { space, coefficients, draws, stresses }: &Piece) -> Self {
        let (layers, order) = saved_layers(space);
        let draw = |k: usize, i: usize| f64::from(draws[k / DRAWS][order[i]].0[1 + k % DRAWS]);
        let draws = Matrix::from_fn(DRAWS * draws.len(), order.len(), draw);
        Self {
            layers,
            coefficients: packed(coefficients, &order),
            draws: Packed::single(draws.as_ref()),
            stresses: stresses.iter().map(SavedStress::new).collect(),
        }
    }

    fn unpack(&self, walls: &Arc<Walls>) -> Result<Piece> {
        let (space, coefficients) = unpacked(&self.layers, &self.coefficients, walls)?;
        // Only the component across a plane has no draws.
        let least = usize::from(space.layers(Role::FLOW).next().is_some());
        let (count, batches) =
            (space.unknowns - BLANKS, (self.draws.rows() / DRAWS).clamp(least, 64));
        let draws = self.draws.unpack(DRAWS * batches, count).map_err(|e| e.at("draws"))?;
        let batch = |batch: usize| {
            let lanes = |i| {
                Lanes::from_fn(
                    |k| if k == 0 { 0.0 } else { draws[(batch * DRAWS + k - 1, i)] as f32 },
                )
            };
            std::iter::repeat_n(Lanes::default(), BLANKS).chain((0..count).map(lanes)).collect()
        };
        let stresses =
            self.stresses.iter().map(|own| own.unpack(walls).map_err(|e| e.at("stresses")));
        let stresses = stresses.collect::<Result<_>>()?;
        Ok(Piece { space, coefficients, draws: (0..batches).map(batch).collect(), stresses })
    }
}
