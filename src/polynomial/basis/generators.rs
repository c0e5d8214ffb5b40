//! The exact generators as columns of coefficients.

use nalgebra::DMatrix;

use super::layout;
use super::scalars::Scalars;
use crate::algebra::number::Real;
use crate::algebra::{Monomial, Polynomial};
use crate::domain::Support;
use crate::linalg::{self, Matrix};
use crate::tangent::{FactoredField, Hypersurfaces, TangentModule};

pub(super) struct Generators<'a> {
    walls: &'a Hypersurfaces,
    region: &'a Support,
    scalars: &'a Scalars,
    fields: Vec<FactoredField>,
}

impl<'a> Generators<'a> {
    pub(super) fn new(
        module: &'a TangentModule,
        region: &'a Support,
        scalars: &'a Scalars,
    ) -> Self {
        let axes = linalg::row_major(linalg::invert_lower(scalars.frame.as_ref()).as_ref());
        let fields = module.spanning_fields(region.origin(), &axes);
        Self { walls: module.arrangement(), region, scalars, fields }
    }

    /// The generators of exactly this degree, with unit norm. They are evaluated as products, which
    /// loses no digits, and then projected on the scalars.
    pub(super) fn of_degree(&self, degree: usize) -> Option<Matrix> {
        let fields: Vec<&FactoredField> =
            self.fields.iter().filter(|f| f.degree == degree).collect();
        if fields.is_empty() {
            return None;
        }
        let (d, scalars) = (self.region.dimension(), self.scalars.truncated(degree));
        let rule = self.region.rule(2 * degree);
        let (y, heights) = (scalars.coordinates(&rule.nodes), self.heights(&rule.nodes));
        let component = |q: usize| {
            let weighted = Matrix::from_fn(rule.weights.len(), fields.len(), |i, j| {
                let core = value(&fields[j].core[q], |axis| y[(i, axis)]);
                fields[j]
                    .walls
                    .iter()
                    .fold(core * rule.weights[i], |value, &wall| value * heights[(i, wall)])
            });
            scalars
                .accumulate(&rule.nodes, fields.len(), |nodes| weighted.get(nodes, ..).to_owned())
        };
        let mut columns = layout::interleave(&(0..d).map(component).collect::<Vec<_>>());
        let norms: Vec<f64> = columns.col_iter().map(|column| column.norm_l2()).collect();
        linalg::scale_columns(&mut columns, |j| norms[j].recip());
        Some(columns)
    }

    /// Each wall's equation at each point.
    fn heights(&self, points: &[f64]) -> DMatrix<f64> {
        let d = self.region.dimension();
        let equations: Vec<_> = (0..self.walls.len()).map(|wall| self.equation(wall)).collect();
        DMatrix::from_fn(points.len() / d, equations.len(), |i, wall| {
            value(&equations[wall], |axis| points[i * d + axis])
        })
    }

    /// About the origin, and scaled to 1 there so that long products stay in range. Unlike the
    /// region's sides, this covers walls beyond its box.
    fn equation(&self, wall: usize) -> Vec<(Vec<u32>, f64)> {
        let (numbers, d) = (&self.walls.field, self.region.dimension());
        let shifted = |(q, &x): (usize, &f64)| {
            let terms =
                [(Monomial::variable(q), Real::one()), (Monomial::ONE, Real::from_f64_exact(x))];
            Polynomial::from_terms(numbers, terms)
        };
        let variables: Vec<_> = self.region.origin().iter().enumerate().map(shifted).collect();
        let equation =
            self.walls.form(wall).dehomogenised(numbers, d).substitute(numbers, &variables);
        // The origin is inside, so this is not zero.
        let scale = equation.coefficient(Monomial::ONE).inverse();
        let term = |(m, c): &(Monomial, Real)| {
            (m.exponents(d).map(|e| e as u32).collect(), (c * &scale).to_f64())
        };
        equation.terms().iter().map(term).collect()
    }
}

fn value(terms: &[(Vec<u32>, f64)], coordinate: impl Fn(usize) -> f64) -> f64 {
    let term = |(exponents, coefficient): &(Vec<u32>, f64)| {
        exponents
            .iter()
            .enumerate()
            .fold(*coefficient, |t, (q, &e)| t * coordinate(q).powi(e as i32))
    };
    terms.iter().map(term).sum()
}
