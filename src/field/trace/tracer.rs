//! Many particles at once.

use rayon::prelude::*;

use super::course::{Course, TraceOptions};
use super::particle::Particle;
use super::path::Trajectory;
use super::runge_kutta::{self, State};
use crate::Result;
use crate::field::Field;

/// The most particles that one thread moves together.
const GROUP: usize = 64;

impl Field {
    /// Follows a particle for a time, backward if that is negative. It never crosses a closed
    /// wall, and stops at an open one.
    pub fn trace(&self, start: &[f64], time: f64) -> Result<Trajectory> {
        Ok(self.trace_all(self.checked(start)?, time, &TraceOptions::default())?.swap_remove(0))
    }

    /// The same for many starts, given one after another.
    pub fn trace_all(
        &self,
        starts: &[f64],
        time: f64,
        options: &TraceOptions,
    ) -> Result<Vec<Trajectory>> {
        let course = Course::new(self, time, options)?;
        starts.chunks(self.dimension()).try_for_each(|start| course.check_start(start))?;
        course.follow(starts)
    }
}

impl Course<'_> {
    /// The paths from checked starts.
    pub(crate) fn follow(&self, starts: &[f64]) -> Result<Vec<Trajectory>> {
        let d = self.field.dimension();
        let group = (starts.len() / d).div_ceil(rayon::current_num_threads()).clamp(1, GROUP);
        let groups = starts.par_chunks(d * group).map(|starts| self.follow_together(starts));
        Ok(groups.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Each particle has its own step, but all take theirs together, because the field is far
    /// cheaper to evaluate in batches.
    fn follow_together(&self, starts: &[f64]) -> Result<Vec<Trajectory>> {
        let (d, wrapped) = (self.field.dimension(), self.field.region().wrapped(starts));
        let mut particles =
            Vec::from_iter(wrapped.chunks(d).map(|start| Particle::new(self, start)));
        // A path keeps to the side of the date line on which its start was given.
        let as_given = |(particle, start): (Particle, &[f64])| {
            let mut path = particle.into_path();
            let turns = self.field.domain().coordinates().turns(path.positions[0], start[0]);
            path.positions.iter_mut().step_by(d).for_each(|x| *x += turns);
            path
        };
        loop {
            let mut moving: Vec<_> = particles.iter_mut().filter(|p| !p.has_ended()).collect();
            if moving.is_empty() {
                return Ok(particles.into_iter().zip(starts.chunks(d)).map(as_given).collect());
            }
            let steps: Vec<(&State, f64)> = moving.iter().map(|p| p.next_step()).collect();
            let trials = runge_kutta::attempt(&steps, |points, times| self.rates(points, times));
            for (particle, trial) in moving.iter_mut().zip(trials) {
                particle.accept_or_reject(trial)?;
            }
        }
    }
}
