//! What the two coordinates of a plane domain stand for. Its shape is always drawn in the plane of
//! those numbers.

use serde::{Deserialize, Serialize};

use super::Domain;
use crate::algebra::number::Real;
use crate::{Error, Result};

/// On a sphere of the Earth's mean radius, 6371.0088 km (Moritz, 2000).
const METRES_IN_A_DEGREE: f64 = 6_371_008.8 * std::f64::consts::PI / 180.0;

/// What the coordinates of a domain mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Coordinates {
    /// Lengths along perpendicular axes.
    #[default]
    Cartesian,
    /// A meridional plane of a flow that is the same all round an axis.
    Axisymmetric {
        /// The coordinate that runs along the axis: 0 for x, 1 for y. The other is the radius.
        axis: usize,
    },
    /// Longitude and latitude in degrees. Velocities are eastward and northward, in metres a second.
    Geographic,
}

impl Coordinates {
    pub(crate) fn are_cartesian(&self) -> bool {
        *self == Self::Cartesian
    }

    /// The coordinate that is a radius.
    pub(crate) fn radius(self) -> Option<usize> {
        if let Self::Axisymmetric { axis } = self { Some(usize::from(axis == 0)) } else { None }
    }

    /// What tables and figures call them.
    pub(crate) fn names(self) -> [&'static str; 3] {
        if self == Self::Geographic { ["lon", "lat", "z"] } else { ["x", "y", "z"] }
    }

    /// The key of `[domain]` that asks for them.
    pub(super) fn key(self) -> &'static str {
        if self.radius().is_some() { "axisymmetric" } else { "geographic" }
    }

    pub(crate) fn refusal_of_polynomials(self) -> Option<Error> {
        let refusal =
            || format!("polynomials need Cartesian coordinates, and this domain is {}", self.key());
        (!self.are_cartesian()).then(|| Error::input(refusal()))
    }

    /// The length of a unit of the second coordinate.
    pub(crate) fn unit_length(self) -> f64 {
        if self == Self::Geographic { METRES_IN_A_DEGREE } else { 1.0 }
    }

    /// The length of a unit of the first coordinate at a point, over that of the second.
    pub(crate) fn aspect(self, point: &[f64]) -> f64 {
        if self == Self::Geographic { point[1].to_radians().cos() } else { 1.0 }
    }

    /// Turns the velocity at a point into the rates at which its coordinates change.
    pub(crate) fn to_rates(self, point: &[f64], velocity: &mut [f64]) {
        velocity.iter_mut().for_each(|part| *part /= self.unit_length());
        velocity[0] /= self.aspect(point);
    }

    /// The whole turns, in degrees, that bring a first coordinate nearest to another.
    pub(crate) fn turns(self, from: f64, to: f64) -> f64 {
        if self == Self::Geographic { 360.0 * ((to - from) / 360.0).round() } else { 0.0 }
    }

    /// If these straddle the date line, a longitude between their two halves; else minus infinity.
    pub(crate) fn seam(self, longitudes: impl Iterator<Item = f64> + Clone) -> f64 {
        let span = |seam: f64| {
            let all = longitudes.clone().map(|own| own + 360.0 * f64::from(own < seam));
            [all.clone().fold(f64::MAX, f64::min), all.fold(f64::MIN, f64::max)]
        };
        let [west, east] = span(f64::NEG_INFINITY);
        let [start, end] = span(west.midpoint(east));
        let straddle = self == Self::Geographic && east - west > 180.0 && end - start < 180.0;
        if straddle { west.midpoint(east) } else { f64::NEG_INFINITY }
    }

    /// Lets the longitudes of a shape that straddles the date line run on beyond it.
    pub(crate) fn join_halves(self, points: &mut [Vec<Real>]) {
        if self == Self::Geographic {
            let longitudes =
                Vec::from_iter(points.iter_mut().filter_map(|point| point.first_mut()));
            let seam = self.seam(longitudes.iter().map(|x| x.to_f64()));
            longitudes
                .into_iter()
                .filter(|x| x.to_f64() < seam)
                .for_each(|x| *x = &*x + &Real::from(360));
        }
    }
}

impl Domain {
    /// Says what the coordinates of a plane domain mean. Any but Cartesian ones imply the spline.
    ///
    /// A wall that lies on the axis of an axisymmetric domain is that axis, whatever its condition.
    /// A geographic shape that crosses the date line has longitudes beyond 180.
    pub fn with_coordinates(mut self, coordinates: Coordinates) -> Result<Self> {
        if !coordinates.are_cartesian() && self.dimension != 2 {
            return Err(Error::input(format!(
                "`{}` needs a domain in the plane, not one of dimension {}",
                coordinates.key(),
                self.dimension
            )));
        }
        if let Coordinates::Axisymmetric { axis: axis @ 2.. } = coordinates {
            return Err(Error::input(format!("the axis must be 0 or 1, not {axis}")));
        }
        let obstacles = std::mem::take(&mut self.obstacles);
        obstacles.into_iter().try_fold(Self { coordinates, ..self }, Self::with_obstacle)
    }

    /// What its coordinates mean.
    pub fn coordinates(&self) -> Coordinates {
        self.coordinates
    }

    /// The whole turns, in degrees, that bring a longitude nearest to the container.
    pub(super) fn turns_from(&self, longitude: impl FnOnce() -> Option<f64>) -> f64 {
        let pair = || longitude().zip(self.some_longitude());
        let pair = (self.coordinates == Coordinates::Geographic).then(pair).flatten();
        pair.map_or(0.0, |(from, to)| self.coordinates.turns(from, to))
    }

    /// Of some point of the container, unless that is unbounded.
    pub(super) fn some_longitude(&self) -> Option<f64> {
        match &self.shape {
            Some(shape) => Some(shape.sketch().first()?.0.first()?.middle().x),
            None => Some(self.rounded(None).ok()?.origin[0]),
        }
    }
}
