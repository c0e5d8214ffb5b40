//! Where the fluid is, in the user's coordinates. Nothing here is promised to be convex.

mod assembly;
mod barriers;
mod checks;
mod forms;
mod lattice;
mod level;
mod meshing;
mod passages;
mod patches;
mod queries;
mod sketch;
mod solids;
mod strips;
mod subdivision;
mod survey;

pub(crate) use self::barriers::Barrier;
pub(crate) use self::passages::Passage;
pub(crate) use self::patches::WallPoint;
pub(crate) use self::queries::{NearestWall, Region, WallCell};
pub(crate) use self::solids::RegionWall;
pub(crate) use self::subdivision::Mesh;
