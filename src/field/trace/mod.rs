//! Particle paths: solutions of dx/dt = ξ(x).
//!
//! A closed wall is invariant under the flow, so the distance h to it obeys dh/dt = g·h. Steps are
//! chosen to keep the error of h small *relative to h*, which keeps a particle on its own
//! streamline however near the wall it runs. What rounding still pushes across is put back.

mod enclosure;
mod particle;
mod runge_kutta;

use self::enclosure::Enclosure;
use self::particle::Particle;
use super::Field;
use crate::{Error, Result};

/// The most steps, and the most rows, of one path.
const MAX_STEPS: usize = 1_000_000;
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-10;

/// The path of a particle.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trajectory {
    times: Vec<f64>,
    positions: Vec<f64>,
    pub(crate) ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    OnTime,
    AtOpenWall,
    /// It ran off to infinity in an unbounded domain.
    Escaped,
}

impl Trajectory {
    /// Times and positions, from the start at time zero.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = (f64, &[f64])> {
        self.times
            .iter()
            .copied()
            .zip(self.positions.chunks(self.positions.len() / self.times.len()))
    }

    /// Whether the path ends before the time asked, at an open wall or on its way to infinity.
    pub fn stopped_early(&self) -> bool {
        self.ending != Ending::OnTime
    }
}

impl Field {
    /// Follows a particle for a time, backward if that is negative. It never crosses a closed
    /// wall, and stops at an open one.
    pub fn trace(&self, start: &[f64], time: f64) -> Result<Trajectory> {
        let tracer = Tracer::new(self, time, None, DEFAULT_TOLERANCE)?;
        tracer.check_start(self.checked(start)?)?;
        Ok(tracer.follow(start)?.swap_remove(0))
    }
}

pub(crate) struct Tracer<'a> {
    field: &'a Field,
    enclosure: Enclosure<'a>,
    /// Particles count time upward from zero to `duration`; `sense` is −1 if it runs backward.
    duration: f64,
    sense: f64,
    /// The time between rows; by default there is one for each step.
    interval: Option<f64>,
    /// The error allowed in one step, relative to the region's radius.
    tolerance: f64,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(
        field: &'a Field,
        time: f64,
        interval: Option<f64>,
        tolerance: f64,
    ) -> Result<Self> {
        if !time.is_finite() {
            return Err(Error::input(format!("the time must be finite, not {time}")));
        }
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
        let enclosure = Enclosure::new(field);
        Ok(Self {
            field,
            enclosure,
            duration: time.abs(),
            sense: time.signum(),
            interval,
            tolerance,
        })
    }

    pub(crate) fn check_start(&self, start: &[f64]) -> Result<()> {
        match self.enclosure.distance_outside(&self.field.polytope().relative(start)) {
            Some(gap) => {
                Err(Error::input(format!("the start {start:?} is {gap:.1e} outside the domain")))
            }
            None => Ok(()),
        }
    }

    /// The paths from checked starts. Each particle has its own step, but all take theirs
    /// together, because the field is far cheaper to evaluate in batches.
    pub(crate) fn follow(&self, starts: &[f64]) -> Result<Vec<Trajectory>> {
        let d = self.field.dimension();
        let rates = |points: &[f64]| -> Vec<f64> {
            self.field
                .velocities_from(&self.field.polytope().origin, points)
                .iter()
                .map(|u| self.sense * u)
                .collect()
        };
        let mut particles: Vec<Particle> =
            starts.chunks(d).map(|start| Particle::new(self, start, &rates)).collect();
        loop {
            let mut moving: Vec<&mut Particle> =
                particles.iter_mut().filter(|p| !p.has_ended()).collect();
            if moving.is_empty() {
                return Ok(particles.into_iter().map(Particle::into_path).collect());
            }
            let trials = runge_kutta::attempt(
                &moving.iter().map(|p| p.next_step()).collect::<Vec<_>>(),
                &rates,
            );
            for (particle, trial) in moving.iter_mut().zip(trials) {
                particle.judge(trial)?;
            }
        }
    }
}
