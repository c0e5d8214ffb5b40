//! A field in the forms that other programs read.

mod columns;
mod grid;
mod numpy;
mod request;
mod series;
#[cfg(test)]
mod tests;
mod vtk;

pub use self::columns::Extra;
pub(crate) use self::columns::{Columns, axis_names, push_csv_rows, snapshot};
pub(crate) use self::request::{Export, by_name};
pub use self::request::{ExportFormat, ExportOptions};
