//! Identities of least squares, on seeded random polygons.

use std::f64::consts::TAU;

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use tangentfit::{Domain, WallCondition};

use super::flows::*;

/// Runs the check on polygons of three to seven corners, with noisy samples.
fn for_random_polygons(check: impl Fn(&[[f64; 2]], Rows, Rows, &mut StdRng)) {
    for sides in 3..=7 {
        let rng = &mut seeded(sides);
        // Multiples of 2⁻⁶, which a shift by 1e6 leaves exact.
        let snap = |x: f64| (64.0 * x).round() / 64.0;
        let angles =
            (0..sides).map(|i| TAU * (i as f64 + rng.random_range(0.0..0.4)) / sides as f64);
        let corners: Vec<[f64; 2]> =
            angles.map(|angle| [snap(angle.cos()), snap(angle.sin())]).collect();
        let points = points_in(&corners, 300, rng);
        let values = with_noise(values_at(&points, &waves), 0.1, rng);
        check(&corners, points, values, rng);
    }
}

#[test]
fn a_field_in_the_space_is_recovered() {
    for_random_polygons(|corners, points, _, rng| {
        let slope = [rng.random(), rng.random()];
        let flow = |p: &[f64]| {
            swirl(corners, slope, p)
                .iter()
                .zip(fan(corners, 1, p))
                .map(|(a, b)| a + p[0] * p[1] * b)
                .collect()
        };
        let fit = fitted(
            &polygon(corners),
            &points,
            &values_at(&points, &flow),
            &degree(corners.len() + 2),
        );
        assert!(error(&fit.field, &flow, &points_in(corners, 50, rng)) < 1e-12);
    });
}

#[test]
fn the_residual_is_orthogonal_to_the_space() {
    for_random_polygons(|corners, points, values, rng| {
        let fit = fitted(&polygon(corners), &points, &values, &degree(corners.len() + 3));
        let residual = difference(&values, &values_at(&points, &as_flow(&fit.field)));
        assert!((inner(&residual, &residual) / fit.summary.sse - 1.0).abs() < 1e-12);
        for corner in 0..corners.len() {
            let (i, j) = (rng.random_range(0..=2), rng.random_range(0..=2));
            let member = values_at(&points, &|p| {
                fan(corners, corner, p).iter().map(|v| v * p[0].powi(i) * p[1].powi(j)).collect()
            });
            assert!(
                inner(&residual, &member).abs()
                    < 1e-12 * (fit.summary.sse * inner(&member, &member)).sqrt()
            );
        }
    });
}

/// Also with five samples, where the least norm must decide.
#[test]
fn the_order_of_walls_and_samples_does_not_matter() {
    for_random_polygons(|corners, points, values, rng| {
        for count in [5, points.len()] {
            let mut samples: Vec<_> =
                points.iter().cloned().zip(values.iter().cloned()).take(count).collect();
            let fit = |domain: &Domain, samples: &[(Vec<f64>, Vec<f64>)]| {
                let (points, values) = samples.iter().cloned().unzip();
                fitted(domain, &points, &values, &degree(9)).field
            };
            let first = fit(&polygon(corners), &samples);
            let mut walls: Vec<[f64; 3]> =
                edges(corners).map(|(a, e)| [e[1], -e[0], e[0] * a[1] - e[1] * a[0]]).collect();
            walls.shuffle(rng);
            samples.shuffle(rng);
            assert!(
                error(
                    &fit(&Domain::from_halfspaces(&walls).unwrap(), &samples),
                    &as_flow(&first),
                    &points
                ) < 1e-11
            );
        }
    });
}

#[test]
fn the_field_moves_with_the_domain() {
    for_random_polygons(|corners, points, values, rng| {
        let angle: f64 = rng.random_range(0.0..TAU);
        // The shift rounds the samples' positions by 1e-10.
        for (angle, scale, shift, bound) in [
            (angle, 1.0, 0.0, 1e-11),
            (0.0, 1.0, 1e6, 1e-7),
            (0.0, 1e-6, 0.0, 1e-11),
            (0.0, 1e6, 0.0, 1e-11),
        ] {
            let turn = |v: &[f64]| {
                vec![
                    angle.cos() * v[0] - angle.sin() * v[1],
                    angle.sin() * v[0] + angle.cos() * v[1],
                ]
            };
            let place = |p: &[f64]| turn(p).iter().map(|x| scale * x + shift).collect::<Vec<f64>>();
            let moved =
                Domain::from_vertices(&corners.iter().map(|c| place(c)).collect::<Rows>()).unwrap();
            for count in [5, points.len()] {
                let (some_points, some_values) =
                    (points[..count].to_vec(), values[..count].to_vec());
                let here = fitted(&polygon(corners), &some_points, &some_values, &degree(9));
                let there = fitted(
                    &moved,
                    &values_at(&some_points, &place),
                    &values_at(&some_values, &turn),
                    &degree(9),
                );
                let expected = values_at(&points, &|p| turn(&here.field.velocity(p).unwrap()));
                let miss = difference(
                    &values_at(&values_at(&points, &place), &as_flow(&there.field)),
                    &expected,
                );
                assert!(
                    inner(&miss, &miss) < bound * bound * inner(&expected, &expected),
                    "{angle} {scale} {shift}"
                );
                assert!(there.summary.wall_leak < 1e-12);
            }
        }
    });
}

/// In [0, 1] at degree 3, u = x(1 − x)(a + b(x − ½)). One sample at ½ fixes a, and least norm makes b zero.
#[test]
fn an_open_answer_is_the_one_of_least_norm() {
    let fit = fitted(&unit_box(1), &vec![vec![0.5]], &vec![vec![1.0]], &degree(3));
    assert!(
        error(&fit.field, &|p| vec![4.0 * p[0] * (1.0 - p[0])], &vec![vec![0.1], vec![0.8]])
            < 1e-14
    );
    assert!(warns(&fit, "only 1 of the 2 parameters"));
}

#[test]
fn samples_that_no_tangent_field_can_follow_give_the_zero_field() {
    let (corners, ones) = (SQUARE.map(Vec::from).to_vec(), vec![vec![1.0, 1.0]; 4]);
    let fit = fitted(&polygon(&SQUARE), &corners, &ones, &degree(8));
    assert_eq!((fit.summary.rms_speed, fit.summary.sse), (0.0, 8.0));
}

/// A box along the axes has a basis of its own, and a turned one has not.
#[test]
fn a_box_fits_like_the_same_box_turned() {
    use WallCondition::{NoSlip, Open, Slip};
    let turn = |p: &[f64]| vec![0.6 * p[0] - 0.8 * p[1], 0.8 * p[0] + 0.6 * p[1], p[2]];
    let (min, max) = ([0.0, -5.0, 0.0], [10.0, 5.0, 3.0]);
    let rng = &mut seeded(8);
    let unit = points_in_box(3, 900, rng);
    let points = values_at(&unit, &|p| (0..3).map(|q| min[q] + p[q] * (max[q] - min[q])).collect());
    let values = values_at(&unit, &waves);
    let corner = |i: usize| -> Vec<f64> { (0..3).map(|q| [min, max][i >> q & 1][q]).collect() };
    for conditions in [[Slip; 6], [NoSlip; 6], [NoSlip, Slip, Open, Slip, Slip, NoSlip]] {
        let fit = |place: Flow| {
            let corners: Rows =
                (0..8).map(|i| place(&corner(i)).iter().map(|x| x.round()).collect()).collect();
            let mut domain = Domain::from_vertices(&corners).unwrap();
            for (wall, &condition) in conditions.iter().enumerate() {
                let mut normal = [0.0; 3];
                normal[wall / 2] = [-1.0, 1.0][wall % 2];
                domain = domain.with_wall_condition(&place(&normal), condition).unwrap();
            }
            fitted(&domain, &values_at(&points, place), &values_at(&values, place), &degree(9))
        };
        let (straight, turned) = (fit(&|p| p.to_vec()), fit(&turn));
        let expected = values_at(&values_at(&points, &as_flow(&straight.field)), &turn);
        let found = values_at(&values_at(&points, &turn), &as_flow(&turned.field));
        let miss = difference(&found, &expected);
        assert!(inner(&miss, &miss) < 1e-22 * inner(&found, &found));
        assert!(straight.summary.wall_leak.max(turned.summary.wall_leak) < 1e-11);
    }
}
