//! Which degrees an automatic fit tries. With a prior, too high a degree costs only time, so the
//! first is as generous as a second or two allow in the plane, and half a minute in space.

use super::spaces::Spaces;
use crate::domain::Polytope;
use crate::domain::quadrature::Rule;
use crate::limits::{self, monomial_count};
use crate::samples::Dataset;
use crate::tangent::Constraint;

/// Degrees above the lowest that every automatic fit gets, however many walls raise that one.
const LEAST_HEADROOM: usize = 6;

pub(super) struct Ladder<'a> {
    pub(super) spaces: &'a Spaces,
    pub(super) polytope: &'a Polytope,
    pub(super) data: &'a Dataset<'a>,
}

impl Ladder<'_> {
    /// Ascending, and ending at `max_degree` or by default at the highest that is worth trying.
    pub(super) fn rungs(&self, max_degree: Option<usize>) -> Vec<usize> {
        let last = max_degree.unwrap_or_else(|| self.worth_trying());
        let growth = if self.data.is_plentiful() { 1.6 } else { 1.35 };
        let next = |&degree: &usize| {
            let higher = (degree as f64 * growth) as usize + 1;
            // A last short step would cost a whole fit and gain little.
            (degree < last).then_some(if 8 * higher > 7 * last { last } else { higher })
        };
        std::iter::successors(Some(self.first().min(last)), next).collect()
    }

    /// The highest that can be afforded.
    pub(super) fn highest(&self) -> usize {
        match self.dimension() {
            1 => limits::MAX_DEGREE,
            2 if self.may_need_many_digits() => self.within(1600.0, 28.0),
            2 if self.data.is_plentiful() => self.within(1600.0, 40.0 * self.stretch()),
            2 => self.within(1600.0, 48.0 * self.stretch()),
            _ => self
                .within((130.0 * (self.data.equations() as f64).cbrt()).clamp(800.0, 2500.0), 30.0),
        }
    }

    fn worth_trying(&self) -> usize {
        const LEAST_STEP: usize = 4;
        let (first, highest) = (self.first(), self.highest());
        let informed = self.within(self.informed_fields(), highest as f64);
        if informed >= first + LEAST_STEP { informed } else { first.min(highest) }
    }

    /// More fields than this would cost much time, and the samples could tell little about them.
    fn informed_fields(&self) -> f64 {
        0.7 * self.data.equations() as f64
    }

    fn first(&self) -> usize {
        match self.dimension() {
            1 | 2 if self.data.is_plentiful() => self.within(300.0, 16.0),
            _ if self.data.is_plentiful() => self.within(400.0, 16.0),
            1 | 2 => self.within(self.quick_fields(), 36.0 * self.stretch()),
            _ => self.highest(),
        }
    }

    /// About as many as can be fitted in the plane in a second and a half.
    fn quick_fields(&self) -> f64 {
        let unconstrained = if self.spaces.constraints.is_empty() { 1.45 } else { 1.0 };
        let in_a_box = if self.polytope.is_box_along_axes() { 1.2 } else { 1.0 };
        self.informed_fields().clamp(340.0, 420.0)
            * unconstrained
            * in_a_box
            * self.stretch().powf(0.25)
    }

    /// Such spaces are found in multiple precision, at a cost that grows steeply with the degree.
    fn may_need_many_digits(&self) -> bool {
        let constraints = &self.spaces.constraints;
        self.polytope.facets.len() > 4
            && constraints.iter().any(|&c| c != Constraint::DivergenceFree)
    }

    /// A long container needs a higher degree for the same eddies.
    fn stretch(&self) -> f64 {
        let region = self.polytope;
        (2.0 * region.radius() / region.least_width() / 1.5).powf(0.16).clamp(1.0, 1.45)
    }

    /// The highest degree up to `degree` whose space has about this many fields and can be built.
    fn within(&self, fields: f64, degree: f64) -> usize {
        /// Nodes times the squared size of a block, summed over the degrees.
        const MOST_QUADRATURE_WORK: f64 = 1.5e10;
        let d = self.dimension();
        // A box has its scalars and fields for free.
        let is_box = self.polytope.is_box_along_axes();
        let most_coefficients = if is_box { 8000 } else { 5400 };
        let cells = Rule::size_on_polytope(self.polytope, 0) as f64;
        let affordable = |k: usize| {
            let blocks: f64 = (0..=k).map(|j| (monomial_count(d - 1, j) as f64).powi(2)).sum();
            self.estimated_fields(k) as f64 <= fields
                && d * monomial_count(d, k) <= most_coefficients
                && (is_box
                    || cells * (k as f64 + 1.0).powi(d as i32) * blocks <= MOST_QUADRATURE_WORK)
        };
        let headroom = if d <= 3 { LEAST_HEADROOM } else { 2 };
        let least = self.spaces.module.lowest_degree() + headroom;
        let found = (least..=degree as usize).take_while(|&k| affordable(k)).last();
        found.unwrap_or(least).min(limits::highest_degree(d))
    }

    /// Without the cost of exact ranks.
    fn estimated_fields(&self, degree: usize) -> usize {
        let (d, tangent) = (self.dimension(), self.spaces.module.dimension(degree));
        match self.spaces.constraints.as_slice() {
            [] => tangent,
            [Constraint::DivergenceFree] => {
                tangent.saturating_sub(monomial_count(d, degree.saturating_sub(1)))
            }
            _ => tangent / d,
        }
    }

    fn dimension(&self) -> usize {
        self.polytope.dimension()
    }
}
