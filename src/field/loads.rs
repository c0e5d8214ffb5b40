//! Pressure, and what the fluid does to the walls.

use std::collections::BTreeMap;

use super::Field;
use crate::domain::{WallCondition, WallPoint};
use crate::linalg::dot;
use crate::method::Fluid;
use crate::{Error, Result};

/// The stress of the fluid at one point of a closed wall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WallLoad {
    /// On the wall.
    pub position: Vec<f64>,
    /// Of unit length, out of the fluid.
    pub normal: Vec<f64>,
    /// The length or area that the point stands for.
    pub weight: f64,
    /// Tells the walls apart.
    pub wall: usize,
    /// The name of the obstacle, or none on the container.
    pub obstacle: Option<String>,
    /// With a mean of zero over the domain.
    pub pressure: f64,
    /// The part of `traction` along the wall.
    pub shear: Vec<f64>,
    /// The force of the fluid on a unit of the wall.
    pub traction: Vec<f64>,
}

impl Field {
    /// The fluid, with the viscosity that was used, if the field has a pressure.
    pub fn fluid(&self) -> Option<Fluid> {
        self.evaluator.fluid()
    }

    /// The pressure at many points. Its mean over the domain is zero.
    pub fn pressures_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.pressures(points))
    }

    /// Along all closed walls, wall by wall. In the plane each is walked with the fluid on the left.
    pub fn wall_loads(&self) -> Result<Vec<WallLoad>> {
        self.loads_at(self.load_nodes())
    }

    /// The force of the fluid on each obstacle, by name. In the plane it is for unit depth.
    pub fn forces(&self) -> Result<BTreeMap<String, Vec<f64>>> {
        let (region, d) = (self.region(), self.dimension());
        let mut nodes = self.load_nodes();
        nodes.retain(|node| region.walls()[node.wall].obstacle.is_some());
        let names = region.obstacle_names().iter();
        let mut forces: BTreeMap<_, _> = names.map(|name| (name.clone(), vec![0.0; d])).collect();
        for load in self.loads_at(nodes)? {
            let force = load.obstacle.and_then(|name| forces.get_mut(&name));
            force.into_iter().flatten().zip(load.traction).for_each(|(f, t)| *f += load.weight * t);
        }
        Ok(forces)
    }

    pub(crate) fn pressures(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.evaluator.pressures(points).ok_or_else(no_pressure)
    }

    fn load_nodes(&self) -> Vec<WallPoint> {
        let across = if self.dimension() == 2 { 400.0 } else { 48.0 };
        self.region().wall_points(self.region().size() / across)
    }

    fn loads_at(&self, mut nodes: Vec<WallPoint>) -> Result<Vec<WallLoad>> {
        let (fluid, region, d) =
            (self.fluid().ok_or_else(no_pressure)?, self.region(), self.dimension());
        self.check_steady()?;
        nodes.retain(|node| region.walls()[node.wall].condition != WallCondition::Open);
        let points: Vec<f64> = nodes.iter().flat_map(|node| &node.position).copied().collect();
        let (pressures, gradients) = (self.pressures(&points)?, self.gradients(&points));
        let friction = fluid.density * fluid.viscosity.unwrap_or(0.0);
        let load = |((node, pressure), g): ((WallPoint, f64), &[f64])| {
            let WallPoint { position, normal, weight, wall } = node;
            let strain =
                |i: usize| (0..d).map(|j| (g[i * d + j] + g[j * d + i]) * normal[j]).sum::<f64>();
            let traction: Vec<f64> =
                (0..d).map(|i| pressure * normal[i] - friction * strain(i)).collect();
            let across = dot(&traction, &normal);
            WallLoad {
                shear: traction.iter().zip(&normal).map(|(t, n)| t - across * n).collect(),
                obstacle: region.walls()[wall].obstacle.map(|i| region.obstacle_names()[i].clone()),
                position,
                normal,
                weight,
                wall,
                pressure,
                traction,
            }
        };
        Ok(nodes.into_iter().zip(pressures).zip(gradients.chunks(d * d)).map(load).collect())
    }
}

fn no_pressure() -> Error {
    Error::input(
        "this model has no pressure: fit it with a viscosity, in a [fluid] table or with --viscosity",
    )
}
