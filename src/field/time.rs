//! Fields that change in time.

use super::Field;
use crate::samples::Quantity;
use crate::{Error, Result};

impl Field {
    /// The first and the last time of the record, if the field was fitted as unsteady.
    pub fn time_range(&self) -> Option<(f64, f64)> {
        self.evaluator.time_range()
    }

    /// The field frozen at a time of its record. That is cheap, and keeps its pressure and its
    /// standard deviation. A steady field is the same at all times.
    pub fn at(&self, time: f64) -> Result<Self> {
        let time = self.checked_time(time)?;
        let evaluator = self.evaluator.at(time).unwrap_or_else(|| self.evaluator.clone());
        let out_of_plane = self.out_of_plane.as_ref().map(|own| own.at(time));
        Ok(Self { evaluator, out_of_plane, ..self.clone() })
    }

    /// [`Field::velocities_at`], with a time for each point.
    pub fn velocities_at_times(&self, points: &[f64], times: &[f64]) -> Result<Vec<f64>> {
        let count = points.len() / self.dimension();
        if times.len() != count {
            return Err(Error::input(format!(
                "there are {count} points but {} times",
                times.len()
            )));
        }
        let times: Vec<f64> = times.iter().map(|&t| self.checked_time(t)).collect::<Result<_>>()?;
        self.where_inside(points, &|points| Ok(self.velocities_during(points, &times)))
    }

    /// The intervals between bursts of samples, in which nothing is known of the flow.
    pub(crate) fn gaps(&self) -> Vec<(f64, f64)> {
        self.evaluator.gaps()
    }

    /// Unchecked, and finite a little beyond the walls and the record.
    pub(crate) fn velocities_during(&self, points: &[f64], times: &[f64]) -> Vec<f64> {
        self.evaluator.values_at_times(Quantity::Velocity, points, times)
    }

    /// A time that misses the record only by rounding is moved into it.
    pub(crate) fn checked_time(&self, time: f64) -> Result<f64> {
        let Some((first, last)) = self.time_range() else { return Ok(time) };
        let rounding = 1e-9 * (last - first) + 4.0 * f64::EPSILON * first.abs().max(last.abs());
        if (first - rounding..=last + rounding).contains(&time) {
            return Ok(time.clamp(first, last));
        }
        Err(Error::input(format!(
            "the time {time} is outside the record, which runs from {first} to {last}"
        )))
    }

    pub(crate) fn check_steady(&self) -> Result<()> {
        self.time_range().map_or(Ok(()), |(first, last)| {
            Err(Error::input(format!(
                "this field changes in time: say at which time, from {first} to {last}"
            )))
        })
    }
}
