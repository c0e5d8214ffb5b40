//! The `eval` command.

use std::io;
use std::path::PathBuf;

use super::fit::TableFlags;
use super::print;
use crate::field::Field;
use crate::formats::export::{Columns, Extra, push_csv_rows, snapshot};
use crate::formats::samples::{PointFile, Points};
use crate::formats::text::dates::time_of_text;
use crate::method::Method;
use crate::progress::Progress;
use crate::samples::DomainFilter;
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  tangentfit eval tank/model.json points.csv > values.csv
  tangentfit eval tank/model.json B0001.vec --with vorticity,std
  tangentfit eval gyre/model.json points.csv --at 2.5
  echo 0.5,0.25 | tangentfit eval tank/model.json -

There is one row for each row of POINTS, in the same order. Points are in the model's coordinates.";

/// However few its digits, a point this far outside, in sizes of the domain, has no spline value.
const MOST_ROUNDING: f64 = 1e-4;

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
    /// The time, for an unsteady model [default: the column t of POINTS]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time_of_text)]
    at: Option<f64>,
    #[command(flatten)]
    reading: TableFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let field = Field::load(&args.model)?;
    let mut reading = args.reading.options();
    reading.unsteady = field.time_range().is_some() && args.at.is_none();
    reading.coordinates = field.domain().coordinates();
    let columns = Columns::new(&field, &args.with)?;
    let file = PointFile::open(&args.points, &reading, field.dimension())?;
    if let Some((first, last)) =
        field.time_range().filter(|_| reading.unsteady && !file.has_times())
    {
        return Err(Error::input(format!(
            "the model is unsteady: give {} a column t, or give --at a time, from {first} to {last}",
            args.points.display()
        )));
    }
    let gaps = field.gaps();
    let in_a_gap = |time: &&f64| gaps.iter().any(|gap| gap.0 < **time && **time < gap.1);
    let field = if reading.unsteady { field } else { snapshot(&field, args.at)? };
    let names: Vec<String> =
        reading.unsteady.then(|| "t".into()).into_iter().chain(columns.names()).collect();
    let filter = DomainFilter::new(field.region());
    let is_polynomial = field.method() == Method::Polynomial;
    let evaluate = |Points { positions, times, mut rounding }: Points| {
        if !is_polynomial {
            let most = MOST_ROUNDING * field.region().size();
            rounding.iter_mut().for_each(|r| *r = r.min(most));
        }
        let has_value =
            |point: &[f64]| is_polynomial || filter.count_outside(point, &rounding) == 0;
        let rows = columns
            .rows(&field, &positions, &times, has_value)
            .map_err(|e| e.at(args.points.display()))?;
        let mut text = Vec::with_capacity(20 * rows.len());
        push_csv_rows(&mut text, &rows, names.len());
        let count = rows.len() / names.len();
        let unknown =
            times.iter().filter(in_a_gap).count() + count * args.at.iter().filter(in_a_gap).count();
        Ok((text, count, filter.count_outside(&positions, &rounding), unknown))
    };
    let (mut count, mut outside, mut unknown, mut warnings) = (0, 0, 0, Vec::new());
    print::to_stdout(|out| {
        let progress = Progress::bar("evaluating", file.estimated_len as u64);
        writeln!(out, "{}", names.join(","))?;
        let mut written = Ok(());
        let outcome = file.for_batches(evaluate, |(text, points, strays, in_gaps)| {
            (count, outside, unknown) = (count + points, outside + strays, unknown + in_gaps);
            progress.advance(points as u64);
            written = out.write_all(&text);
            written.as_ref().map_err(|error| Error::failure(error.to_string())).copied()
        });
        written?;
        warnings = outcome.map_err(io::Error::other)?;
        Ok(())
    })?;
    if outside > 0 {
        let fate = match is_polynomial {
            true => ". The polynomial was evaluated there too, but says nothing about the flow",
            false => " or inside an obstacle. Their values are NaN",
        };
        warnings.push(format!("{outside} of {count} points are outside the domain{fate}"));
    }
    warnings.extend((unknown > 0).then(|| {
        format!(
            "{unknown} of {count} points are in a gap of the record, where nothing is known: their \
             values only join the samples before and after it"
        )
    }));
    print::warnings(&warnings);
    Ok(())
}
