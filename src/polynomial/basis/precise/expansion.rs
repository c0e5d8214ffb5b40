//! From monomials in the rescaled coordinates to the orthonormal scalar polynomials.
//!
//! The stored recurrence defines exact polynomials. Running it on coefficients gives a block
//! triangular matrix, since those of degree k have no monomials above k, and back substitution
//! inverts that.

use dashu_int::IBig;

use super::digits::Digits;
use super::fixed::each;
use super::kernel::Kernel;
use super::{Fixed, Rescaling, Stage};
use crate::algebra::number::Real;
use crate::algebra::{Monomial, PackedMap};
use crate::domain::vector::dot;
use crate::polynomial::basis::Scalars;
use crate::polynomial::basis::scalars::{block, two_blocks_below};

pub(crate) struct Expansion {
    pub(crate) fixed: Fixed,
    dimension: usize,
    /// For each monomial, in the order of [`Monomial::up_to`], its coefficient in each polynomial.
    rows: Vec<Digits>,
    /// For each degree, the inverse of the diagonal block, by rows.
    inverses: Vec<Vec<Digits>>,
}

impl Expansion {
    /// None if the precision is too low.
    pub(crate) fn new(fixed: Fixed, rescaling: &Rescaling, scalars: &Scalars) -> Option<Self> {
        let (d, rows) = (scalars.dimension(), monomial_rows(fixed, rescaling, scalars));
        let inverse = |degree: usize| {
            let range = block(d, degree);
            invert(fixed, rows[range.clone()].iter().map(|row| &row[range.clone()]))
        };
        let inverses = each(scalars.degree() + 1, inverse).into_iter().collect::<Option<_>>()?;
        Some(Self {
            fixed,
            dimension: d,
            rows: each(rows.len(), |i| Digits::of(&rows[i])),
            inverses,
        })
    }

    /// From each component's coefficients of all monomials, to one interleaved column.
    pub(crate) fn of_field(&self, components: &[Vec<IBig>]) -> Vec<IBig> {
        let used = |component: &Vec<IBig>| component.iter().rposition(|c| !c.is_zero());
        let last = components.iter().filter_map(used).max().unwrap_or(0);
        let degree = (0..).find(|&k| last < block(self.dimension, k).end).unwrap_or(0);
        let parts: Vec<_> = components.iter().map(|c| self.of_polynomial(c, degree)).collect();
        (0..parts[0].len()).flat_map(|i| parts.iter().map(move |part| part[i].clone())).collect()
    }

    fn of_polynomial(&self, monomials: &[IBig], degree: usize) -> Vec<IBig> {
        let mut solved = vec![IBig::ZERO; block(self.dimension, degree).end];
        let mut higher = Digits::default();
        for k in (0..=degree).rev() {
            let range = block(self.dimension, k);
            let rest = |i: usize| &monomials[i] - self.fixed.dot(&self.rows[i], &higher);
            let rest = Digits::of(&range.clone().map(rest).collect::<Vec<_>>());
            for (i, row) in range.zip(&self.inverses[k]) {
                solved[i] = self.fixed.dot(row, &rest);
                higher.set(i, &solved[i]);
            }
        }
        solved
    }
}

fn monomial_rows(fixed: Fixed, rescaling: &Rescaling, scalars: &Scalars) -> Vec<Vec<IBig>> {
    let (d, short) = (scalars.dimension(), Fixed::SHORT);
    let monomials = Monomial::up_to(d, scalars.degree());
    let place: PackedMap<Monomial, usize> = monomials.iter().copied().zip(0..).collect();
    // Each y_q as its coefficients of z₁, …, z_d and 1.
    let form = |q: usize| -> Vec<IBig> {
        let row: Vec<Real> = (0..d).map(|v| Real::from_f64_exact(scalars.frame[(q, v)])).collect();
        let slopes = row.iter().zip(&rescaling.scale).map(|(entry, scale)| entry * scale);
        slopes.chain([dot(&row, &rescaling.shift)]).map(|value| short.of(&value)).collect()
    };
    let forms: Vec<Vec<IBig>> = (0..d).map(form).collect();

    let mut rows = vec![vec![IBig::ZERO; monomials.len()]; monomials.len()];
    rows[0][0] = fixed.one();
    for (degree, step) in (1..).zip(&scalars.steps) {
        let entry = |value: &f64| short.of(&Real::from_f64_exact(*value));
        let step: Vec<Digits> =
            step.col_iter().map(|c| Digits::of(&c.iter().map(entry).collect::<Vec<_>>())).collect();
        let advance = |i: usize| -> Vec<IBig> {
            let divisor = |v: usize| {
                (monomials[i].exponent(v) > 0)
                    .then(|| place[&(monomials[i] / Monomial::variable(v))])
            };
            let sources: Vec<Option<usize>> = (0..d).map(divisor).chain([Some(i)]).collect();
            let product = |(form, j): (&Vec<IBig>, usize)| {
                let terms =
                    form.iter().zip(&sources).filter_map(|(c, row)| Some(c * &rows[(*row)?][j]));
                terms.sum::<IBig>() >> short.bits()
            };
            let pairs = forms.iter().flat_map(|form| block(d, degree - 1).map(move |j| (form, j)));
            let lower = rows[i][two_blocks_below(d, degree)].iter().cloned();
            let inputs = Digits::of(&pairs.map(product).chain(lower).collect::<Vec<_>>());
            step.iter().map(|column| short.dot(column, &inputs)).collect()
        };
        let new = each(block(d, degree).end, advance);
        for (row, entries) in rows.iter_mut().zip(new) {
            row.splice(block(d, degree), entries);
        }
    }
    rows
}

/// The null vectors of [A, −I] hold the columns of A⁻¹.
fn invert<'a>(
    fixed: Fixed,
    rows: impl ExactSizeIterator<Item = &'a [IBig]>,
) -> Option<Vec<Digits>> {
    let size = rows.len();
    let augment = |(i, row): (usize, &[IBig])| {
        let unit = (0..size).map(|j| if i == j { -fixed.one() } else { IBig::ZERO });
        row.iter().cloned().chain(unit).collect()
    };
    let stages = [size, 0].map(|pivots| Stage { width: size, pivots });
    let kernel = Kernel::new(fixed, &rows.enumerate().map(augment).collect::<Vec<_>>(), &stages)?;
    let row = |i: usize| kernel.vectors.iter().map(|column| column[i].clone()).collect::<Vec<_>>();
    Some((0..size).map(|i| Digits::of(&row(i))).collect())
}
