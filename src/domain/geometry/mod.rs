//! Rounded geometry in the plane and in space. In the plane the third coordinate is zero.

mod cell;
mod flat;
mod hashing;
mod partition;
mod round;
mod tree;

pub(super) use self::cell::{Bounds, Cell, Point, angle_between, place, point};
pub(super) use self::flat::{Plane, Rim, Strip, TINY, beyond, fourth, strips_level, unsigned};
pub(super) use self::hashing::{FastMap, FastSet};
pub(super) use self::partition::Partition;
pub(super) use self::round::Round;
pub(super) use self::tree::{Closest, Tree};

/// A turn below this many degrees is smooth. An 18-gon keeps its corners however it is rounded.
pub(super) const SMOOTH_TURN: f64 = 19.99;
