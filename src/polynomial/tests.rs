//! Each step of the method, by an identity or the condition that makes it optimal.

use std::sync::Arc;

use super::basis::Space;
use super::equations::TriangularSystem;
use super::reduce::{self, GramAccumulator, StreamingQr};
use super::spaces::{CachedSpace, Spaces};
use super::{least_squares, nearest_polynomial};
use crate::linalg::{self, Matrix};
use crate::method::{Container, Evaluator};
use crate::tangent::TangentModule;
use crate::{Constraint, Domain, Engine, FitOptions, Samples, WallCondition};

pub(super) fn pentagon() -> Domain {
    Domain::from_vertices(&[[-1.0, -0.8], [1.1, -0.7], [1.2, 0.6], [0.0, 1.2], [-0.9, 0.7]])
        .unwrap()
}

pub(super) fn space_in(
    domain: &Domain,
    constraints: &[Constraint],
    degree: usize,
) -> Arc<CachedSpace> {
    let options = FitOptions { constraints: constraints.to_vec(), ..FitOptions::default() };
    let options = options.with_engine(Engine::Buchberger);
    let module = Arc::new(TangentModule::compute(domain, &options.engine).unwrap());
    let container = Container::new(domain, None).unwrap();
    Spaces::new(domain, module, &options).unwrap().get(&container, degree).unwrap()
}

/// Rough values with unequal sigmas, inside the pentagon.
pub(super) fn scattered(count: usize) -> Samples {
    let wave = |i: usize, k: f64| (k * i as f64).sin();
    let points: Vec<_> = (0..count).map(|i| [0.8 * wave(i, 1.0), 0.6 * wave(i, 2.6)]).collect();
    let values: Vec<_> = (points.iter().enumerate())
        .map(|(i, [x, y])| [y + 0.1 * wave(i * i, 0.7), (2.0 * x).cos()])
        .collect();
    let sigma: Vec<f64> = (0..count).map(|i| 1.5 + wave(i, 5.0)).collect();
    Samples::velocities(&points, &values).unwrap().with_sigma(&sigma).unwrap()
}

#[test]
fn curls_of_stream_functions_are_an_orthonormal_basis_of_solenoidal_tangent_fields() {
    let mixed = (pentagon().with_wall_condition(&[1.0, -21.0], WallCondition::NoSlip))
        .and_then(|domain| domain.with_wall_condition(&[1.0, 2.0], WallCondition::Open));
    for domain in [pentagon(), mixed.unwrap(), pentagon().with_all_walls(WallCondition::Open)] {
        let (curls, tangent) =
            (space_in(&domain, &[Constraint::DivergenceFree], 14), space_in(&domain, &[], 14));
        let rule = curls.space.region.rule(28);
        let at_nodes = |space: &Space| {
            let parts = space.components.iter().map(|part| {
                let mut values = space.scalars().combine(&rule.nodes, part.as_ref());
                linalg::scale_rows(&mut values, &rule.root_weights());
                values
            });
            linalg::stack_owned(&parts.collect::<Vec<_>>())
        };
        let (mut fields, size) = (at_nodes(&curls.space), curls.space.len());
        assert!((linalg::gram(fields.as_ref()) - Matrix::identity(size, size)).norm_max() < 1e-12);
        linalg::project_out(at_nodes(&tangent.space).as_ref(), fields.as_mut());
        assert!(fields.norm_max() < 1e-12);
        assert!(curls.space.derivatives().divergence(&curls.space.components).norm_max() < 1e-11);
    }
}

#[test]
fn every_reduction_gives_the_gram_matrix_of_the_rows() {
    let (cached, samples) = (space_in(&pentagon(), &[], 6), scattered(3000));
    let (space, n) = (&cached.space, cached.space.scalars().len());
    let known = linalg::gram(reduce::weighted_rows(space, &samples).as_ref());
    let tolerance = 1e-12 * known.norm_max();
    // Expecting very many samples sends them through their moments.
    for expected in [0, 1_000_000] {
        let accumulator = GramAccumulator::new(space, 1, expected);
        accumulator.add(0, &samples);
        let sums = accumulator.finish().remove(0);
        assert!((sums.gram() - known.get(..n, ..n)).norm_max() < tolerance);
        assert!((sums.rhs() - known.get(..n, n..)).norm_max() < tolerance);
        assert!((sums.squares() - linalg::trace(known.get(n.., n..))).abs() < tolerance);
    }
    let qr = StreamingQr::new(space, 1);
    qr.add(0, &samples);
    assert!((linalg::gram(qr.finish()[0].as_ref()) - known).norm_max() < tolerance);
}

#[test]
fn least_squares_meets_the_normal_equations_with_the_least_norm() {
    for (rows, repeats_a_column) in [(30, false), (30, true), (4, false)] {
        let column = |j: usize| if repeats_a_column && j == 5 { 0 } else { j };
        let all = Matrix::from_fn(rows, 7, |i, j| {
            ((i + 1).pow(2) as f64 * (column(j) as f64 + 0.3)).sin()
        });
        let (design, target) = all.split_at_col(6);
        let solution =
            least_squares::solve(&TriangularSystem::from_rows(all.clone(), 1.0), 6).unwrap();
        let residual = target - linalg::product(design, solution.weights.as_ref());
        assert!(linalg::product(design.transpose(), residual.as_ref()).norm_max() < 1e-12);
        assert!((residual.squared_norm_l2() - solution.sse).abs() < 1e-12);

        // The least norm has no part in the null space.
        let (squares, directions) = linalg::eigen(linalg::gram(design).as_ref()).unwrap();
        let null = squares.iter().filter(|&&square| square < 1e-10).count();
        assert_eq!(
            (solution.rank, null),
            (6 - null, usize::from(repeats_a_column) + 6 - rows.min(6))
        );
        let parts =
            linalg::product(directions.get(.., ..null).transpose(), solution.weights.as_ref());
        assert!(parts.norm_max() < 1e-12);
    }
}

#[test]
fn the_nearest_polynomial_is_as_far_as_it_says() {
    let (container, divergence_free) =
        (Container::new(&pentagon(), None).unwrap(), [Constraint::DivergenceFree]);
    let rule = container.support().unwrap().rule(60);
    for constraints in [&divergence_free[..], &[]] {
        let space = &space_in(&pentagon(), constraints, 7).space;
        let field = super::PolynomialField::in_space(space, Matrix::ones(space.len(), 1).as_ref());
        let (nearest, distance) = nearest_polynomial(&field, &container, &divergence_free).unwrap();
        let [a, b] =
            [&field, &nearest].map(|f| f.velocities_from(space.region.origin(), &rule.nodes));
        let square = |i: usize| rule.weights[i / 2] * (a[i] - b[i]).powi(2);
        let measured = (0..a.len()).map(square).sum::<f64>().sqrt() / field.rms_speed();
        assert!((measured - distance).abs() < 1e-6, "{measured} is not {distance}");
        assert_eq!(nearest.degree() == 7 && measured < 1e-12, !constraints.is_empty());
        super::exact::to_json(&nearest, &pentagon(), &divergence_free).unwrap();
    }
}
