//! Where the fluid is, in the user's coordinates. Nothing here is promised to be convex.

use std::sync::Arc;

use super::quadrature::Rule;
use super::{BoundingBox, Domain, Facet, Mesh, Motion, Polytope, WallCondition};
use crate::Result;

/// A bounded domain, or the part of an unbounded one inside a box.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    polytope: Arc<Polytope>,
    bounds: BoundingBox,
    walls: Vec<RegionWall>,
}

/// A flat or smooth piece of the boundary.
#[derive(Clone, Debug)]
pub(crate) struct RegionWall {
    pub(crate) condition: WallCondition,
    pub(crate) motion: Motion,
    /// An index into [`Region::obstacle_names`]; none for the container.
    pub(crate) obstacle: Option<usize>,
    /// Whether it is only an (open) side of the box that cuts an unbounded domain down.
    pub(crate) is_clip: bool,
}

/// A node of a quadrature of the walls.
#[derive(Clone, Debug)]
pub(crate) struct WallPoint {
    pub(crate) position: Vec<f64>,
    /// Of unit length, out of the fluid.
    pub(crate) normal: Vec<f64>,
    /// The length or area that it stands for.
    pub(crate) weight: f64,
    /// An index into [`Region::walls`].
    pub(crate) wall: usize,
}

/// The wall nearest a point.
#[derive(Clone, Debug)]
pub(crate) struct NearestWall {
    pub(crate) wall: usize,
    /// As [`Region::distance`].
    pub(crate) distance: f64,
    /// Of unit length, out of the fluid: `point + distance · normal` is on the wall.
    pub(crate) normal: Vec<f64>,
}

impl Region {
    /// `clip` is needed, and used, only if the domain is unbounded.
    pub(crate) fn new(domain: &Domain, clip: Option<&BoundingBox>) -> Result<Self> {
        Ok(Self::from_polytope(domain.region(clip)?))
    }

    pub(crate) fn from_polytope(polytope: impl Into<Arc<Polytope>>) -> Self {
        let polytope = polytope.into();
        let wall = |facet: &Facet| RegionWall {
            condition: facet.condition,
            motion: Motion::default(),
            obstacle: None,
            is_clip: facet.wall.is_none(),
        };
        let walls = polytope.facets.iter().map(wall).collect();
        Self { bounds: polytope.bounding_box(), walls, polytope }
    }

    /// The region, if polynomials can serve it: convex, with few flat walls, all at rest.
    pub(crate) fn polytope(&self) -> Option<&Polytope> {
        Some(&self.polytope)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.bounds.min.len()
    }

    pub(crate) fn bounding_box(&self) -> &BoundingBox {
        &self.bounds
    }

    /// The longest side of the bounding box.
    pub(crate) fn size(&self) -> f64 {
        self.bounds.min.iter().zip(&self.bounds.max).map(|(a, b)| b - a).fold(0.0, f64::max)
    }

    /// Those of a polytope are in the order of its facets.
    pub(crate) fn walls(&self) -> &[RegionWall] {
        &self.walls
    }

    pub(crate) fn obstacle_names(&self) -> &[String] {
        &[]
    }

    /// The farthest that a wall used lies from the one given.
    pub(crate) fn wall_moved(&self) -> f64 {
        0.0
    }

    /// What the user should know about the shape, beyond the domain's own warnings.
    pub(crate) fn warnings(&self) -> &[String] {
        &[]
    }

    /// How far outside rounding may put a point of a wall.
    pub(crate) fn rounding(&self) -> f64 {
        let corners = self.bounds.min.iter().chain(&self.bounds.max);
        1e-12 * self.size() + 16.0 * f64::EPSILON * corners.fold(0.0, |m: f64, x| m.max(x.abs()))
    }

    /// A point on a wall to rounding is inside.
    pub(crate) fn contains(&self, point: &[f64]) -> bool {
        self.distance(point) >= -self.rounding()
    }

    /// To the nearest wall, open or closed; positive inside. Outside it may fall short near corners.
    pub(crate) fn distance(&self, point: &[f64]) -> f64 {
        self.nearest_facet(point, true).1
    }

    /// As [`Self::distance`], but an unbounded domain goes on beyond its box.
    pub(crate) fn distance_unclipped(&self, point: &[f64]) -> f64 {
        self.nearest_facet(point, false).1
    }

    pub(crate) fn nearest_wall(&self, point: &[f64]) -> NearestWall {
        let (wall, distance) = self.nearest_facet(point, true);
        NearestWall { wall, distance, normal: self.polytope.facets[wall].normal.clone() }
    }

    fn nearest_facet(&self, point: &[f64], clipped: bool) -> (usize, f64) {
        if !point.iter().all(|x| x.is_finite()) {
            return (0, f64::NEG_INFINITY);
        }
        let facets = self.polytope.facets.iter().enumerate();
        (facets.filter(|(_, facet)| clipped || facet.wall.is_some()))
            .map(|(i, facet)| (i, -self.polytope.height(facet, point)))
            .fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }

    /// A quadrature of all walls, open ones too, with nodes about `spacing` apart and none on a
    /// corner. It goes wall by wall, and in the plane along each with the fluid on the left.
    pub(crate) fn wall_points(&self, spacing: f64) -> Vec<WallPoint> {
        let (d, polytope) = (self.dimension(), &*self.polytope);
        let mut points = Vec::new();
        for (wall, facet) in polytope.facets.iter().enumerate() {
            let degree = if d > 3 { 3 } else { (2.0 * self.size() / spacing).min(200.0) as usize };
            let (rule, start) = (Rule::on_facet(polytope, facet, degree), points.len());
            let area = polytope.measure(&facet.simplices);
            points.extend(rule.nodes.chunks(d).zip(rule.weights).map(|(node, weight)| WallPoint {
                position: node.iter().zip(&polytope.origin).map(|(x, o)| x + o).collect(),
                normal: facet.normal.clone(),
                weight: weight * area,
                wall,
            }));
            if d == 2 {
                let along =
                    |p: &WallPoint| p.normal[0] * p.position[1] - p.normal[1] * p.position[0];
                points[start..].sort_by(|a, b| along(a).total_cmp(&along(b)));
            }
        }
        points
    }

    /// Nodes in the fluid about `spacing` apart, and weights that sum to its volume.
    pub(crate) fn quadrature(&self, spacing: f64) -> Rule {
        let (d, polytope) = (self.dimension(), &*self.polytope);
        let degree = if d > 3 { 3 } else { (2.0 * self.size() / spacing).min(200.0) as usize };
        let mut rule = Rule::on_polytope(polytope, degree);
        rule.nodes.iter_mut().zip(polytope.origin.iter().cycle()).for_each(|(x, o)| *x += o);
        let volume = polytope.measure(&polytope.simplices);
        rule.weights.iter_mut().for_each(|w| *w *= volume);
        rule
    }

    /// Cells about `spacing` across that fill the fluid, in up to three dimensions.
    pub(crate) fn mesh(&self, spacing: f64) -> Mesh {
        Mesh::of_polytope(
            &self.polytope,
            (self.polytope.radius() / spacing).ceil().max(1.0) as usize,
        )
    }

    /// Lines to draw, each with its wall: in the plane the walls themselves, with the fluid on the
    /// left, and in space their edges. Curves have points at most `spacing` apart.
    pub(crate) fn outlines(&self, _spacing: f64) -> Vec<(usize, Vec<Vec<f64>>)> {
        let polytope = &*self.polytope;
        let line = |facet: &Facet| {
            let mut corners = facet.vertices.clone();
            match corners[..] {
                [a, b] if b != a + 1 => corners.reverse(),
                [first, _, _, ..] => corners.push(first),
                _ => {}
            }
            let place =
                |i: usize| polytope.vertices[i].iter().zip(&polytope.origin).map(|(x, o)| x + o);
            corners.into_iter().map(|i| place(i).collect()).collect()
        };
        polytope.facets.iter().map(line).enumerate().collect()
    }
}

/// A triangle of a wall.
pub(crate) struct WallCell {
    pub(crate) wall: usize,
    pub(crate) corners: Vec<Vec<f64>>,
}

impl Region {
    /// In space, triangles that cover the walls, anticlockwise as seen from outside.
    pub(crate) fn wall_mesh(&self, spacing: f64) -> Vec<WallCell> {
        let mut cells = Vec::new();
        for (wall, round) in self.outlines(spacing) {
            let cell = |i: usize| [0, i, i + 1].map(|k| round[k].clone()).to_vec();
            cells.extend((1..round.len() - 2).map(|i| WallCell { wall, corners: cell(i) }));
        }
        cells
    }

    /// The nearest of the chosen walls.
    pub(crate) fn nearest_among(
        &self,
        point: &[f64],
        chosen: impl Fn(&RegionWall) -> bool,
    ) -> Option<NearestWall> {
        let facets = &self.polytope.facets;
        let walls = (0..facets.len()).filter(|&wall| chosen(&self.walls[wall]));
        let (wall, distance) = walls
            .map(|wall| (wall, -self.polytope.height(&facets[wall], point)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(NearestWall { wall, distance, normal: facets[wall].normal.clone() })
    }
}
