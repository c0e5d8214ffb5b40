//! What a user can say about a file, where its content does not say enough.
//!
//! A field of [`ReadOptions`] with a flag is also a key of `[[data]]`, and its comment is the help.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::role::{Column, Role};
use super::table::Decimal;
use super::transform::{AxisName, PerAxis, Transform};
use crate::domain::Coordinates;
use crate::samples::Quantity;
use crate::{Error, Result};

/// What a file of samples holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum SampleKind {
    /// Positions with velocities
    Velocity,
    /// Positions with vorticities
    Vorticity,
    /// Positions with divergences
    Divergence,
    /// Positions of particles over time, which are smoothed to give velocities
    Tracks,
    /// Positions with pressures, such as taps in a wall
    Pressure,
    /// Positions with one component of the velocity, and the direction that it is along
    Component,
}

impl From<Quantity> for SampleKind {
    fn from(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Velocity => Self::Velocity,
            Quantity::Vorticity => Self::Vorticity,
            Quantity::Divergence => Self::Divergence,
            Quantity::Pressure => Self::Pressure,
            Quantity::Component => Self::Component,
        }
    }
}

impl SampleKind {
    /// Of the samples that come of it.
    pub(crate) fn quantity(self) -> Quantity {
        match self {
            Self::Velocity | Self::Tracks => Quantity::Velocity,
            Self::Vorticity => Quantity::Vorticity,
            Self::Divergence => Quantity::Divergence,
            Self::Pressure => Quantity::Pressure,
            Self::Component => Quantity::Component,
        }
    }

    pub(super) fn name(self) -> &'static str {
        if self == Self::Tracks { "tracks" } else { self.quantity().name() }
    }
}

/// How to read a file of samples. By default everything is found from the file.
///
/// It deserializes from the keys of a `[[data]]` table other than `file`, and from `unsteady`,
/// `average` and `dimension`.
#[derive(Clone, Debug, Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    /// What the file holds [default: velocity, or else the only kind that it has]
    #[arg(long)]
    pub kind: Option<SampleKind>,
    /// The time from one frame to the next, for a series or a column `frame`.
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = |text: &str| text.parse().map(PerAxis::or_nan))]
    pub time_step: Option<f64>,
    /// Count frames by the last number in each file's name, so that a missing file leaves a gap.
    #[arg(long)]
    pub frame_from_name: bool,
    /// Keep the rows that the file's own flags and masks mark invalid.
    #[arg(long)]
    pub ignore_flags: bool,
    #[serde(flatten)]
    #[command(flatten)]
    pub(crate) transform: Transform,

    // Which of the rest a command takes, and how, is for the command to say.
    /// The decimal mark, where the numbers do not show it.
    #[arg(skip)]
    pub decimal: Option<Decimal>,
    /// Which frame, zone or sheet of a file to read, counted from 1.
    #[serde(alias = "zone")]
    #[arg(skip)]
    pub frame: Option<usize>,
    /// Whether the path is a pattern, whose matches are frames.
    #[arg(skip)]
    pub series: bool,
    /// Whether to read all frames, and give every sample its time.
    #[arg(skip)]
    pub unsteady: bool,
    /// Whether to read all frames as instants of one flow, which need no times.
    #[arg(skip)]
    pub average: bool,
    /// How many coordinates are wanted. Two take samples in space whose third is constant.
    #[arg(skip)]
    pub dimension: Option<usize>,
    /// Those of the domain. They settle what columns such as `r` and `lon` are, and on the Earth the
    /// units of speed and time.
    #[serde(skip)]
    #[arg(skip)]
    pub coordinates: Coordinates,
    #[arg(skip)]
    pub(crate) columns: BTreeMap<Role, Column>,
    /// Whether samples that need no times get them all the same, if the file has any.
    #[serde(skip)]
    #[arg(skip)]
    pub(crate) keeps_times: bool,
    /// Whether Reynolds stresses beside the velocities are read too.
    #[serde(skip)]
    #[arg(skip)]
    pub(crate) keeps_stresses: bool,
    /// Whether a mean velocity is taken, where an instantaneous one stands beside it.
    #[serde(skip)]
    #[arg(skip)]
    pub(crate) prefers_mean: bool,
}

impl ReadOptions {
    /// Says which column, or which array, holds `role`: a key of `columns`, such as `"u"`. The
    /// column is given by its name or path, or by its number from 1.
    pub fn with_column(mut self, role: &str, column: &str) -> Result<Self> {
        self.columns.insert(role.parse()?, column.into());
        Ok(self)
    }

    /// Multiplies positions by `scale`, and then adds `shift`. Each is one number, or one for
    /// each axis.
    pub fn with_position_scale(mut self, scale: &[f64], shift: &[f64]) -> Self {
        self.transform.scale = Some(PerAxis(scale.into()));
        self.transform.shift = Some(PerAxis(shift.into()));
        self
    }

    /// The same for velocities.
    pub fn with_velocity_scale(mut self, scale: &[f64], shift: &[f64]) -> Self {
        self.transform.velocity_scale = Some(PerAxis(scale.into()));
        self.transform.velocity_shift = Some(PerAxis(shift.into()));
        self
    }

    /// Multiplies samples of vorticity, divergence or pressure.
    pub fn with_value_scale(mut self, scale: &[f64]) -> Self {
        self.transform.value_scale = Some(PerAxis(scale.into()));
        self
    }

    /// Multiplies Reynolds stresses: by one number, or by one for each component.
    pub fn with_stress_scale(mut self, scale: &[f64]) -> Self {
        self.transform.stress_scale = Some(PerAxis(scale.into()));
        self
    }

    /// Mirrors an axis, counted from 0, in positions and values alike.
    pub fn with_flip(mut self, axis: usize) -> Self {
        self.transform.flip.push(AxisName(axis));
        self
    }

    /// Whether all frames go into one fit.
    pub(super) fn joins_frames(&self) -> bool {
        self.unsteady || self.average
    }

    pub(super) fn validate(&self) -> Result<()> {
        if self.time_step.is_some_and(|step| !(step.is_normal() && step > 0.0)) {
            return Err(Error::input("`time_step` must be a positive number"));
        }
        match (self.frame, self.dimension) {
            (Some(0), _) => Err(Error::input("`frame` counts from 1")),
            (_, Some(0)) => Err(Error::input("`dimension` must be at least 1")),
            _ => Ok(()),
        }
    }
}
