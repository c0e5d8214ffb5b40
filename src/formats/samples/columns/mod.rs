//! Which column holds what.

mod advice;
mod components;
mod flags;
mod found;
mod named;
mod sides;
mod stresses;
mod unnamed;

pub(super) use self::found::Columns;
pub(crate) use self::sides::Sides;
pub(super) use self::stresses::StressColumn;
