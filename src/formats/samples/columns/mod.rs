//! Which column holds what.

mod advice;
mod flags;
mod found;
mod named;
mod unnamed;

pub(super) use self::found::Columns;
