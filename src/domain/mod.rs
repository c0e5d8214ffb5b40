//! Shapes and wall conditions.
//!
//! A [`Domain`] is the description: an exact convex polyhedron or another shape, with obstacles.
//! A [`Region`] is its rounded image, and answers every question about where the fluid is.

mod bodies;
mod conditions;
mod cone;
mod constructors;
mod coordinates;
mod ends;
mod equations;
mod extent;
pub(crate) mod format2;
mod geometry;
mod hull;
mod inspection;
mod kinds;
mod level_set;
mod mask;
mod partition;
mod placing;
mod polyhedron;
mod polytope;
pub(crate) mod quadrature;
mod record;
mod region;
mod round_body;
mod rounding;
mod rules;
mod shape;
mod snap;
mod support;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod vector;
mod wall;

pub use conditions::Walls;
pub(crate) use constructors::exact_rows;
pub use coordinates::Coordinates;
pub(crate) use ends::SampledFlow;
pub(crate) use level_set::{LevelSet, RampWidths};
pub(crate) use mask::Mask;
pub use polyhedron::Domain;
pub(crate) use polyhedron::check_dimension;
use polyhedron::too_many_closed_walls;
pub use polytope::WallCondition;
pub(crate) use polytope::{BoundingBox, Facet, Polytope};
pub(crate) use record::DomainRecord;
pub(crate) use region::{
    HomologyGenerator, Mesh, NearestWall, Region, RegionRecord, WallCell, WallPoint,
};
pub(crate) use rules::Motion;
pub use rules::WallMotion;
pub(crate) use shape::{Boundary, RegionWall};
pub(crate) use snap::Tolerance;
pub(crate) use support::{Side, Support};
pub(crate) use wall::Wall;
