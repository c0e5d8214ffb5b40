//! Where the times of a table's rows come from.

use super::columns::Columns;
use super::names::Confidence;
use super::parts::{Part, Parts};
use super::role::Role;
use super::units::Timescale;
use crate::{Error, Result};

#[derive(Clone, Default)]
pub(super) struct Clock {
    pub(super) column: Option<usize>,
    counts_frames: bool,
    /// The factor for the column, or without one the time itself.
    number: f64,
    offset: f64,
    pub(super) unit: Option<String>,
    pub(super) warning: Option<String>,
}

impl Clock {
    /// None if no times are wanted, or if there are none and they are not needed.
    pub(super) fn find(
        columns: &Columns,
        parts: &Parts,
        part: &Part,
        is_tracks: bool,
    ) -> Result<Option<Self>> {
        let options = &parts.options;
        let is_needed = options.unsteady || is_tracks;
        if !is_needed && !options.keeps_times {
            return Ok(None);
        }
        let (step, has_frames) = (options.time_step, parts.frames > 1);
        let allows_doubtful = is_needed && !has_frames && part.time.is_none();
        let (time, frame) = (columns.time(), columns.frame());
        let time =
            time.filter(|&(_, confidence)| confidence > Confidence::Doubtful || allows_doubtful);
        let new = |column, number, unit: Option<&str>| Self {
            column,
            counts_frames: column == frame,
            number,
            offset: 0.0,
            unit: unit.map(String::from),
            warning: None,
        };
        Ok(Some(match (step, frame, time, part.time) {
            (Some(step), Some(frame), ..) => new(Some(frame), step, Some("s")),
            (Some(step), ..) if has_frames => new(None, part.frame as f64 * step, Some("s")),
            (_, _, Some((column, _)), _) => {
                let mut unit = columns.unit(column);
                let Timescale { factor, offset } = Timescale::new(&mut unit, options.coordinates);
                Self {
                    offset,
                    warning: step.map(|_| {
                        "`time_step` is not used, since it has a column of times. If those count \
                     frames, name that column as `frame` in `columns`"
                            .into()
                    }),
                    ..new(Some(column), factor, unit.as_deref())
                }
            }
            (.., Some(time)) if has_frames || frame.is_none() => {
                new(None, time, parts.time_unit.as_deref())
            }
            (_, Some(frame), ..) => Self {
                warning: (options.unsteady && !is_tracks).then(|| {
                    "time is counted in frames; time_step (--time-step) gives their length".into()
                }),
                ..new(Some(frame), 1.0, Some("frame"))
            },
            _ if is_tracks => new(None, part.frame as f64, Some("frame")),
            _ if !is_needed => return Ok(None),
            _ if has_frames => {
                return Err(Error::input(
                    "its frames have no times. Give the time from one to the next as time_step \
                     (--time-step)",
                ));
            }
            _ => {
                return Err(Error::input(
                    "an unsteady fit needs times: a column `t`, a column `frame` with time_step, \
                     or a series of frames with time_step. `columns` names a column as `t`",
                ));
            }
        }))
    }

    /// The role of the clock's column.
    pub(super) fn role(&self) -> Role {
        if self.counts_frames { Role::Frame } else { Role::Time }
    }

    /// `entry` is the row's number in the clock's column, if it has one.
    pub(super) fn time(&self, entry: Option<f64>) -> f64 {
        entry.unwrap_or(1.0) * self.number + self.offset
    }
}
