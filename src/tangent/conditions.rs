//! The wall conditions as a plain linear system in a field's coefficients.
//!
//! The remainder by a wall's equation h restricts a polynomial to the wall. There every coefficient
//! of ∇h·ξ must vanish, or of each component of ξ if the wall is no-slip.

use std::collections::BTreeMap;

use super::Hypersurfaces;
use crate::Result;
use crate::algebra::{Accumulator, Echelon, Field, Monomial, PackedMap, Polynomial};
use crate::syzygy::Deadline;

/// The coefficient of a monomial in x₁, …, x_d in one component.
pub(super) type Unknown = (Monomial, usize);

/// All unknowns up to a degree, by rising degree.
pub(super) fn unknowns(dimension: usize, degree: usize) -> Vec<Unknown> {
    let monomials = Monomial::up_to(dimension, degree).into_iter();
    monomials.flat_map(|monomial| (0..dimension).map(move |q| (monomial, q))).collect()
}

pub(super) fn equations<F: Field>(
    arrangement: &Hypersurfaces<F>,
    unknowns: &[Unknown],
    degree: usize,
) -> impl Iterator<Item = Vec<F::Element>> {
    let slip = arrangement.slip.iter().map(|&wall| (wall, arrangement.gradient(wall)));
    let no_slip = arrangement.no_slip.iter().flat_map(move |&wall| {
        let unit = |q| arrangement.unit(q).into_iter().map(Polynomial::constant).collect();
        (0..arrangement.dimension).map(move |component| (wall, unit(component)))
    });
    slip.chain(no_slip).flat_map(move |(wall, weights)| {
        vanishing_on(arrangement, wall, &weights, unknowns, degree)
    })
}

/// dim T_k for k up to `degree`, with no use of syzygies.
pub(super) fn dimensions<F: Field>(
    arrangement: &Hypersurfaces<F>,
    degree: usize,
    deadline: Deadline,
) -> Result<Vec<usize>> {
    let unknowns = unknowns(arrangement.dimension, degree);
    let mut echelon = Echelon::new(&arrangement.field, unknowns.len());
    for equation in equations(arrangement, &unknowns, degree) {
        deadline.check()?;
        echelon.insert(Accumulator::new(&arrangement.field, equation));
    }
    let free = echelon.free_columns();
    Ok((0..=degree).map(|k| free.partition_point(|&c| unknowns[c].0.degree() <= k)).collect())
}

/// The equations for `weights`·ξ = 0 on one wall, those of high degree first: they are the shortest.
fn vanishing_on<F: Field>(
    arrangement: &Hypersurfaces<F>,
    wall: usize,
    weights: &[Polynomial<F>],
    unknowns: &[Unknown],
    degree: usize,
) -> Vec<Vec<F::Element>> {
    let (field, d) = (&arrangement.field, arrangement.dimension);
    let equation = arrangement.form(wall).dehomogenised(field, d);
    let term = |monomial| Polynomial::term(monomial, field.integer(1));
    let mut remainders = PackedMap::from_iter([(Monomial::ONE, term(Monomial::ONE))]);
    for monomial in Monomial::up_to(d, degree + arrangement.degree_of(&[wall]) - 1) {
        if let Some(factor) = (0..d).map(Monomial::variable).find(|x| x.divides(monomial)) {
            let raised = remainders[&(monomial / factor)].times(field, &term(factor));
            remainders.insert(monomial, raised.remainder(field, &equation));
        }
    }

    let mut equations = BTreeMap::new();
    for (column, &(monomial, component)) in unknowns.iter().enumerate() {
        for (factor, weight) in weights[component].terms() {
            for (left, c) in remainders[&(factor.without(d) * monomial)].terms() {
                let row = equations.entry(*left);
                let row = row.or_insert_with(|| vec![F::Element::default(); unknowns.len()]);
                row[column] = field.add(&row[column], &field.multiply(c, weight));
            }
        }
    }
    equations.into_values().rev().collect()
}
