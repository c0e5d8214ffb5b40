//! A region whose coordinates are not Cartesian: its axis, its measure and its limits.

use std::borrow::Cow;
use std::f64::consts::PI;

use super::{Region, WallPoint};
use crate::domain::geometry::{place, point};
use crate::domain::quadrature::Rule;
use crate::domain::{Coordinates, Motion, WallCondition};
use crate::linalg::norm;
use crate::{Error, Result};

/// The longest side of a geographic region, in kilometres, and its highest latitude. Beyond these the
/// knots, which follow the meridians, are far from evenly spaced on the ground.
const MOST_KILOMETRES: f64 = 1500.0;
const HIGHEST_LATITUDE: f64 = 85.0;
/// How far a wall may be from the mirror image of another, over the region's size.
const ASYMMETRY: f64 = 1e-3;

impl Region {
    pub(crate) fn coordinates(&self) -> Coordinates {
        self.coordinates
    }

    /// The middle of the bounding box.
    pub(crate) fn middle(&self) -> Vec<f64> {
        self.bounds.min.iter().zip(&self.bounds.max).map(|(a, b)| a + (b - a) / 2.0).collect()
    }

    /// The longest side of the bounding box, as a true length.
    pub(crate) fn length(&self) -> f64 {
        let aspect = self.coordinates.aspect(&self.middle());
        let side = |q: usize| {
            (self.bounds.max[q] - self.bounds.min[q]) * if q == 0 { aspect } else { 1.0 }
        };
        (0..self.dimension()).map(side).fold(0.0, f64::max) * self.coordinates.unit_length()
    }

    /// The radius, if the region reaches the axis.
    pub(crate) fn radius_from_zero(&self) -> Option<usize> {
        self.coordinates.radius().filter(|&q| self.bounds.min[q] <= self.rounding())
    }

    /// The length of the circle that a point of an axisymmetric region stands for, and else one. It
    /// is shared with the point's mirror image, if the region has both.
    pub(crate) fn circumference(&self, at: &[f64]) -> f64 {
        self.coordinates.radius().map_or(1.0, |q| {
            let has_image = (self.bounds.min[q]..=self.bounds.max[q]).contains(&-at[q]);
            at[q].abs() * if has_image { PI } else { 2.0 * PI }
        })
    }

    /// As [`Self::quadrature`], with weights in proportion to the true volume.
    pub(crate) fn volume_quadrature(&self, spacing: f64) -> Rule {
        let mut rule = self.quadrature(spacing);
        for (weight, node) in rule.weights.iter_mut().zip(rule.nodes.chunks(self.dimension())) {
            *weight *= self.circumference(node) * self.coordinates.aspect(node);
        }
        rule
    }

    /// Those of [`Self::wall_points`] that are on closed walls, with their normals on the ground.
    pub(crate) fn closed_wall_points(&self, spacing: f64) -> Vec<WallPoint> {
        let mut nodes = self.wall_points(spacing);
        nodes.retain(|node| self.solids.is_closed(node.wall));
        for node in nodes.iter_mut().filter(|_| self.coordinates == Coordinates::Geographic) {
            node.normal[0] /= self.coordinates.aspect(&node.position);
            let length = norm(&node.normal);
            node.normal.iter_mut().for_each(|part| *part /= length);
        }
        nodes
    }

    /// Points, one after another, with their longitudes on the region's side of the date line.
    pub(crate) fn wrapped<'a>(&self, points: &'a [f64]) -> Cow<'a, [f64]> {
        let mut points = Cow::Borrowed(points);
        if self.coordinates == Coordinates::Geographic {
            let middle = self.middle()[0];
            points
                .to_mut()
                .iter_mut()
                .step_by(2)
                .for_each(|x| *x += self.coordinates.turns(*x, middle));
        }
        points
    }

    /// The fluid goes on through the axis, so to the splines it is an opening.
    pub(super) fn mark_axis(&mut self) {
        let Some(q) = self.coordinates.radius() else { return };
        for wall in 0..self.solids.starts[1] {
            let mut corners = self.solids.face(wall).cells.iter().flat_map(|cell| cell.corners());
            if corners.all(|corner| corner[q].abs() <= self.rounding()) {
                let own = &mut self.solids.walls[wall];
                (own.condition, own.motion, own.is_axis) =
                    (WallCondition::Open, Motion::default(), true);
            }
        }
    }

    pub(super) fn check_coordinates(&self) -> Result<()> {
        let refusal = match (self.coordinates, self.coordinates.radius()) {
            (_, Some(q)) => self.fault_about_the_axis(q),
            (Coordinates::Geographic, _) => self.fault_on_the_sphere(),
            _ => None,
        };
        refusal.map_or(Ok(()), |text| Err(Error::input(text).at(self.coordinates.key())))
    }

    fn fault_on_the_sphere(&self) -> Option<String> {
        let (min, max, kilometres) = (&self.bounds.min, &self.bounds.max, self.length() / 1e3);
        if min[1] < -HIGHEST_LATITUDE || max[1] > HIGHEST_LATITUDE {
            Some(format!(
                "the domain runs from latitude {} to {}, beyond the limit of {HIGHEST_LATITUDE}°. \
                 Positions are in degrees, with the longitude first",
                min[1], max[1]
            ))
        } else if kilometres > MOST_KILOMETRES {
            Some(format!(
                "the domain is too large: it is {kilometres:.0} km across, from longitude {} to {}, and \
                 the limit is {MOST_KILOMETRES} km. Fit a part of it at a time. If it is meant to cross \
                 the date line, let its longitudes go on beyond 180",
                min[0], max[0]
            ))
        } else {
            let moves = self.walls().iter().any(|wall| !wall.motion.is_at_rest());
            moves.then(|| "a coast cannot move".into())
        }
    }

    fn fault_about_the_axis(&self, q: usize) -> Option<String> {
        let (min, max, name) = (self.bounds.min[q], self.bounds.max[q], ["x", "y"][q]);
        if max <= 0.0 {
            return Some(format!("{name} is the radius, and it is nowhere positive in the domain"));
        }
        let crosses = |motion: &Motion| motion.spin != [0.0; 3] || motion.velocity[q] != 0.0;
        if self.walls().iter().any(|wall| crosses(&wall.motion)) {
            return Some(
                "a wall can only slide along the axis; one that turns about it is not supported"
                    .into(),
            );
        }
        let slack = ASYMMETRY * self.size();
        let lacks_image = |node: &WallPoint| {
            let mut image = node.position.clone();
            image[q] = -image[q];
            let like = self.walls()[node.wall].condition;
            image[q] >= min
                && self
                    .nearest_among(&image, |wall| wall.condition == like)
                    .is_none_or(|wall| wall.distance.abs() > slack)
        };
        let node = self.closed_wall_points(self.size() / 64.0).into_iter().find(lacks_image)?;
        Some(format!(
            "the domain lies on both sides of the axis, {name} = 0, but the wall at {} has no mirror image \
             like it. Shift the axis to {name} = 0, or give the walls on one side only",
            place(&point(&node.position), 2)
        ))
    }
}
