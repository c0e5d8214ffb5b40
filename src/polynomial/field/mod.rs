//! A polynomial field as coefficients of the orthonormal polynomials.

mod integrity;
mod record;
mod tables;
mod uncertainty;

use std::sync::{Arc, OnceLock};

use nalgebra::DMatrix;

use self::record::Record;
use self::tables::ChebyshevTables;
pub(super) use self::uncertainty::Uncertainty;
use super::basis::{Compensated, Scalars, Space};
use crate::domain::{Region, Side, Support};
use crate::functional;
use crate::linalg::{self, Matrix, View};
use crate::method::{Container, Evaluator, Method};
use crate::samples::Samples;
use crate::{Error, Result};

/// A batch with more samples than this is probably one of many, which repay the tables.
const FEW_SAMPLES: usize = 6000;

pub(crate) struct PolynomialField {
    pub(crate) support: Arc<Support>,
    pub(crate) scalars: Scalars,
    /// A row for each of the scalars and a column for each axis.
    pub(crate) coefficients: DMatrix<f64>,
    uncertainty: Option<Uncertainty>,
    needs_compensation: OnceLock<bool>,
    velocity_tables: Option<ChebyshevTables>,
    gradient_tables: Option<ChebyshevTables>,
}

impl PolynomialField {
    pub(super) fn new(support: Arc<Support>, scalars: Scalars, coefficients: &Matrix) -> Self {
        let (tables, (rows, columns)) =
            (ChebyshevTables::new(&support, scalars.degree()), coefficients.shape());
        Self {
            coefficients: DMatrix::from_fn(rows, columns, |i, q| coefficients[(i, q)]),
            uncertainty: None,
            needs_compensation: OnceLock::new(),
            velocity_tables: tables.clone(),
            gradient_tables: tables,
            support,
            scalars,
        }
    }

    /// The combination of a space's basis fields with these weights.
    pub(super) fn in_space(space: &Space, weights: View) -> Self {
        Self::new(space.region.clone(), space.scalars().clone(), &space.combine(weights))
    }

    pub(super) fn with_uncertainty(self, uncertainty: Option<Uncertainty>) -> Self {
        Self { uncertainty, ..self }
    }

    /// Reads the field from the keys of a model file.
    pub(crate) fn from_record(model: &serde_json::Value, container: &Container) -> Result<Self> {
        let saved = Record::parse(model, container.domain.dimension())?;
        if !container.region.contains(&saved.origin) {
            return Err(Error::input("`origin` lies outside the domain"));
        }
        let support = Arc::unwrap_or_clone(container.support()?).with_origin(&saved.origin);
        let field = Self::new(Arc::new(support), saved.scalars()?, &saved.coefficients()?);
        if !field.rms_speed().powi(2).is_finite() {
            return Err(Error::input("the coefficients are too large to square"));
        }
        Ok(field.with_uncertainty(saved.uncertainty()?))
    }

    fn coefficient_view(&self) -> View<'_> {
        let (rows, columns) = self.coefficients.shape();
        View::from_column_major_slice(self.coefficients.as_slice(), rows, columns)
    }

    /// The velocities at points relative to the support's origin.
    fn velocities_at_offsets(&self, points: &[f64]) -> Vec<f64> {
        match &self.velocity_tables {
            Some(tables) => tables.evaluate(points, 2, &|p| self.velocities_by_recurrence(p)),
            None => self.velocities_by_recurrence(points),
        }
    }

    fn velocities_by_recurrence(&self, points: &[f64]) -> Vec<f64> {
        let values = match self.compensated() {
            Some(compensated) => compensated.combine(points, self.coefficient_view()),
            None => self.scalars.combine(points, self.coefficient_view()),
        };
        linalg::row_major(values.as_ref())
    }

    fn gradients_by_recurrence(&self, points: &[f64]) -> Vec<f64> {
        let by_axis = match self.compensated() {
            Some(compensated) => compensated.combine_derivatives(points, self.coefficient_view()),
            None => self.scalars.combine_derivatives(points, self.coefficient_view()),
        };
        let d = self.dimension();
        let by_component =
            Matrix::from_fn(by_axis.nrows(), d * d, |i, e| by_axis[(i, e % d * d + e / d)]);
        linalg::row_major(by_component.as_ref())
    }

    /// The velocities across a side, at some of its points.
    fn fluxes(&self, side: Side, points: &[f64]) -> Vec<f64> {
        let (d, velocities) = (self.dimension(), self.velocities_at_offsets(points));
        points
            .chunks(d)
            .zip(velocities.chunks(d))
            .map(|(at, u)| linalg::dot(&side.normal(at), u))
            .collect()
    }

    /// The compensated recurrence, if the plain one is measurably off at the corners, where it is
    /// worst.
    fn compensated(&self) -> Option<Compensated<'_>> {
        const TOLERATED: f64 = 1e-12;
        let needed = self.needs_compensation.get().copied().unwrap_or_else(|| {
            let (corners, coefficients) = (self.support.extremes(), self.coefficient_view());
            let precise = Compensated::new(&self.scalars).combine(&corners, coefficients);
            let needed = (precise - self.scalars.combine(&corners, coefficients)).norm_max()
                > TOLERATED * self.rms_speed();
            *self.needs_compensation.get_or_init(|| needed)
        });
        needed.then(|| Compensated::new(&self.scalars))
    }
}

impl Evaluator for PolynomialField {
    fn method(&self) -> Method {
        Method::Polynomial
    }

    fn dimension(&self) -> usize {
        self.scalars.dimension()
    }

    fn degree(&self) -> usize {
        self.scalars.degree()
    }

    /// The basis is orthonormal, so this is the norm of the coefficients.
    fn rms_speed(&self) -> f64 {
        self.coefficient_view().norm_l2()
    }

    fn velocities(&self, points: &[f64]) -> Vec<f64> {
        self.velocities_at_offsets(&self.support.relative(points))
    }

    fn velocities_from(&self, origin: &[f64], offsets: &[f64]) -> Vec<f64> {
        let shift = self.support.relative(origin);
        let points = offsets.iter().zip(shift.iter().cycle()).map(|(x, shift)| x + shift);
        self.velocities_at_offsets(&points.collect::<Vec<_>>())
    }

    fn gradients(&self, points: &[f64]) -> Vec<f64> {
        let points = self.support.relative(points);
        match &self.gradient_tables {
            Some(tables) => tables.evaluate(&points, 4, &|p| self.gradients_by_recurrence(p)),
            None => self.gradients_by_recurrence(&points),
        }
    }

    /// Few samples are not worth tables, which a fit would make anew at every trial.
    fn residuals(&self, samples: &Samples) -> Vec<f64> {
        let (points, d) = (self.support.relative(&samples.positions), self.dimension());
        let is_few = self
            .velocity_tables
            .as_ref()
            .is_none_or(|t| samples.len() < t.nodes().min(FEW_SAMPLES));
        let fitted = match is_few {
            true => functional::measure(
                &samples.quantity.functionals(d),
                d,
                || self.velocities_by_recurrence(&points),
                || self.gradients_by_recurrence(&points),
            ),
            false => self.values_of(samples.quantity, &samples.positions),
        };
        samples.minus(fitted)
    }

    fn standard_deviations(&self, points: &[f64]) -> Option<Vec<f64>> {
        let (uncertainty, points) = (self.uncertainty.as_ref()?, self.support.relative(points));
        let deviations = |_, values: Matrix| uncertainty.deviations(values.as_ref());
        Some(self.scalars.in_pieces(&points, deviations).concat())
    }

    /// Includes the corners, and avoids the rounding of the user's coordinates.
    fn largest_flux(&self, _: &Region) -> f64 {
        let degree = if self.dimension() == 2 { 6 * self.degree() } else { self.degree() + 2 };
        let on_side =
            |side: Side| self.fluxes(side, &[side.rule(degree).nodes, side.vertices()].concat());
        self.support.closed_sides().flat_map(on_side).fold(0.0, |most, flux| flux.abs().max(most))
    }

    fn record(&self) -> serde_json::Result<serde_json::Value> {
        let (origin, uncertainty) = (self.support.origin(), self.uncertainty.as_ref());
        let record = Record::new(origin, &self.scalars, self.coefficient_view(), uncertainty);
        serde_json::to_value(record)
    }
}
