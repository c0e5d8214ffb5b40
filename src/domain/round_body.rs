//! A disc, ball or cylinder in floating point, with quadrature rules that are exact for polynomials.
//!
//! The rules are products of Gauss rules along radius and axis with equal steps round it (Stroud,
//! 1971).

use std::f64::consts::{PI, TAU};

use super::bodies::needs_polyhedron;
use super::constructors::exact_rows;
use super::geometry::{Point, point};
use super::kinds::Shape;
use super::quadrature::{Rule, gauss_jacobi};
use super::shape::Primitive;
use super::vector::rounded;
use super::{Domain, WallCondition};
use crate::Result;
use crate::algebra::number::Real;

/// Its sides are the round wall, and then a cylinder's two ends. Points are relative to `origin`.
#[derive(Clone, Debug)]
pub(crate) struct RoundBody {
    pub(super) origin: Vec<f64>,
    pub(super) conditions: Vec<WallCondition>,
    /// What rounding the middle to `origin` left over.
    pub(super) centre: Point,
    pub(super) radius: f64,
    /// From the middle of a cylinder to its second end. Zero for a ball.
    half_axis: Point,
}

type Nodes = Vec<(Point, f64)>;

impl Domain {
    /// None unless the container is a disc, ball or cylinder.
    pub(crate) fn round_body(&self) -> Result<Option<RoundBody>> {
        let Some(Shape::Primitive(shape)) = &self.shape else { return Ok(None) };
        let (ends, &radius, sides) = match shape {
            Primitive::Ball { center, radius } => ([center, center], radius, 1),
            Primitive::Cylinder { from, to, radius } => ([from, to], radius, 3),
        };
        let rules = Vec::from_iter((0..sides).map(|wall| self.rule(0, wall)));
        self.check_is_plain()?;
        if rules.iter().any(|rule| !rule.motion.is_at_rest()) {
            return Err(needs_polyhedron("has a wall that moves"));
        }
        let (ends, two) = (exact_rows(&ends, "end")?, Real::from(2));
        let pairs = || ends[0].iter().zip(&ends[1]);
        let middle = Vec::from_iter(pairs().map(|(from, to)| (from + to) / &two));
        let origin = rounded(&middle);
        let left = middle.iter().zip(&origin).map(|(exact, &x)| exact - Real::from_f64_exact(x));
        Ok(Some(RoundBody {
            conditions: rules.iter().map(|rule| rule.condition).collect(),
            centre: point(&rounded(&Vec::from_iter(left))),
            radius,
            half_axis: point(&rounded(&Vec::from_iter(
                pairs().map(|(from, to)| (to - from) / &two),
            ))),
            origin,
        }))
    }
}

impl RoundBody {
    fn is_ball(&self) -> bool {
        self.origin.len() == 3 && self.conditions.len() == 1
    }

    /// Orthonormal. The last is along a cylinder.
    fn axes(&self) -> [Point; 3] {
        let along = self.half_axis.try_normalize(0.0).unwrap_or(Point::z());
        let first = along.cross(&Point::ith(along.iamin(), 1.0)).normalize();
        [first, along.cross(&first), along]
    }

    /// The part of a point's position that the radius bounds.
    fn radial(&self, at: &[f64]) -> Point {
        let (arm, along) = (point(at) - self.centre, self.half_axis.try_normalize(0.0));
        along.map_or(arm, |along| arm - along * along.dot(&arm))
    }

    /// Outward and of unit length. For the round wall, `at` must be on it.
    pub(super) fn normal(&self, side: usize, at: &[f64]) -> Vec<f64> {
        let normal = match side {
            0 => self.radial(at) / self.radius,
            1 => -self.half_axis.normalize(),
            _ => self.half_axis.normalize(),
        };
        normal.as_slice()[..self.origin.len()].to_vec()
    }

    /// The signed distance from a side, positive outside.
    pub(super) fn height(&self, side: usize, at: &[f64]) -> f64 {
        match side {
            0 => self.radial(at).norm() - self.radius,
            _ => {
                point(&self.normal(side, at)).dot(&(point(at) - self.centre))
                    - self.half_axis.norm()
            }
        }
    }

    /// The distance of the farthest point from the middle.
    pub(super) fn reach(&self) -> f64 {
        self.radius.hypot(self.half_axis.norm())
    }

    pub(super) fn least_width(&self) -> f64 {
        let half_length = Some(self.half_axis.norm()).filter(|&length| length > 0.0);
        2.0 * half_length.map_or(self.radius, |length| length.min(self.radius))
    }

    pub(super) fn measure(&self) -> f64 {
        let height = match self.origin.len() {
            2 => 1.0,
            _ if self.is_ball() => 4.0 / 3.0 * self.radius,
            _ => 2.0 * self.half_axis.norm(),
        };
        PI * self.radius.powi(2) * height
    }

    /// For each axis, the two points that are lowest and highest along it.
    pub(super) fn extremes(&self) -> Vec<f64> {
        let d = self.origin.len();
        let highest = (0..d).map(|q| {
            let across = self.radial((self.centre + Point::ith(q, self.radius)).as_slice());
            let across = across.try_normalize(self.radius * 1e-8).unwrap_or(self.axes()[0]);
            across * self.radius + self.half_axis * self.half_axis[q].signum()
        });
        self.placed(highest.flat_map(|arm| [(arm, 1.0), (-arm, 1.0)]).collect()).nodes
    }

    pub(super) fn rule(&self, degree: usize) -> Rule {
        self.placed(match self.is_ball() {
            true => product(&self.sphere(degree), &gauss_jacobi(degree, 2), |p, t| p * (1.0 - t)),
            false => self.along(&self.disc(degree), degree),
        })
    }

    pub(super) fn side_rule(&self, side: usize, degree: usize) -> Rule {
        self.placed(match side {
            0 if self.is_ball() => self.sphere(degree),
            0 => self.along(&self.circle(degree), degree),
            _ => product(&self.disc(degree), &[([-1.0, 1.0][side - 1], 1.0)], |p, end| {
                p + self.half_axis * end
            }),
        })
    }

    fn circle(&self, degree: usize) -> Nodes {
        let [first, second, _] = self.axes().map(|axis| axis * self.radius);
        let angles = (0..=degree).map(|k| (TAU * k as f64 / (degree + 1) as f64).sin_cos());
        angles.map(|(sin, cos)| (first * cos + second * sin, 1.0)).collect()
    }

    /// What is left of a polynomial after the mean round a circle is one in the radius squared.
    fn disc(&self, degree: usize) -> Nodes {
        product(&self.circle(degree), &gauss_jacobi(degree / 2, 0), |p, square| p * square.sqrt())
    }

    /// A sphere's area is spread evenly along its axis.
    fn sphere(&self, degree: usize) -> Nodes {
        let pole = self.axes()[2] * self.radius;
        product(&self.circle(degree), &gauss_jacobi(degree, 0), |p, t| {
            p * (2.0 * (t * (1.0 - t)).sqrt()) + pole * (2.0 * t - 1.0)
        })
    }

    /// A cross-section, swept along a cylinder if this is one.
    fn along(&self, section: &Nodes, degree: usize) -> Nodes {
        let degree = if self.origin.len() == 2 { 0 } else { degree };
        product(section, &gauss_jacobi(degree, 0), |p, t| p + self.half_axis * (2.0 * t - 1.0))
    }

    fn placed(&self, nodes: Nodes) -> Rule {
        let total: f64 = nodes.iter().map(|node| node.1).sum();
        let coordinates = |(arm, _): &(Point, f64)| {
            <[f64; 3]>::from(arm + self.centre).into_iter().take(self.origin.len())
        };
        Rule {
            nodes: nodes.iter().flat_map(coordinates).collect(),
            weights: nodes.iter().map(|node| node.1 / total).collect(),
        }
    }
}

fn product(nodes: &Nodes, factor: &[(f64, f64)], place: impl Fn(Point, f64) -> Point) -> Nodes {
    let pairs = factor.iter().flat_map(|second| nodes.iter().map(move |first| (first, second)));
    pairs.map(|(&(p, v), &(t, w))| (place(p, t), v * w)).collect()
}
