//! The `export` command.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;

use super::print;
use crate::experiment::Inputs;
use crate::field::Field;
use crate::formats::export::{Columns, Extra, Grid, Vtk, numpy_function};
use crate::{Error, Result, atomic_file};

const EXAMPLES: &str = "\
Examples:
  tangentfit export tank/model.json --format vtk --with vorticity --out tank.vtk
  tangentfit export tank/model.json --format npy --resolution 200,100 --out grid.npy
  tangentfit export tank/model.json --format numpy --out tank_field.py
  tangentfit export tank/model.json --format exact-json";

/// Write a model for ParaView, NumPy or computer algebra
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The model.json of a fit
    model: PathBuf,
    /// What to write
    #[arg(long)]
    format: Format,
    /// Write this file instead of stdout
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Points across the domain; for csv and npy, perhaps one number for each axis
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = RangedU64ValueParser::<usize>::new().range(2..))]
    resolution: Vec<usize>,
    /// What to write besides the velocity, for vtk, csv and npy
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    with: Vec<Extra>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A mesh that fills the domain, for ParaView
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

pub(super) fn run(args: Args) -> Result<()> {
    let sampled = matches!(args.format, Format::Vtk | Format::Csv | Format::Npy);
    if !(sampled || args.resolution.is_empty() && args.with.is_empty()) {
        return Err(Error::input("--resolution and --with are for the formats vtk, csv and npy"));
    }
    if args.format == Format::Npy && args.out.is_none() && io::stdout().is_terminal() {
        return Err(Error::input("an npy file is binary; name one with --out"));
    }
    let destination = Destination::new(args.out.as_deref(), &[&args.model])?;
    let field = Field::load(&args.model)?;
    let columns = Columns::new(&field, &args.with)?;
    match args.format {
        Format::Vtk => {
            let vtk = Vtk::new(&columns, &args.resolution)?;
            destination.write(|out| vtk.write(out))
        }
        Format::Csv => {
            let grid = Grid::new(columns, &args.resolution)?;
            destination.write(|out| grid.write_csv(out))
        }
        Format::Npy => {
            let grid = Grid::new(columns, &args.resolution)?;
            destination.write(|out| grid.write_npy(out))
        }
        Format::Numpy => {
            let module = numpy_function(&field)?;
            destination.write(|out| out.write_all(module.as_bytes()))
        }
        Format::ExactJson => {
            let json = field.exact_json()?;
            destination.write(|out| writeln!(out, "{json}"))
        }
    }
}

/// Stdout, or a file that is none of the inputs and appears whole or not at all.
pub(super) struct Destination<'a>(Option<&'a Path>);

impl<'a> Destination<'a> {
    pub(super) fn new(file: Option<&'a Path>, inputs: &[&Path]) -> Result<Self> {
        file.map_or(Ok(()), |file| Inputs::new(inputs).check(file))?;
        Ok(Self(file))
    }

    pub(super) fn write(self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        match self.0 {
            Some(file) => atomic_file::write(file, fill),
            None => print::to_stdout(fill),
        }
    }
}
