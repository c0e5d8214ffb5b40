//! What a field leaves of a differential equation at the collocation points.
//!
//! The equation cannot hold at a singular corner, in a boundary layer that is not resolved, or beside
//! a wall that is a little elsewhere. So a cell counts for less as its residual exceeds the usual one,
//! by iteratively reweighted least squares (Holland and Welsch, 1977).

use std::sync::Arc;

use super::collocation::{self, CollocationPoint, Rule};
use crate::linalg::dot;
use crate::spline::physics::Equation;
use crate::spline::solve::Observation;
use crate::spline::space::Space;
use crate::statistics::weighted_median;

/// The squared residual, over the median one, from which a cell's weight falls.
const UNUSUAL: f64 = 4.0;
/// The terms' least size, since those of a uniform flow vanish and set no scale.
pub(super) const LEAST_SIZE: f64 = 0.3;

/// Sets the points, and the power of the squared residual with which a weight falls.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// Few points, since the velocity's unknowns make each dear. At a power of a half, singular corners
    /// would still bend the flow; at one, it would hide its whole misfit in a few cells.
    Penalty,
    /// A power of a half is the most that cannot tear the pressure along a line of large residuals.
    Integral,
}

pub(super) struct Residuals<'a> {
    equation: &'a Equation,
    pub(super) points: Vec<CollocationPoint>,
    /// The equation's factors, point after point.
    states: Vec<f64>,
    /// The part of those that comes from its given fields.
    given: Vec<f64>,
    /// For each point, its share of the volume times its robust weight.
    pub(super) weights: Vec<f64>,
    fall: f64,
}

impl<'a> Residuals<'a> {
    pub(super) fn new(
        equation: &'a Equation,
        space: &Space,
        coefficients: &[f64],
        purpose: Purpose,
        top: u8,
    ) -> Self {
        let (rule, fall) = match purpose {
            Purpose::Penalty => (Rule::Reduced, 0.75),
            Purpose::Integral => (Rule::Full, 0.5),
        };
        let points = collocation::points(space, rule, top);
        let given =
            equation.given_states(&Vec::from_iter(points.iter().map(|p| (p.position, p.time))));
        let mut new =
            Self { equation, points, given, states: Vec::new(), weights: Vec::new(), fall };
        new.update(space, coefficients);
        new
    }

    /// Returns the penalty of what the linearisation about the field so far has missed.
    pub(super) fn update(&mut self, space: &Space, coefficients: &[f64]) -> f64 {
        let (points, operator) = (&self.points, space.operator(self.equation.factors()));
        let place = |i: usize| (points[i].position, points[i].time);
        let mut states = space.values(coefficients, &operator, points.len(), &place);
        states.iter_mut().zip(&self.given).for_each(|(state, given)| *state += given);
        let before = std::mem::replace(&mut self.states, states);
        self.reweight();
        let pairs = before.chunks(self.equation.factors().len()).zip(self.states());
        let missed = pairs.map(|(about, state)| self.equation.linearisation_error(about, state));
        missed.zip(&self.weights).map(|(missed, weight)| missed * missed * weight).sum()
    }

    /// As [`Self::update`], when only the fields that this space has were changed.
    pub(super) fn update_within(&mut self, space: &Space, coefficients: &[f64]) {
        let places = Vec::from_iter(self.points.iter().map(|point| (point.position, point.time)));
        self.equation.write_states(space, coefficients, &places, &mut self.states);
        self.reweight();
    }

    fn reweight(&mut self) {
        let (mut squares, mut in_cells) = (self.squares(), Vec::new());
        for cell in self.points.chunk_by(|a, b| a.cell == b.cell) {
            let mean = squares.by_ref().take(cell.len()).sum::<f64>() / cell.len() as f64;
            in_cells.extend(cell.iter().map(|_| mean));
        }
        drop(squares);
        let usual = UNUSUAL * self.median(in_cells.iter().copied()) + (1e-8 * LEAST_SIZE).powi(2);
        let weight = |(point, square): (&CollocationPoint, f64)| {
            point.share * (1.0 + square / usual).powf(-self.fall)
        };
        self.weights = self.points.iter().zip(in_cells).map(weight).collect();
    }

    fn states(&self) -> impl Iterator<Item = &[f64]> {
        self.states.chunks(self.equation.factors().len())
    }

    pub(super) fn vectors(&self) -> impl Iterator<Item = [f64; 3]> {
        self.states().map(|state| self.equation.residual(state))
    }

    fn squares(&self) -> impl Iterator<Item = f64> {
        self.vectors().map(|residual| dot(&residual, &residual))
    }

    /// At each point, the sum of the lengths of the terms.
    pub(super) fn sizes(&self) -> impl Iterator<Item = f64> {
        self.states().map(|state| self.equation.size(state))
    }

    /// The mean of those.
    pub(super) fn size(&self) -> f64 {
        let weighted = self.sizes().zip(&self.points).map(|(size, point)| size * point.share);
        weighted.sum::<f64>().max(LEAST_SIZE)
    }

    /// The same where the splines have at least this level, as in a vortex's core, if that is more.
    pub(super) fn size_under(&self, level: u8) -> f64 {
        let under = self.sizes().zip(&self.points).filter(|(_, point)| point.finest.level >= level);
        let (sum, shares) = under.fold((0.0, 0.0), |(sum, shares), (size, point)| {
            (sum + size * point.share, shares + point.share)
        });
        self.size().max(sum / shares)
    }

    /// The median residual over the mean size.
    pub(super) fn relative(&self) -> f64 {
        self.median(self.squares()).sqrt() / self.size()
    }

    /// The mean residual over the same, which also tells of a small part of the fluid.
    pub(super) fn relative_mean(&self) -> f64 {
        let weighted =
            self.squares().zip(&self.points).map(|(square, point)| square.sqrt() * point.share);
        weighted.sum::<f64>() / self.size()
    }

    /// Over the fluid, of a value for each point.
    pub(super) fn median(&self, values: impl Iterator<Item = f64>) -> f64 {
        let shares = self.points.iter().map(|point| point.share);
        weighted_median(values.zip(shares).collect()).unwrap_or(0.0)
    }

    /// Of each point, at a weight of one.
    pub(super) fn penalties(&self) -> impl Iterator<Item = f64> {
        self.squares().zip(&self.weights).map(|(square, weight)| square * weight)
    }

    /// Their sum. A residual below 1e-4 of the terms is as good as none, and must not be divided by.
    pub(super) fn penalty(&self) -> f64 {
        self.penalties().sum::<f64>() + (1e-4 * self.size()).powi(2)
    }

    /// The equation, linearised about the field. An observation's `line` is the index of its point.
    pub(super) fn observation(&self, space: &Space, weight: f64, index: usize) -> Observation {
        let (point, width) = (&self.points[index], self.equation.factors().len());
        let (operator, values) =
            self.equation.linearised(space, &self.states[index * width..][..width]);
        Observation {
            position: point.position,
            time: point.time,
            operator: Arc::new(operator),
            values,
            root_weight: (weight * self.weights[index]).sqrt(),
            steepness: 0.0,
            source: None,
            line: index as u64,
        }
    }
}
