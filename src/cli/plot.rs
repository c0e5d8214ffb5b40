//! The `plot` command.

use std::path::PathBuf;

use super::export::Destination;
use super::print;
use crate::field::Field;
use crate::formats::text::dates::time_of_text;
use crate::report::{Figure, FigureData, Picture, PlotOptions, Slice};
use crate::{Error, Result};

const EXAMPLES: &str = "\
Examples:
  tangentfit plot tank/model.json --out flow.svg
  tangentfit plot tank/model.json --figure vorticity --out vorticity.png --width 2400
  tangentfit plot cube/model.json --slice z=0.1 --slice z=0.9 --out slices.svg
  tangentfit plot gyre/model.json --figure lyapunov --at 0 --time 10 --out ridges.png

Samples, units and error curves come from the figures.json beside the model.";

/// Draw one figure of a model as SVG or PNG
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The model.json of a fit
    model: PathBuf,
    /// What to draw
    #[arg(long, default_value = "flow")]
    figure: Figure,
    /// A file ending in .svg or .png [default: SVG on stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The width of a PNG [default: three times the SVG's]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u32).range(16..=10_000))]
    width: Option<u32>,
    /// In three dimensions, a plane to show; may be repeated [default: three through the middle]
    #[arg(long, value_name = "AXIS=VALUE")]
    slice: Vec<Slice>,
    /// The time, for an unsteady model [default: the middle of the record; for `lyapunov`, an end]
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time_of_text)]
    at: Option<f64>,
    /// For `lyapunov`, how long to follow particles; negative runs backward
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    time: Option<f64>,
    /// Do not mark the samples
    #[arg(long)]
    no_samples: bool,
}

pub(super) fn run(args: Args) -> Result<()> {
    let is_png = args.out.as_deref().map_or(Ok(false), Picture::is_png)?;
    if args.width.is_some() && !is_png {
        return Err(Error::input("--width is for a PNG; an SVG can be shown at any size"));
    }
    let beside = args.model.with_file_name("figures.json");
    let destination = Destination::new(args.out.as_deref(), &[&args.model, &beside])?;
    let field = &Field::load(&args.model)?;
    let data = &match beside.exists().then(|| FigureData::load(&beside, field)) {
        Some(Ok(data)) => data,
        Some(Err(error)) => {
            print::warnings(&[format!("{error}; samples and units are left out")]);
            FigureData::default()
        }
        None => FigureData::default(),
    };
    let options = PlotOptions {
        figure: args.figure,
        slices: args.slice,
        hide_samples: args.no_samples,
        at: args.at,
        time: args.time,
    };
    let picture = data.plot(field, &options)?;
    let bytes = if is_png { picture.to_png(args.width)? } else { picture.to_svg().into_bytes() };
    destination.write(|out| out.write_all(&bytes))
}
