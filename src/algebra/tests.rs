//! Identities of the exact arithmetic, on seeded random input.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::number::{NumberField, Rational, Real};
use super::*;

/// Q, Q(√5) and a cubic field.
pub(crate) fn number_fields() -> [NumberField; 3] {
    [1, 5, 7].map(|n| NumberField::containing_cosine(n).unwrap())
}

/// Often 0 or ±1, and otherwise with coordinates of up to `digits` digits above and below.
pub(crate) fn random_element<F: Field>(field: &F, digits: usize, rng: &mut StdRng) -> F::Element {
    if rng.random_bool(0.3) {
        return field.integer(rng.random_range(-1..=1));
    }
    let mut integer = || {
        let text: String = (0..digits).map(|_| rng.random_range('1'..='9')).collect();
        text.parse::<Rational>().unwrap() * Rational::from(rng.random_range(0..2) * 2 - 1)
    };
    let degree = field.extension().map_or(1, |minimal| minimal.len() - 1);
    field.element((0..degree).map(|_| integer() / integer()).collect()).unwrap_or_default()
}

pub(crate) fn random_form<F: Field>(
    field: &F,
    variables: usize,
    degree: usize,
    rng: &mut StdRng,
) -> Polynomial<F> {
    let term = |monomial| (monomial, random_element(field, rng.random_range(1..14), rng));
    Polynomial::from_terms(field, Monomial::of_degree(variables, degree).into_iter().map(term))
}

fn polynomial_identities<F: Field>(field: &F) {
    let rng = &mut StdRng::seed_from_u64(1);
    for degree in [0, 1, 2, 3] {
        let (f, g) = (random_form(field, 3, degree, rng), random_form(field, 3, 2, rng));
        let product = f.times(field, &g);
        assert_eq!(product.divided_by(field, &g).as_ref(), Some(&f));
        assert_eq!(
            product.plus(field, &Polynomial::constant(field.integer(1))).divided_by(field, &g),
            None
        );
        let halves = [(&f, &g), (&g, &f)].map(|(u, v)| u.derivative(field, 1).times(field, v));
        assert_eq!(product.derivative(field, 1), halves[0].plus(field, &halves[1]));
        let values = [1, 0, 1].map(|degree| random_form(field, 2, degree, rng));
        let moved = |p: &Polynomial<F>| p.substitute(field, &values);
        assert_eq!(moved(&product), moved(&f).times(field, &moved(&g)));
    }
}

#[test]
fn polynomials_obey_the_rules_of_a_ring() {
    polynomial_identities(&PrimeField::new(32003).unwrap());
    number_fields()[..2].iter().for_each(polynomial_identities);
}

#[test]
fn monomials_are_listed_in_their_order() {
    let monomials = Monomial::of_degree(Monomial::VARIABLES, 3);
    assert_eq!(monomials.len(), 286);
    assert!(monomials.is_sorted_by(|a, b| a > b));
    for (a, b) in
        Monomial::up_to(3, 2).into_iter().flat_map(|a| monomials.iter().map(move |&b| (a, b)))
    {
        assert_eq!(a.divides(b), (0..3).all(|v| a.exponent(v) <= b.exponent(v)));
        assert_eq!(a.divides(b), a.lcm(b) == b);
    }
}

fn elimination_identities<F: Field>(field: &F, rows: usize, columns: usize) {
    let rng = &mut StdRng::seed_from_u64(2);
    let mut row = |_| (0..columns).map(|_| random_element(field, 9, rng)).collect::<Vec<_>>();
    let matrix: Vec<_> = (0..rows).map(&mut row).collect();
    let mut echelon = Echelon::new(field, columns);
    for (index, row) in matrix.iter().chain(&matrix).enumerate() {
        assert_eq!(echelon.insert(Accumulator::new(field, row.clone())).is_some(), index < rows);
    }
    assert_eq!(echelon.free_columns().len(), columns - rows);
    for free in echelon.free_columns() {
        let vector = echelon.kernel_vector(free);
        assert!(matrix.iter().all(|row| F::is_zero(&field.dot(row, &vector))));
        echelon.back_substitute();
        assert_eq!(echelon.kernel_vector(free), vector);
    }
}

#[test]
fn kernel_vectors_are_orthogonal_to_the_rows() {
    // The largest prime allows only four products between reductions.
    for prime in [32003, (1 << 31) - 1] {
        elimination_identities(&PrimeField::new(prime).unwrap(), 40, 45);
    }
    elimination_identities(&number_fields()[1], 3, 5);
    elimination_identities(&number_fields()[0], 0, 2);
}

#[test]
fn every_reduction_respects_products() {
    let rng = &mut StdRng::seed_from_u64(3);
    for field in [1, 5, 7, 24, 60].map(|n| NumberField::containing_cosine(n).unwrap()) {
        let reductions = Reduction::sequence(&field, rng.random()).next().unwrap();
        assert_eq!(reductions.len(), field.degree());
        for reduction in reductions {
            let [a, b] = [(); 2].map(|()| random_element(&field, 3, rng));
            let [x, y, product] = [&a, &b, &(&a * &b)].map(|value| reduction.apply(value).unwrap());
            assert_eq!(reduction.field.multiply(&x, &y), product);
        }
    }
    assert!(Reduction::modulo(13, &number_fields()[1]).is_none());
    assert!(Reduction::modulo(21, &number_fields()[1]).is_none());
}

#[test]
fn a_vector_comes_back_from_its_residues() {
    let rng = &mut StdRng::seed_from_u64(4);
    for field in number_fields() {
        let vector: Vec<_> = (0..5).map(|_| random_element(&field, 12, rng)).collect();
        let mut residues = Residues::new(&field, vector.len());
        let found = Reduction::sequence(&field, 0).take(100).find_map(|reductions| {
            let image = |r: &Reduction| Vec::from_iter(vector.iter().map(|x| r.apply(x).unwrap()));
            let images: Vec<_> = reductions.iter().map(image).collect();
            residues.absorb(&reductions, &Vec::from_iter(images.iter().map(Vec::as_slice)));
            residues.reconstruct()
        });
        let (numerators, denominator) = found.unwrap();
        let denominator = Real::from(Rational::from(denominator));
        assert_eq!(Vec::from_iter(numerators.iter().map(|x| x / &denominator)), vector);
    }
}

#[test]
fn hilbert_series_count_the_monomials_of_an_ideal() {
    let rng = &mut StdRng::seed_from_u64(5);
    for size in 0..12 {
        let mut random = |_| Monomial::from_exponents([(); 4].map(|()| rng.random_range(0..4)));
        let ideal: Vec<_> = (0..size).map(&mut random).collect();
        let series = HilbertSeries::from_ideals(3, vec![ideal.clone()]);
        for k in 0..14 {
            let members = Monomial::of_degree(4, k).into_iter();
            let count = members.filter(|&m| ideal.iter().any(|g| g.divides(m))).count();
            assert_eq!(series.value(k), count);
            let horner = |sum: Rational, c: &Rational| sum * Rational::from(k) + c;
            let predicted = series.polynomial().iter().rev().fold(Rational::ZERO, horner);
            if k + 1 >= series.polynomial_from() {
                assert_eq!(predicted == Rational::from(count), k >= series.polynomial_from());
            }
        }
    }
}
