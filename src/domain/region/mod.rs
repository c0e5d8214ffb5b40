//! Where the fluid is, in the user's coordinates. Nothing here is promised to be convex.

mod assembly;
mod centreline;
mod checks;
mod curvilinear;
mod guards;
mod homology;
mod lattice;
mod meshing;
mod passages;
mod queries;
mod record;
mod sampling;
mod sketch;
mod subdivision;
mod wall_points;
mod wetted;

pub(crate) use self::centreline::HomologyGenerator;
pub(crate) use self::queries::{NearestWall, Region, WallCell};
pub(crate) use self::record::RegionRecord;
pub(crate) use self::subdivision::Mesh;
pub(crate) use self::wall_points::WallPoint;
