//! One particle: its choice of steps, and the rows that it leaves.

use super::enclosure::Plane;
use super::runge_kutta::{State, Trial};
use super::{Ending, MAX_STEPS, Tracer, Trajectory};
use crate::linalg::norm;
use crate::{Error, Result};

/// This many radii from the region, a particle has gone to infinity.
const FAR: f64 = 1e9;
/// So has one at this many times the rms speed: at a high degree the field overflows before `FAR`.
const FAST: f64 = 1e30;

pub(super) struct Particle<'a> {
    tracer: &'a Tracer<'a>,
    state: State,
    held: Vec<&'a Plane>,
    time: f64,
    /// The step that accuracy allows.
    step: f64,
    /// The shorter step that would end on an open wall.
    to_wall: Option<f64>,
    steps_taken: usize,
    path: Trajectory,
    ended: bool,
}

impl<'a> Particle<'a> {
    pub(super) fn new(
        tracer: &'a Tracer,
        start: &[f64],
        rates: &impl Fn(&[f64]) -> Vec<f64>,
    ) -> Self {
        let enclosure = &tracer.enclosure;
        let mut position = tracer.field.polytope().relative(start);
        let held = enclosure.walls_under(&position);
        enclosure.confine(&mut position, &held);
        let mut state = State { velocity: rates(&position), position };
        let step = 0.01 * enclosure.radius / norm(&state.velocity).max(tracer.field.rms_speed());
        let stopped = tracer.duration > 0.0 && enclosure.stops(&mut state);
        let ending = if stopped { Ending::AtOpenWall } else { Ending::OnTime };
        let path = Trajectory { times: vec![0.0], positions: start.to_vec(), ending };
        let ended = stopped || tracer.duration == 0.0;
        Self { tracer, state, held, time: 0.0, step, to_wall: None, steps_taken: 0, path, ended }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ended
    }

    pub(super) fn into_path(self) -> Trajectory {
        self.path
    }

    /// The next time that a step must end on.
    fn appointment(&self) -> f64 {
        let Tracer { duration, interval, .. } = *self.tracer;
        let row = interval.map(|interval| interval * self.path.times.len() as f64);
        row.filter(|&time| time < duration * (1.0 - 1e-12)).unwrap_or(duration)
    }

    pub(super) fn next_step(&self) -> (&State, f64) {
        (&self.state, self.to_wall.unwrap_or(self.step).min(self.appointment() - self.time))
    }

    /// Takes the step that was tried, or prepares a shorter one.
    pub(super) fn judge(&mut self, trial: Trial) -> Result<()> {
        let Tracer { ref enclosure, duration, interval, tolerance, .. } = *self.tracer;
        let (tried, appointment) = (self.next_step().1, self.appointment());
        let on_appointment = tried == appointment - self.time;
        self.steps_taken += usize::from(!on_appointment);
        if self.steps_taken > MAX_STEPS {
            return Err(Error::input(format!(
                "the path from {:?} passed the limit of {MAX_STEPS} steps at time {:.3e}; ask for a \
                 shorter time, in units of the data's length over its speed",
                &self.path.positions[..self.state.position.len()],
                self.tracer.sense * self.time
            )));
        }
        let ratio = enclosure.error_ratio(&self.state, &trial, tolerance);
        let proposed = tried * (0.9 * ratio.powf(-0.2)).clamp(0.2, 5.0);
        let aimed = self.to_wall.take().is_some();
        if ratio > 1.0 {
            self.step = proposed;
            return Ok(());
        }
        if let Some(fraction) = enclosure.crossing(&self.state, &trial.end, tried) {
            self.to_wall = Some(fraction * tried);
            return Ok(());
        }
        self.step = if tried < self.step { self.step.max(proposed) } else { proposed };
        self.time = if on_appointment { appointment } else { appointment.min(self.time + tried) };
        self.state = trial.end;
        if self.time < duration {
            if enclosure.stops(&mut self.state) {
                self.path.ending = Ending::AtOpenWall;
            } else if norm(&self.state.position) > FAR * enclosure.radius
                || norm(&self.state.velocity) > FAST * self.tracer.field.rms_speed()
            {
                self.path.ending = Ending::Escaped;
            }
        }
        enclosure.confine(&mut self.state.position, &self.held);
        self.ended = self.time == duration || self.path.stopped_early();
        if self.ended || self.time == appointment || interval.is_none() && !aimed {
            self.record();
        }
        Ok(())
    }

    fn record(&mut self) {
        let (time, path) = (self.tracer.sense * self.time, &mut self.path);
        // On the way to infinity, steps become too short to change the time.
        if path.times.last() == Some(&time) {
            path.times.pop();
            path.positions.truncate(path.times.len() * self.state.position.len());
        }
        path.times.push(time);
        let origin = &self.tracer.field.polytope().origin;
        path.positions.extend(self.state.position.iter().zip(origin).map(|(x, origin)| x + origin));
    }
}
