//! Whether the product of the walls has a repeated factor, which Saito's theory rules out.
//!
//! A repeated factor stays one on any line and modulo any prime on which the walls keep their
//! degrees. So one such line without a repeated root proves that there is none. A line that shows one
//! by accident is rarer than one in a thousand, and the walls are refused only if several do.

use super::Hypersurfaces;
use super::hypersurfaces::arbitrary;
use crate::algebra::{Field, Monomial, Polynomial, PrimeField};

const LINES: usize = 4;

/// Two walls with a common factor, or twice a wall that has a repeated one.
pub(super) fn repeated_factor(walls: &Hypersurfaces) -> Option<[usize; 2]> {
    let reduced = walls.primes().filter_map(|reductions| walls.reduce(&reductions[0]));
    let mut lines = reduced.filter_map(|reduced| Some((on_a_line(&reduced)?, reduced.field)));
    let mut found = None;
    for (restricted, field) in lines.by_ref().take(LINES) {
        let mut pairs = (0..restricted.len()).flat_map(|j| (0..=j).map(move |i| [i, j]));
        found = Some(pairs.find(|&[i, j]| {
            let other = match i == j {
                true => restricted[i].derivative(&field, 0),
                false => restricted[j].clone(),
            };
            have_common_root(&field, restricted[i].clone(), other)
        })?);
    }
    found
}

/// Each wall as a polynomial in the line's parameter. None if one loses degree.
fn on_a_line(walls: &Hypersurfaces<PrimeField>) -> Option<Vec<Polynomial<PrimeField>>> {
    let field = &walls.field;
    let coordinate = |q: usize| {
        let number = |m| (m, field.integer(arbitrary((field.characteristic(), q, m)).into()));
        Polynomial::from_terms(field, [Monomial::variable(0), Monomial::ONE].map(number))
    };
    let line: Vec<_> =
        (0..walls.dimension).map(coordinate).chain([Polynomial::constant(1)]).collect();
    let restricted = |wall: usize| {
        let form = walls.form(wall);
        Some(form.substitute(field, &line)).filter(|own| own.degree() == form.degree())
    };
    (0..walls.len()).map(restricted).collect()
}

/// By Euclid's algorithm.
fn have_common_root(
    field: &PrimeField,
    mut a: Polynomial<PrimeField>,
    mut b: Polynomial<PrimeField>,
) -> bool {
    while !b.is_zero() {
        (b, a) = (a.remainder(field, &b), b);
    }
    a.degree() > Some(0)
}
