//! Non-dimensional coordinates, in which every size is about one.

use serde::{Deserialize, Serialize};

use crate::domain::{Coordinates, Region};
use crate::functional::Functional;
use crate::samples::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Scaling {
    pub(crate) dimension: usize,
    pub(crate) center: [f64; 3],
    /// The unit of length: two cells of the coarsest layer. On the sphere it is in degrees of latitude.
    pub(crate) unit: f64,
    /// Half the sides of the region's box, in that unit.
    pub(crate) half: [f64; 3],
    /// The unit of velocity.
    pub(crate) speed: f64,
    #[serde(default, skip_serializing_if = "Coordinates::are_cartesian")]
    pub(crate) coordinates: Coordinates,
}

impl Scaling {
    /// If a `spacing` is given, some level has exactly that.
    pub(crate) fn new(region: &Region, spacing: Option<f64>, speed: f64) -> Self {
        let (dimension, bounds, coordinates) =
            (region.dimension(), region.bounding_box(), region.coordinates());
        let size = region.length() / coordinates.unit_length();
        let unit = spacing.map_or(size, |h| h * (size / h).log2().round().max(1.0).exp2());
        let side = |q: usize| match q < dimension {
            true if region.radius_from_zero() == Some(q) => {
                let reach = bounds.max[q].max(-bounds.min[q]);
                (-reach, reach)
            }
            true => (bounds.min[q], bounds.max[q]),
            false => (0.0, 0.0),
        };
        let sides = [0, 1, 2].map(side);
        let center = sides.map(|(low, high)| low + (high - low) / 2.0);
        let scaling = Self { dimension, center, half: [0.0; 3], unit, speed, coordinates };
        let units = scaling.units();
        Self { half: [0, 1, 2].map(|q| (sides[q].1 - sides[q].0) / 2.0 / units[q]), ..scaling }
    }

    /// The length of a unit of the first coordinate in the middle, over that of the second.
    pub(crate) fn aspect(&self) -> f64 {
        self.coordinates.aspect(&self.center)
    }

    /// The unit along each axis, in the user's coordinates. The first is the largest.
    pub(crate) fn units(&self) -> [f64; 3] {
        [self.unit / self.aspect(), self.unit, self.unit]
    }

    pub(crate) fn local(&self, point: &[f64]) -> [f64; 3] {
        let units = self.units();
        [0, 1, 2].map(|q| point.get(q).map_or(0.0, |x| (x - self.center[q]) / units[q]))
    }

    /// In the plane, the third coordinate is zero.
    pub(crate) fn global(&self, point: [f64; 3]) -> [f64; 3] {
        let units = self.units();
        [0, 1, 2].map(|q| self.center[q] + units[q] * point[q])
    }

    /// The radius, if the splines reach the axis. Only those at a positive radius are then active, and
    /// each stands for its mirror image too.
    pub(crate) fn mirror(&self) -> Option<usize> {
        self.coordinates.radius().filter(|&q| self.center[q] == 0.0)
    }

    /// A point and its mirror image, if it has one. Both may be scaled, or both not.
    pub(crate) fn images(&self, point: [f64; 3]) -> impl Iterator<Item = [f64; 3]> + use<> {
        let image =
            self.mirror().map(|own| [0, 1, 2].map(|q| if q == own { -point[q] } else { point[q] }));
        std::iter::once(point).chain(image)
    }

    /// As [`Self::local`], but on the side of the active splines.
    pub(crate) fn folded(&self, point: &[f64]) -> [f64; 3] {
        let mut local = self.local(point);
        self.mirror().into_iter().for_each(|q| local[q] = local[q].abs());
        local
    }

    /// Whether a point, scaled or not, is on that side.
    pub(crate) fn is_on_active_side(&self, point: &[f64; 3]) -> bool {
        self.mirror().is_none_or(|q| point[q] > 0.0)
    }

    /// The scaled unit with these powers of speed and of length, in the user's units.
    pub(crate) fn unit_of(&self, [speed, length]: [i32; 2]) -> f64 {
        self.speed.powi(speed) / (self.unit * self.coordinates.unit_length()).powi(-length)
    }

    /// What a quantity measures in these coordinates.
    pub(crate) fn functionals(&self, quantity: Quantity) -> Vec<Functional> {
        let planar = quantity.functionals(self.dimension);
        match self.coordinates.radius().filter(|_| quantity == Quantity::Divergence) {
            Some(q) => vec![planar[0].clone() + Functional::velocity(q).over_radius()],
            None => planar,
        }
    }

    /// The shortest side of the box.
    pub(crate) fn width(&self) -> f64 {
        2.0 * self.half[..self.dimension].iter().copied().fold(f64::INFINITY, f64::min)
    }
}

/// With three coordinates, also in the plane.
pub(crate) fn padded(point: &[f64]) -> [f64; 3] {
    [0, 1, 2].map(|q| point.get(q).copied().unwrap_or(0.0))
}
