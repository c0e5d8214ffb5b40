//! The polyhedron: walls, vertices, containment, quadrature.

mod conditions;
mod cone;
mod hull;
mod motion;
mod polyhedron;
mod polytope;
pub(crate) mod quadrature;
mod record;
mod region;
mod rounding;
mod shapes;
mod snap;
mod subdivision;
#[cfg(test)]
mod tests;
pub(crate) mod vector;
mod wall;

use conditions::too_many_closed_walls;
pub(crate) use motion::Motion;
pub use polyhedron::Domain;
pub(crate) use polyhedron::check_dimension;
pub use polytope::WallCondition;
pub(crate) use polytope::{BoundingBox, Facet, Polytope};
pub(crate) use record::DomainRecord;
pub(crate) use region::{NearestWall, Region, RegionWall, WallCell, WallPoint};
pub(crate) use snap::Tolerance;
pub(crate) use subdivision::Mesh;
pub(crate) use wall::Wall;
