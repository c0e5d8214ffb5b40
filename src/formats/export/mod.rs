//! A field in the forms that other programs read.

mod columns;
mod grid;
mod numpy;
mod subdivision;
mod vtk;

pub(crate) use self::columns::{Columns, Extra, axis_names, push_csv_rows};
pub(crate) use self::grid::Grid;
pub(crate) use self::numpy::numpy_function;
pub(crate) use self::vtk::Vtk;
use crate::{Error, Result};

/// The most points of a grid or mesh.
const MAX_POINTS: f64 = 1e8;

fn check_size(count: f64, limit: f64, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!(
            "that resolution gives {count:.1e} {what}, above the limit of {limit:e}; lower --resolution"
        )));
    }
    Ok(())
}
