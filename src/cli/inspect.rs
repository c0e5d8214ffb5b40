//! The `inspect` command.

use std::path::{Path, PathBuf};

use super::export::Destination;
use super::print;
use crate::domain::Region;
use crate::experiment::{Data, DomainFlags, ReadFlags, window_around};
use crate::report::placement;
use crate::samples::{Samples, box_around};
use crate::{Error, Inspection, Picture, ReadOptions, Result, inspect_samples};

const MOST_CHARACTERS: usize = 600;
const EXAMPLES: &str = "\
Examples:
  tangentfit inspect B0001.vec
  tangentfit inspect tracks.txt --columns x=2,y=3,z=4,u=5,v=6,w=7 --json
  tangentfit inspect run.mat --frame 3
  tangentfit inspect piv.csv --obstacle 'foil.dat;scale=80;shift=20,35' --figure walls.png

Positions and values are in the file's units, unless flags scale them.";

/// Show what is read from a file of samples: format, columns, units, counts and bounding box
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The samples
    data: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Read all frames with their times, as an unsteady fit would
    #[arg(long)]
    unsteady: bool,
    /// Take DATA for a pattern whose matches are the frames; implies --unsteady
    #[arg(long)]
    series: bool,
    /// Draw the domain's walls over the samples, as an SVG or a PNG
    #[arg(long, value_name = "FILE")]
    figure: Option<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    domain: DomainFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut options = args.reading.options();
    (options.series, options.unsteady) = (args.series, args.unsteady);
    options.coordinates = args.domain.coordinates()?;
    let found = inspect_samples(&args.data, &options)?;
    print::warnings(&found.warnings);
    match &args.figure {
        Some(path) => draw(&args.data, &options, &args.domain, path)?,
        None if !args.domain.give_walls() => {}
        None => return Err(Error::input("a domain is only drawn here: add --figure walls.png")),
    }
    if args.json {
        return print::json(&found);
    }
    print::to_stdout(|out| {
        entries(&found).iter().try_for_each(|(label, text)| writeln!(out, "{label:<10} {text}"))
    })
}

fn draw(data: &Path, options: &ReadOptions, flags: &DomainFlags, out: &Path) -> Result<()> {
    let (is_png, read) = (Picture::is_png(out)?, Data::of_paths(&[data.into()], options)?);
    let (domain, files) = flags.build(&|coordinates| window_around(&read, coordinates))?;
    let inputs = Vec::from_iter(files.iter().map(PathBuf::as_path).chain([data]));
    let destination = Destination::new(Some(out), &inputs)?;
    let file = read[0].open(0, Some(domain.dimension()))?;
    let mut samples: Option<Samples> = None;
    file.for_batches(Ok, |batch| samples.get_or_insert_with(|| batch.empty_like()).extend(&batch))?;
    let mut samples =
        samples.ok_or_else(|| Error::input("it has no valid samples").at(data.display()))?;
    let clip = (!domain.is_bounded()).then(|| box_around(&[&samples], &domain)).transpose()?;
    let region = Region::new(&domain, clip.as_ref())?;
    print::warnings(region.warnings());
    samples.positions = region.wrapped(&samples.positions).into_owned();
    let picture = placement(&region, &samples, None)?;
    let bytes = if is_png { picture.to_png(None)? } else { picture.to_svg().into_bytes() };
    destination.write(|out| out.write_all(&bytes))
}

fn joined(numbers: &[f64], separator: &str) -> String {
    // Twelve digits hide the rounding that scaling adds.
    let tidy = |x: &f64| format!("{:?}", format!("{x:.11e}").parse().unwrap_or(*x));
    let texts = numbers.iter().map(|x| tidy(x).trim_end_matches(".0").to_string());
    texts.collect::<Vec<_>>().join(separator)
}

fn entries(found: &Inspection) -> Vec<(String, String)> {
    let (reading, d) = (&found.reading, found.dimension);
    let unit = |unit: &Option<String>| {
        unit.as_ref().map_or("with no unit".into(), |unit| format!("in {unit}"))
    };
    let quantity = if reading.tracks.is_some() { "velocity" } else { &reading.kind };
    let mut entries = Vec::new();
    let mut add = |label: &str, text: String| entries.push((label.to_string(), text));
    add("format", format!("{}, {}", reading.format, found.layout));
    add("columns", reading.columns_line());
    if !found.unused.is_empty() {
        let names = found.unused.join(", ").replace(char::is_control, " ");
        let cut = names.chars().nth(MOST_CHARACTERS).map(|_| '…');
        add("not used", names.chars().take(MOST_CHARACTERS).chain(cut).collect());
    }
    if reading.frames > 1 {
        add("frames", reading.frames.to_string());
    }
    add(
        "units",
        format!(
            "positions {}, {} {}",
            unit(&reading.position_unit),
            quantity,
            unit(&reading.value_unit)
        ),
    );
    add("rows", format!("{}, of which {} are valid", reading.rows, reading.valid));
    reading.dropped.iter().for_each(|(reason, count)| add("dropped", format!("{count} {reason}")));
    reading.tracks.iter().for_each(|tracks| add("smoothing", tracks.to_string()));
    found.times.iter().for_each(|times| add("t", format!("from {}", joined(times, " to "))));
    let (Some(first), Some(min), Some(max)) = (&found.first, &found.min, &found.max) else {
        return entries;
    };
    add(
        "first",
        format!(
            "position {}; {} {}",
            joined(&first[..d], ", "),
            quantity,
            joined(&first[d..], ", ")
        ),
    );
    let names = found.axes();
    let varies = |q: &usize| !found.constant.contains(&names[*q]);
    for (q, name) in names.iter().enumerate() {
        let range = format!("from {}", joined(&[min[q], max[q]], " to "));
        add(
            name,
            if varies(&q) { range } else { format!("constant at {}", joined(&[min[q]], "")) },
        );
    }
    let corner =
        |corner: &[f64]| joined(&(0..d).filter(varies).map(|q| corner[q]).collect::<Vec<_>>(), ",");
    if found.constant.len() < d {
        let planar = if found.constant.is_empty() { "" } else { "; they are planar" };
        add(
            "box",
            format!("--box {}:{} just holds the valid rows{planar}", corner(min), corner(max)),
        );
    }
    entries
}
