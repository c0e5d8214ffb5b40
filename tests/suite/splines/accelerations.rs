//! The velocity and the pressure from particles' accelerations.

use std::f64::consts::PI;
use std::fmt::Write;

use super::*;
use crate::common::{Sandbox, assert_mentions};

/// Taylor and Green's cells, which are steady without viscosity.
fn cells(p: &[f64]) -> Vec<f64> {
    let ((sin_x, cos_x), (sin_y, cos_y)) = ((PI * p[0]).sin_cos(), (PI * p[1]).sin_cos());
    vec![sin_x * cos_y, -cos_x * sin_y]
}

fn pressure(p: &[f64]) -> f64 {
    ((TAU * p[0]).cos() + (TAU * p[1]).cos()) / 4.0
}

fn acceleration(p: &[f64]) -> [f64; 2] {
    [0, 1].map(|q| PI / 2.0 * (TAU * p[q]).sin())
}

fn in_a_square(accelerations: &dyn Fn(&[f64]) -> [f64; 2], noise: f64) -> Field {
    let square = Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap();
    let samples = sampled(&square, &cells, 1500, 0.01);
    let measured = noisy(samples.positions().chunks(2).flat_map(accelerations).collect(), noise);
    let samples = samples.with_accelerations(&measured).unwrap();
    fit(&square, &[samples], &with(Fluid::new(1e-6))).unwrap().field
}

#[test]
fn they_give_what_one_instant_cannot_and_a_force_along_one_axis_does_not_mislead() {
    // The flow is about to change, and so has this much more pressure.
    let more = |p: &[f64]| 0.3 * (PI * p[0]).cos() * (TAU * p[1]).cos();
    let slope = |p: &[f64], q: usize| {
        let moved = |h: f64| more(&[0, 1].map(|k| p[k] + h * f64::from(k == q)));
        (moved(1e-5) - moved(-1e-5)) / 2e-5
    };
    for (buoyancy, bound) in [(0.0, 0.02), (1.0, 0.05)] {
        let force = |p: &[f64]| [0.0, buoyancy * (TAU * p[0]).cos() * (PI * p[1]).sin()];
        let field =
            in_a_square(&|p| [0, 1].map(|q| acceleration(p)[q] - slope(p, q) + force(p)[q]), 0.1);
        assert_below(pressure_error(&field, &|p| pressure(p) + more(p)), bound);
    }
}

#[test]
fn noisy_ones_leave_a_good_pressure_alone() {
    let field = in_a_square(&acceleration, 3.0);
    assert_below(pressure_error(&field, &pressure), 0.03);
}

#[test]
fn tracks_of_three_positions_give_the_pressure_in_the_users_units() {
    // All speeds grow with time, which the pressure of a steady fit would miss.
    let (sandbox, mut table) = (Sandbox::new(), String::from("id,frame,x,y\n"));
    for (id, p) in scattered(&window(&[0.0; 2], &[1.0; 2]), 400, 1).chunks(2).enumerate() {
        for frame in [0.0, 1.0, 2.0] {
            let t = 0.01 * (frame - 1.0);
            let [x, y] = [0, 1].map(|q| p[q] + t * f64::from(q == 0) * (1.0 + 1.5 * t));
            writeln!(table, "{id},{frame},{},{}", 1000.0 * x, -1000.0 * y).unwrap();
        }
    }
    sandbox.write("tracks.csv", table).write("points.csv", "0.25,0.5\n0.75,0.5\n");
    let command = "fit tracks.csv --scale 0.001 --flip y --time-step 0.01 --box 0,0:1,1 --wall all=open \
                   --viscosity 1e-6 --density 1000 --out out --no-report";
    sandbox.stdout(&Vec::from_iter(command.split_whitespace()));
    let rows = sandbox.stdout(&["eval", "out/model.json", "points.csv", "--with", "pressure"]);
    let rows = crate::common::csv_rows(&rows);
    assert_below((rows[0][4] - rows[1][4]) / 1500.0 - 1.0, 0.01);
}

/// Of fits without and with the accelerations, from a few particles in cells that drift at a speed.
fn errors_in_drifting_cells(speed: f64, options: &FitOptions) -> [f64; 2] {
    // In units that are far from one, and in which the cells are a third of the window across.
    let (length, size, duration) = (0.02, 5.0, if options.unsteady { 0.002 } else { 0.0 });
    let own = |p: &[f64], time: f64| [p[0] - speed * size * time, p[1]].map(|x| x / length);
    let flow = |p: &[f64], time: f64| {
        let swirl = cells(&own(p, time));
        [size * (swirl[0] + speed), size * swirl[1]]
    };
    let domain = window(&[0.0; 2], &[3.0 * length; 2]);
    let count = if options.unsteady { 200 } else { 50 };
    let points = scattered(&domain, count, 1);
    let times = Vec::from_iter((0..count).map(|i| duration * (i % 10) as f64 / 9.0));
    let places = || points.chunks(2).zip(times.iter().copied());
    let values = noisy(places().flat_map(|(p, time)| flow(p, time)).collect(), 0.002);
    let measured = places().flat_map(|(p, time)| acceleration(&own(p, time)));
    let measured = noisy(measured.map(|a| a * size * size / length).collect(), 0.002);
    let plain = Samples::from_flat(Quantity::Velocity, 2, points.clone(), values).unwrap();
    let plain = plain.with_times(&times).unwrap();
    [plain.clone(), plain.with_accelerations(&measured).unwrap()].map(|samples| {
        let mut field = fit(&domain, &[samples], options).unwrap().field;
        if options.unsteady {
            field = field.at(duration / 2.0).unwrap();
        }
        error(&field, &|p| flow(p, duration / 2.0).to_vec())
    })
}

#[test]
fn they_sharpen_the_velocity_of_a_steady_flow() {
    let [without, with] = errors_in_drifting_cells(0.0, &spline());
    assert_below(with / without, 0.7);
}

#[test]
fn they_sharpen_a_flow_that_changes_if_the_fit_follows_it_and_else_do_no_harm() {
    let mut unsteady = spline();
    unsteady.unsteady = true;
    let [without, with] = errors_in_drifting_cells(1.0, &unsteady);
    assert_below(with / without, 0.7);
    let [without, with] = errors_in_drifting_cells(1.0, &spline());
    assert_below(with / without, 1.05);
}

#[test]
fn their_count_must_match() {
    let samples = Samples::velocities(&[[0.0; 2]], &[[1.0; 2]]).unwrap();
    let message = samples.with_accelerations(&[1.0]).unwrap_err().to_string();
    assert_mentions(&message, &["take 2 numbers, not 1"]);
}
