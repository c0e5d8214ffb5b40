//! High degrees, convergence with the degree, and the search for the lowest one.

use tangentfit::{Constraint, Domain, FitOptions, Smoothing};

use super::flows::*;
use crate::common::assert_mentions;

#[test]
fn polygons_stay_tight_at_degree_40() {
    for corners in [&HEXAGON[..], &TRIANGLE] {
        let rng = &mut seeded(1);
        let points = points_in(corners, 12_000, rng);
        let fit = fitted(
            &polygon(corners),
            &points,
            &with_noise(values_at(&points, &waves), 0.05, rng),
            &degree(40),
        );
        assert!(fit.summary.wall_leak <= 1e-10, "{}", fit.summary.wall_leak);
        for ((start, edge), t) in
            edges(corners).flat_map(|edge| (0..=97).map(move |i| (edge, f64::from(i) / 97.0)))
        {
            let u = fit.field.velocity(&[start[0] + t * edge[0], start[1] + t * edge[1]]).unwrap();
            assert!(
                (u[0] * edge[1] - u[1] * edge[0]).abs()
                    <= 1e-10 * fit.summary.rms_speed * edge[0].hypot(edge[1])
            );
        }
    }
}

#[test]
fn the_cube_stays_tight_at_degree_14() {
    let points = points_in_box(3, 4000, &mut seeded(2));
    let fit = fitted(&unit_box(3), &points, &values_at(&points, &waves), &degree(14));
    assert_eq!(fit.summary.dimension, 3 * 455);
    assert!(fit.summary.wall_leak <= 1e-10, "{}", fit.summary.wall_leak);
}

#[test]
fn analytic_flows_converge_geometrically() {
    let cases: [(Flow, usize, [usize; 3], f64); 3] = [
        (&taylor_green, 2, [5, 9, 13], 1e-8),
        (&taylor_green, 3, [5, 8, 11], 1e-4),
        (&stommel, 2, [8, 14, 20], 1e-7),
    ];
    for (flow, dimension, degrees, last) in cases {
        let rng = &mut seeded(3);
        let (points, unseen) =
            (points_in_box(dimension, 2000, rng), points_in_box(dimension, 200, rng));
        let errors = degrees.map(|k| {
            let options = degree(k).with_constraint(Constraint::DivergenceFree);
            error(
                &fitted(&unit_box(dimension), &points, &values_at(&points, flow), &options).field,
                flow,
                &unseen,
            )
        });
        assert!(
            errors[1] < 0.1 * errors[0] && errors[2] < 0.1 * errors[1] && errors[2] < last,
            "{errors:?}"
        );
    }
}

fn within(tolerance: f64) -> FitOptions {
    let mut options = automatic();
    (options.tolerance, options.max_degree) = (Some(tolerance), Some(14));
    options
}

#[test]
fn a_tolerance_gives_the_lowest_degree_that_meets_it() {
    let points = points_in_box(2, 300, &mut seeded(4));
    let values = values_at(&points, &taylor_green);
    let fit = fitted(&unit_box(2), &points, &values, &within(1e-9));
    assert!(fit.summary.sse <= 1e-9);
    assert!(
        fitted(&unit_box(2), &points, &values, &degree(fit.summary.degree - 1)).summary.sse > 1e-9
    );

    let points = points_in(&HEXAGON, 100, &mut seeded(4));
    let values = values_at(&points, &|p| swirl(&HEXAGON, [0.5, 0.0], p));
    assert_eq!(fitted(&polygon(&HEXAGON), &points, &values, &within(0.0)).summary.degree, 6);
}

#[test]
fn a_tolerance_that_cannot_be_met_is_explained() {
    let refusal = |points: Rows, values: Rows| {
        try_fit(&unit_box(2), &points, &values, &within(1e-6)).unwrap_err().to_string()
    };
    let through_wall =
        refusal(vec![vec![0.5, 0.5], vec![1.0, 0.3]], vec![vec![1.0, 0.0], vec![2.0, 1.0]]);
    assert_mentions(&through_wall, &["at any degree", "at least 4.0", "line 2", "wall"]);
    let twins = refusal(vec![vec![0.5, 0.5]; 2], vec![vec![1.0, 0.0], vec![2.0, 0.0]]);
    assert_mentions(&twins, &["at least 5.0", "same point", "line 1"]);
    let points = points_in_box(2, 300, &mut seeded(5));
    let noise = with_noise(vec![vec![0.0; 2]; 300], 1.0, &mut seeded(6));
    assert_mentions(&refusal(points, noise), &["`max_degree` 14", "at degree 14"]);
}

#[test]
fn an_empty_space_names_the_lowest_degree_that_works() {
    let refusal = |domain: &Domain, options: &FitOptions| {
        try_fit(domain, &vec![vec![0.2, 0.2]], &vec![vec![1.0, 0.0]], options)
            .unwrap_err()
            .to_string()
    };
    assert_mentions(&refusal(&polygon(&HEXAGON), &degree(3)), &["lowest degree that works is 5"]);
    let solenoidal = degree(2).with_constraint(Constraint::DivergenceFree);
    assert_mentions(&refusal(&unit_box(2), &solenoidal), &["divergence-free", "works is 3"]);
    let potential = solenoidal_up_to(12).with_constraint(Constraint::CurlFree);
    assert_mentions(&refusal(&unit_box(2), &potential), &["potential flow", "open"]);
}

#[test]
fn without_smoothing_the_degree_is_near_the_best_in_hindsight() {
    let rng = &mut seeded(7);
    let (points, unseen) = (points_in_box(2, 400, rng), points_in_box(2, 300, rng));
    let values = with_noise(values_at(&points, &stommel), 0.05, rng);
    let score = |options: FitOptions| {
        error(&fitted(&unit_box(2), &points, &values, &options).field, &stommel, &unseen)
    };
    let mut options = solenoidal_up_to(20);
    options.smoothing = Some(Smoothing::None);
    let best = (6..16)
        .map(|k| score(degree(k).with_constraint(Constraint::DivergenceFree)))
        .fold(f64::MAX, f64::min);
    assert!(score(options) < 1.5 * best);
}
