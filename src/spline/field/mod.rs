//! A fitted spline field.

mod loads;
mod stresses;
mod uncertainty;

use std::sync::{Arc, OnceLock};

use serde::Deserialize;

use super::model::{Model, Piece, Saved};
use super::physics::control_volume::ControlVolume;
use super::space::{Operator, padded};
use super::windows;
use crate::bspline::WIDTH;
use crate::domain::Region;
use crate::domain::quadrature::Rule;
use crate::functional::{self, Functional};
use crate::linalg::dot;
use crate::method::{Evaluator, Fluid, Force, Method};
use crate::samples::Quantity;
use crate::{Error, Result};

pub(crate) struct SplineField {
    model: Arc<Model>,
    geometry: Arc<Geometry>,
    /// The time at which an unsteady field is frozen.
    time: Option<f64>,
    rms_speed: OnceLock<f64>,
    /// The pressure that counts as zero; and the same, followed by the draws of its error.
    gauge: OnceLock<f64>,
    gauge_with_draws: OnceLock<Vec<f64>>,
}

/// What all instants of a field share.
#[derive(Default)]
struct Geometry {
    quadrature: OnceLock<Rule>,
    control_volumes: OnceLock<Vec<ControlVolume>>,
}

/// What a piece of some duration has at points, each given by its position and its time from 0 to 1.
type Reading<'a> = &'a dyn Fn(&Piece, f64, &[([f64; 3], f64)]) -> Vec<f64>;

impl SplineField {
    pub(super) fn new(model: impl Into<Arc<Model>>, time: Option<f64>) -> Self {
        let (geometry, rms_speed, gauge, gauge_with_draws) = Default::default();
        Self { model: model.into(), geometry, time, rms_speed, gauge, gauge_with_draws }
    }

    /// From the keys of a model file.
    pub(crate) fn from_record(keys: &serde_json::Value, region: &Arc<Region>) -> Result<Self> {
        let saved = Saved::deserialize(keys).map_err(|error| Error::input(error.to_string()))?;
        let time = saved.frozen_at;
        Ok(Self::new(saved.into_model(region)?, time))
    }

    /// None unless it changes in time.
    pub(super) fn frozen(&self, time: f64) -> Option<Self> {
        self.time_range()?;
        Some(Self { geometry: self.geometry.clone(), ..Self::new(self.model.clone(), Some(time)) })
    }

    pub(super) fn is_zero(&self) -> bool {
        self.model.pieces.iter().flat_map(|piece| &piece.coefficients).all(|c| *c == 0.0)
    }

    fn operator(&self, functionals: &[Functional]) -> Operator {
        self.model.pieces[0].space.operator(functionals)
    }

    /// `width` numbers for each point, blended over the windows. A frozen field ignores `times`.
    fn blend(&self, points: &[f64], times: &[f64], width: usize, read: Reading) -> Vec<f64> {
        let (Model { pieces, spans, .. }, d) = (&*self.model, self.dimension());
        let position = |i: usize| padded(&points[i * d..][..d]);
        let count = points.len() / d;
        let Some(first) = spans.first() else {
            return read(&pieces[0], 1.0, &Vec::from_iter((0..count).map(|i| (position(i), 0.0))));
        };
        let time = |i: usize| self.time.or(times.get(i).copied()).unwrap_or(first.start);
        let mut members = std::collections::BTreeMap::<usize, Vec<(usize, f64)>>::new();
        for i in 0..count {
            let latest = spans.partition_point(|span| span.start <= time(i)).max(1) - 1;
            for window in latest.saturating_sub(1)..spans.len().min(latest + 2) {
                let share = windows::share(spans, window, time(i));
                if share > 0.0 {
                    members.entry(window).or_default().push((i, share));
                }
            }
        }
        let mut sums = vec![0.0; count * width];
        for (window, members) in members {
            let places: Vec<_> = members
                .iter()
                .map(|&(i, _)| (position(i), windows::local(spans, window, time(i))))
                .collect();
            for ((i, share), values) in members
                .into_iter()
                .zip(read(&pieces[window], spans[window].length(), &places).chunks(width))
            {
                sums[i * width..]
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += share * value);
            }
        }
        sums
    }

    /// The functionals have one unit.
    pub(super) fn measure(
        &self,
        functionals: &[Functional],
        points: &[f64],
        times: &[f64],
    ) -> Vec<f64> {
        let (operator, unit) =
            (self.operator(functionals), self.model.walls.scaling.unit_of(functionals[0].unit()));
        let values = self.blend(points, times, operator.rows(), &|piece, _, places| {
            piece.space.values(&piece.coefficients, &operator, places.len(), &|i| places[i])
        });
        values.into_iter().map(|value| value * unit).collect()
    }

    /// Over the region, of some numbers for each point.
    fn means(&self, values: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let Model { walls, spans, .. } = &*self.model;
        // A record's history needs hundreds of these means.
        let across = [64.0, 16.0][self.dimension() - 2] / if spans.is_empty() { 1.0 } else { 2.0 };
        let rule = remembered(&self.geometry.quadrature, || {
            walls.region.volume_quadrature(walls.region.size() / across)
        });
        let (values, volume) = (values(&rule.nodes), rule.weights.iter().sum::<f64>());
        let width = values.len() / rule.weights.len();
        let column = |k: usize| Vec::from_iter(values[k..].iter().step_by(width).copied());
        (0..width).map(|k| dot(&column(k), &rule.weights) / volume).collect()
    }
}

/// Made outside the cell: threads that wait on it could be the ones that the work needs.
fn remembered<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let value = make();
        cell.get_or_init(|| value)
    })
}

impl Evaluator for SplineField {
    fn method(&self) -> Method {
        Method::Spline
    }

    fn dimension(&self) -> usize {
        self.model.walls.scaling.dimension
    }

    fn degree(&self) -> usize {
        WIDTH - 1
    }

    fn rms_speed(&self) -> f64 {
        const INSTANTS: usize = 16;
        let squares = |times: &[f64], points: &[f64]| -> Vec<f64> {
            let velocities = self.values_at_times(Quantity::Velocity, points, times);
            velocities.chunks(self.dimension()).map(|u| dot(u, u)).collect()
        };
        *remembered(&self.rms_speed, || match self.time_range() {
            None => self.means(|points| squares(&[], points))[0].sqrt(),
            Some((first, last)) => {
                let times = (0..INSTANTS)
                    .map(|i| first + (last - first) * (i as f64 + 0.5) / INSTANTS as f64);
                let means = times
                    .map(|time| self.means(|points| squares(&vec![time; points.len()], points))[0]);
                (means.sum::<f64>() / INSTANTS as f64).sqrt()
            }
        })
    }

    fn velocities(&self, points: &[f64]) -> Vec<f64> {
        self.values_at_times(Quantity::Velocity, points, &[])
    }

    fn gradients(&self, points: &[f64]) -> Vec<f64> {
        self.measure(&functional::gradient(self.dimension()), points, &[])
    }

    fn values_at_times(&self, quantity: Quantity, points: &[f64], times: &[f64]) -> Vec<f64> {
        self.measure(&self.model.walls.scaling.functionals(quantity), points, times)
    }

    fn values_of(&self, quantity: Quantity, points: &[f64]) -> Vec<f64> {
        self.values_at_times(quantity, points, &[])
    }

    fn standard_deviations(&self, points: &[f64]) -> Option<Vec<f64>> {
        let velocity = Quantity::Velocity.functionals(self.dimension());
        let unknown = self.ignorance() * self.model.walls.scaling.speed;
        Some(self.deviations(&velocity, points, &[], unknown))
    }

    fn fluid(&self) -> Option<Fluid> {
        self.model.fluid
    }

    fn pressures(&self, points: &[f64]) -> Option<Vec<f64>> {
        Some(self.gauge_pressures(self.fluid()?, points))
    }

    fn pressure_deviations(&self, points: &[f64]) -> Option<Vec<f64>> {
        Some(self.gauge_deviations(self.fluid()?, points))
    }

    fn stresses(&self, points: &[f64]) -> Option<Vec<f64>> {
        let has_any = self.model.pieces.iter().any(|piece| !piece.stresses.is_empty());
        has_any.then(|| self.realizable_stresses(points))
    }

    fn resolves_wall_shear(&self) -> bool {
        self.model.resolves_wall_shear
    }

    fn balanced_forces(&self) -> Option<Vec<Force>> {
        Some(self.forces(self.fluid().filter(|_| self.model.balances_forces)?))
    }

    fn gaps(&self) -> Vec<(f64, f64)> {
        let long = self.pauses().filter(|(start, end, scale)| end - start > *scale);
        long.map(|(start, end, _)| (start, end)).collect()
    }

    fn time_range(&self) -> Option<(f64, f64)> {
        let spans = &self.model.spans;
        Some((spans.first()?.start, spans.last()?.end)).filter(|_| self.time.is_none())
    }

    fn at(&self, time: f64) -> Option<Arc<dyn Evaluator>> {
        Some(Arc::new(self.frozen(time)?))
    }

    fn record(&self) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(Saved::new(&self.model, self.time))
    }
}
