//! Pressure, and the stress of the fluid on the walls.

use super::Field;
use crate::domain::{WallCondition, WallPoint};
use crate::linalg::dot;
use crate::method::Fluid;
use crate::{Error, Result};

pub(crate) const UNRESOLVED_SHEAR: &str = "the samples stop short of the viscous sublayer, so they \
    do not resolve the wall shear and cannot give it: the field's may be off many times over. The \
    pressure does not depend on it";

/// The stress of the fluid at one point of a closed wall.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WallLoad {
    /// On the wall.
    pub position: Vec<f64>,
    /// Of unit length, out of the fluid.
    pub normal: Vec<f64>,
    /// The length or area that the point stands for. About an axis, that of a whole ring.
    pub weight: f64,
    /// Tells the walls apart.
    pub wall: usize,
    /// The name of the obstacle, or none on the container.
    pub obstacle: Option<String>,
    /// As [`Field::pressures_at`] gives it.
    pub pressure: f64,
    /// The pressure coefficient, if the reference has a speed.
    pub cp: Option<f64>,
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

    /// The pressure at many points. The fluid's [`Reference`](crate::Reference) fixes its constant,
    /// or else the taps do; without either, its mean over the domain is zero.
    pub fn pressures_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.pressures(points))
    }

    /// The standard deviation of [`Field::pressures_at`].
    pub fn pressure_deviations_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.pressure_deviations(points))
    }

    /// The pressure above the reference's, over the dynamic pressure of the reference's speed.
    pub fn pressure_coefficients_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.pressure_coefficients(points))
    }

    /// Along all closed walls, wall by wall. In the plane each is walked with the fluid on the left.
    pub fn wall_loads(&self) -> Result<Vec<WallLoad>> {
        self.loads_at(self.load_nodes())
    }

    /// The same, with weights that are lengths about an axis too.
    pub(crate) fn loads_in_section(&self) -> Result<Vec<WallLoad>> {
        self.loads_at(self.region().wall_points(self.region().load_spacing()))
    }

    pub(crate) fn pressures(&self, points: &[f64]) -> Result<Vec<f64>> {
        let reference = self.reference_pressure();
        Ok(self.gauge_pressures(points)?.into_iter().map(|gauge| gauge + reference).collect())
    }

    pub(crate) fn reference_pressure(&self) -> f64 {
        self.fluid().map_or(0.0, Fluid::reference_pressure)
    }

    /// Above the reference's pressure.
    pub(crate) fn gauge_pressures(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.evaluator.pressures(points).ok_or_else(no_pressure)
    }

    pub(crate) fn pressure_deviations(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.evaluator.pressure_deviations(points).ok_or_else(no_pressure)
    }

    pub(crate) fn pressure_coefficients(&self, points: &[f64]) -> Result<Vec<f64>> {
        let pressures = self.gauge_pressures(points)?;
        let dynamic = self.fluid().and_then(Fluid::dynamic_pressure).ok_or_else(|| {
            Error::input("this model has no cp: fit it with a `speed` in the fluid's `reference`")
        })?;
        Ok(pressures.into_iter().map(|gauge| gauge / dynamic).collect())
    }

    pub(super) fn load_nodes(&self) -> Vec<WallPoint> {
        let region = self.region();
        let mut nodes = region.wall_points(region.load_spacing());
        nodes.iter_mut().for_each(|node| node.weight *= region.circumference(&node.position));
        nodes
    }

    pub(super) fn loads_at(&self, mut nodes: Vec<WallPoint>) -> Result<Vec<WallLoad>> {
        let (fluid, region, d) =
            (self.fluid().ok_or_else(no_pressure)?, self.region(), self.dimension());
        self.check_steady()?;
        nodes.retain(|node| region.walls()[node.wall].condition != WallCondition::Open);
        let points: Vec<f64> = nodes.iter().flat_map(|node| &node.position).copied().collect();
        let (pressures, gradients) = (self.gauge_pressures(&points)?, self.gradients(&points));
        let friction = fluid.density * fluid.viscosity.unwrap_or(0.0);
        let load = |((node, gauge), g): ((WallPoint, f64), &[f64])| {
            let WallPoint { position, normal, weight, wall } = node;
            let pressure = gauge + fluid.reference_pressure();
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
                cp: fluid.dynamic_pressure().map(|dynamic| gauge / dynamic),
                traction,
            }
        };
        Ok(nodes.into_iter().zip(pressures).zip(gradients.chunks(d * d)).map(load).collect())
    }
}

pub(super) fn no_pressure() -> Error {
    Error::input(
        "this model has no pressure: fit it with a viscosity, in a [fluid] table or with --viscosity",
    )
}
