//! The `trace` command.

use std::io;
use std::path::PathBuf;

use super::print;
use crate::Result;
use crate::field::Field;
use crate::field::trace::{Course, DEFAULT_TOLERANCE, Ending, TraceOptions, Trajectory};
use crate::formats::export::axis_names;
use crate::formats::samples::read_points;
use crate::formats::text::dates::time_of_text;
use crate::formats::text::push_number;
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  tangentfit trace tank/model.json starts.csv --time 60 > paths.csv
  tangentfit trace tank/model.json starts.csv --time -5 --every 0.1

The columns are id (from 0, in the order of the starts), t, the position, and `stopped`. That is 0,
except in the last row of a path that ends early: 1 at an open wall, 2 on the way to infinity.";

/// The most paths that are kept in memory.
const PATHS_AT_ONCE: usize = 512;

/// Follow particles through a model's field, and print their paths as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The model.json of a fit
    model: PathBuf,
    /// A table of starting positions
    points: PathBuf,
    /// How long to follow them, in the data's length over its speed; negative runs backward
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    time: f64,
    /// When they set out [default: 0, or the first time of an unsteady model]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time_of_text)]
    start: Option<f64>,
    /// The time between rows [default: a row for each step]
    #[arg(long, value_name = "DT", allow_hyphen_values = true)]
    every: Option<f64>,
    /// The error allowed in a step, relative to the domain's radius
    #[arg(long, value_name = "E", default_value_t = DEFAULT_TOLERANCE)]
    tolerance: f64,
}

pub(super) fn run(args: Args) -> Result<()> {
    let field = Field::load(&args.model)?;
    let d = field.dimension();
    let options =
        TraceOptions { start: args.start, every: args.every, tolerance: Some(args.tolerance) };
    let course = Course::new(&field, args.time, &options)?;
    let starts = read_points(&args.points, d, field.domain().coordinates())?;
    for (id, start) in starts.chunks(d).enumerate() {
        course
            .check_start(start)
            .map_err(|e| e.at(format_args!("{}, particle {id}", args.points.display())))?;
    }
    let count = starts.len() / d;
    let mut endings = Vec::new();
    print::to_stdout(|out| {
        let progress = Progress::bar("tracing", count as u64);
        writeln!(out, "id,t,{},stopped", axis_names(field.domain()).join(","))?;
        for wave in starts.chunks(d * PATHS_AT_ONCE) {
            for path in &course.follow(wave).map_err(io::Error::other)? {
                out.write_all(&rows(endings.len(), path))?;
                endings.push(path.ending);
                progress.advance(1);
            }
        }
        Ok(())
    })?;
    for (ending, fate) in
        [(Ending::AtOpenWall, "stopped at an open wall"), (Ending::Escaped, "ran off to infinity")]
    {
        let so_ended = endings.iter().filter(|&&e| e == ending).count();
        if so_ended > 0 {
            print::note(format_args!("{so_ended} of {count} particles {fate}"));
        }
    }
    Ok(())
}

fn rows(id: usize, path: &Trajectory) -> Vec<u8> {
    let (id, mut text) = (id.to_string(), Vec::new());
    let mut points = path.points().peekable();
    while let Some((time, position)) = points.next() {
        text.extend(id.as_bytes());
        for &value in std::iter::once(&time).chain(position) {
            text.push(b',');
            push_number(&mut text, value);
        }
        text.extend(match path.ending {
            Ending::AtOpenWall if points.peek().is_none() => b",1\n",
            Ending::Escaped if points.peek().is_none() => b",2\n",
            _ => b",0\n",
        });
    }
    text
}
