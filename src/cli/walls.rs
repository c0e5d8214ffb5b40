//! The `walls` command.

use std::path::PathBuf;

use super::print;
use crate::Result;
use crate::field::{Field, UNRESOLVED_SHEAR};
use crate::formats::export::{axis_names, push_csv_rows, snapshot};
use crate::formats::text::dates::time_of_text;
use crate::formats::text::push_number;
use crate::linalg::norm;
use crate::method::Fluid;

const EXAMPLES: &str = "\
Examples:
  tangentfit walls wake/model.json > loads.csv
  tangentfit walls shedding/model.json --at 2.5

The normal points out of the fluid. The force of the fluid on the piece of wall that a row stands
for is `area` times (`pressure` times the normal, plus the vector `shear_x`, `shear_y`, ...).
`obstacle` is 0 on the container, and counts the obstacles from 1. If the fluid's reference has a
speed, the last column is `cp`.";

/// Print pressure and shear along the closed walls of a model fitted with a fluid, as CSV
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The model.json of a fit
    model: PathBuf,
    /// The time, for an unsteady model
    #[arg(long, value_name = "T", allow_hyphen_values = true, value_parser = time_of_text)]
    at: Option<f64>,
}

pub(super) fn run(args: Args) -> Result<()> {
    let field = snapshot(&Field::load(&args.model)?, args.at)?;
    let (loads, axes) = (field.wall_loads()?, axis_names(field.domain()));
    let vector = |name: &str| Vec::from_iter(axes.iter().map(|x| format!("{name}{x}"))).join(",");
    let [position, normal, shear] = ["", "n", "shear_"].map(vector);
    let cp = field.fluid().and_then(Fluid::dynamic_pressure).map_or("", |_| ",cp");
    let mut text =
        format!("{position},{normal},pressure,shear,{shear},area,wall,obstacle{cp}\n").into_bytes();
    for load in &loads {
        let row = [
            &load.position[..],
            &load.normal,
            &[load.pressure, norm(&load.shear)],
            &load.shear,
            &[load.weight],
        ]
        .concat();
        push_csv_rows(&mut text, &row, row.len());
        text.pop();
        let obstacle = field.region().walls()[load.wall].obstacle.map_or(0, |index| index + 1);
        text.extend(format!(",{},{obstacle}", load.wall).bytes());
        if let Some(cp) = load.cp {
            text.push(b',');
            push_number(&mut text, cp);
        }
        text.push(b'\n');
    }
    if loads.is_empty() {
        print::warnings(&["every wall of this model is open, so none bears a load".into()]);
    }
    if !field.resolves_wall_shear() {
        print::warnings(&[UNRESOLVED_SHEAR.into()]);
    }
    print::to_stdout(|out| out.write_all(&text))
}
