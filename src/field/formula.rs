//! For tests, fields in closed form.

use std::sync::Arc;

use super::Field;
use crate::domain::Domain;
use crate::method::{Container, Evaluator, Fluid, Method};
use crate::samples::Quantity;

/// The velocity, and after it the pressure, at a position and a time.
pub(crate) type Flow = fn(&[f64], f64) -> Vec<f64>;

#[derive(Clone, Copy)]
struct Formula {
    flow: Flow,
    dimension: usize,
    time: f64,
    record: Option<(f64, f64)>,
}

impl Field {
    /// In a fluid whose viscosity and density are 1. With a record it is unsteady.
    pub(crate) fn of_formula(domain: &Domain, record: Option<(f64, f64)>, flow: Flow) -> Self {
        let container = Container::new(domain, None).unwrap();
        let formula = Formula { flow, dimension: container.region.dimension(), time: 0.0, record };
        Self::new(Arc::new(container), &[], Arc::new(formula))
    }
}

/// Ideal flow along x past the unit disc or ball.
pub(crate) fn past_ball(point: &[f64], _: f64) -> Vec<f64> {
    let (d, square) = (point.len() as f64, point.iter().map(|x| x * x).sum::<f64>());
    let dipole = square.powf(-d / 2.0) / (d - 1.0);
    let component = |(q, x): (usize, &f64)| {
        f64::from(q == 0) * (1.0 + dipole) - d * dipole * point[0] * x / square
    };
    let mut values: Vec<f64> = point.iter().enumerate().map(component).collect();
    values.push(0.5 - values.iter().map(|u| u * u).sum::<f64>() / 2.0);
    values
}

impl Formula {
    fn velocity(&self, point: &[f64], time: f64) -> impl Iterator<Item = f64> + use<> {
        (self.flow)(point, time).into_iter().take(self.dimension)
    }
}

impl Evaluator for Formula {
    fn method(&self) -> Method {
        Method::Spline
    }

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn degree(&self) -> usize {
        0
    }

    fn rms_speed(&self) -> f64 {
        1.0
    }

    fn velocities(&self, points: &[f64]) -> Vec<f64> {
        points.chunks(self.dimension).flat_map(|point| self.velocity(point, self.time)).collect()
    }

    fn gradients(&self, points: &[f64]) -> Vec<f64> {
        let d = self.dimension;
        let slope = |point: &[f64], entry: usize| {
            let [ahead, behind] = [1e-5, -1e-5].map(|step| {
                let mut moved = point.to_vec();
                moved[entry % d] += step;
                (self.flow)(&moved, self.time)[entry / d]
            });
            (ahead - behind) / 2e-5
        };
        points
            .chunks(d)
            .flat_map(|point| (0..d * d).map(move |entry| slope(point, entry)))
            .collect()
    }

    fn standard_deviations(&self, _: &[f64]) -> Option<Vec<f64>> {
        None
    }

    fn fluid(&self) -> Option<Fluid> {
        Some(Fluid::new(1.0))
    }

    fn pressures(&self, points: &[f64]) -> Option<Vec<f64>> {
        points.chunks(self.dimension).map(|point| (self.flow)(point, self.time).pop()).collect()
    }

    fn time_range(&self) -> Option<(f64, f64)> {
        self.record
    }

    fn at(&self, time: f64) -> Option<Arc<dyn Evaluator>> {
        Some(Arc::new(Self { time, record: None, ..*self }))
    }

    fn values_at_times(&self, _: Quantity, points: &[f64], times: &[f64]) -> Vec<f64> {
        points.chunks(self.dimension).zip(times).flat_map(|(p, &t)| self.velocity(p, t)).collect()
    }

    fn record(&self) -> serde_json::Result<serde_json::Value> {
        Err(serde::ser::Error::custom("a formula is not saved"))
    }
}
