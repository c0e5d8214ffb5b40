//! What columns hold, going by their names.

mod coordinates;
mod meaning;
mod name;
mod neighbours;
mod stress;

pub(crate) use self::coordinates::in_coordinates;
pub(crate) use self::meaning::{Axis, Confidence, Group, Meaning, ValidIf};
pub(crate) use self::name::{MEANS, Name, is_unit};
pub(crate) use self::neighbours::parse_together;
pub(crate) use self::stress::{Entry, StressName};
