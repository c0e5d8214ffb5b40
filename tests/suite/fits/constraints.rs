//! Constraints, wall conditions, and samples of derivatives.

use std::f64::consts::PI;

use tangentfit::{Constraint, Domain, Quantity, Samples, WallCondition};

use super::flows::*;

/// The largest |measure(gradient)| over the rms gradient, for a noisy fit under one constraint.
fn violation(
    corners: &[[f64; 2]],
    k: usize,
    constraint: Constraint,
    measure: fn(&[f64]) -> f64,
) -> f64 {
    let rng = &mut seeded(1);
    let points = points_in(corners, 5000, rng);
    let values = with_noise(values_at(&points, &waves), 0.1, rng);
    let fit = fitted(&polygon(corners), &points, &values, &degree(k).with_constraint(constraint));
    assert!(fit.summary.wall_leak < 1e-10, "{}", fit.summary.wall_leak);
    let gradients = values_at(&points_in(corners, 500, rng), &|p| fit.field.gradient(p).unwrap());
    gradients.iter().map(|g| measure(g).abs()).fold(0.0, f64::max)
        / (inner(&gradients, &gradients) / 500.0).sqrt()
}

#[test]
fn divergence_vanishes_at_degree_30() {
    for corners in [&HEXAGON[..], &TRIANGLE, &SQUARE] {
        let found = violation(corners, 30, Constraint::DivergenceFree, |g| g[0] + g[3]);
        assert!(found < 1e-9, "{found}");
    }
}

#[test]
fn curl_vanishes_on_a_many_sided_polygon() {
    let corner = |i: usize| {
        let angle = PI * (i as f64 + 0.3 * (i as f64).sin()) / 5.0;
        [angle.cos(), angle.sin()].map(|x| (100.0 * x).round() / 100.0)
    };
    let found =
        violation(&(0..10).map(corner).collect::<Vec<_>>(), 18, Constraint::CurlFree, |g| {
            g[2] - g[1]
        });
    assert!(found < 1e-9, "{found}");
}

#[test]
fn gradients_match_finite_differences() {
    for dimension in [1, 2, 3] {
        let points = points_in_box(dimension, 500, &mut seeded(2));
        let field =
            fitted(&unit_box(dimension), &points, &values_at(&points, &waves), &degree(6)).field;
        let (at, step) = (&points[0], 1e-6);
        for (entry, exact) in field.gradient(at).unwrap().into_iter().enumerate() {
            let shifted = |by: f64| {
                let point: Vec<f64> = at
                    .iter()
                    .enumerate()
                    .map(|(q, x)| if q == entry % dimension { x + by } else { *x })
                    .collect();
                field.velocity(&point).unwrap()[entry / dimension]
            };
            assert!(((shifted(step) - shifted(-step)) / (2.0 * step) - exact).abs() < 1e-7);
        }
    }
}

#[test]
fn poiseuille_flow_is_exact_between_no_slip_walls_with_open_ends() {
    let open = |domain: Domain, normal: [f64; 2]| {
        domain.with_wall_condition(&normal, WallCondition::Open).unwrap()
    };
    let channel = [[1.0, 0.0], [-1.0, 0.0]]
        .into_iter()
        .fold(unit_box(2).with_all_walls(WallCondition::NoSlip), open);
    let flow = |p: &[f64]| vec![p[1] * (1.0 - p[1]), 0.0];
    let points = points_in_box(2, 200, &mut seeded(3));
    let exact = fitted(
        &channel,
        &points,
        &values_at(&points, &flow),
        &degree(6).with_constraint(Constraint::DivergenceFree),
    );
    assert!(error(&exact.field, &flow, &points) < 1e-13);

    let other = fitted(&channel, &points, &values_at(&points, &waves), &degree(8));
    assert_eq!(other.summary.dimension, 2 * 28);
    assert!(other.field.velocity(&[0.3, 1.0]).unwrap().iter().all(|v| v.abs() < 1e-12));
    assert!(other.field.velocity(&[0.0, 0.4]).unwrap()[0] > 0.5);
}

#[test]
fn with_no_walls_any_polynomial_is_recovered() {
    let flow = |p: &[f64]| vec![1.0 + p[0] * p[1], p[1].powi(3) - p[0]];
    let points = points_in_box(2, 50, &mut seeded(4));
    let fit =
        fitted(&Domain::unbounded(2).unwrap(), &points, &values_at(&points, &flow), &degree(3));
    assert!(error(&fit.field, &flow, &vec![vec![2.0, -1.0]]) < 1e-12);
}

fn taylor_green_vorticity(p: &[f64]) -> Vec<f64> {
    let (sin, cos) = (|q: usize| (PI * p[q]).sin(), |q: usize| (PI * p[q]).cos());
    match p.len() {
        2 => vec![2.0 * PI * sin(0) * sin(1)],
        _ => vec![3.0 * PI * cos(0) * sin(1) * sin(2), -3.0 * PI * sin(0) * cos(1) * sin(2), 0.0],
    }
}

#[test]
fn vorticity_determines_a_divergence_free_flow_and_no_other() {
    for (dimension, k, bound) in [(2, 13, 1e-7), (3, 9, 5e-3)] {
        let points = points_in_box(dimension, 600, &mut seeded(5));
        let vorticity = Samples::new(
            Quantity::Vorticity,
            &points,
            &values_at(&points, &taylor_green_vorticity),
        )
        .unwrap();
        let divergence = Samples::new(Quantity::Divergence, &points, &vec![[0.0]; 600]).unwrap();
        let fit = |samples: &[Samples], options| {
            tangentfit::fit(&unit_box(dimension), samples, &options).unwrap()
        };
        let alone = std::slice::from_ref(&vorticity);

        let constrained = fit(alone, degree(k).with_constraint(Constraint::DivergenceFree));
        let both = fit(&[vorticity.clone(), divergence], degree(k));
        for fit in [constrained, both] {
            assert!(
                error(&fit.field, &taylor_green, &points) < bound
                    && fit.summary.warnings.is_empty()
            );
        }
        // The least-norm answer adds no gradient field, so it is near the divergence-free one.
        let open = fit(alone, degree(k));
        assert!(warns(&open, "vorticity alone cannot determine") && warns(&open, "least L² norm"));
        assert!(error(&open.field, &taylor_green, &points) < 0.1);
    }
}

#[test]
fn half_the_sigma_counts_as_four_samples() {
    let rng = &mut seeded(6);
    let points = points_in_box(2, 60, rng);
    let values = with_noise(values_at(&points, &taylor_green), 0.2, rng);
    let sigma: Vec<f64> = (0..60).map(|i| if i < 20 { 0.5 } else { 1.0 }).collect();
    let weighted = Samples::velocities(&points, &values).unwrap().with_sigma(&sigma).unwrap();
    let weighted = tangentfit::fit(&unit_box(2), &[weighted], &degree(5)).unwrap();
    let repeat = |rows: &Rows| [rows, &rows[..20], &rows[..20], &rows[..20]].concat();
    let repeated = fitted(&unit_box(2), &repeat(&points), &repeat(&values), &degree(5));
    assert!(error(&weighted.field, &as_flow(&repeated.field), &points) < 1e-12);
    assert!((weighted.summary.sse / repeated.summary.sse - 1.0).abs() < 1e-12);
}
