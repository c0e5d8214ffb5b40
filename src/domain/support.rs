//! The convex body that a polynomial field lives on.

use super::geometry::point;
use super::quadrature::Rule;
use super::round_body::RoundBody;
use super::{Polytope, WallCondition};
use crate::linalg::dot;

/// Points are relative to its origin, and its sides are known by their indices.
#[derive(Clone, Debug)]
pub(crate) enum Support {
    Polytope(Polytope),
    Round(RoundBody),
}

impl Support {
    pub(crate) fn polytope(&self) -> Option<&Polytope> {
        if let Self::Polytope(polytope) = self { Some(polytope) } else { None }
    }

    /// A point near the middle, in the user's coordinates.
    pub(crate) fn origin(&self) -> &[f64] {
        match self {
            Self::Polytope(polytope) => &polytope.origin,
            Self::Round(body) => &body.origin,
        }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.origin().len()
    }

    /// Points in the user's coordinates, stored one after another, relative to the origin.
    pub(crate) fn relative(&self, points: &[f64]) -> Vec<f64> {
        points.iter().zip(self.origin().iter().cycle()).map(|(x, origin)| x - origin).collect()
    }

    /// The same body, described from another origin.
    pub(crate) fn with_origin(self, origin: &[f64]) -> Self {
        let shift = self.relative(origin);
        match self {
            Self::Polytope(polytope) => Self::Polytope(polytope.with_origin(origin)),
            Self::Round(mut body) => {
                (body.origin, body.centre) = (origin.to_vec(), body.centre - point(&shift));
                Self::Round(body)
            }
        }
    }

    /// Points of the boundary, one after another, that span the bounding box: any vertices.
    pub(crate) fn extremes(&self) -> Vec<f64> {
        match self {
            Self::Polytope(polytope) => polytope.vertices.concat(),
            Self::Round(body) => body.extremes(),
        }
    }

    /// The distance from the origin to the farthest point.
    pub(crate) fn radius(&self) -> f64 {
        match self {
            Self::Polytope(polytope) => polytope.radius(),
            Self::Round(body) => body.reach(),
        }
    }

    pub(crate) fn least_width(&self) -> f64 {
        match self {
            Self::Polytope(polytope) => polytope.least_width(),
            Self::Round(body) => body.least_width(),
        }
    }

    pub(crate) fn measure(&self) -> f64 {
        match self {
            Self::Polytope(polytope) => polytope.measure(&polytope.simplices),
            Self::Round(body) => body.measure(),
        }
    }

    /// Exact up to this degree.
    pub(crate) fn rule(&self, degree: usize) -> Rule {
        match self {
            Self::Polytope(polytope) => Rule::on_polytope(polytope, degree),
            Self::Round(body) => body.rule(degree),
        }
    }

    /// About how many nodes [`Self::rule`] gives, without making them.
    pub(crate) fn rule_size(&self, degree: usize) -> usize {
        let cells = self.rule(0).weights.len();
        cells.saturating_mul((degree / 2 + 1).saturating_pow(self.dimension() as u32))
    }

    pub(crate) fn sides(&self) -> impl Iterator<Item = Side<'_>> + Clone {
        let count = match self {
            Self::Polytope(polytope) => polytope.facets.len(),
            Self::Round(body) => body.conditions.len(),
        };
        (0..count).map(|index| {
            let (condition, is_wall) = match self {
                Self::Polytope(own) => {
                    (own.facets[index].condition, own.facets[index].wall.is_some())
                }
                Self::Round(body) => (body.conditions[index], true),
            };
            Side { support: self, index, condition, is_wall }
        })
    }

    pub(crate) fn closed_sides(&self) -> impl Iterator<Item = Side<'_>> + Clone {
        self.sides().filter(|side| side.condition != WallCondition::Open)
    }

    pub(crate) fn has_opening(&self) -> bool {
        self.sides().any(|side| side.condition == WallCondition::Open)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Side<'a> {
    support: &'a Support,
    pub(crate) index: usize,
    pub(crate) condition: WallCondition,
    /// False for a face of the box that cuts down an unbounded domain.
    pub(crate) is_wall: bool,
}

impl Side<'_> {
    pub(crate) fn is_flat(&self) -> bool {
        self.support.polytope().is_some() || self.index > 0
    }

    /// Outward and of unit length, at a point of the side; at any point, if it is flat.
    pub(crate) fn normal(&self, at: &[f64]) -> Vec<f64> {
        match self.support {
            Support::Polytope(polytope) => polytope.facets[self.index].normal.clone(),
            Support::Round(body) => body.normal(self.index, at),
        }
    }

    /// The signed distance of a point, positive outside.
    pub(crate) fn height(&self, at: &[f64]) -> f64 {
        match self.support {
            Support::Polytope(own) => {
                dot(at, &own.facets[self.index].normal) + own.facets[self.index].offset
            }
            Support::Round(body) => body.height(self.index, at),
        }
    }

    /// The polynomial of least degree that is zero on the side, scaled to about 1 at the origin.
    pub(crate) fn equation(&self, at: &[f64]) -> f64 {
        match self.support {
            Support::Polytope(own) => {
                dot(at, &own.facets[self.index].normal) / own.facets[self.index].offset + 1.0
            }
            Support::Round(body) => {
                let depth = -self.height(at) / body.radius;
                if self.is_flat() { depth } else { depth * (2.0 - depth) }
            }
        }
    }

    /// Exact up to this degree.
    pub(crate) fn rule(&self, degree: usize) -> Rule {
        match self.support {
            Support::Polytope(own) => Rule::on_facet(own, &own.facets[self.index], degree),
            Support::Round(body) => body.side_rule(self.index, degree),
        }
    }

    /// One after another.
    pub(crate) fn vertices(&self) -> Vec<f64> {
        let own = self.support.polytope().into_iter();
        own.flat_map(|own| own.facets[self.index].vertices.iter().flat_map(|&v| &own.vertices[v]))
            .copied()
            .collect()
    }
}
