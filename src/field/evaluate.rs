//! Values and exact derivatives. Batches of points, and their results, are stored row after row.

use super::Field;
use crate::samples::{Quantity, Samples};
use crate::{Error, Result};

impl Field {
    /// The field at one point. Outside the domain a polynomial of high degree grows very fast, and
    /// a spline is NaN.
    pub fn velocity(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.velocities_at(self.checked(point)?)
    }

    /// The exact derivatives at one point: entry `i * dimension + j` is ∂u_i/∂x_j.
    pub fn gradient(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.gradients_at(self.checked(point)?)
    }

    /// The posterior standard deviation of each component at one point.
    pub fn standard_deviation(&self, point: &[f64]) -> Result<Vec<f64>> {
        self.standard_deviations_at(self.checked(point)?)
    }

    /// The field at many points, stored one after another, as the results are. This and its like
    /// use all cores, and give NaN for a point that is not finite.
    pub fn velocities_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| Ok(self.velocities(points)))
    }

    /// [`Field::gradient`] at many points.
    pub fn gradients_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| Ok(self.gradients(points)))
    }

    /// The curl at many points: one number each in the plane, and three in space.
    pub fn vorticities_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.values_of(Quantity::Vorticity, points))
    }

    /// The divergence at many points.
    pub fn divergences_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.values_of(Quantity::Divergence, points))
    }

    /// [`Field::standard_deviation`] at many points.
    pub fn standard_deviations_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.standard_deviations(points))
    }

    /// The component across the plane at many points, if the samples had one. About an axis it is the
    /// swirl. It is a spline whatever the method, and so NaN outside the domain.
    pub fn w_at(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.where_defined(points, &|points| self.w(points))
    }

    /// Whether each of many points is in the fluid or on a wall, and within [`Field::bounds`].
    pub fn contains(&self, points: &[f64]) -> Result<Vec<bool>> {
        let inside = |point: &[f64]| f64::from(self.region().contains(point));
        let marks = self.where_inside(points, &|points| {
            Ok(points.chunks(self.dimension()).map(inside).collect())
        });
        Ok(marks?.into_iter().map(|mark| mark == 1.0).collect())
    }

    /// Sample minus field.
    pub(crate) fn residuals(&self, samples: &Samples) -> Vec<f64> {
        self.evaluator.residuals(samples)
    }

    pub(crate) fn velocities(&self, points: &[f64]) -> Vec<f64> {
        self.evaluator.velocities(points)
    }

    pub(crate) fn gradients(&self, points: &[f64]) -> Vec<f64> {
        self.evaluator.gradients(points)
    }

    pub(crate) fn w(&self, points: &[f64]) -> Result<Vec<f64>> {
        let own = self.out_of_plane.as_ref().ok_or_else(|| {
            Error::input(match self.dimension() {
                2 => "this model has no component across its plane: its samples had no column w",
                _ => "`w` is the component across a plane, and this model is not in the plane",
            })
        })?;
        let is_beyond =
            |point: &[f64]| self.polynomial().is_some() && !self.region().contains(point);
        let values = own.values(points).into_iter().zip(points.chunks(2));
        Ok(values.map(|(w, point)| if is_beyond(point) { f64::NAN } else { w }).collect())
    }

    /// Whether it has a component across the plane that is not zero.
    pub(crate) fn leaves_the_plane(&self) -> bool {
        self.out_of_plane.as_ref().is_some_and(|own| !own.is_zero())
    }

    pub(crate) fn values_of(&self, quantity: Quantity, points: &[f64]) -> Result<Vec<f64>> {
        quantity.components(self.dimension())?;
        Ok(self.evaluator.values_of(quantity, points))
    }

    pub(crate) fn standard_deviations(&self, points: &[f64]) -> Result<Vec<f64>> {
        self.evaluator.standard_deviations(points).ok_or_else(|| {
            Error::input(
                "this model has no standard deviation: a fit without smoothing needs more sample \
                 values than unknowns to estimate one. Lower the degree, or set smoothing to \"auto\"",
            )
        })
    }

    pub(super) fn checked<'a>(&self, point: &'a [f64]) -> Result<&'a [f64]> {
        if point.len() == self.dimension() && is_finite(point) {
            return Ok(point);
        }
        Err(Error::input(format!(
            "a point must be {} finite numbers, not {point:?}",
            self.dimension()
        )))
    }

    /// Evaluates the points where the field has a value, and gives the others rows of NaN.
    pub(super) fn where_defined(
        &self,
        points: &[f64],
        evaluate: &dyn Fn(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        self.check_steady()?;
        self.where_inside(points, evaluate)
    }

    pub(super) fn where_inside(
        &self,
        points: &[f64],
        evaluate: &dyn Fn(&[f64]) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let (d, count) = (self.dimension(), points.len());
        if !count.is_multiple_of(d) {
            return Err(Error::input(format!("{count} numbers are not points of {d} coordinates")));
        }
        let points = &*self.region().wrapped(points);
        let is_everywhere = self.polynomial().is_some();
        let has_value = |p| is_finite(p) && (is_everywhere || self.region().contains(p));
        let defined: Vec<bool> = points.chunks(d).map(has_value).collect();
        if !defined.contains(&false) {
            return evaluate(points);
        }
        let stand_in = &self.region().bounding_box().min;
        let usable =
            points.chunks(d).zip(&defined).flat_map(|(p, &ok)| if ok { p } else { stand_in });
        let mut values = evaluate(&usable.copied().collect::<Vec<_>>())?;
        let width = values.len() / (count / d);
        let rows = defined.iter().zip(values.chunks_mut(width));
        rows.filter(|(defined, _)| !**defined).for_each(|(_, row)| row.fill(f64::NAN));
        Ok(values)
    }
}

fn is_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| x.is_finite())
}
