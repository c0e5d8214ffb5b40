//! A domain, and its exact form as a convex polyhedron {x : a·x + l ≤ 0 for every wall}.

use std::sync::Arc;

use super::hull::{hull, intersect, too_many_walls};
use super::kinds::Shape;
use super::rules::Rules;
use super::shape::Boundary;
use super::vector::{SORT_STEPS, direction};
use super::{Coordinates, Tolerance, Wall, WallCondition, snap};
use crate::algebra::number::{NumberField, Real};
use crate::limits::{MAX_CLOSED_WALLS, MAX_DIMENSION, MAX_WALLS};
use crate::{Error, Result};

/// Where the fluid is: a container, any obstacles in it, and what each wall asks of the field.
///
/// In the plane and in space it may have any shape. A convex polyhedron may also be unbounded, and
/// have any dimension. Its geometry is exact: a coordinate means the shortest decimal that prints
/// it, so `0.1` is 1/10. Walls within 1e-9 of coplanar or parallel, relative to the domain's size,
/// are made so.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Domain {
    pub(super) dimension: usize,
    /// Empty if the container is a `shape`.
    pub(super) walls: Vec<Wall>,
    /// The one in which all the walls' numbers have their coordinates.
    pub(super) field: NumberField,
    pub(super) bounded: bool,
    pub(super) warnings: Vec<String>,
    /// The container, unless it is a convex polyhedron.
    pub(super) shape: Option<Shape>,
    /// The outline or mesh that a polyhedron was made from, or a staircase before it was smoothed.
    pub(super) given: Option<Arc<Boundary>>,
    /// Whether a polyhedron keeps its corners however many they are.
    pub(super) is_sharp: bool,
    /// How many of the half-spaces that it was made from were repeated or redundant.
    pub(super) dropped: usize,
    /// Whether its walls only approximate the irrational ones that were given.
    pub(super) is_rounded: bool,
    pub(super) obstacles: Vec<Domain>,
    pub(super) name: Option<String>,
    pub(super) rules: Rules,
    pub(super) coordinates: Coordinates,
}

impl Domain {
    /// The number of coordinates of a point.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// In an order that depends on their normals alone.
    pub(crate) fn walls(&self) -> &[Wall] {
        &self.walls
    }

    pub(crate) fn is_bounded(&self) -> bool {
        self.bounded
    }

    pub(crate) fn dropped_halfspaces(&self) -> usize {
        self.dropped
    }

    /// Keeps the exact algebra from taking its walls for the true ones.
    pub(crate) fn marked_as_rounded(self) -> Self {
        Self { is_rounded: true, ..self }
    }

    pub(crate) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Drops the warnings of snapping, which do not apply once a polyhedron is taken as smooth.
    pub(crate) fn without_warnings(self) -> Self {
        Self { warnings: Vec::new(), ..self }
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Opens a polyhedron's own walls, and says nothing about obstacles.
    pub(crate) fn opened(mut self) -> Self {
        self.walls.iter_mut().for_each(|wall| wall.condition = WallCondition::Open);
        self
    }

    /// The convex hull of some points.
    pub(crate) fn hull_of(mut points: Vec<Vec<Real>>, tolerance: Tolerance) -> Result<Self> {
        let Some(first) = points.first() else {
            return Err(Error::input("the domain is empty: it has no vertices"));
        };
        let dimension = first.len();
        check_dimension(dimension)?;
        check_rows(&mut points, dimension, "vertex")?;
        points.sort();
        points.dedup();
        let snapped = snap::points(&points, tolerance)?;
        Self::from_snapped(snapped, dimension, true)
    }

    /// The convex hull of at least one point, swept along some rays.
    pub(crate) fn swept_hull_of(
        points: &[Vec<Real>],
        rays: &[Vec<Real>],
        tolerance: Tolerance,
    ) -> Result<Self> {
        let dimension = points[0].len();
        check_dimension(dimension)?;
        NumberField::containing(points.iter().chain(rays).flatten())?;
        let rows = hull(points, rays, 0.0)?.faces.into_iter().map(|(row, _)| row);
        Self::intersection_of(rows.collect(), dimension, tolerance)
    }

    /// The intersection of the half-spaces `[a1, …, ad, l]`.
    pub(crate) fn intersection_of(
        mut rows: Vec<Vec<Real>>,
        dimension: usize,
        tolerance: Tolerance,
    ) -> Result<Self> {
        check_dimension(dimension)?;
        check_rows(&mut rows, dimension + 1, "half-space")?;
        if let Some(i) = rows.iter().position(|row| row.iter().all(Real::is_zero)) {
            return Err(Error::input(format!("half-space {} is all zeros", i + 1)));
        }
        let exact = intersect(&rows, dimension)?;
        check_total(exact.facets.len(), dimension)?;
        let bounded = exact.vertices.is_some();
        let domain =
            Self::from_snapped(snap::halfspaces(&rows, exact, tolerance), dimension, bounded)?;
        let with_normals = rows.iter().filter(|row| !row[..dimension].iter().all(Real::is_zero));
        Ok(Self { dropped: with_normals.count().saturating_sub(domain.walls.len()), ..domain })
    }

    fn from_snapped(snapped: snap::Snapped, dimension: usize, bounded: bool) -> Result<Self> {
        check_total(snapped.rows.len(), dimension)?;
        let domain = if snapped.moved {
            // Moving walls can make one redundant, or open the domain at one end.
            Self::intersection_of(snapped.rows, dimension, Tolerance::EXACT)?
        } else {
            Self::from_facets(snapped.rows, dimension, bounded)?
        };
        Ok(Self { warnings: snapped.warnings, dropped: 0, ..domain })
    }

    /// From half-spaces that are known to be all needed.
    pub(super) fn from_facets(
        rows: Vec<Vec<Real>>,
        dimension: usize,
        bounded: bool,
    ) -> Result<Self> {
        let mut walls: Vec<Wall> = rows.into_iter().map(Wall::from_row).collect();
        let numbers = walls.iter().flat_map(|wall| wall.normal.iter().chain([&wall.offset]));
        let field = NumberField::containing(numbers)?;
        for wall in &mut walls {
            *wall = Wall::from_row(wall.row().iter().map(|x| x.lifted(&field)).collect());
        }
        walls.sort_by_cached_key(|wall| {
            let approx =
                direction(&wall.normal).into_iter().map(|x| (x * SORT_STEPS).round() as i64);
            (approx.collect::<Vec<_>>(), wall.row())
        });
        let (warnings, shape, given, is_sharp, obstacles, name, rules) = Default::default();
        Ok(Self {
            dimension,
            walls,
            field,
            bounded,
            warnings,
            shape,
            given,
            is_sharp,
            dropped: 0,
            is_rounded: false,
            obstacles,
            name,
            rules,
            coordinates: Coordinates::Cartesian,
        })
    }
}

pub(crate) fn check_dimension(dimension: usize) -> Result<()> {
    match dimension {
        0 => Err(Error::input("a domain needs at least one dimension")),
        1..=MAX_DIMENSION => Ok(()),
        _ => Err(Error::input(format!(
            "the domain has {dimension} dimensions, above the limit of {MAX_DIMENSION} on the dimension"
        ))),
    }
}

pub(super) fn check_total(walls: usize, dimension: usize) -> Result<()> {
    match walls {
        0..=MAX_WALLS => Ok(()),
        _ if dimension == 2 => Err(too_many_closed_walls(walls, dimension)),
        _ => Err(too_many_walls(&walls.to_string())),
    }
}

/// The lowest degree of a field tangent to m walls in general position is m − d + 1.
pub(super) fn too_many_closed_walls(walls: usize, dimension: usize) -> Error {
    Error::input(format!(
        "the domain has {walls} closed walls, above the limit of {MAX_CLOSED_WALLS} on walls: a polynomial \
         tangent to so many would need degree {}. Only the spline method, in the plane and in space, serves it",
        (walls + 1).saturating_sub(dimension)
    ))
}

/// Checks the rows' lengths, and brings their numbers into one field.
fn check_rows(rows: &mut [Vec<Real>], width: usize, name: &str) -> Result<()> {
    if let Some(i) = rows.iter().position(|row| row.len() != width) {
        return Err(Error::input(format!(
            "mismatched dimensions: {name} {} has {} numbers, where {width} are expected",
            i + 1,
            rows[i].len()
        )));
    }
    let field = NumberField::containing(rows.iter().flatten())?;
    if field.degree() > 1 {
        rows.iter_mut().flatten().for_each(|x| *x = x.lifted(&field));
    }
    Ok(())
}
