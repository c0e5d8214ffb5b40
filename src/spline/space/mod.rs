//! The space of fields: layers of B-splines, each twice as fine as the last, times the walls.

mod envelope;
mod frame;
mod functional;
mod lanes;
mod lattice;
mod layers;
mod passage;
mod rows;
mod tile;
mod walls;

pub(super) use self::frame::{Frame, padded};
pub(super) use self::functional::{Form, Row};
pub(super) use self::lanes::{LANES, Lanes, Vector};
pub(super) use self::lattice::{
    BLANKS, FINEST_TIME_LEVEL, Lattice, Layer, MOST_LATTICES, Role, WIDTH,
};
pub(super) use self::layers::Space;
pub(super) use self::tile::Tile;
pub(super) use self::walls::{Survey, Walls};
