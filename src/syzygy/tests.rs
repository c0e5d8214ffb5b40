//! Both engines on modules with known answers.

use super::*;
use crate::algebra::tests::number_fields;
use crate::algebra::{Monomial, Polynomial, PrimeField};

/// Products of linear forms, after a change of variables that brings in the field's generator.
fn ideal<F: Field>(field: &F, products: &[&[[i64; 4]]]) -> Vec<Vector<F>> {
    let twist = field.element(vec![3.into(), 1.into()]).unwrap_or(field.integer(3));
    let form = |row: &[i64; 4]| {
        let mut row = row.map(|c| field.integer(c));
        row[0] = field.add(&row[0], &field.multiply(&row[1], &twist));
        Polynomial::linear(field, &row)
    };
    let one = Polynomial::term(Monomial::ONE, field.integer(1));
    let product =
        |forms: &&[_]| forms.iter().fold(one.clone(), |p, row| p.times(field, &form(row)));
    products.iter().map(|forms| vec![product(forms)]).collect()
}

fn known_resolutions<F: Field>(field: &F) {
    let (w, x, y, z) = ([1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 2, 0], [0, 0, 1, 1]);
    let koszul = (ideal(field, &[&[w], &[x], &[y], &[z]]), vec![vec![1; 6], vec![2; 4], vec![3]]);
    let skew_lines =
        (ideal(field, &[&[w, y], &[w, z], &[x, y], &[x, z]]), vec![vec![1; 4], vec![2]]);
    let mixed = (ideal(field, &[&[w, w], &[w, x], &[y, z]]), vec![vec![1, 2, 2], vec![3]]);
    let options = EngineOptions::default();
    let engines: [&dyn SyzygyEngine<F>; 2] =
        [&Singular::locate(&options).unwrap(), &Buchberger::new(&options)];
    for (images, expected) in [koszul, skew_lines, mixed] {
        let map = ModuleMap { field: field.clone(), variables: 4, images, relations: Vec::new() };
        for engine in engines {
            assert_eq!(engine.resolve(&map).unwrap(), expected, "{}", engine.name());
            let syzygies = engine.syzygies(&map).unwrap();
            assert_eq!(syzygies.len(), expected[0].len());
            for syzygy in syzygies {
                let products = syzygy.iter().zip(&map.images).map(|(g, f)| g.times(field, &f[0]));
                assert!(products.fold(Polynomial::zero(), |sum, p| sum.plus(field, &p)).is_zero());
            }
        }
    }
}

#[test]
fn both_engines_resolve_known_ideals_over_every_kind_of_field() {
    number_fields().iter().for_each(known_resolutions);
    known_resolutions(&PrimeField::new(32003).unwrap());
    known_resolutions(&PrimeField::new((1 << 31) - 1).unwrap());
}
