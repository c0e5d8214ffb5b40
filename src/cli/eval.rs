//! The `eval` command.

use std::io;
use std::path::PathBuf;

use super::fit::TableFlags;
use super::print;
use crate::Result;
use crate::field::Field;
use crate::fit::DomainFilter;
use crate::formats::export::{Columns, Extra, push_csv_rows};
use crate::formats::samples::{PointFile, Points};
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  tangentfit eval tank/model.json points.csv > values.csv
  tangentfit eval tank/model.json B0001.vec --with vorticity,std
  echo 0.5,0.25 | tangentfit eval tank/model.json -

There is one row for each row of POINTS, in the same order. Points are in the model's coordinates.";

/// Print a model's velocity, and more, at the points of a file, as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The model.json of a fit
    model: PathBuf,
    /// A table of positions, or - for the standard input
    points: PathBuf,
    /// More columns, in the order given
    #[arg(long, value_enum, value_name = "LIST", value_delimiter = ',')]
    with: Vec<Extra>,
    #[command(flatten)]
    reading: TableFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let field = Field::load(&args.model)?;
    let columns = Columns::new(&field, &args.with)?;
    let file = PointFile::open(&args.points, &args.reading.options(), field.dimension())?;
    let (names, sieve) = (columns.names(), DomainFilter::new(field.region()));
    let evaluate = |points: Points| {
        let rows = columns.rows(&points.positions)?;
        let mut text = Vec::with_capacity(20 * rows.len());
        push_csv_rows(&mut text, &rows, names.len());
        Ok((
            text,
            rows.len() / names.len(),
            sieve.count_outside(&points.positions, &points.rounding),
        ))
    };
    let (mut count, mut outside, mut warnings) = (0, 0, Vec::new());
    print::to_stdout(|out| {
        let progress = Progress::bar("evaluating", file.estimated_len as u64);
        writeln!(out, "{}", names.join(","))?;
        let mut written = Ok(());
        let outcome = file.for_batches(evaluate, |(text, points, strays)| {
            (count, outside) = (count + points, outside + strays);
            progress.advance(points as u64);
            written = out.write_all(&text);
            written.as_ref().map_err(|error| crate::Error::failure(error.to_string())).copied()
        });
        written?;
        warnings = outcome.map_err(io::Error::other)?;
        Ok(())
    })?;
    if outside > 0 {
        warnings.push(format!(
            "{outside} of {count} points are outside the domain. The polynomial was \
             evaluated there \
             too, but says nothing about the flow"
        ));
    }
    print::warnings(&warnings);
    Ok(())
}
