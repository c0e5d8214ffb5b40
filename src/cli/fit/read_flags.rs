//! The flags that say how to read a table.

use crate::formats::samples::{
    AxisName, Column, Decimal, PerAxis, ReadOptions, Role, SampleKind, Transform,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(in crate::cli) struct TableFlags {
    /// Which column holds what, by name or by number from 1, as in x=2,y=3,u=Vx,v=Vy
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = assignment)]
    columns: Vec<(Role, Column)>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_enum)]
    decimal: Option<Decimal>,
    /// Which frame, zone or sheet of the file to read, from 1
    #[arg(long, alias = "zone", value_name = "N")]
    frame: Option<usize>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(in crate::cli) struct ReadFlags {
    #[command(flatten)]
    table: TableFlags,
    /// What the file holds [default: found from its columns]
    #[arg(long, value_enum)]
    kind: Option<SampleKind>,
    /// The time from one frame to the next, for a series or a column `frame`
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    time_step: Option<PerAxis>,
    /// Keep the rows that the file's own flags and masks mark invalid
    #[arg(long)]
    ignore_flags: bool,
    /// Multiply positions by this: one number, or one for each axis, as in 0.001,-0.001
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    scale: Option<PerAxis>,
    /// Add this to positions, after scaling and flipping
    #[arg(long, value_name = "X,Y", allow_hyphen_values = true)]
    shift: Option<PerAxis>,
    /// Mirror these axes, in positions and values alike
    #[arg(long, value_name = "AXES", value_delimiter = ',')]
    flip: Vec<AxisName>,
    /// Multiply velocities by this: one number, or one for each axis
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    velocity_scale: Option<PerAxis>,
    /// Add this to velocities, after scaling and flipping
    #[arg(long, value_name = "U,V", allow_hyphen_values = true)]
    velocity_shift: Option<PerAxis>,
    /// Multiply samples of vorticity or divergence by this
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    value_scale: Option<PerAxis>,
}

impl TableFlags {
    pub(in crate::cli) fn options(self) -> ReadOptions {
        let columns = self.columns.into_iter().collect();
        ReadOptions { columns, decimal: self.decimal, frame: self.frame, ..ReadOptions::default() }
    }
}

impl ReadFlags {
    pub(in crate::cli) fn options(self) -> ReadOptions {
        let Self { scale, shift, flip, velocity_scale, velocity_shift, value_scale, .. } = self;
        let transform =
            Transform { scale, shift, flip, velocity_scale, velocity_shift, value_scale };
        ReadOptions {
            kind: self.kind,
            time_step: self.time_step.map(|step| step.single().unwrap_or(f64::NAN)),
            ignore_flags: self.ignore_flags,
            transform,
            ..self.table.options()
        }
    }
}

fn assignment(text: &str) -> Result<(Role, Column), String> {
    let (role, column) = text.split_once('=').ok_or("expected pairs such as x=2 or u=Vx")?;
    Ok((
        role.trim().parse().map_err(|error: crate::Error| error.to_string())?,
        column.trim().into(),
    ))
}
