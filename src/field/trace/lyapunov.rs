//! The finite-time Lyapunov exponent, or FTLE (Shadden, Lekien and Marsden, 2005):
//!
//! ```text
//! F = ∂x(T)/∂x(0),   FTLE = ln σ_max(F) / |T|
//! ```
//!
//! σ_max² is the largest eigenvalue of the Cauchy–Green tensor FᵀF. The gradient F of the flow map
//! is a one-sided difference between a particle and one neighbour along each axis.

use nalgebra::DMatrix;

use super::course::{Course, TraceOptions};
use super::path::{Ending, Trajectory};
use crate::field::Field;
use crate::progress::Progress;
use crate::{Error, Result};

const POINTS_AT_ONCE: usize = 1024;

impl Field {
    /// How fast the flow pulls apart particles that set out from each point, over a time that may
    /// be negative. `start` is as in [`TraceOptions`]. Stretching ends where a particle leaves by
    /// an open wall, and the exponent is NaN outside the domain.
    pub fn lyapunov_exponents(
        &self,
        points: &[f64],
        time: f64,
        start: Option<f64>,
    ) -> Result<Vec<f64>> {
        self.ftle(points, time, start, [1e-6, 1e-9])
    }

    /// The same with neighbours at `offset`, and steps good to `tolerance`, in radii of the domain.
    /// Wide neighbours find the ridges that pass between the points.
    pub(crate) fn ftle(
        &self,
        points: &[f64],
        time: f64,
        start: Option<f64>,
        [offset, tolerance]: [f64; 2],
    ) -> Result<Vec<f64>> {
        if time == 0.0 {
            return Err(Error::input("the time of a Lyapunov exponent must not be zero"));
        }
        let (d, region) = (self.dimension(), self.region());
        let options = TraceOptions { start, every: Some(time.abs()), tolerance: Some(tolerance) };
        let course = Course::new(self, time, &options)?;
        let offset = offset * course.enclosure.radius;
        let stencil = |point: &[f64]| -> Vec<f64> {
            let neighbour = |q: usize| {
                let [mut ahead, mut behind] = [point.to_vec(), point.to_vec()];
                (ahead[q], behind[q]) = (point[q] + offset, point[q] - offset);
                let depth = |point: &[f64]| region.distance_unclipped(point);
                let mut deeper =
                    if depth(&ahead) >= depth(&behind).min(0.0) { ahead } else { behind };
                course.enclosure.confine(&mut deeper, &[], point);
                deeper
            };
            point.iter().copied().chain((0..d).flat_map(neighbour)).collect()
        };
        if !points.len().is_multiple_of(d) {
            return Err(Error::input(format!(
                "{} numbers are not points of dimension {d}",
                points.len()
            )));
        }
        let progress = Progress::bar("tracing", (points.len() / d) as u64);
        let mut exponents = Vec::new();
        for batch in region.wrapped(points).chunks(d * POINTS_AT_ONCE) {
            let is_inside = |point: &&[f64]| course.check_start(point).is_ok();
            let paths = course
                .follow(&Vec::from_iter(batch.chunks(d).filter(is_inside).flat_map(stencil)))?;
            let mut stencils = paths.chunks(d + 1);
            for point in batch.chunks(d) {
                let paths = is_inside(&point).then(|| stencils.next()).flatten();
                exponents.push(paths.map_or(f64::NAN, |paths| exponent(&course, paths)));
            }
            progress.steps((batch.len() / d) as u64)?;
        }
        Ok(exponents)
    }
}

fn exponent(course: &Course, paths: &[Trajectory]) -> f64 {
    let d = paths.len() - 1;
    let elapsed = |path: &Trajectory| (path.times[path.times.len() - 1] - path.times[0]).abs();
    // Paths that ended at another time than the first are extrapolated to it by an Euler step.
    let end = |path: &Trajectory| {
        let (mut end, gap) = (
            path.positions[path.positions.len() - d..].to_vec(),
            elapsed(&paths[0]) - elapsed(path),
        );
        if gap != 0.0 && path.ending != Ending::Escaped {
            let rates = course.rates(&end, &[elapsed(path)]);
            end.iter_mut().zip(rates).for_each(|(x, rate)| *x += gap * rate);
        }
        end
    };
    let ends: Vec<_> = paths.iter().map(end).collect();
    let mut before =
        DMatrix::from_fn(d, d, |q, k| paths[k + 1].positions[q] - paths[0].positions[q]);
    let mut after = DMatrix::from_fn(d, d, |q, k| ends[k + 1][q] - ends[0][q]);
    for (offsets, point) in [(&mut before, &paths[0].positions), (&mut after, &ends[0])] {
        offsets.row_mut(0).scale_mut(course.field.domain().coordinates().aspect(point));
    }
    let gradient =
        before.try_inverse().map(|inverse| after * inverse).filter(|m| m.sum().is_finite());
    gradient.map_or(f64::NAN, |f| f.singular_values().max().ln() / course.duration)
}
