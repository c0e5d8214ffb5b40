//! The `fit` command: an experiment made of flags.

mod fit_flags;
mod read_flags;

use std::path::{Path, PathBuf};

use self::fit_flags::FitFlags;
pub(super) use self::read_flags::{ReadFlags, TableFlags};
use super::run::RunFlags;
use crate::Result;
use crate::experiment::{Data, Experiment, domain_table, window_around};

const EXAMPLES: &str = "\
Examples:
  tangentfit fit B0001.vec
  tangentfit fit B0001.vec --box 0,0:2,1
  tangentfit fit cavity.dat --box 0,0:1,1 --wall all=no-slip --wall 0,1=slip --robust
  tangentfit fit wake.vec --box 0,0:4,1 --wall all=open --viscosity 1e-6 --density 1000
  tangentfit fit 'run/*.vec' --series --unsteady --time-step 0.01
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

    #[command(flatten)]
    fitting: FitFlags,
    #[command(flatten)]
    reading: ReadFlags,
}

pub(super) fn run(args: Args) -> Result<()> {
    let options = args.fitting.options();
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
