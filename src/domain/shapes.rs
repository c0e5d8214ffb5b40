//! The ways to make a domain.

use super::polyhedron::{check_dimension, check_total};
use super::vector::{axis, extended, negated};
use super::{Domain, Tolerance, too_many_closed_walls};
use crate::algebra::number::{Decimal, NumberField, Rational, Real};
use crate::limits::MAX_CLOSED_WALLS;
use crate::{Error, Result};

impl Domain {
    /// The convex hull of these points, in any order. Points inside it are ignored.
    pub fn from_vertices(vertices: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::hull_of(exact_rows(vertices, "vertex")?, Tolerance::TYPED)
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
        check_total(n, 2)?;
        let conductor = if n.is_multiple_of(2) { 2 * n } else { 4 * n };
        let field = NumberField::containing_cosine(conductor as u64).map_err(|error| {
            if n > MAX_CLOSED_WALLS { too_many_closed_walls(n, 2) } else { error }
        })?;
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

fn exact_rows(rows: &[impl AsRef<[f64]>], name: &str) -> Result<Vec<Vec<Real>>> {
    let exact_row = |(row, number): (&[f64], usize)| {
        let numbers = row.iter().map(|&x| Ok(Decimal::shortest(x)?.value().into()));
        numbers.collect::<Result<_>>().map_err(|error| error.at(format_args!("{name} {number}")))
    };
    rows.iter().map(AsRef::as_ref).zip(1..).map(exact_row).collect()
}
