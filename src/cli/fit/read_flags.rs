//! The flags that say how to read a table.

use crate::fit::Quantity;
use crate::formats::samples::{AxisName, Column, Decimal, PerAxis, ReadOptions, Role, Transform};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(in crate::cli) struct TableFlags {
    /// Which column holds what, by name or by number from 1, as in x=2,y=3,u=Vx,v=Vy
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = assignment)]
    columns: Vec<(Role, Column)>,
    /// The decimal mark, where the numbers do not show it
    #[arg(long, value_enum)]
    decimal: Option<Decimal>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub(in crate::cli) struct ReadFlags {
    #[command(flatten)]
    table: TableFlags,
    /// What the samples measure: velocity, vorticity or divergence
    #[arg(long, value_parser = quantity)]
    kind: Option<Quantity>,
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
        ReadOptions { columns, decimal: self.decimal, ..ReadOptions::default() }
    }
}

impl ReadFlags {
    pub(in crate::cli) fn options(self) -> ReadOptions {
        let Self { scale, shift, flip, velocity_scale, velocity_shift, value_scale, .. } = self;
        let transform =
            Transform { scale, shift, flip, velocity_scale, velocity_shift, value_scale };
        ReadOptions {
            kind: self.kind,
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

fn quantity(text: &str) -> Result<Quantity, String> {
    serde_json::from_value(text.into())
        .map_err(|_| "expected velocity, vorticity or divergence".into())
}
