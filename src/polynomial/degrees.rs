//! The choice of degree: which ones an automatic fit tries. With a prior, too high a degree costs
//! only time, so the first is as high as a second allows in the plane, and half a minute in space.

use super::spaces::Spaces;
use crate::domain::{Polytope, Support};
use crate::limits::{self, monomial_count};
use crate::samples::Dataset;
use crate::tangent::Constraint;

/// The size of a space. The time of a fit grows with the cube of the fields, and that of the basis
/// with the fifth power of the degree.
#[derive(Clone, Copy)]
struct Size {
    fields: f64,
    degree: f64,
}

/// What an automatic fit may spend.
struct Budget {
    /// The first space tried in the plane.
    first: Size,
    /// The number of its fields if the samples are few.
    first_if_few: f64,
    /// A factor on its fields with no constraint, when a degree has twice as many.
    first_if_unconstrained: f64,
    /// Each pass over very many samples takes long, so they start lower.
    first_if_plentiful: Size,
    /// The last space tried in the plane.
    last: Size,
    /// Curl-free and harmonic fields with many walls are found in multiple precision.
    last_in_multiple_precision: Size,
    /// In space one degree is tried. It has this many fields times the cube root of the number of
    /// measured values, within `fields_in_space`.
    fields_per_cube_root: f64,
    fields_in_space: [f64; 2],
    /// The samples can tell little about more fields than this for each measured value.
    fields_per_value: f64,
    /// The ratio of one degree to the one tried before it.
    growth: f64,
    /// Degrees above the lowest that every fit gets, however many walls raise that one.
    headroom: usize,
    /// The most coefficients of a field, before any condition. The second is for a box, whose basis
    /// is known in closed form.
    coefficients: [usize; 2],
    /// The most work on the scalars: nodes times the squared size of a block, summed over the
    /// degrees.
    quadrature_work: f64,
}

const BUDGET: Budget = Budget {
    first: Size { fields: 500.0, degree: 36.0 },
    first_if_few: 410.0,
    first_if_unconstrained: 1.3,
    first_if_plentiful: Size { fields: 350.0, degree: 16.0 },
    last: Size { fields: 1600.0, degree: 48.0 },
    last_in_multiple_precision: Size { fields: 1600.0, degree: 28.0 },
    fields_per_cube_root: 130.0,
    fields_in_space: [800.0, 2500.0],
    fields_per_value: 0.85,
    growth: 1.45,
    headroom: 6,
    coefficients: [5400, 8000],
    quadrature_work: 1.5e10,
};

/// The degrees worth trying for these samples in this container.
pub(super) struct DegreeChoice<'a> {
    pub(super) spaces: &'a Spaces,
    pub(super) support: &'a Support,
    pub(super) data: &'a Dataset<'a>,
}

impl DegreeChoice<'_> {
    /// The degrees to try, ascending, up to `max_degree` or else the highest that is worth it.
    pub(super) fn candidates(&self, max_degree: Option<usize>) -> Vec<usize> {
        // A short step would cost a whole fit and gain little.
        let is_short = |from: usize, to: usize| 8 * from > 7 * to;
        let (first, highest) = (self.first(), self.highest());
        let identifiable = self
            .highest_within(Size { fields: self.identifiable_fields(), degree: highest as f64 });
        let last = max_degree.unwrap_or(if is_short(first, identifiable) {
            first.min(highest)
        } else {
            identifiable
        });
        let next = |&degree: &usize| {
            let higher = (degree as f64 * BUDGET.growth) as usize + 1;
            (degree < last).then_some(if is_short(higher, last) { last } else { higher })
        };
        std::iter::successors(Some(first.min(last)), next).collect()
    }

    /// The highest degree within the budget.
    pub(super) fn highest(&self) -> usize {
        let needs_multiple_precision = self.support.sides().count() > 4
            && self.spaces.constraints.iter().any(|&c| c != Constraint::DivergenceFree);
        match self.support.dimension() {
            1 => limits::MAX_DEGREE,
            2 if needs_multiple_precision => self.highest_within(BUDGET.last_in_multiple_precision),
            2 => self.highest_within(self.stretched(BUDGET.last)),
            _ => {
                let [least, most] = BUDGET.fields_in_space;
                let fields = BUDGET.fields_per_cube_root * (self.data.equations() as f64).cbrt();
                self.highest_within(Size { fields: fields.clamp(least, most), ..BUDGET.last })
            }
        }
    }

    /// The degree of a trial fit: the first candidate in the plane, and as few fields in space.
    pub(super) fn quick(&self) -> usize {
        if self.support.dimension() > 2 {
            self.highest_within(BUDGET.first).min(self.first())
        } else {
            self.first()
        }
    }

    fn first(&self) -> usize {
        let more =
            if self.spaces.constraints.is_empty() { BUDGET.first_if_unconstrained } else { 1.0 };
        match self.support.dimension() {
            _ if self.data.is_plentiful() => self.highest_within(BUDGET.first_if_plentiful),
            1 | 2 => {
                let fields = more
                    * self.identifiable_fields().clamp(BUDGET.first_if_few, BUDGET.first.fields);
                self.highest_within(self.stretched(Size { fields, ..BUDGET.first }))
            }
            _ => self.highest(),
        }
    }

    /// How many basis fields the samples can determine.
    fn identifiable_fields(&self) -> f64 {
        BUDGET.fields_per_value * self.data.equations() as f64
    }

    /// A long container needs a higher degree for the same eddies.
    fn stretched(&self, size: Size) -> Size {
        let aspect = 2.0 * self.support.radius() / self.support.least_width();
        let stretch = (aspect / 1.5).powf(0.16).clamp(1.0, 1.45);
        Size { fields: size.fields * stretch.sqrt(), degree: size.degree * stretch }
    }

    /// The highest degree whose space is about this size at most, and can be built.
    fn highest_within(&self, size: Size) -> usize {
        let (d, is_box) = (
            self.support.dimension(),
            self.support.polytope().is_some_and(Polytope::is_box_along_axes),
        );
        let cells = self.support.rule_size(0) as f64;
        let affordable = |k: usize| {
            let blocks: f64 = (0..=k).map(|j| (monomial_count(d - 1, j) as f64).powi(2)).sum();
            let work = cells * (k as f64 + 1.0).powi(d as i32) * blocks;
            self.estimated_fields(k) as f64 <= size.fields
                && d * monomial_count(d, k) <= BUDGET.coefficients[usize::from(is_box)]
                && (is_box || work <= BUDGET.quadrature_work)
        };
        let least = self.spaces.module.lowest_degree() + if d <= 3 { BUDGET.headroom } else { 2 };
        let found = (least..=size.degree as usize).take_while(|&k| affordable(k)).last();
        found.unwrap_or(least).min(limits::highest_degree(d))
    }

    /// The dimension of the constrained space, estimated without the cost of exact ranks.
    fn estimated_fields(&self, degree: usize) -> usize {
        let (d, tangent) = (self.support.dimension(), self.spaces.module.dimension(degree));
        match self.spaces.constraints.as_slice() {
            [] => tangent,
            [Constraint::DivergenceFree] => {
                tangent.saturating_sub(monomial_count(d, degree.saturating_sub(1)))
            }
            _ => tangent / d,
        }
    }
}
