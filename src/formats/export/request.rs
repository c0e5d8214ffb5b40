//! What to export, and the choice of a writer for it.

use std::io::{self, Write};
use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;

use super::columns::{Columns, Extra, snapshot};
use super::grid::Grid;
use super::numpy::numpy_function;
use super::series;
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
    /// The time, for an unsteady field. Without one, VTK gets a series of files.
    pub at: Option<f64>,
    /// The time between the files of a series; by default, a fiftieth of the record.
    pub every: Option<f64>,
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
    /// Writes a file, whole or not at all, and returns what the user should know about it. A series
    /// asked for as `flow.vtk` is `flow_0000.vtk` and so on, listed in `flow.vtk.series`.
    pub fn export(&self, path: impl AsRef<Path>, options: &ExportOptions) -> Result<Vec<String>> {
        if let Some(record) = self.time_range().filter(|_| options.is_series()) {
            let (times, columns) = (series::times(record, options.every)?, options.columns(self)?);
            let vtk = Vtk::new(self, &options.resolution)?;
            return Ok(vec![series::write(self, &columns, &vtk, &times, path.as_ref())?]);
        }
        let export = Export::new(self, options)?;
        atomic_file::write(path.as_ref(), export.write)?;
        Ok(export.remarks)
    }
}

impl ExportOptions {
    fn is_series(&self) -> bool {
        self.format == ExportFormat::Vtk && self.at.is_none()
    }

    fn columns(&self, field: &Field) -> Result<Columns> {
        let is_formula = matches!(self.format, ExportFormat::Numpy | ExportFormat::ExactJson);
        if is_formula && !(self.resolution.is_empty() && self.with.is_empty()) {
            return Err(Error::input(
                "--resolution and --with are for the formats vtk, csv and npy",
            ));
        }
        if self.resolution.iter().any(|&count| count < 2) {
            return Err(Error::input("a resolution must be 2 or more"));
        }
        Columns::new(field, &self.with)
    }
}

type Writer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

/// A request for one file that has passed every check.
pub(crate) struct Export {
    pub(crate) write: Writer,
    pub(crate) remarks: Vec<String>,
}

impl Export {
    pub(crate) fn new(field: &Field, options: &ExportOptions) -> Result<Self> {
        if options.is_series() && field.time_range().is_some() {
            return Err(Error::input(
                "the model is unsteady: name a series of files with --out, or a time with --at",
            ));
        }
        if options.every.is_some() {
            return Err(Error::input(
                "--every is for an unsteady model written as vtk, without --at",
            ));
        }
        let (columns, field) = (options.columns(field)?, snapshot(field, options.at)?);
        let (resolution, mut remarks) = (&options.resolution, Vec::new());
        let text = |text: String| -> Writer { Box::new(move |out| writeln!(out, "{text}")) };
        let write: Writer = match options.format {
            ExportFormat::Vtk => {
                let vtk = Vtk::new(&field, resolution)?;
                let time = options.at;
                Box::new(move |out| vtk.write(&field, &columns, time, out))
            }
            ExportFormat::Csv => {
                let grid = Grid::new(field, columns, resolution)?;
                Box::new(move |out| grid.write_csv(out))
            }
            ExportFormat::Npy => {
                let grid = Grid::new(field, columns, resolution)?;
                Box::new(move |out| grid.write_npy(out))
            }
            ExportFormat::Numpy => {
                let (module, distance) = numpy_function(&field)?;
                remarks.extend(distance.map(stand_in));
                text(module)
            }
            ExportFormat::ExactJson => {
                let json = field.exact_json()?;
                remarks.extend(json["distance"].as_f64().map(stand_in));
                text(json.to_string())
            }
        };
        Ok(Self { write, remarks })
    }
}

fn stand_in(distance: f64) -> String {
    format!(
        "the model is a spline, and this is the nearest tangent polynomial: it differs by \
         {distance:.1e} of the rms speed"
    )
}
