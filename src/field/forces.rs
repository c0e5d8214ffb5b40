//! The force of the fluid on each obstacle.

use std::collections::BTreeMap;

use super::Field;
use super::loads::no_pressure;
use crate::linalg::norm;
use crate::{Error, Result};

/// Where the integral over the wall differs from the balance of momentum, the outline is off or the
/// flow beside it is not resolved, and the difference counts as an error. It does so only up to this
/// share of the force, since the balance moves far less than that integral.
const OUTLINE_EFFECT: f64 = 0.05;

/// A vector for each obstacle, by name.
pub(crate) type ByObstacle = BTreeMap<String, Vec<f64>>;

impl Field {
    /// The force of the fluid on each obstacle, by name. In the plane it is for unit depth, and
    /// about an axis it is on the whole body.
    pub fn forces(&self) -> Result<BTreeMap<String, Vec<f64>>> {
        self.forces_with_deviations().map(|(forces, _)| forces)
    }

    /// The standard deviations of [`Field::forces`].
    pub fn force_deviations(&self) -> Result<BTreeMap<String, Vec<f64>>> {
        self.forces_with_deviations()?.1.ok_or_else(|| {
            Error::input("a model from before version 0.4 has no error bars for its forces")
        })
    }

    pub(crate) fn forces_with_deviations(&self) -> Result<(ByObstacle, Option<ByObstacle>)> {
        self.fluid().ok_or_else(no_pressure)?;
        self.check_steady()?;
        let on_walls = self.wall_forces()?;
        let Some(found) = self.evaluator.balanced_forces() else { return Ok((on_walls, None)) };
        let names = self.region().obstacle_names().iter().cloned();
        let (mut forces, mut deviations): (ByObstacle, ByObstacle) = (names.zip(found))
            .map(|(name, force)| ((name.clone(), force.mean), (name, force.deviation)))
            .unzip();
        for (name, deviation) in &mut deviations {
            let bound = OUTLINE_EFFECT * norm(&forces[name]);
            for ((own, force), on_wall) in
                deviation.iter_mut().zip(&forces[name]).zip(&on_walls[name])
            {
                *own = own.hypot((force - on_wall).abs().min(bound));
            }
        }
        self.add_uniform_pressure(&mut forces, self.reference_pressure());
        Ok((forces, Some(deviations)))
    }

    /// Of these forces, without that of the reference's pressure. None if it lacks the scales.
    pub(crate) fn force_coefficients(&self, mut forces: ByObstacle) -> Option<ByObstacle> {
        let is_revolved = self.domain().coordinates().radius().is_some();
        let unit = self.fluid()?.unit_force(self.dimension() + usize::from(is_revolved))?;
        self.add_uniform_pressure(&mut forces, -self.reference_pressure());
        forces.values_mut().flatten().for_each(|force| *force /= unit);
        Some(forces)
    }

    /// The integral of the normal over each obstacle whose wetted surface is not closed.
    pub(crate) fn vector_areas(&self) -> ByObstacle {
        let all = self.region().obstacle_names().iter().zip(self.region().wetted_surfaces());
        all.filter_map(|(name, surface)| Some((name.clone(), surface?.vector_area?))).collect()
    }

    fn add_uniform_pressure(&self, forces: &mut ByObstacle, pressure: f64) {
        if pressure == 0.0 {
            return;
        }
        for (name, area) in self.vector_areas() {
            let force = forces.get_mut(&name).into_iter().flatten();
            force.zip(area).for_each(|(force, area)| *force += pressure * area);
        }
    }

    /// Without the reference's pressure.
    fn wall_forces(&self) -> Result<ByObstacle> {
        let (region, d) = (self.region(), self.dimension());
        let mut nodes = self.load_nodes();
        nodes.retain(|node| region.walls()[node.wall].obstacle.is_some());
        let names = region.obstacle_names().iter();
        let mut forces: ByObstacle = names.map(|name| (name.clone(), vec![0.0; d])).collect();
        for load in self.loads_at(nodes)? {
            let force = load.obstacle.and_then(|name| forces.get_mut(&name));
            let gauge = load
                .traction
                .iter()
                .zip(&load.normal)
                .map(|(t, n)| t - self.reference_pressure() * n);
            force.into_iter().flatten().zip(gauge).for_each(|(f, t)| *f += load.weight * t);
        }
        if let Some(radius) = region.coordinates().radius() {
            forces.values_mut().for_each(|force| force[radius] = 0.0);
        }
        Ok(forces)
    }
}
