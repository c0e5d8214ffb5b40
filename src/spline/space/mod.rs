//! The space of fields: layers of B-splines, each twice as fine as the last, times weight functions.

mod block;
mod curvilinear;
mod expansion;
mod flux;
mod hierarchy;
mod kernel;
mod lattice;
mod layer;
mod operator;
mod scaling;
mod stencils;
mod thin;
mod tile;
mod walls;
mod weight;

pub(super) use self::expansion::Expansion;
pub(super) use self::hierarchy::{Patch, Space};
pub(super) use self::lattice::{BLANKS, Lattice, MOST_LATTICES};
pub(super) use self::layer::{FINEST_TIME_LEVEL, Layer, Role};
pub(super) use self::operator::{Form, Operator};
pub(super) use self::scaling::{Scaling, padded};
pub(super) use self::tile::Tile;
pub(super) use self::walls::{WallMetrics, Walls};
