//! The `fit` command: an experiment made of flags.

mod read_flags;

use std::path::{Path, PathBuf};

pub(super) use self::read_flags::{ReadFlags, TableFlags};
use super::run::RunFlags;
use crate::Result;
use crate::experiment::{Data, Experiment, domain_table, window_around};
use crate::fit::{FitOptions, Smoothing};
use crate::tangent::Constraint;

const EXAMPLES: &str = "\
Examples:
  tangentfit fit B0001.vec
  tangentfit fit B0001.vec --box 0,0:2,1
  tangentfit fit cavity.dat --box 0,0:1,1 --wall all=no-slip --wall 0,1=slip --robust
  tangentfit fit tracks.txt --domain tank.stl --columns x=2,y=3,z=4,u=5,v=6,w=7 --scale 0.001
  tangentfit fit 'run/*.vec' --series --box -1,-1:1,1 --constraints divergence-free --out run-fit";

/// Fit a field to a file of samples, with no experiment file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("shape").args(["corners", "domain"]))]
pub(super) struct Args {
    /// The samples. Several files are fitted together, unless --series is given
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// Fit each file, or each match of a pattern, on its own
    #[arg(long)]
    series: bool,
    #[command(flatten)]
    flags: RunFlags,

    /// The lowest and highest corner of a box, as in 0,0:2,1
    #[arg(
        long = "box",
        value_name = "MIN:MAX",
        allow_hyphen_values = true,
        help_heading = "Domain"
    )]
    corners: Option<String>,
    /// A table of vertices, or an .ine, .ext, OFF, OBJ or STL file
    #[arg(long, value_name = "FILE", help_heading = "Domain")]
    domain: Option<PathBuf>,
    /// Make walls that are this close to coplanar or parallel exactly so
    #[arg(long, value_name = "E", allow_negative_numbers = true, help_heading = "Domain")]
    domain_tolerance: Option<f64>,
    /// A wall, by its outward normal or `all`, and slip, no-slip or open, as in 0,1=open
    #[arg(
        long,
        value_name = "WALL=CONDITION",
        allow_hyphen_values = true,
        help_heading = "Domain"
    )]
    wall: Vec<String>,

    /// The degree of the field [default: chosen from the data]
    #[arg(long, value_name = "K", help_heading = "Fit")]
    degree: Option<usize>,
    /// Take the lowest degree whose sum of squared errors is at most this
    #[arg(long, value_name = "SSE", allow_negative_numbers = true, help_heading = "Fit")]
    tolerance: Option<f64>,
    /// The highest degree to consider
    #[arg(long, value_name = "K", help_heading = "Fit")]
    max_degree: Option<usize>,
    /// Equations that the field satisfies exactly
    #[arg(
        long,
        alias = "constraint",
        value_enum,
        value_name = "LIST",
        value_delimiter = ',',
        help_heading = "Fit"
    )]
    constraints: Vec<Constraint>,
    /// Whether to prefer smooth fields [default: none with --degree or --tolerance, else auto]
    #[arg(long, value_enum, help_heading = "Fit")]
    smoothing: Option<Smoothing>,
    /// Take the weight from wild samples, and list them in down_weighted.csv
    #[arg(long, help_heading = "Fit")]
    robust: bool,

    #[command(flatten)]
    reading: ReadFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let Args { degree, tolerance, max_degree, constraints, smoothing, robust, .. } = args;
    let options = FitOptions {
        degree,
        tolerance,
        max_degree,
        constraints,
        smoothing,
        robust,
        ..FitOptions::default()
    };
    let reading = args.reading.options();
    let (data, namesake) = if args.series {
        (vec![Data::series(Path::new(""), &args.data, reading)?], Path::new("series"))
    } else {
        let each = args.data.iter().map(|path| Data::single(path.clone(), reading.clone()));
        (each.collect::<Result<_>>()?, args.data[0].as_path())
    };
    let domain = match (args.corners.as_deref(), args.domain.as_deref()) {
        (None, None) if args.wall.is_empty() => window_around(&data)?,
        (corners, file) => {
            domain_table::from_flags(corners, file, args.domain_tolerance, &args.wall)?
        }
    };
    options.validate(domain.dimension())?;
    let mut experiment = Experiment::new(namesake, domain, data, options);
    experiment.sources.extend(args.domain);
    args.flags.carry_out(experiment, namesake)
}
