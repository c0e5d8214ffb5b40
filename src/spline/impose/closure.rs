//! The eddy viscosity that stands in for Reynolds stresses which were not measured. It is a coarse field
//! of its own, sought together with the pressure (compare Patel and others, 2024).

use super::collocation::{self, Rule};
use crate::functional::{self, EDDY_VISCOSITY, Functional, PRESSURE, Stress, Variable};
use crate::linalg::Lanes;
use crate::spline::learn::{SPLINE_VARIANCE, prior_draws};
use crate::spline::physics::reynolds::{self, is_among};
use crate::spline::solve::add_up;
use crate::spline::space::{Expansion, Layer, Patch, Role, Space, Tile};

struct Closure {
    /// The levels of the eddy viscosity, from the pressure's coarsest down.
    levels: u8,
    /// Its size in the prior, over the flow's speed and its splines' spacing.
    size: f64,
    /// The residual is smooth, and weighs against that prior as about so many independent numbers.
    independent: f64,
    /// The normal stresses that may be there without any mean shear, over the flow's speed squared.
    hidden: f64,
}

const CLOSURE: Closure = Closure { levels: 3, size: 0.02, independent: 300.0, hidden: 0.01 };

/// The points that a thread takes at one go.
const TILE: usize = 256;
const ROLE: Role = Role::Splines(Variable::Scalar(EDDY_VISCOSITY));

/// For each stress that is not `measured`, its value for an eddy viscosity of one. The equation needs its
/// derivatives, so it is smoothed: a spline's coefficient is the mean under that spline.
pub(crate) fn modelled_stresses(
    space: &Space,
    mean: &[f64],
    measured: &[Expansion],
) -> Vec<Expansion> {
    let d = space.dimension();
    let missing = Vec::from_iter(
        Stress::all(d).iter().enumerate().filter(|(_, stress)| !is_among(stress, measured)),
    );
    let Some(&(_, first)) = missing.first() else { return Vec::new() };
    let level = space.complete_level() + 1;
    let space_of = |field| {
        let mut own = Space::of_scalar(space.walls.clone(), field);
        let (layer, indices) = own.whole(Layer { role: own.lead, ..Layer::steady(level) });
        own.add(layer, &indices);
        own
    };
    let (points, own) = (
        collocation::points(space, Rule::Full, collocation::top_level(space)),
        space_of(first.field),
    );
    let place = |i: usize| (points[i].position, points[i].time);
    let gradients =
        space.values(mean, &space.operator(&functional::gradient(d)), points.len(), &place);
    // The last lane sums the weights.
    let weighted = points.iter().zip(gradients.chunks(d * d)).map(|(point, gradient)| {
        let stresses = Vec::from_iter(reynolds::constitutive_relation(d, gradient));
        Lanes::from_fn(|k| point.share * stresses.get(k).unwrap_or(&1.0))
    });
    let weighted = Vec::from_iter(weighted);
    let tiles = Vec::from_iter(points.chunks(TILE).zip(weighted.chunks(TILE)));
    let operator = own.operator(&[Functional::scalar(first.field)]);
    let sums = add_up(&own, tiles.len(), |index, sums| {
        let ((points, rows), mut tile) = (tiles[index], Tile::default());
        points.iter().for_each(|point| own.write(&point.position, 0.0, &operator, &mut tile));
        tile.add_scattered(&own.lattices, rows, sums);
    });
    let smoothed = |&(place, stress): &(usize, &Stress)| {
        let mean = |Lanes(sums @ [.., weight]): &Lanes<f64>| {
            if *weight > 0.0 { sums[place] / weight } else { 0.0 }
        };
        Expansion { space: space_of(stress.field), coefficients: sums.iter().map(mean).collect() }
    };
    missing.iter().map(smoothed).collect()
}

/// Of the eddy viscosity.
pub(super) fn layers(space: &Space, base: u8) -> Vec<Patch> {
    ((base + 1).saturating_sub(CLOSURE.levels)..=base)
        .map(|level| space.whole(Layer { role: ROLE, ..Layer::steady(level) }))
        .collect()
}

/// Of its unknowns, for rows that together have the weight of so many `numbers`.
pub(super) fn set_prior(space: &Space, numbers: f64, precisions: &mut [f64]) {
    for lattice in space.lattices.iter().filter(|lattice| lattice.layer.role == ROLE) {
        let precision =
            numbers / CLOSURE.independent / (CLOSURE.size * lattice.layer.spacing()).powi(2);
        lattice
            .active_indices()
            .for_each(|index| precisions[lattice.dofs_of(index)].fill(precision));
    }
}

/// What all normal stresses share acts just as a pressure does, so no equation can tell the two apart.
/// So the draws of its error get a normal stress that is `modelled`, as if that were all error.
pub(crate) fn widen_pressure(
    space: &Space,
    modelled: &[Expansion],
    batches: &mut [Vec<Lanes<f64>>],
) {
    let role = Role::Splines(Variable::Scalar(PRESSURE));
    let Some(coarsest) = space.lattices.iter().find(|lattice| lattice.layer.role == role) else {
        return;
    };
    let indices = Vec::from_iter(coarsest.active_indices());
    let place = |i: usize| (space.walls.scaling.global(coarsest.center(indices[i])), 0.0);
    let normal =
        Stress::all(space.dimension()).iter().filter(|own| own.is_normal()).find_map(|stress| {
            let own =
                modelled.iter().find(|own| own.variable() == Variable::Scalar(stress.field))?;
            Some(own.values(&[Functional::scalar(stress.field)], indices.len(), &place))
        });
    let Some(normal) = normal else { return };
    let mean = Vec::from_iter(batches[0].iter().map(|lanes| lanes.0[0]));
    let eddies = space.values(
        &mean,
        &space.operator(&[Functional::scalar(EDDY_VISCOSITY)]),
        indices.len(),
        &place,
    );
    for ((&index, normal), eddy) in indices.iter().zip(normal).zip(eddies) {
        let inside = space
            .walls
            .region
            .contains(&space.walls.scaling.global(coarsest.center(index))[..space.dimension()]);
        let variance = (f64::from(inside) * (normal * eddy).powi(2) + CLOSURE.hidden.powi(2))
            / SPLINE_VARIANCE;
        for (batch, lanes) in (2 << 32..).zip(batches.iter_mut()) {
            for unknown in coarsest.dofs_of(index) {
                let more = prior_draws(batch, unknown, variance.recip());
                lanes[unknown] = Lanes::from_fn(|k| lanes[unknown].0[k] + more.0[k]);
            }
        }
    }
}
