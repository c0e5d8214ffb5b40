//! The container and the obstacles together. The fluid is what is on the right side of them all.

use std::sync::Arc;

use crate::domain::geometry::Point;
use crate::domain::shape::{Body, Face, Nearest};
use crate::domain::{Motion, WallCondition};

/// A flat or smooth piece of the boundary. All of it may be hidden by an obstacle.
#[derive(Clone, Debug)]
pub(crate) struct RegionWall {
    pub(crate) condition: WallCondition,
    pub(crate) motion: Motion,
    /// An index into the obstacles' names; none for the container.
    pub(crate) obstacle: Option<usize>,
    /// Whether it is only an (open) side of the box that cuts an unbounded domain down.
    pub(crate) is_clip: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Solids {
    pub(super) dimension: usize,
    /// The container first. There are none but in the plane and in space.
    pub(super) bodies: Vec<Arc<Body>>,
    /// The faces of each body in turn, then any walls of an unbounded domain beyond its box.
    pub(super) walls: Vec<RegionWall>,
    /// Where each body's walls start, and the last one's end.
    pub(super) starts: Vec<usize>,
    pub(super) size: f64,
    /// How far outside rounding may put a point of a wall.
    pub(super) rounding: f64,
}

impl Solids {
    pub(super) fn face_count(&self) -> usize {
        self.starts[self.bodies.len()]
    }

    pub(super) fn body_of(&self, wall: usize) -> usize {
        self.walls[wall].obstacle.map_or(0, |obstacle| obstacle + 1)
    }

    pub(super) fn face(&self, wall: usize) -> &Face {
        let body = self.body_of(wall);
        &self.bodies[body].faces[wall - self.starts[body]]
    }

    pub(super) fn is_closed(&self, wall: usize) -> bool {
        self.walls[wall].condition != WallCondition::Open
    }

    /// False if the point is surely on the fluid's side of a body, and beyond `reach` of it.
    pub(super) fn may_be_within(&self, body: usize, point: &Point, reach: f64) -> bool {
        let reach = reach.max(0.0) + self.rounding;
        body == 0 || self.bodies[body].bounds.squared_distance(point) <= reach * reach
    }

    /// The nearest wall of the bodies from `first` on, if it is within `reach`.
    pub(super) fn nearest_from(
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

    pub(super) fn nearest(&self, point: &Point) -> (usize, Nearest) {
        let own = self.bodies[0].nearest(point);
        self.nearest_from(1, point, own.distance).unwrap_or((own.face, own))
    }

    pub(super) fn distance(&self, point: &Point) -> f64 {
        self.nearest(point).1.distance
    }

    /// The vertices that a smooth wall was fitted to count as on it.
    pub(super) fn allows(&self, body: usize, point: &Point) -> bool {
        !self.may_be_within(body, point, 0.0) || {
            let found = self.bodies[body].nearest(point);
            found.distance >= -self.rounding - self.bodies[body].faces[found.face].slack
        }
    }

    pub(super) fn contains(&self, point: &Point) -> bool {
        (0..self.bodies.len()).all(|body| self.allows(body, point))
    }
}
