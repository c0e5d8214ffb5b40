//! The polyhedron: walls, vertices, containment, quadrature.

mod polytope;
pub(crate) mod quadrature;

pub use polytope::WallCondition;
pub(crate) use polytope::{BoundingBox, Facet, Polytope};
