//! The seam for evaluating.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::{Fluid, Method};
use crate::Result;
use crate::domain::Region;
use crate::functional;
use crate::linalg::{dot, locked};
use crate::samples::{Dataset, Quantity, Samples};

/// The components of a force, and their standard deviations.
pub(crate) struct Force {
    pub(crate) mean: Vec<f64>,
    pub(crate) deviation: Vec<f64>,
}

/// A fitted field. Points are finite and in the user's coordinates; they and their results are
/// stored row after row. Results are finite a little outside the region too.
pub(crate) trait Evaluator: Any + Send + Sync {
    fn method(&self) -> Method;

    fn dimension(&self) -> usize;

    /// Of the polynomial, or of the pieces.
    fn degree(&self) -> usize;

    /// Over the region.
    fn rms_speed(&self) -> f64;

    fn velocities(&self, points: &[f64]) -> Vec<f64>;

    /// Entry `i * dimension + j` of a row is ∂u_i/∂x_j.
    fn gradients(&self, points: &[f64]) -> Vec<f64>;

    /// Of each component. None, even for no points, if the fit has no covariance.
    fn standard_deviations(&self, points: &[f64]) -> Option<Vec<f64>>;

    /// The fluid, with the viscosity used, if the momentum equation was fitted.
    fn fluid(&self) -> Option<Fluid> {
        None
    }

    /// Above the reference's pressure: zero at its point, or else as the taps have it, or else zero in
    /// the mean over the region. None if there is no fluid.
    fn pressures(&self, _points: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// The standard deviations of those.
    fn pressure_deviations(&self, _points: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// The Reynolds stresses, in the order of [`Stress::all`](functional::Stress::all), with NaN for
    /// those that were not measured. None, even for no points, if none was.
    fn stresses(&self, _points: &[f64]) -> Option<Vec<f64>> {
        None
    }

    /// False for a turbulent flow whose samples stop short of the viscous sublayer.
    fn resolves_wall_shear(&self) -> bool {
        true
    }

    /// On each obstacle under those pressures, by a balance of momentum around it. None if the
    /// forces are to be integrals over the walls.
    fn balanced_forces(&self) -> Option<Vec<Force>> {
        None
    }

    /// The first and last time, if the field changes. It is then evaluated at the first.
    fn time_range(&self) -> Option<(f64, f64)> {
        None
    }

    /// The intervals of that range in which nothing is known of the flow.
    fn gaps(&self) -> Vec<(f64, f64)> {
        Vec::new()
    }

    /// A field that changes, frozen at a time in its range.
    fn at(&self, _time: f64) -> Option<Arc<dyn Evaluator>> {
        None
    }

    /// With a time for each point, which a steady field ignores.
    fn values_at_times(&self, quantity: Quantity, points: &[f64], _times: &[f64]) -> Vec<f64> {
        self.values_of(quantity, points)
    }

    /// The method's own keys of the model file.
    fn record(&self) -> serde_json::Result<serde_json::Value>;

    /// At `origin + offset`. A method that works in such offsets can keep the digits that the sum
    /// loses in a domain far from zero.
    fn velocities_from(&self, origin: &[f64], offsets: &[f64]) -> Vec<f64> {
        let points = offsets.iter().zip(origin.iter().cycle()).map(|(x, o)| x + o);
        self.velocities(&points.collect::<Vec<_>>())
    }

    /// The largest flux through a closed wall. It is measured with the evaluator that users get.
    fn largest_flux(&self, region: &Region) -> f64 {
        let across = if region.dimension() > 2 { 24.0 } else { 400.0 };
        let nodes = region.closed_wall_points(region.size() / across);
        let points: Vec<f64> = nodes.iter().flat_map(|node| &node.position).copied().collect();
        let velocities = self.velocities(&points);
        let pairs = velocities.chunks(self.dimension()).zip(&nodes);
        pairs.map(|(velocity, node)| dot(velocity, &node.normal).abs()).fold(0.0, f64::max)
    }

    fn values_of(&self, quantity: Quantity, points: &[f64]) -> Vec<f64> {
        let d = self.dimension();
        let (velocities, gradients) = (|| self.velocities(points), || self.gradients(points));
        functional::measure(&quantity.functionals(d), d, velocities, gradients)
    }

    /// Sample minus field. All that is shared compares fields with samples through this.
    fn residuals(&self, samples: &Samples) -> Vec<f64> {
        samples.minus(self.values_at_times(samples.quantity, &samples.positions, &samples.times))
    }

    /// The sum of squared errors, in one pass over the samples.
    fn measure_sse(&self, data: &Dataset) -> Result<f64> {
        let total = Mutex::new(0.0);
        data.scan(&|_, batch| {
            let sum: f64 = batch.weighted_squares(&self.residuals(batch)).sum();
            *locked(&total) += sum;
        })?;
        Ok(*locked(&total))
    }
}
