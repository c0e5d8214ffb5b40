//! The container and the obstacles together. The fluid is what is on the right side of them all.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::body::{Body, Nearest};
use super::face::Face;
use crate::domain::geometry::Point;
use crate::domain::{BoundingBox, Motion, WallCondition};

/// The rounding error of a point of a wall is these shares of the size and of the largest
/// coordinate, added. Format 2 depends on it.
const ROUNDING: [f64; 2] = [1e-12, 16.0 * f64::EPSILON];

/// A flat or smooth piece of the boundary. All of it may be hidden by an obstacle.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct RegionWall {
    pub(crate) condition: WallCondition,
    #[serde(default, skip_serializing_if = "Motion::is_at_rest")]
    pub(crate) motion: Motion,
    /// An index into the obstacles' names; none for the container.
    pub(crate) obstacle: Option<usize>,
    /// Whether it is only an (open) side of the box that cuts an unbounded domain down.
    pub(crate) is_clip: bool,
    /// Whether it is only the (open) axis of an axisymmetric domain.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_axis: bool,
}

#[derive(Clone, Debug)]
pub(in crate::domain) struct Solids {
    pub(in crate::domain) dimension: usize,
    /// The container first. There are none but in the plane and in space.
    pub(in crate::domain) bodies: Vec<Arc<Body>>,
    /// The faces of each body in turn, then any walls of an unbounded domain beyond its box.
    pub(in crate::domain) walls: Vec<RegionWall>,
    /// Where each body's walls start, and the last one's end.
    pub(in crate::domain) starts: Vec<usize>,
    pub(in crate::domain) size: f64,
    /// How far outside rounding may put a point of a wall.
    pub(in crate::domain) rounding: f64,
}

impl Solids {
    pub(in crate::domain) fn new(
        bodies: Vec<Arc<Body>>,
        walls: Vec<RegionWall>,
        bounds: &BoundingBox,
    ) -> Self {
        let size = bounds.min.iter().zip(&bounds.max).map(|(a, b)| b - a).fold(0.0, f64::max);
        let farthest =
            bounds.min.iter().chain(&bounds.max).fold(0.0, |most: f64, x| most.max(x.abs()));
        let mut starts = vec![0];
        bodies.iter().for_each(|body| starts.push(starts[starts.len() - 1] + body.faces.len()));
        let rounding = ROUNDING[0] * size + ROUNDING[1] * farthest;
        Self { dimension: bounds.min.len(), bodies, walls, starts, size, rounding }
    }

    pub(in crate::domain) fn face_count(&self) -> usize {
        self.starts[self.bodies.len()]
    }

    pub(in crate::domain) fn body_of(&self, wall: usize) -> usize {
        self.walls[wall].obstacle.map_or(0, |obstacle| obstacle + 1)
    }

    pub(in crate::domain) fn face(&self, wall: usize) -> &Face {
        let body = self.body_of(wall);
        &self.bodies[body].faces[wall - self.starts[body]]
    }

    pub(in crate::domain) fn is_closed(&self, wall: usize) -> bool {
        self.walls[wall].condition != WallCondition::Open
    }

    /// False if the point is surely on the fluid's side of a body, and beyond `reach` of it.
    pub(in crate::domain) fn may_be_within(&self, body: usize, point: &Point, reach: f64) -> bool {
        let reach = reach.max(0.0) + self.rounding;
        body == 0 || self.bodies[body].bounds.squared_distance(point) <= reach * reach
    }

    /// The nearest wall of the bodies from `first` on, if it is within `reach`.
    pub(in crate::domain) fn nearest_from(
        &self,
        first: usize,
        point: &Point,
        mut reach: f64,
    ) -> Option<(usize, Nearest)> {
        let mut best = None;
        for (index, body) in self.bodies.iter().enumerate().skip(first) {
            if let Some(found) =
                self.may_be_within(index, point, reach).then(|| body.nearest(point))
                && found.distance < reach
            {
                (reach, best) = (found.distance, Some((self.starts[index] + found.face, found)));
            }
        }
        best
    }

    pub(in crate::domain) fn nearest(&self, point: &Point) -> (usize, Nearest) {
        let own = self.bodies[0].nearest(point);
        self.nearest_from(1, point, own.distance).unwrap_or((own.face, own))
    }

    pub(in crate::domain) fn distance(&self, point: &Point) -> f64 {
        self.nearest(point).1.distance
    }

    /// Whether a point is on the fluid's side of a body. The vertices that a smooth wall was fitted
    /// to count as on it.
    pub(in crate::domain) fn allows(&self, body: usize, point: &Point) -> bool {
        !self.may_be_within(body, point, 0.0) || {
            let found = self.bodies[body].nearest(point);
            found.distance >= -self.rounding - self.bodies[body].faces[found.face].slack
        }
    }

    pub(in crate::domain) fn contains(&self, point: &Point) -> bool {
        (0..self.bodies.len()).all(|body| self.allows(body, point))
    }
}
