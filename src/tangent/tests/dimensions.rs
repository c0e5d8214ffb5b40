//! Dimensions against the linear system of all conditions.

use super::*;
use crate::algebra::{Accumulator, Echelon, Field, Monomial, Polynomial, PrimeField};
use crate::tangent::conditions::{equations, unknowns};
use crate::tangent::{Constraint, Hypersurfaces};

const ALL: [Constraint; 3] =
    [Constraint::DivergenceFree, Constraint::CurlFree, Constraint::Harmonic];

/// Every scalar that a constraint sets to zero, for the field `monomial` along one axis.
fn images(
    field: &PrimeField,
    d: usize,
    constraint: Constraint,
    (monomial, axis): (Monomial, usize),
) -> Vec<Polynomial<PrimeField>> {
    let u = |q: usize| Polynomial::term(monomial, u32::from(q == axis));
    let sum = |terms: Vec<Polynomial<_>>| Polynomial::combination(field, &vec![1; d], &terms);
    let second = |q: usize, v: usize| u(q).derivative(field, v).derivative(field, v);
    let curl = |i: usize, j: usize| {
        let halves = [u(i).derivative(field, j), u(j).derivative(field, i)];
        Polynomial::combination(field, &[1, field.integer(-1)], &halves)
    };
    match constraint {
        Constraint::DivergenceFree => vec![u(axis).derivative(field, axis)],
        Constraint::CurlFree => (0..d * d).map(|index| curl(index / d, index % d)).collect(),
        Constraint::Harmonic => {
            (0..d).map(|q| sum((0..d).map(|v| second(q, v)).collect())).collect()
        }
    }
}

fn by_linear_system(
    arrangement: &Hypersurfaces<PrimeField>,
    constraints: &[Constraint],
    degree: usize,
) -> usize {
    let (field, d) = (&arrangement.field, arrangement.dimension);
    let unknowns = unknowns(d, degree);
    let mut rows = std::collections::BTreeMap::new();
    for (column, &unknown) in unknowns.iter().enumerate() {
        let outputs = constraints.iter().flat_map(|&c| images(field, d, c, unknown));
        for (output, image) in outputs.enumerate() {
            for &(monomial, value) in image.terms() {
                rows.entry((output, monomial)).or_insert(vec![0; unknowns.len()])[column] = value;
            }
        }
    }
    let mut echelon = Echelon::new(field, unknowns.len());
    for row in equations(arrangement, &unknowns, degree).chain(rows.into_values()) {
        echelon.insert(Accumulator::new(field, row));
    }
    unknowns.len() - echelon.rank()
}

#[test]
fn any_set_of_constraints_matches_the_linear_system() {
    for (index, domain) in random_domains(4, 40).enumerate() {
        let chosen = (0..3).filter(|bit| (index % 7 + 1) >> bit & 1 == 1);
        let constraints: Vec<_> = chosen.map(|bit| ALL[bit]).collect();
        let (module, top) = (module(&domain), [9, 9, 6, 4][domain.dimension() - 1]);
        let solved = |k| by_linear_system(&module.certificate.reduced, &constraints, k);
        assert_eq!(
            module.constrained_dimensions(&constraints, top).unwrap(),
            (0..=top).map(solved).collect::<Vec<_>>(),
            "{constraints:?} on {:?}",
            domain.walls()
        );
    }
}

#[test]
fn a_no_slip_square_has_the_curls_of_squared_stream_functions() {
    let square = Domain::cuboid(&[0.0, 0.0], &[2.0, 1.0]).unwrap();
    let module = module(&square.with_all_walls(WallCondition::NoSlip));
    let found = module.constrained_dimensions(&[Constraint::DivergenceFree], 10).unwrap();
    assert_eq!(found, [0, 0, 0, 0, 0, 0, 0, 1, 3, 6, 10]);
    assert_eq!((module.lowest_degree(), module.dimension(5)), (4, 6));
}

#[test]
fn bounded_regions_of_known_arrangements() {
    let regions = |domain: crate::Result<Domain>| {
        let table =
            crate::Dimensions::compute(&domain.unwrap(), Some(0), &options(Engine::Buchberger));
        table.unwrap().bounded_regions
    };
    assert_eq!(regions(Domain::regular_polygon(5)), 6);
    assert_eq!(regions(Domain::regular_polygon(6)), 7);
    assert_eq!(regions(Domain::from_halfspaces(&octahedron_rows())), 9);
    assert_eq!(regions(Domain::cuboid(&[0.0; 5], &[1.0; 5])), 1);
    assert_eq!(regions(Domain::cuboid(&[0.0], &[1.0])), 1);
    assert_eq!(regions(Domain::from_halfspaces(&[[0.0, 1.0, -1.0], [0.0, -1.0, -1.0]])), 0);
    assert_eq!(regions(Domain::unbounded(3)), 0);
}
