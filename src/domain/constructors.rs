//! The ways to make a domain.

use std::f64::consts::PI;
use std::sync::Arc;

use super::kinds::{Digitised, Shape};
use super::mask::smoothed_staircase;
use super::partition::without_fragments;
use super::polyhedron::check_dimension;
use super::rules::Rules;
use super::shape::{Boundary, Primitive};
use super::vector::{axis, extended, negated, rounded};
use super::{Domain, Tolerance};
use crate::algebra::number::{Decimal, NumberField, Rational, Real};
use crate::limits::{MAX_CLOSED_WALLS, MAX_WALLS};
use crate::{Error, Result};

/// The most sides of a regular polygon.
const MAX_SIDES: usize = 100_000;

impl Domain {
    /// The convex hull of these points, in any order. Points inside it are ignored.
    pub fn from_vertices(vertices: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::any_hull_of(exact_rows(vertices, "vertex")?, Tolerance::TYPED)
    }

    /// The points that satisfy `a·x + l <= 0` for every row `[a1, …, ad, l]`. They may form an
    /// unbounded set. Repeated and redundant rows are ignored.
    pub fn from_halfspaces(halfspaces: &[impl AsRef<[f64]>]) -> Result<Self> {
        let Some(first) = halfspaces.first() else {
            return Err(Error::input("there are no half-spaces; Domain::unbounded has no walls"));
        };
        let dimension = first.as_ref().len().saturating_sub(1);
        Self::intersection_of(exact_rows(halfspaces, "half-space")?, dimension, Tolerance::TYPED)
    }

    /// The box with walls along the axes and these opposite corners.
    pub fn cuboid(min: &[f64], max: &[f64]) -> Result<Self> {
        let corners = exact_rows(&[min, max], "corner")?;
        Self::between(&corners[0], &corners[1])
    }

    /// The polygon with vertices at the angles (2i − 1)π/n on the unit circle.
    pub fn regular_polygon(n: usize) -> Result<Self> {
        if n < 3 {
            return Err(Error::input(format!("a polygon has at least 3 sides, not {n}")));
        }
        if n > MAX_SIDES {
            return Err(Error::input(format!(
                "{n} sides are above the limit of {MAX_SIDES}; use a `ball`"
            )));
        }
        let conductor = if n.is_multiple_of(2) { 2 * n } else { 4 * n };
        let field = match NumberField::containing_cosine(conductor as u64) {
            Err(_) if n > MAX_CLOSED_WALLS => {
                let angles = (0..n).map(|i| (2 * i + 1) as f64 * PI / n as f64);
                let corners: Vec<_> = angles.map(|t| [t.cos(), t.sin()]).collect();
                return Self::outline(&corners).map(Self::marked_as_rounded);
            }
            field => field?,
        };
        let angle = |k: usize| Rational::from(k) / Rational::from(n);
        let apothem = Real::cos_pi(&angle(1))?;
        let side = |i: usize| {
            let row = [Real::cos_pi(&angle(2 * i))?, Real::sin_pi(&angle(2 * i))?, -&apothem];
            Ok(row.iter().map(|x| x.lifted(&field)).collect())
        };
        Self::from_facets((0..n).map(side).collect::<Result<_>>()?, 2, true)
    }

    /// All of space, with no walls.
    pub fn unbounded(dimension: usize) -> Result<Self> {
        check_dimension(dimension)?;
        Self::from_facets(Vec::new(), dimension, false)
    }

    /// The region in the plane with these corners in order, either way round. It need not be convex.
    /// Where it turns by less than 20°, the corners are taken as samples of a smooth wall.
    pub fn outline(corners: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::enclosed_by(Boundary::outline(corners, Tolerance::TYPED)?)
    }

    /// The inside of a surface, whose faces list indices into the vertices. Faces that turn by less
    /// than 20° are taken as samples of a smooth wall. Loose vertices, and turned, doubled or missing
    /// faces, are mended with a warning. The open ends of a tube are open walls.
    pub fn mesh(vertices: &[impl AsRef<[f64]>], faces: &[impl AsRef<[usize]>]) -> Result<Self> {
        Self::mended(vertices, faces, Tolerance::TYPED)
    }

    /// A ball in space, or a disc in the plane.
    pub fn ball(center: &[f64], radius: f64) -> Result<Self> {
        Self::of_primitive(Primitive::Ball { center: center.to_vec(), radius })
    }

    /// A round cylinder in space, between the centres of its flat ends.
    pub fn cylinder(from: &[f64], to: &[f64], radius: f64) -> Result<Self> {
        Self::of_primitive(Primitive::Cylinder { from: from.to_vec(), to: to.to_vec(), radius })
    }

    /// Keeps every corner of an outline or mesh, however little it turns. That changes what its
    /// walls are, so it must come before any single wall's condition.
    pub fn with_sharp_corners(self) -> Result<Self> {
        let Some(given) = self.boundary() else { return Ok(Self { is_sharp: true, ..self }) };
        if !self.rules.chosen.is_empty() {
            return Err(Error::input(
                "keep the corners first, and then set the conditions of single walls",
            ));
        }
        let sharp = Self::enclosed_by(Boundary { smooth: false, ..given.clone() })?;
        // The note that a staircase was smoothed no longer holds.
        let was_smoothed = self.given.is_some() && self.shape.is_some();
        Ok(if was_smoothed { self.without_warnings() } else { self }.with_shape_of(sharp))
    }

    /// Keeps all that was said of it but its shape.
    pub(super) fn with_shape_of(self, new: Self) -> Self {
        let Self {
            obstacles,
            name,
            rules,
            warnings,
            is_sharp,
            coordinates,
            dropped,
            is_rounded,
            ..
        } = self;
        Self { obstacles, name, warnings, is_sharp, coordinates, dropped, is_rounded, ..new }
            .with_rules(rules)
    }

    pub(super) fn of_primitive(primitive: Primitive) -> Result<Self> {
        Self::of_shape(primitive.check()?, Shape::Primitive(primitive))
    }

    pub(super) fn of_digitised(shape: Digitised) -> Result<Self> {
        Self::of_shape(shape.boundary().dimension, Shape::Digitised(shape.into()))
    }

    fn of_shape(dimension: usize, shape: Shape) -> Result<Self> {
        let empty = Self::from_facets(Vec::new(), dimension, true)?;
        Ok(Self { shape: Some(shape), ..empty })
    }

    /// A mesh, with a warning if it had to be mended.
    pub(crate) fn mended(
        vertices: &[impl AsRef<[f64]>],
        faces: &[impl AsRef<[usize]>],
        tolerance: Tolerance,
    ) -> Result<Self> {
        let (boundary, note) = Boundary::mesh(vertices, faces, tolerance)?;
        let mut domain = Self::enclosed_by(boundary)?;
        domain.warnings.extend(note);
        Ok(domain)
    }

    /// An exact polyhedron if it is a convex one with few walls, so that polynomials can serve it.
    pub(crate) fn enclosed_by(boundary: Boundary) -> Result<Self> {
        if let Some((smooth, note)) = smoothed_staircase(&boundary) {
            return Ok(Self { given: Some(Arc::new(boundary)), warnings: vec![note], ..smooth });
        }
        // Voxels cannot show a sharp edge, so all but their lids is one wall.
        let walls = vec![0; if boundary.is_of_voxels() { boundary.cells.len() } else { 0 }];
        let shape = Digitised::new(Boundary { walls, ..boundary }, None)?;
        let shape =
            without_fragments(&shape.faces).map(|walls| shape.with_walls(walls)).unwrap_or(shape);
        if shape.faces.count() <= MAX_CLOSED_WALLS && shape.faces.is_polytope() {
            let (corners, tolerance) = shape.boundary().vertices();
            let hull = Self::hull_of(exact_rows(&corners, "vertex")?, Tolerance::new(tolerance)?);
            if let Some(hull) = hull.ok().filter(|hull| hull.walls.len() == shape.faces.count()) {
                let given = Some(Arc::new(shape.boundary().clone()));
                return Ok(Self { given, ..hull }.with_rules(Rules::default()));
            }
        }
        Self::of_digitised(shape)
    }

    /// As `hull_of`, but in the plane it may have any number of walls.
    pub(crate) fn any_hull_of(points: Vec<Vec<Real>>, tolerance: Tolerance) -> Result<Self> {
        let is_planar = points.len() > MAX_WALLS && points.iter().all(|point| point.len() == 2);
        let approx: Vec<_> =
            points.iter().filter(|_| is_planar).map(|point| rounded(point)).collect();
        Self::hull_of(points, tolerance).or_else(|error| match is_planar {
            true => Self::enclosed_by(Boundary::hull(&approx, tolerance)?),
            false => Err(error),
        })
    }

    pub(crate) fn between(min: &[Real], max: &[Real]) -> Result<Self> {
        let dimension = min.len();
        if max.len() != dimension {
            return Err(Error::input(format!(
                "mismatched dimensions: the box's min has {dimension} numbers and its max has {}",
                max.len()
            )));
        }
        check_dimension(dimension)?;
        NumberField::containing(min.iter().chain(max))?;
        let mut rows = Vec::new();
        for (q, (low, high)) in min.iter().zip(max).enumerate() {
            if low >= high {
                return Err(Error::input(format!(
                    "the box is {}: along axis {} its min {} is not below its max {}",
                    if low == high { "flat" } else { "empty" },
                    q + 1,
                    low.to_f64(),
                    high.to_f64()
                )));
            }
            rows.push(extended(&negated(&axis(dimension, q)), low.clone()));
            rows.push(extended(&axis(dimension, q), -high));
        }
        Self::from_facets(rows, dimension, true)
    }
}

pub(crate) fn exact_rows(rows: &[impl AsRef<[f64]>], name: &str) -> Result<Vec<Vec<Real>>> {
    let exact_row = |(row, number): (&[f64], usize)| {
        let numbers = row.iter().map(|&x| Ok(Decimal::shortest(x)?.value().into()));
        numbers.collect::<Result<_>>().map_err(|error| error.at(format_args!("{name} {number}")))
    };
    rows.iter().map(AsRef::as_ref).zip(1..).map(exact_row).collect()
}
