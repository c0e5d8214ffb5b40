//! What columns hold, going by their names.

mod company;
mod name;

pub(crate) use self::company::parse_together;
pub(crate) use self::name::{Axis, Group, Meaning, Name, Sureness, ValidIf, is_unit};
