//! What all the particles of one request share: the field, the times and the accuracy.

use super::enclosure::Enclosure;
use crate::field::Field;
use crate::{Error, Result};

/// The most steps, and the most rows, of one path.
pub(super) const MAX_STEPS: usize = 1_000_000;
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-10;

/// How [`Field::trace_all`] follows particles.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TraceOptions {
    /// When they set out; by default at 0, or at the first time of an unsteady field.
    pub start: Option<f64>,
    /// The time between the points of a path; by default there is one for each step.
    pub every: Option<f64>,
    /// The error allowed in one step, relative to the domain's radius; by default 1e-10.
    pub tolerance: Option<f64>,
}

pub(crate) struct Course<'a> {
    pub(super) field: &'a Field,
    pub(super) enclosure: Enclosure<'a>,
    start: f64,
    /// Particles count time upward from zero to `duration`; `sense` is −1 if the clock runs back.
    pub(super) duration: f64,
    sense: f64,
    pub(super) interval: Option<f64>,
    pub(super) tolerance: f64,
}

impl<'a> Course<'a> {
    pub(crate) fn new(field: &'a Field, time: f64, options: &TraceOptions) -> Result<Self> {
        let (interval, tolerance) = (options.every, options.tolerance.unwrap_or(DEFAULT_TOLERANCE));
        let start = options.start.or(field.time_range().map(|(first, _)| first)).unwrap_or(0.0);
        if let Some(time) = [time, start].into_iter().find(|time| !time.is_finite()) {
            return Err(Error::input(format!("the time must be finite, not {time}")));
        }
        field.checked_time(start).map_err(|error| error.at("at the start of the paths"))?;
        field
            .checked_time(start + time)
            .map_err(|error| error.at(format_args!("at the end of paths that start at {start}")))?;
        if let Some(interval) = interval.filter(|i| !(i.is_finite() && *i > 0.0)) {
            return Err(Error::input(format!(
                "the time between rows must be positive, not {interval}"
            )));
        }
        if interval.is_some_and(|interval| time.abs() / interval > MAX_STEPS as f64) {
            return Err(Error::input(format!(
                "the time between rows is so short that a path would pass the limit of {MAX_STEPS} rows"
            )));
        }
        if !(1e-13..=1e-2).contains(&tolerance) {
            return Err(Error::input(format!(
                "the tolerance must be from 1e-13 to 1e-2, not {tolerance:e}"
            )));
        }
        let (enclosure, duration, sense) =
            (Enclosure::new(field.region()), time.abs(), time.signum());
        Ok(Self { field, enclosure, start, duration, sense, interval, tolerance })
    }

    pub(crate) fn check_start(&self, start: &[f64]) -> Result<()> {
        match self
            .enclosure
            .distance_outside(&self.field.region().wrapped(self.field.checked(start)?))
        {
            Some(gap) => {
                Err(Error::input(format!("the start {start:?} is {gap:.1e} outside the domain")))
            }
            None => Ok(()),
        }
    }

    /// The true time, when a particle's own is `elapsed`.
    pub(super) fn clock(&self, elapsed: f64) -> f64 {
        self.start + self.sense * elapsed.min(self.duration)
    }

    /// How positions change with the particles' own time.
    pub(super) fn rates(&self, points: &[f64], elapsed: &[f64]) -> Vec<f64> {
        let times: Vec<f64> = elapsed.iter().map(|&elapsed| self.clock(elapsed)).collect();
        let (d, coordinates) = (self.field.dimension(), self.field.domain().coordinates());
        let mut rates = self.field.velocities_during(points, &times);
        points
            .chunks(d)
            .zip(rates.chunks_mut(d))
            .for_each(|(point, own)| coordinates.to_rates(point, own));
        rates.into_iter().map(|rate| self.sense * rate).collect()
    }
}
