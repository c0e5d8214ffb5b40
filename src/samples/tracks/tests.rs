use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::kalman::{Motion, smooth};
use super::{SmoothedTracks, smooth_tracks};

type Detection = (i64, f64, [f64; 2]);

/// A double gyre that sways with period 10.
fn gyre([x, y]: [f64; 2], t: f64) -> [f64; 2] {
    let a = 0.25 * (0.2 * PI * t).sin();
    let (f, slope) = (a * x * x + (1.0 - 2.0 * a) * x, 2.0 * a * x + 1.0 - 2.0 * a);
    [-(PI * f).sin() * (PI * y).cos(), (PI * f).cos() * (PI * y).sin() * slope]
        .map(|v| 0.1 * PI * v)
}

fn advected(particles: i64, steps: usize, step: f64, noise: f64) -> Vec<Detection> {
    let (mut random, mut rows, h) = (StdRng::seed_from_u64(3), Vec::new(), step / 20.0);
    for id in 0..particles {
        let mut x = [random.random_range(0.05..1.95), random.random_range(0.05..0.95)];
        for k in 0..steps {
            let seen = x.map(|x| x + noise * random.sample::<f64, _>(StandardNormal));
            rows.push((id, k as f64 * step, seen));
            for t in (0..20).map(|j| k as f64 * step + j as f64 * h) {
                let half = gyre(x, t);
                let v = gyre([0, 1].map(|q| x[q] + 0.5 * h * half[q]), t + 0.5 * h);
                x = [0, 1].map(|q| x[q] + h * v[q]);
            }
        }
    }
    rows
}

fn smoothed(rows: &[Detection]) -> crate::Result<SmoothedTracks> {
    let (ids, times): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.0, row.1)).unzip();
    smooth_tracks(&ids, &times, &rows.iter().flat_map(|row| row.2).collect::<Vec<_>>())
}

/// The rms error over the rms speed, weighted as in a fit, and each error in units of its sigma.
fn errors(found: &SmoothedTracks) -> (f64, Vec<[f64; 2]>) {
    let (samples, mut squares, mut scaled) = (&found.samples, [0.0; 2], Vec::new());
    for i in 0..samples.len() {
        let truth = gyre(samples.position(i).try_into().unwrap(), samples.times[i]);
        let error = [0, 1].map(|q| samples.value(i)[q] - truth[q]);
        squares[0] += (error[0].hypot(error[1]) / samples.sigma[i]).powi(2);
        squares[1] += (truth[0].hypot(truth[1]) / samples.sigma[i]).powi(2);
        scaled.push(error.map(|e| e / samples.sigma[i]));
    }
    ((squares[0] / squares[1]).sqrt(), scaled)
}

#[test]
fn the_smoother_is_the_gaussian_process_that_it_stands_for() {
    let (times, x) = ([0.0, 1.0, 1.5, 4.0, 5.0, 6.5], [3.0, 4.5, 4.0, 9.0, 8.0, 12.0]);
    let (bandwidth, memory) = (1.3f64, 2.0);
    // The covariance of a track of order 3, with a nearly flat prior on its line.
    let covariance = |s: f64, t: f64| {
        let (a, b) = (s.min(t), s.max(t));
        let wander = a.powi(3) * (a * a - 5.0 * a * b + 10.0 * b * b) / 120.0;
        1e7 * (1.0 + s * t) + (memory * (s * t).powi(2) / 4.0 + wander) / bandwidth.powi(6)
    };
    let prior = DMatrix::from_fn(6, 6, |i, j| covariance(times[i], times[j]));
    let inverse = (prior + DMatrix::identity(6, 6)).try_inverse().unwrap();
    let weights = &inverse * DVector::from_column_slice(&x);
    let mean = |t: f64| (0..6).map(|j| weights[j] * covariance(t, times[j])).sum::<f64>();
    let estimates = smooth(Motion { order: 3, bandwidth, memory }, &times, &x);
    for (i, estimate) in estimates.iter().enumerate().skip(1) {
        let slope = (mean(times[i] + 0.01) - mean(times[i] - 0.01)) / 0.02;
        assert!((estimate.position - mean(times[i])).abs() < 1e-4);
        assert!((estimate.velocity - slope).abs() < 1e-3);
        assert!((estimate.position_variance - (1.0 - inverse[(i, i)])).abs() < 1e-4);
    }
}

#[test]
fn velocities_are_accurate_and_their_errors_are_as_stated() {
    for (steps, step, noise, most) in [(100, 0.1, 0.002, 0.02), (400, 0.025, 0.005, 0.03)] {
        let found = smoothed(&advected(25, steps, step, noise)).unwrap();
        let (error, scaled) = errors(&found);
        let mean =
            |f: fn(&[[f64; 2]]) -> f64| scaled.windows(2).map(f).sum::<f64>() / scaled.len() as f64;
        let variance = mean(|pair| 0.5 * (pair[0][0].powi(2) + pair[0][1].powi(2)));
        let shared = mean(|pair| 0.5 * (pair[0][0] * pair[1][0] + pair[0][1] * pair[1][1]));
        assert!(error < most, "{error}");
        assert!((0.5..1.5).contains(&variance), "{variance}");
        assert!((-0.6..0.2).contains(&(shared / variance)), "{shared}");
        assert!((found.summary.noise.unwrap() / noise - 1.0).abs() < 0.1);
        assert_eq!(found.summary.wrong_links, 0);
        let has = |k: usize| found.samples.times.contains(&(k as f64 * step));
        assert!(has(0) && has(steps - 1), "the samples do not span the record");
    }
}

#[test]
fn exact_tracks_are_not_smoothed_away_or_cut() {
    let found = smoothed(&advected(10, 40, 0.25, 0.0)).unwrap();
    assert!(errors(&found).0 < 1e-3, "{}", errors(&found).0);
    assert_eq!((found.summary.wrong_links, found.summary.velocities), (0, 386));
}

#[test]
fn faults_are_mended_and_counted() {
    let mut rows = advected(20, 80, 0.1, 0.001);
    let clean = errors(&smoothed(&rows).unwrap()).0;
    for row in rows.iter_mut().filter(|row| row.0 < 2 && row.1 > 4.0) {
        row.0 = 1 - row.0;
    }
    rows[5 * 80 + 30].2[0] += 0.03;
    rows.retain(|row| row.0 != 7 || !(2.0..2.5).contains(&row.1));
    rows.extend([(50, 1.0, [0.5, 0.5]), (51, 1.0, [0.2, 0.5]), (51, 1.1, [1.5, 0.1])]);
    rows.shuffle(&mut StdRng::seed_from_u64(1));
    let found = smoothed(&rows).unwrap();
    let summary = &found.summary;
    assert_eq!((summary.tracks, summary.short_tracks, summary.gaps), (22, 2, 1));
    assert_eq!((summary.wrong_links, summary.unused_positions), (4, 5));
    assert!(errors(&found).0 < 1.3 * clean, "{} against {clean}", errors(&found).0);
}

#[test]
fn pairs_give_the_velocity_halfway() {
    let rows =
        [(1, 0.0, [0.0, 0.0]), (2, 0.0, [5.0, 5.0]), (1, 2.0, [1.0, 4.0]), (2, 1.0, [4.0, 5.0])];
    let samples = smoothed(&rows).unwrap().samples;
    assert_eq!(samples.positions, [0.5, 2.0, 4.5, 5.0]);
    assert_eq!((samples.values, samples.times), (vec![0.5, 2.0, -1.0, 0.0], vec![1.0, 0.5]));
}

#[test]
fn three_positions_give_the_acceleration_of_their_parabola() {
    let rows = [0.0, 1.0, 3.0].map(|t| (1, t, [2.0 * t + t * t, 5.0 - 1.5 * t * t]));
    let samples = smoothed(&rows).unwrap().samples;
    assert_eq!(samples.times, [0.0, 1.0, 3.0]);
    assert!(samples.acceleration(0)[0].is_nan() && samples.acceleration(2)[1].is_nan());
    assert!(samples.acceleration(1).iter().zip([2.0, -3.0]).all(|(a, b)| (a - b).abs() < 1e-12));
}

#[test]
fn accelerations_of_noisy_tracks_are_not_shrunk() {
    let samples = smoothed(&advected(300, 100, 0.1, 0.0005)).unwrap().samples;
    let (mut projection, mut square) = (0.0, 0.0);
    for i in (0..samples.len()).filter(|&i| !samples.acceleration(i)[0].is_nan()) {
        let (x, t): ([f64; 2], _) = (samples.position(i).try_into().unwrap(), samples.times[i]);
        let after = |h: f64| gyre([0, 1].map(|q| x[q] + h * gyre(x, t)[q]), t + h);
        for (q, found) in samples.acceleration(i).iter().enumerate() {
            let known = (after(1e-5)[q] - after(-1e-5)[q]) / 2e-5;
            (projection, square) = (projection + found * known, square + known * known);
        }
    }
    assert!((projection / square - 1.0).abs() < 0.04, "{}", projection / square);
}

#[test]
fn what_is_no_track_is_refused() {
    let twice = [(1, 0.0, [0.0; 2]), (1, 1.0, [1.0; 2]), (2, 1.0, [2.0; 2]), (1, 1.0, [3.0; 2])];
    assert!(smoothed(&twice).unwrap_err().to_string().contains("row 2 and row 4"));
    assert!(smoothed(&twice[1..3]).unwrap_err().to_string().contains("seen twice"));
    assert!(smoothed(&[(1, f64::NAN, [0.0; 2])]).is_err() && smoothed(&[]).is_err());
}
