//! The floating-point image of a domain, or of its part inside a box if it is unbounded.

use serde::{Deserialize, Serialize};

use crate::linalg::{dot, norm};

/// What a field must do at a wall.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WallCondition {
    /// No flow through the wall.
    #[default]
    Slip,
    /// No flow through it or along it.
    NoSlip,
    /// Anything: an inlet, or the edge of a camera's view.
    Open,
}

/// An axis-parallel box in the user's coordinates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BoundingBox {
    pub(crate) min: Vec<f64>,
    pub(crate) max: Vec<f64>,
}

/// A bounded convex polytope. Its numbers are relative to `origin`, subtracted exactly before
/// rounding, so a domain far from zero loses no digits.
#[derive(Clone, Debug)]
pub(crate) struct Polytope {
    /// A point near the middle, in the user's coordinates.
    pub(crate) origin: Vec<f64>,
    /// In the plane, anticlockwise.
    pub(crate) vertices: Vec<Vec<f64>>,
    pub(crate) facets: Vec<Facet>,
    /// A triangulation: d + 1 indices into `vertices` each.
    pub(crate) simplices: Vec<Vec<usize>>,
}

/// The face `normal · (x − origin) + offset = 0`.
#[derive(Clone, Debug)]
pub(crate) struct Facet {
    /// Outward, of unit length.
    pub(crate) normal: Vec<f64>,
    pub(crate) offset: f64,
    pub(crate) condition: WallCondition,
    /// Its index among the domain's walls; none for a (then open) face of the clipping box.
    pub(crate) wall: Option<usize>,
    /// Indices into the polytope's vertices; in space, anticlockwise as seen from outside.
    pub(crate) vertices: Vec<usize>,
    /// A triangulation: d indices into the polytope's vertices each.
    pub(crate) simplices: Vec<Vec<usize>>,
}

impl Polytope {
    pub(crate) fn dimension(&self) -> usize {
        self.origin.len()
    }

    /// Points in the user's coordinates, stored one after another, relative to `origin`.
    pub(crate) fn relative(&self, points: &[f64]) -> Vec<f64> {
        let mut shifted = points.to_vec();
        for point in shifted.chunks_exact_mut(self.dimension()) {
            point.iter_mut().zip(&self.origin).for_each(|(x, o)| *x -= o);
        }
        shifted
    }

    /// The same polytope, described from another origin.
    pub(crate) fn with_origin(mut self, origin: &[f64]) -> Self {
        let shift = self.relative(origin);
        for vertex in &mut self.vertices {
            vertex.iter_mut().zip(&shift).for_each(|(x, s)| *x -= s);
        }
        for facet in &mut self.facets {
            facet.offset += dot(&facet.normal, &shift);
        }
        Self { origin: origin.to_vec(), ..self }
    }

    /// The signed distance of a point in the user's coordinates from a facet, positive outside.
    pub(crate) fn height(&self, facet: &Facet, point: &[f64]) -> f64 {
        let shifted = point.iter().zip(&self.origin).map(|(x, o)| x - o);
        shifted.zip(&facet.normal).map(|(x, n)| x * n).sum::<f64>() + facet.offset
    }

    pub(crate) fn bounding_box(&self) -> BoundingBox {
        let extreme = |pick: fn(f64, f64) -> f64| {
            let along = |q: usize| self.vertices.iter().map(|v| v[q]).reduce(pick).unwrap_or(0.0);
            (0..self.dimension()).map(|q| self.origin[q] + along(q)).collect()
        };
        BoundingBox { min: extreme(f64::min), max: extreme(f64::max) }
    }

    /// The mean of the vertices, relative to `origin`.
    pub(crate) fn middle(&self) -> Vec<f64> {
        let sum = |q: usize| self.vertices.iter().map(|v| v[q]).sum::<f64>();
        (0..self.dimension()).map(|q| sum(q) / self.vertices.len() as f64).collect()
    }

    /// The distance from `origin` to the farthest vertex.
    pub(crate) fn radius(&self) -> f64 {
        self.vertices.iter().map(|v| norm(v)).fold(0.0, f64::max)
    }

    /// The total length, area or volume of some simplices.
    pub(crate) fn measure(&self, simplices: &[Vec<usize>]) -> f64 {
        let one = |corners: &Vec<usize>| {
            let edge = |q: usize, j: usize| {
                self.vertices[corners[j + 1]][q] - self.vertices[corners[0]][q]
            };
            let edges = nalgebra::DMatrix::from_fn(self.dimension(), corners.len() - 1, edge);
            let factorial: f64 = (1..corners.len()).map(|k| k as f64).product();
            edges.qr().r().diagonal().product().abs() / factorial
        };
        simplices.iter().map(one).sum()
    }

    pub(crate) fn is_box_along_axes(&self) -> bool {
        let is_axis = |facet: &Facet| facet.normal.iter().filter(|n| **n != 0.0).count() == 1;
        self.facets.iter().all(is_axis)
    }

    /// The distance from a facet to the vertex farthest from it.
    pub(crate) fn width_across(&self, facet: &Facet) -> f64 {
        self.vertices.iter().map(|v| -(dot(v, &facet.normal) + facet.offset)).fold(0.0, f64::max)
    }

    pub(crate) fn least_width(&self) -> f64 {
        self.facets.iter().map(|facet| self.width_across(facet)).fold(f64::INFINITY, f64::min)
    }
}
