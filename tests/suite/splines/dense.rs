//! Many samples: finer layers, bins and conjugate gradients.

use std::f64::consts::PI;

use super::*;

/// Cells with slip walls in the unit square or cube, and smaller ones inside them.
fn cells(p: &[f64], waves: &[f64]) -> Vec<f64> {
    let mut velocity = vec![0.0; p.len()];
    for (n, &k) in waves.iter().enumerate() {
        let (a, b) = (n % p.len(), (n + 1) % p.len());
        let across = if p.len() == 3 { (PI * p[3 - a - b]).cos() } else { 1.0 };
        let ((sin_a, cos_a), (sin_b, cos_b)) =
            ((k * PI * p[a]).sin_cos(), (k * PI * p[b]).sin_cos());
        velocity[a] += across * sin_a * cos_b / k;
        velocity[b] -= across * cos_a * sin_b / k;
    }
    velocity
}

#[test]
fn bins_average_the_noise_and_not_the_flow() {
    let (square, flow) =
        (Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap(), |p: &[f64]| cells(p, &[1.0, 5.0, 24.0]));
    let found = fitted(&square, &flow, 60_000, 0.01, &spline());
    assert_below(error(&found.field, &flow), 2.5e-3);
    assert_below(
        found.summary.cross_validated_rmse.unwrap() / found.summary.sample_rms_speed.unwrap()
            - 0.01,
        5e-4,
    );
}

#[test]
fn eddies_in_a_square_have_an_honest_band_and_noise() {
    let (square, flow) = (Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap(), |p: &[f64]| {
        cells(p, &[1.0, 3.0, 7.0, 12.0])
    });
    let found = fitted(&square, &flow, 1000, 0.05, &spline());
    assert_below(coverage(&found.field, &flow) - 0.945, 0.045);
    let noise = 0.05 * found.summary.sample_rms_speed.unwrap() / 2f64.sqrt();
    assert_below(found.summary.noise.unwrap() / noise - 1.0, 0.15);
}

#[test]
fn eddies_in_a_cube_have_an_honest_band() {
    let (cube, flow) =
        (Domain::cuboid(&[0.0; 3], &[1.0; 3]).unwrap(), |p: &[f64]| cells(p, &[1.0, 2.0, 4.0]));
    let field = fitted(&cube, &flow, 1500, 0.05, &spline()).field;
    assert_below(error(&field, &flow), 0.04);
    assert_below(coverage(&field, &flow) - 0.94, 0.05);
}

#[test]
#[cfg(target_os = "linux")]
fn a_fit_that_cannot_fit_in_memory_is_refused_at_once() {
    let sandbox = crate::common::Sandbox::new();
    sandbox.write("few.csv", "x,y,z,u,v,w\n0.2,0.3,0.4,1,0,0\n0.7,0.6,0.5,0,1,0\n");
    let script =
        "ulimit -v 700000; exec \"$0\" fit few.csv --box 0,0,0:1,1,1 --spacing 0.015 --out out";
    let output = std::process::Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_tangentfit")])
        .current_dir(sandbox.path(""))
        .envs([("RAYON_NUM_THREADS", "2"), ("MALLOC_ARENA_MAX", "1")])
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    crate::common::assert_mentions(&message, &["GB of memory, and there are 0.7 GB", "`spacing`"]);
    assert_eq!(output.status.code(), Some(2));
}

/// A Batchelor vortex along a line that is a little askew.
fn vortex_tube(p: &[f64]) -> Vec<f64> {
    let (y, z) = (p[1] - 0.03 * p[0], p[2]);
    let square = (y * y + z * z) / 0.03f64.powi(2) + 1e-12;
    let (swirl, jet) = (-(-square).exp_m1() / square / 0.02, 1.0 + 0.5 * (-square).exp());
    vec![jet, swirl * z + 0.03 * jet, -swirl * y]
}

#[test]
fn a_thin_vortex_is_resolved_from_a_few_planes() {
    // A probe's stations crowd around the core. The others lie halfway between them.
    let traverse = |count: usize, shift: f64| {
        let station = |k: usize| 0.5 * ((k as f64 + shift - 8.0) / 2.0).sinh() / 4f64.sinh();
        let point = |i: usize| {
            let (x, y) = ((i / count / count) as f64 / 3.0, station(i / count % count));
            [x, if y.abs() < 0.49 { y + 0.03 * x } else { y }, station(i % count)]
        };
        Vec::from_iter((0..4 * count * count).flat_map(point))
    };
    let known = |points: &[f64]| Vec::from_iter(points.chunks(3).flat_map(vortex_tube));
    let (points, others) = (traverse(17, 0.0), traverse(16, 0.5));
    let values = noisy(known(&points), 0.005);
    let samples = Samples::from_flat(Quantity::Velocity, 3, points, values).unwrap();
    let domain = window(&[0.0, -0.5, -0.5], &[1.0, 0.5, 0.5]);
    let field = fit(&domain, &[samples], &spline()).unwrap().field;
    assert_below(relative_miss(&field.velocities_at(&others).unwrap(), &known(&others)), 0.012);
}
