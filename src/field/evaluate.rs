//! Values and exact derivatives. Batches of points, and their results, are stored row after row.

use super::{Field, Quantity};
use crate::basis::{Compensated, curl_axes};
use crate::linalg::{self, Matrix};
use crate::{Error, Result};

impl Field {
    /// The field at one point. Outside the domain a polynomial of high degree grows very fast.
    pub fn velocity(&self, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.velocities(self.checked(point)?))
    }

    /// The exact derivatives at one point: entry `i * dimension + j` is ∂u_i/∂x_j.
    pub fn gradient(&self, point: &[f64]) -> Result<Vec<f64>> {
        Ok(self.gradients(self.checked(point)?))
    }

    /// The posterior standard deviation of each component at one point.
    pub fn standard_deviation(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.standard_deviations(self.checked(point)?)
    }

    pub(crate) fn velocities(&self, points: &[f64]) -> Vec<f64> {
        self.velocities_from_origin(&self.region().relative(points))
    }

    pub(crate) fn velocities_from_origin(&self, points: &[f64]) -> Vec<f64> {
        let by_recurrence = |points: &[f64]| {
            let values = match self.compensated() {
                Some(compensated) => compensated.combine(points, self.coefficient_view()),
                None => self.scalars.combine(points, self.coefficient_view()),
            };
            linalg::row_major(values.as_ref())
        };
        match &self.velocity_tables {
            Some(tables) => tables.evaluate(points, 2, &by_recurrence),
            None => by_recurrence(points),
        }
    }

    pub(crate) fn gradients(&self, points: &[f64]) -> Vec<f64> {
        let (d, points) = (self.dimension(), self.region().relative(points));
        let by_recurrence = |points: &[f64]| {
            let by_axis = match self.compensated() {
                Some(compensated) => compensated.combine_slopes(points, self.coefficient_view()),
                None => self.scalars.combine_slopes(points, self.coefficient_view()),
            };
            let by_component =
                Matrix::from_fn(by_axis.nrows(), d * d, |i, e| by_axis[(i, e % d * d + e / d)]);
            linalg::row_major(by_component.as_ref())
        };
        match &self.gradient_tables {
            Some(tables) => tables.evaluate(&points, 4, &by_recurrence),
            None => by_recurrence(&points),
        }
    }

    /// The slower recurrence, if the plain one is measurably off at the corners, where it is worst.
    fn compensated(&self) -> Option<Compensated<'_>> {
        const TOLERATED: f64 = 1e-12;
        let needed = self.needs_compensation.get().copied().unwrap_or_else(|| {
            let (corners, coefficients) =
                (self.region().vertices.concat(), self.coefficient_view());
            let precise = Compensated::new(&self.scalars).combine(&corners, coefficients);
            let needed = (precise - self.scalars.combine(&corners, coefficients)).norm_max()
                > TOLERATED * self.rms_speed();
            *self.needs_compensation.get_or_init(|| needed)
        });
        needed.then(|| Compensated::new(&self.scalars))
    }

    pub(crate) fn values_of(&self, quantity: Quantity, points: &[f64]) -> Result<Vec<f64>> {
        let d = self.dimension();
        quantity.components(d)?;
        Ok(match quantity {
            Quantity::Velocity => self.velocities(points),
            Quantity::Divergence => self
                .gradients(points)
                .chunks(d * d)
                .map(|g| g.iter().step_by(d + 1).sum())
                .collect(),
            Quantity::Vorticity => {
                let (axes, gradients) = (curl_axes(d), self.gradients(points));
                gradients
                    .chunks(d * d)
                    .flat_map(|g| axes.iter().map(|&(p, q)| g[q * d + p] - g[p * d + q]))
                    .collect()
            }
        })
    }

    pub(crate) fn standard_deviations(&self, points: &[f64]) -> Result<Vec<f64>> {
        let uncertainty = self.uncertainty.as_ref().ok_or_else(|| {
            Error::input(
                "this model has no standard deviation: a fit without smoothing needs more sample \
                 values than unknowns to estimate one. Lower the degree, or set smoothing to \"auto\"",
            )
        })?;
        let points = self.region().relative(points);
        Ok(self
            .scalars
            .in_pieces(&points, |_, values| uncertainty.deviations(values.as_ref()))
            .concat())
    }

    pub(super) fn checked<'a>(&self, point: &'a [f64]) -> Result<&'a [f64]> {
        if point.len() == self.dimension() && point.iter().all(|x| x.is_finite()) {
            return Ok(point);
        }
        Err(Error::input(format!(
            "a point must be {} finite numbers, not {point:?}",
            self.dimension()
        )))
    }
}
