//! The wall conditions in floating point, used only to take rounding out of fields that already
//! meet them. Their singular values decay exponentially, so they cannot define the space.

use super::calculus::Calculus;
use super::compensated::Compensated;
use super::layout;
use super::scalars::Scalars;
use crate::domain::quadrature::Rule;
use crate::domain::{Facet, Polytope, WallCondition};
use crate::limits::monomial_count;
use crate::linalg::{self, Matrix, View};
use crate::{Error, Result};

/// The rms flux of a unit field that is left alone.
const TOLERATED_FLUX: f64 = 1e-13;
/// Conditions weaker than this, relative to the strongest, are mostly rounding and not enforced.
const WEAKEST_CONDITION: f64 = 1e-5;
/// From here on, the plain recurrence's rounding at a sharp corner could pass for flux.
const LOWEST_COMPENSATED_DEGREE: usize = 15;

pub(crate) struct Walls {
    dimension: usize,
    pub(crate) traces: Vec<Trace>,
}

/// The restriction of polynomials to one closed wall.
pub(crate) struct Trace {
    /// From the polytope's orthonormal polynomials to the wall's own.
    pub(crate) restriction: Matrix,
    /// A row for each direction in which the field must vanish there.
    directions: Matrix,
    pub(crate) condition: WallCondition,
}

impl Walls {
    pub(super) fn new(region: &Polytope, scalars: &Scalars) -> Result<Self> {
        let d = region.dimension();
        let closed = region.facets.iter().filter(|facet| facet.condition != WallCondition::Open);
        let traces = closed.map(|facet| {
            let directions = match facet.condition {
                WallCondition::NoSlip => Matrix::identity(d, d),
                _ => linalg::rows(&facet.normal, d).to_owned(),
            };
            Ok(Trace {
                restriction: restriction(region, facet, scalars)?,
                directions,
                condition: facet.condition,
            })
        });
        Ok(Self { dimension: d, traces: traces.collect::<Result<_>>()? })
    }

    /// Moves fields of this degree towards the walls' null space, if they have drifted from it:
    /// c ← c − Wᵀ (W Wᵀ + μ²)⁻¹ W c.
    pub(super) fn polish(&self, degree: usize, fields: &mut Matrix) -> Result<()> {
        let d = self.dimension;
        let probe = Matrix::from_fn(fields.ncols(), 1, |j, _| {
            (fields.ncols() as f64).sqrt().recip() * (j as f64).cos()
        });
        let mixed = linalg::product(fields.as_ref(), probe.as_ref());
        let mixed = linalg::rows(mixed.col_as_slice(0), d);
        let flux = |trace: &Trace| {
            let on_wall = linalg::product(self.restriction_at(trace, degree), mixed);
            linalg::product(on_wall.as_ref(), trace.directions.transpose()).norm_l2()
        };
        if self.traces.iter().all(|trace| flux(trace) < TOLERATED_FLUX) {
            return Ok(());
        }
        let conditions = self.conditions(degree);
        let mut normal = linalg::gram(conditions.as_ref());
        let strongest = (0..normal.nrows()).map(|i| normal[(i, i)]).fold(0.0, f64::max);
        (0..normal.nrows()).for_each(|i| normal[(i, i)] += strongest * WEAKEST_CONDITION.powi(2));
        let lower = linalg::cholesky(normal)
            .ok_or_else(|| Error::failure("the wall conditions are not finite"))?;
        let mut residual = linalg::product(conditions.transpose(), fields.as_ref());
        linalg::solve_cholesky(lower.as_ref(), residual.as_mut());
        linalg::add_product(fields.as_mut(), -1.0, conditions.as_ref(), residual.as_ref());
        Ok(())
    }

    fn restriction_at<'a>(&self, trace: &'a Trace, degree: usize) -> View<'a> {
        let count = |dimension| monomial_count(dimension, degree);
        trace.restriction.get(..count(self.dimension - 1), ..count(self.dimension))
    }

    /// Wᵀ: a column for each condition.
    fn conditions(&self, degree: usize) -> Matrix {
        let component = |q: usize| {
            let scaled = self.traces.iter().flat_map(|trace| {
                let along = trace.directions.col(q).iter();
                along.map(|&weight| self.restriction_at(trace, degree) * faer::Scale(weight))
            });
            let scaled: Vec<Matrix> = scaled.collect();
            linalg::stack_owned(&scaled).transpose().to_owned()
        };
        layout::interleave(&(0..self.dimension).map(component).collect::<Vec<_>>())
    }
}

fn restriction(region: &Polytope, facet: &Facet, scalars: &Scalars) -> Result<Matrix> {
    let (d, degree) = (region.dimension(), scalars.degree());
    let rule = Rule::on_facet(region, facet, 2 * degree);
    let mut on_wall = Matrix::ones(1, 1);
    if d > 1 {
        // Leaving out the axis nearest to the normal gives coordinates on the wall.
        let steepest =
            (0..d).max_by(|&p, &q| facet.normal[p].abs().total_cmp(&facet.normal[q].abs()));
        let kept = |(i, _): &(usize, &f64)| Some(i % d) != steepest;
        let centre = linalg::product(
            linalg::rows(&rule.nodes, d).transpose(),
            linalg::column(&rule.weights),
        );
        let centred = |(i, x): (usize, &f64)| x - centre[(i % d, 0)];
        let nodes = rule.nodes.iter().enumerate().filter(kept).map(centred).collect();
        let flat = Rule { nodes, weights: rule.weights.clone() };
        on_wall = Calculus::new(&flat, degree)?.scalars.values(&flat.nodes);
    }
    linalg::scale_rows(&mut on_wall, &rule.weights);
    if degree < LOWEST_COMPENSATED_DEGREE {
        return Ok(scalars.accumulate(&rule.nodes, on_wall.as_ref()).transpose().to_owned());
    }
    Ok(linalg::product(on_wall.transpose(), Compensated::new(scalars).values(&rule.nodes).as_ref()))
}
