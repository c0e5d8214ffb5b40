//! The questions that a region answers.

use std::sync::{Arc, OnceLock};

use super::centreline::HomologyGenerator;
use super::homology::homology_generators;
use super::subdivision::Mesh;
use super::wall_points::WallPoint;
use super::{meshing, sketch};
use crate::domain::format2::{self, Contacts, Gap};
use crate::domain::geometry::{Point, point};
use crate::domain::level_set::LevelSet;
use crate::domain::quadrature::Rule as Quadrature;
use crate::domain::shape::{RegionWall, Solids};
use crate::domain::{BoundingBox, Coordinates, Facet, Polytope};
use crate::linalg::dot;

/// The degree of the quadrature on a polytope above three dimensions, and on its walls in other
/// than two or three.
const DEGREE: usize = 3;
/// The highest degree of the quadrature on any other polytope.
const HIGHEST_DEGREE: f64 = 400.0;
/// The width of a quadrature mesh's cells, over the spacing of its nodes.
const CELL_SPACINGS: f64 = 1.5;
/// How far rounding to seven digits may move a point, over the region's size.
const SINGLE_PRECISION: f64 = 2e-6;

/// A bounded domain, or the part of an unbounded one inside a box.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(super) coordinates: Coordinates,
    pub(super) solids: Solids,
    pub(super) bounds: BoundingBox,
    /// The container, if it is a polytope.
    pub(super) hull: Option<Arc<Polytope>>,
    /// The walls of an unbounded domain that miss its box, as planes about the hull's origin.
    pub(super) far_walls: Vec<(Vec<f64>, f64)>,
    pub(super) names: Vec<String>,
    pub(super) warnings: Vec<String>,
    /// A polynomial's fit never asks for these.
    pub(super) contacts: OnceLock<Arc<Contacts>>,
    pub(super) level_sets: OnceLock<Vec<LevelSet>>,
    pub(super) homology: OnceLock<Vec<HomologyGenerator>>,
}

/// The wall nearest a point.
#[derive(Clone, Debug)]
pub(crate) struct NearestWall {
    /// As [`Region::distance`].
    pub(crate) distance: f64,
    /// Of unit length, out of the fluid: `point + distance · normal` is on the wall.
    pub(crate) normal: Vec<f64>,
}

/// A segment with the fluid on its left, or a triangle that is anticlockwise from the solid.
#[derive(Clone, Debug)]
pub(crate) struct WallCell {
    pub(crate) wall: usize,
    pub(crate) corners: Vec<Vec<f64>>,
}

impl Region {
    /// The region, if polynomials can serve it: convex, with few flat walls, all at rest.
    pub(crate) fn polytope(&self) -> Option<&Polytope> {
        let closed = (0..self.walls().len()).filter(|&wall| self.solids.is_closed(wall)).count();
        let is_at_rest = self.walls().iter().all(|wall| wall.motion.is_at_rest());
        let serves =
            self.names.is_empty() && is_at_rest && closed <= crate::limits::MAX_CLOSED_WALLS;
        self.hull.as_deref().filter(|_| serves && self.coordinates.are_cartesian())
    }

    pub(crate) fn dimension(&self) -> usize {
        self.bounds.min.len()
    }

    pub(crate) fn bounding_box(&self) -> &BoundingBox {
        &self.bounds
    }

    /// The longest side of the bounding box.
    pub(crate) fn size(&self) -> f64 {
        self.solids.size
    }

    /// The walls. Those of a polytope start with its facets, in their order.
    pub(crate) fn walls(&self) -> &[RegionWall] {
        &self.solids.walls
    }

    pub(crate) fn obstacle_names(&self) -> &[String] {
        &self.names
    }

    /// The farthest that a wall used lies from the one given.
    pub(crate) fn wall_moved(&self) -> f64 {
        self.solids.bodies.iter().map(|body| body.moved()).fold(0.0, f64::max)
    }

    /// What the user should know about the shape, beyond the domain's own warnings.
    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How far outside rounding may put a point of a wall.
    pub(crate) fn rounding(&self) -> f64 {
        self.solids.rounding
    }

    /// Whether a point is in the fluid or on a wall. A mesh's nodes are often kept to seven digits,
    /// so a point that misses a wall by no more counts as on it.
    pub(crate) fn contains(&self, at: &[f64]) -> bool {
        self.contains_exactly(at) || -self.distance(at) <= SINGLE_PRECISION * self.size()
    }

    /// As [`Self::contains`], but allows only for the rounding of doubles, and for the vertices that
    /// a wall was fitted to.
    pub(crate) fn contains_exactly(&self, at: &[f64]) -> bool {
        let Some(hull) = &self.hull else {
            return at.iter().all(|x| x.is_finite()) && self.solids.contains(&point(at));
        };
        hull.facets.iter().all(|facet| hull.height(facet, at) <= self.rounding())
            && (1..self.solids.bodies.len()).all(|body| self.solids.allows(body, &point(at)))
    }

    /// The distance to the nearest wall, open or closed; positive inside. Outside it may fall short
    /// near corners. Far from a digitised wall it is to the cells that were given.
    pub(crate) fn distance(&self, at: &[f64]) -> f64 {
        self.nearest(at, false).1
    }

    /// As [`Self::distance`], but an unbounded domain goes on beyond its box.
    pub(crate) fn distance_unclipped(&self, at: &[f64]) -> f64 {
        self.nearest(at, true).1
    }

    pub(crate) fn nearest_wall(&self, at: &[f64]) -> NearestWall {
        self.described(self.nearest(at, false))
    }

    /// As [`Self::nearest_wall`], and among the walls beyond an unbounded domain's box too.
    pub(crate) fn nearest_among(
        &self,
        at: &[f64],
        wanted: impl Fn(&RegionWall) -> bool,
    ) -> Option<NearestWall> {
        let is_wanted = |wall: usize| wanted(&self.walls()[wall]);
        let flat = self
            .planes(at, true)
            .filter(|(wall, _)| is_wanted(*wall))
            .map(|(wall, d)| (wall, d, None));
        let curved =
            (usize::from(self.hull.is_some())..self.solids.bodies.len()).filter_map(|index| {
                let (body, start, at) =
                    (&self.solids.bodies[index], self.solids.starts[index], point(at));
                let found = body.nearest_among(&at, |face| is_wanted(start + face))?;
                Some((start + found.face, found.distance, Some(found.direction)))
            });
        flat.chain(curved).min_by(|a, b| a.1.total_cmp(&b.1)).map(|found| self.described(found))
    }

    /// The walls of the hull, each with the point's distance.
    fn planes(&self, at: &[f64], with_far: bool) -> impl Iterator<Item = (usize, f64)> {
        self.hull.iter().flat_map(move |hull| {
            let first_far = self.walls().len() - self.far_walls.len();
            let far = self.far_walls.iter().filter(move |_| with_far).zip(first_far..);
            let far = far
                .map(|((normal, offset), wall)| (wall, -dot(normal, &hull.relative(at)) - offset));
            hull.facets.iter().map(|facet: &Facet| -hull.height(facet, at)).enumerate().chain(far)
        })
    }

    /// The wall, its distance, and the direction into the fluid unless it is a plane of the hull.
    fn nearest(&self, at: &[f64], unclipped: bool) -> (usize, f64, Option<Point>) {
        if !at.iter().all(|x| x.is_finite()) {
            return (0, f64::NEG_INFINITY, Some(Point::x()));
        }
        let planes = self
            .planes(at, unclipped)
            .filter(|(wall, _)| !(unclipped && self.walls()[*wall].is_clip));
        let (wall, distance) =
            planes.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best });
        match self.solids.nearest_from(usize::from(self.hull.is_some()), &point(at), distance) {
            Some((wall, found)) => (wall, found.distance, Some(found.direction)),
            None => (wall, distance, None),
        }
    }

    fn described(&self, (wall, distance, direction): (usize, f64, Option<Point>)) -> NearestWall {
        let far = (wall + self.far_walls.len()).checked_sub(self.walls().len());
        let normal = match (direction, far, &self.hull) {
            (None, Some(far), _) => self.far_walls[far].0.clone(),
            (None, None, Some(hull)) => hull.facets[wall].normal.clone(),
            _ => (0..self.dimension())
                .map(|q| -direction.unwrap_or(Point::x()).get(q).unwrap_or(&0.0))
                .collect(),
        };
        NearestWall { distance, normal }
    }

    /// The container, if there is nothing in it.
    fn bare_hull(&self) -> Option<&Polytope> {
        self.hull.as_deref().filter(|_| self.names.is_empty())
    }

    fn listed(&self, point: &Point) -> Vec<f64> {
        point.as_slice()[..self.dimension()].to_vec()
    }

    /// A quadrature of all walls, open ones too, with nodes about `spacing` apart and none on a
    /// corner. It goes wall by wall, and in the plane along each with the fluid on the left.
    pub(crate) fn wall_points(&self, spacing: f64) -> Vec<WallPoint> {
        let Some(hull) = self.hull.as_deref().filter(|_| self.solids.bodies.is_empty()) else {
            return self.solids.wall_points(spacing);
        };
        let on_facet = |(wall, facet): (usize, &Facet)| {
            let rule = Quadrature::on_facet(hull, facet, DEGREE).placed(hull, &facet.simplices);
            let nodes = rule.nodes.chunks(self.dimension()).zip(rule.weights);
            let node = |(at, weight): (&[f64], f64)| WallPoint {
                position: at.to_vec(),
                normal: facet.normal.clone(),
                weight,
                wall,
            };
            nodes.map(node).collect::<Vec<_>>()
        };
        hull.facets.iter().enumerate().flat_map(on_facet).collect()
    }

    /// Nodes in the fluid about `spacing` apart, and weights that sum to its volume.
    pub(crate) fn quadrature(&self, spacing: f64) -> Quadrature {
        let d = self.dimension();
        let Some(hull) = self.bare_hull() else {
            return self
                .mesh(CELL_SPACINGS * spacing)
                .quadrature(d, |node| self.contains_exactly(node));
        };
        let degree =
            if d > 3 { DEGREE } else { (2.0 * self.size() / spacing).min(HIGHEST_DEGREE) as usize };
        Quadrature::on_polytope(hull, degree).placed(hull, &hull.simplices)
    }

    /// Cells about `spacing` across that fill the fluid, in up to three dimensions. In space, edges
    /// and obstacles finer than that are only followed if the region is a polytope.
    pub(crate) fn mesh(&self, spacing: f64) -> Mesh {
        match self.bare_hull() {
            Some(hull) => {
                Mesh::of_polytope(hull, (hull.radius() / spacing).ceil().max(1.0) as usize)
            }
            None => meshing::mesh(&self.solids, spacing),
        }
    }

    /// The walls in the plane or in space, with all corners on them. In the plane they are in order.
    pub(crate) fn wall_mesh(&self, spacing: f64) -> Vec<WallCell> {
        let corners = |points: &[Point]| points.iter().map(|p| self.listed(p)).collect();
        let patches = self.solids.patches(spacing).into_iter();
        patches
            .map(|patch| WallCell { wall: patch.wall, corners: corners(patch.cell.corners()) })
            .collect()
    }

    /// Lines to draw, each with its wall: in the plane the walls themselves, with the fluid on the
    /// left, and in space their edges. Curves have points at most `spacing` apart.
    pub(crate) fn outlines(&self, spacing: f64) -> Vec<(usize, Vec<Vec<f64>>)> {
        let lines = sketch::lines(&self.solids, self.contacts(), spacing).into_iter();
        lines.map(|(wall, line)| (wall, line.iter().map(|p| self.listed(p)).collect())).collect()
    }

    fn contacts(&self) -> &Contacts {
        self.contacts.get_or_init(|| Arc::new(Contacts::new(&self.solids)))
    }

    /// The level-set functions. Every closed wall that touches the fluid belongs to one.
    pub(crate) fn level_sets(&self) -> &[LevelSet] {
        let of_polytope = || format2::level_sets(&self.solids, self.contacts());
        self.level_sets
            .get_or_init(|| of_polytope().expect("a few flat walls always have functions"))
    }

    /// How many connected sets of closed walls there are.
    pub(crate) fn boundary_component_count(&self) -> usize {
        self.level_sets().iter().map(|own| own.boundary_component + 1).max().unwrap_or(0)
    }

    pub(in crate::domain) fn narrowest_gap(&self) -> Option<Gap> {
        self.contacts().narrowest_gap(&self.contacts().boundary_components(&self.solids))
    }

    /// In space, a path for each independent net flux.
    pub(crate) fn homology_generators(&self) -> &[HomologyGenerator] {
        self.homology.get_or_init(|| homology_generators(&self.solids, self.contacts()))
    }
}
