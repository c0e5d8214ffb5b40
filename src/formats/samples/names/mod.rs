//! What columns hold, going by their names.

mod company;
mod meaning;
mod name;

pub(crate) use self::company::parse_together;
pub(crate) use self::meaning::{Axis, Group, Meaning, Sureness, ValidIf};
pub(crate) use self::name::{Name, is_unit};
