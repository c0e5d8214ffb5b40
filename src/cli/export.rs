//! The `export` command.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;

use super::print;
use crate::experiment::Inputs;
use crate::field::Field;
use crate::formats::export::{Export, ExportFormat, ExportOptions, Extra};
use crate::formats::text::dates::time_of_text;
use crate::{Error, Result, atomic_file};

const EXAMPLES: &str = "\
Examples:
  tangentfit export tank/model.json --format vtk --with vorticity --out tank.vtk
  tangentfit export tank/model.json --format npy --resolution 200,100 --out grid.npy
  tangentfit export gyre/model.json --format vtk --every 0.5 --out gyre.vtk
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
    format: ExportFormat,
    /// Write this file instead of stdout
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Points across the domain; for csv and npy, perhaps one number for each axis
    #[arg(long, value_name = "N", value_delimiter = ',', value_parser = RangedU64ValueParser::<usize>::new().range(2..))]
    resolution: Vec<usize>,
    /// What to write besides the velocity, for vtk, csv and npy
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    with: Vec<Extra>,
    /// The time, for an unsteady model; without it, vtk gets a series of files
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time_of_text)]
    at: Option<f64>,
    /// The time between the files of a series [default: a fiftieth of the record]
    #[arg(long, value_name = "DT", allow_hyphen_values = true)]
    every: Option<f64>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let Args { model, format, out, resolution, with, at, every } = args;
    if format == ExportFormat::Npy && out.is_none() && io::stdout().is_terminal() {
        return Err(Error::input("an npy file is binary; name one with --out"));
    }
    let destination = Destination::new(out.as_deref(), &[&model])?;
    let field = Field::load(&model)?;
    let options = ExportOptions { format, resolution, with, at, every };
    let remarks = match destination.0 {
        Some(file) => field.export(file, &options)?,
        None => {
            let Export { write, remarks } = Export::new(&field, &options)?;
            destination.write(write).map(|()| remarks)?
        }
    };
    remarks.iter().for_each(print::note);
    Ok(())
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
