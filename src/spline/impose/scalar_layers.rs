//! The splines of an equation's scalar fields, which lie under those of the velocity.

use std::collections::BTreeSet;

use crate::functional::{EDDY_VISCOSITY, Variable};
use crate::spline::physics::Equation;
use crate::spline::space::{Layer, Patch, Role, Space};

/// The coarsest splines may be as large as a term that acts over this length, in the scaled unit, so
/// that the equation alone decides. The finer ones are as large as one that acts over their spacing.
const BASE_LENGTH: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct ScalarLayers<'a> {
    pub(super) equation: &'a Equation,
    /// The coarsest level. Its splines cover the fluid, so coarser ones would only add work.
    pub(super) base: u8,
    /// The finest.
    pub(super) top: u8,
}

impl ScalarLayers<'_> {
    /// Coarse ones first.
    pub(super) fn missing(self, space: &Space) -> Vec<Patch> {
        let time_level = space.finest().time_level;
        // The pressure hardly changes across a thin layer, so splines as thin would only add work.
        let is_followed = |layer: Layer| {
            layer.role == Role::FLOW
                && (self.base..=self.top).contains(&layer.level)
                && !layer.is_thin(space.dimension())
        };
        let mut missing: Vec<(Layer, BTreeSet<usize>)> = Vec::new();
        for (field, _) in self
            .equation
            .scalar_fields()
            .into_iter()
            .filter(|own| !own.0.is_uniform && own.0 != EDDY_VISCOSITY)
        {
            let role = Role::Splines(Variable::Scalar(field));
            for flow in space.lattices.iter().filter(|lattice| is_followed(lattice.layer)) {
                let finest = Layer { role, time_level, ..flow.layer };
                let serves = |old: &Layer| {
                    Layer { time_level, ..*old } == finest
                        && old.time_level >= flow.layer.time_level
                };
                let layer = space.layers(role).find(serves).unwrap_or(finest);
                let indices = space.inactive_among(layer, flow.active_indices());
                match missing.iter_mut().find(|(other, _)| *other == layer) {
                    Some((_, all)) => all.extend(indices),
                    None => missing.push((layer, BTreeSet::from_iter(indices))),
                }
            }
        }
        missing.sort_by_key(|(layer, _)| layer.level);
        missing.retain(|(_, indices)| !indices.is_empty());
        missing.into_iter().map(|(layer, indices)| (layer, Vec::from_iter(indices))).collect()
    }

    /// Of a coefficient, if the derivatives in the equation may be as large as the terms' `size`.
    pub(super) fn log_variance(self, layer: Layer, size: f64) -> f64 {
        let fields = self.equation.scalar_fields();
        let own = fields.iter().find(|(field, _)| Variable::Scalar(field) == layer.role.variable());
        let length = if layer.level <= self.base { BASE_LENGTH } else { layer.spacing() };
        2.0 * (size * length.powi(own.map_or(0, |(_, order)| *order as i32))).ln()
    }
}
