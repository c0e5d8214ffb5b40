//! The fields that meet the constraints, walls aside.
//!
//! Divergence, curl and Laplacian have constant coefficients and lower every degree alike, so these
//! fields have a basis of homogeneous ones, found exactly, one small system for each degree. For
//! the curl they are the gradients of monomials.

use super::Rescaling;
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{Accumulator, Echelon, Monomial, PackedMap};
use crate::tangent::Constraint;

/// A field as (monomial, component, coefficient), with a largest coefficient of 1.
pub(super) type Terms = Vec<(Monomial, usize, Real)>;

/// `sign · ∂^order / ∂x_axis^order` of one component.
pub(crate) struct Derivative {
    pub(crate) component: usize,
    pub(crate) axis: usize,
    pub(crate) order: usize,
    pub(crate) sign: i64,
}

/// The sums of derivatives that the constraints set to zero.
pub(crate) fn operators(constraints: &[Constraint], d: usize) -> Vec<Vec<Derivative>> {
    let term = |component, axis, order, sign| Derivative { component, axis, order, sign };
    let sums = |constraint: &Constraint| -> Vec<Vec<Derivative>> {
        match constraint {
            Constraint::DivergenceFree => vec![(0..d).map(|q| term(q, q, 1, 1)).collect()],
            Constraint::CurlFree => (0..d)
                .flat_map(|i| (0..i).map(move |j| vec![term(i, j, 1, 1), term(j, i, 1, -1)]))
                .collect(),
            Constraint::Harmonic => {
                (0..d).map(|q| (0..d).map(|axis| term(q, axis, 2, 1)).collect()).collect()
            }
        }
    };
    constraints.iter().flat_map(sums).collect()
}

pub(super) fn fields(
    rescaling: &Rescaling,
    constraints: &[Constraint],
    degree: usize,
) -> Vec<Terms> {
    let (d, rationals) = (rescaling.scale.len(), NumberField::rational());
    let monomials = Monomial::of_degree(d, degree);
    let place: PackedMap<Monomial, usize> = monomials.iter().copied().zip(0..).collect();
    let mut echelon = Echelon::new(&rationals, d * monomials.len());
    for sum in operators(constraints, d) {
        let Some(lower) = degree.checked_sub(sum[0].order) else { continue };
        for image in Monomial::of_degree(d, lower) {
            let mut row = Accumulator::zero(&rationals, d * monomials.len());
            for &Derivative { component, axis, order, sign } in &sum {
                let step = |k: usize| {
                    Real::from((image.exponent(axis) + k) as i64) / &rescaling.scale[axis]
                };
                let factor = (1..=order).fold(Real::from(sign), |factor, k| factor * step(k));
                let column = place[&(image * Monomial::power(axis, order))] * d + component;
                row.add(column, &factor, &[Real::one()]);
            }
            echelon.insert(row);
        }
    }
    echelon.back_substitute();
    let field = |free: usize| {
        let pivots = (0..free).filter(|&column| echelon.is_pivot(column));
        let entries = pivots.map(|pivot| (pivot, -&echelon.tail(pivot)[free - pivot - 1]));
        let entries: Vec<_> =
            entries.filter(|(_, value)| !value.is_zero()).chain([(free, Real::one())]).collect();
        let largest = entries.iter().map(|(_, value)| value.abs()).max().unwrap_or_default();
        entries.iter().map(|(i, value)| (monomials[i / d], i % d, value / &largest)).collect()
    };
    echelon.free_columns().into_iter().map(field).collect()
}
