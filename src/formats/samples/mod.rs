//! Samples and points from the tables that instruments, solvers and spreadsheets write.

mod census;
mod choice;
mod columns;
mod file;
mod inspection;
mod names;
mod plane;
mod points;
mod selection;
mod table;
#[cfg(test)]
mod tests;
mod transform;
mod units;

use std::collections::BTreeMap;

pub(crate) use self::census::Reading;
pub(crate) use self::columns::{Column, Role};
pub(crate) use self::file::SampleFile;
pub(crate) use self::inspection::{Inspection, inspect};
pub(crate) use self::points::{PointFile, Points, read_points};
pub(crate) use self::table::Decimal;
pub(crate) use self::transform::{AxisName, PerAxis, Transform};
use crate::fit::Quantity;

/// What a user can say about a file, where its content does not say enough.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    /// If not set: velocity, or else the only quantity that the file has.
    pub(crate) kind: Option<Quantity>,
    pub(crate) columns: BTreeMap<Role, Column>,
    pub(crate) decimal: Option<Decimal>,
    /// Whether to keep the rows that the writer's flags mark invalid.
    pub(crate) ignore_flags: bool,
    pub(crate) transform: Transform,
}
