//! What to export, and the choice of a writer for it.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;

use super::columns::{Columns, Extra};
use super::grid::Grid;
use super::numpy::numpy_function;
use super::vtk::Vtk;
use crate::field::Field;
use crate::{Error, Result, atomic_file};

/// The kind of file to write.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum ExportFormat {
    /// A mesh that fills the domain, for ParaView
    #[default]
    Vtk,
    /// A regular grid, a row for each point
    Csv,
    /// The same grid as one NumPy array
    Npy,
    /// A Python module with a function velocity(points)
    Numpy,
    /// Monomials with exact coefficients, exactly tangent
    ExactJson,
}

/// What [`Field::export`] writes.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// By default, VTK.
    pub format: ExportFormat,
    /// The number of points across the domain; for a grid, perhaps one number for each axis.
    pub resolution: Vec<usize>,
    /// More values at each point of a mesh or a grid.
    pub with: Vec<Extra>,
}

/// The value that the command line knows by this name.
pub(crate) fn by_name<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let known = T::value_variants().iter().filter_map(T::to_possible_value);
        let known: Vec<String> = known.map(|value| value.get_name().into()).collect();
        Error::input(format!("there is no {what} `{name}`; choose from {}", known.join(", ")))
    })
}

impl FromStr for ExportFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("format", name)
    }
}

impl FromStr for Extra {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        by_name("column", name)
    }
}

impl Field {
    /// Writes a file, whole or not at all. Returns what the user should know about it.
    pub fn export(&self, path: impl AsRef<Path>, options: &ExportOptions) -> Result<Vec<String>> {
        let export = Export::new(self, options)?;
        atomic_file::write(path.as_ref(), export.write)?;
        Ok(export.remarks)
    }
}

type Writer<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// A request that has passed every check.
pub(crate) struct Export<'a> {
    pub(crate) write: Writer<'a>,
    pub(crate) remarks: Vec<String>,
}

impl<'a> Export<'a> {
    pub(crate) fn new(field: &'a Field, options: &ExportOptions) -> Result<Self> {
        let ExportOptions { format, resolution, with } = options;
        let is_formula = matches!(format, ExportFormat::Numpy | ExportFormat::ExactJson);
        if is_formula && !(resolution.is_empty() && with.is_empty()) {
            return Err(Error::input(
                "--resolution and --with are for the formats vtk, csv and npy",
            ));
        }
        if resolution.iter().any(|&count| count < 2) {
            return Err(Error::input("a resolution must be 2 or more"));
        }
        let (columns, remarks) = (Columns::new(field, with)?, Vec::new());
        let text = |text: String| -> Writer { Box::new(move |out| writeln!(out, "{text}")) };
        let write: Writer = match format {
            ExportFormat::Vtk => {
                let vtk = Vtk::new(&columns, resolution)?;
                Box::new(move |out| vtk.write(out))
            }
            ExportFormat::Csv => {
                let grid = Grid::new(columns, resolution)?;
                Box::new(move |out| grid.write_csv(out))
            }
            ExportFormat::Npy => {
                let grid = Grid::new(columns, resolution)?;
                Box::new(move |out| grid.write_npy(out))
            }
            ExportFormat::Numpy => text(numpy_function(field)?),
            ExportFormat::ExactJson => text(field.exact_json()?.to_string()),
        };
        Ok(Self { write, remarks })
    }
}
