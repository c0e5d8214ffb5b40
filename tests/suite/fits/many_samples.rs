//! The fast roads for large sample sets must give what a dense QR factorisation gives.

use nalgebra::{DMatrix, DVector};
use tangentfit::Samples;

use super::flows::*;

/// The least sum of squares in the unit square, where component q is x_q(1 − x_q) times any
/// polynomial. Chebyshev polynomials on [0, extent]² keep the columns well conditioned.
fn dense_sse(points: &Rows, values: &Rows, k: usize, extent: f64) -> f64 {
    let exponents: Vec<(usize, usize)> =
        (0..=k - 2).flat_map(|n| (0..=n).map(move |i| (i, n - i))).collect();
    let chebyshev = |n: usize, x: f64| (n as f64 * (2.0 * x / extent - 1.0).acos()).cos();
    let component = |q: usize| {
        let design = DMatrix::from_fn(points.len(), exponents.len(), |row, column| {
            let (p, (i, j)) = (&points[row], exponents[column]);
            p[q] * (1.0 - p[q]) * chebyshev(i, p[0]) * chebyshev(j, p[1])
        });
        let mut target = DVector::from_fn(points.len(), |row, _| values[row][q]);
        design.qr().q_tr_mul(&mut target);
        target.rows_range(exponents.len()..).norm_squared()
    };
    component(0) + component(1)
}

#[test]
fn spread_and_crowded_samples_leave_the_residual_of_a_dense_qr() {
    for extent in [1.0, 0.1f64.sqrt()] {
        let rng = &mut seeded(1);
        let points =
            values_at(&points_in_box(2, 12_000, rng), &|p| vec![extent * p[0], extent * p[1]]);
        let values = with_noise(values_at(&points, &waves), 0.01, rng);
        let found = fitted(&unit_box(2), &points, &values, &degree(10)).summary.sse;
        let dense = dense_sse(&points, &values, 10, extent);
        assert!((found / dense - 1.0).abs() < 1e-8, "{found} against {dense}");
    }
}

/// Enough samples to be streamed, and reduced through their moments.
#[test]
fn a_streamed_fit_is_optimal_on_any_number_of_threads() {
    let rng = &mut seeded(2);
    let points = points_in(&HEXAGON, 210_000, rng);
    let values = with_noise(values_at(&points, &waves), 0.1, rng);
    let sigma: Vec<f64> = points.iter().map(|p| 1.5 + p[0]).collect();
    let samples = [Samples::velocities(&points, &values).unwrap().with_sigma(&sigma).unwrap()];
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| tangentfit::fit(&polygon(&HEXAGON), &samples, &degree(9)).unwrap())
    });
    assert!(error(&three.field, &as_flow(&one.field), &points[..100].to_vec()) < 1e-12);

    let weigh = |rows: Rows| -> Rows {
        rows.iter().zip(&sigma).map(|(v, s)| vec![v[0] / s, v[1] / s]).collect()
    };
    let residual = weigh(difference(&values, &values_at(&points, &as_flow(&one.field))));
    let member = weigh(values_at(&points, &|p| {
        fan(&HEXAGON, 2, p).iter().map(|v| v * p[0].powi(4)).collect()
    }));
    assert!((inner(&residual, &residual) / one.summary.sse - 1.0).abs() < 1e-10);
    assert!(
        inner(&residual, &member).abs()
            < 1e-10 * (one.summary.sse * inner(&member, &member)).sqrt()
    );
}

#[test]
fn a_tiny_residual_is_not_lost_to_cancellation() {
    let rng = &mut seeded(3);
    let points = points_in(&HEXAGON, 20_000, rng);
    let values = with_noise(values_at(&points, &|p| swirl(&HEXAGON, [0.3, 0.2], p)), 1e-10, rng);
    let noise = fitted(&polygon(&HEXAGON), &points, &values, &degree(8)).summary.noise.unwrap();
    assert!((noise / 1e-10 - 1.0).abs() < 0.02, "{noise}");
}

#[test]
fn plentiful_samples_choose_a_degree_that_resolves_the_flow() {
    let rng = &mut seeded(4);
    let points = points_in_box(2, 60_000, rng);
    let fit = fitted(
        &unit_box(2),
        &points,
        &with_noise(values_at(&points, &stommel), 0.1, rng),
        &automatic(),
    );
    let found = error(&fit.field, &stommel, &points[..500].to_vec());
    // Noise alone leaves this much in each of the fitted parameters.
    let unavoidable =
        0.1 * (fit.summary.effective_parameters / 60_000.0).sqrt() / fit.summary.rms_speed;
    assert!(found < 1.2 * unavoidable && fit.summary.degree <= 20, "{found}: {:?}", fit.summary);
    assert!(
        (fit.summary.noise.unwrap() / 0.1 - 1.0).abs() < 0.01 && fit.summary.warnings.is_empty()
    );
}
