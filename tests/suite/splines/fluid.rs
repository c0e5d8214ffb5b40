//! Pressure, shear and forces.

use std::f64::consts::PI;

use tangentfit::WallCondition::{NoSlip, Slip};
use tangentfit::WallMotion;

use super::*;
use crate::common::assert_mentions;

#[test]
fn kovasznays_wake_gives_its_pressure_and_viscosity() {
    let found = fitted(
        &window(&[-0.5, -0.5], &[1.0, 1.5]),
        &kovasznay,
        300,
        0.01,
        &with(Fluid::of_unknown_viscosity()),
    );
    assert_below(error(&found.field, &kovasznay), 0.01);
    assert_below(pressure_error(&found.field, &|p| -0.5 * (2.0 * decay() * p[0]).exp()), 0.08);
    assert_below(found.summary.viscosity.unwrap() * 40.0 - 1.0, 0.1);
    assert_eq!(found.summary.warnings, [""; 0]);
}

#[test]
fn a_flow_that_breaks_the_equation_loses_little_and_is_named() {
    // Nothing drives this cell, so it would have to die away.
    let tank = Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap();
    let cell = |p: &[f64]| {
        vec![(PI * p[0]).sin() * (PI * p[1]).cos(), -(PI * p[0]).cos() * (PI * p[1]).sin()]
    };
    let found = fitted(&tank, &cell, 200, 0.02, &with(Fluid::new(0.2)));
    let without = error(&fitted(&tank, &cell, 200, 0.02, &spline()).field, &cell);
    assert_below(error(&found.field, &cell), 1.05 * without);
    assert_mentions(&found.summary.warnings.concat(), &["not to be trusted"]);
}

#[test]
fn poiseuilles_flow_gives_its_wall_shear_but_not_its_viscosity() {
    let channel =
        duct(Domain::cuboid(&[0.0, -1.0], &[4.0, 1.0]).unwrap(), [&[0.0, 0.0], &[4.0, 0.0]]);
    let flow = |p: &[f64]| vec![1.0 - p[1] * p[1], 0.0];
    let field =
        fitted(&channel, &flow, 100, 0.01, &with(Fluid::new(0.1).with_density(1000.0))).field;
    for load in
        field.wall_loads().unwrap().iter().filter(|load| (1.0..3.0).contains(&load.position[0]))
    {
        assert_below(load.shear[0] / 200.0 - 1.0, 0.03);
        assert_below(load.pressure - 200.0 * (2.0 - load.position[0]), 10.0);
    }
    let unknown = fitted(&channel, &flow, 100, 0.01, &with(Fluid::of_unknown_viscosity()));
    assert_mentions(&unknown.summary.warnings.concat(), &["cannot determine the viscosity"]);
}

#[test]
fn couettes_flow_gives_the_torque_on_the_turning_cylinder() {
    let turning = WallMotion::turning(&[0.0, 0.0], 3.0);
    let inner =
        Domain::ball(&[0.0, 0.0], 1.0).unwrap().with_moving_walls(Walls::All, turning).unwrap();
    let annulus = Domain::ball(&[0.0, 0.0], 2.0)
        .unwrap()
        .with_all_walls(NoSlip)
        .with_obstacle(inner)
        .unwrap();
    let flow = |p: &[f64]| vec![-p[1] * (4.0 / dot(p, p) - 1.0), p[0] * (4.0 / dot(p, p) - 1.0)];
    let field = fitted(&annulus, &flow, 60, 0.02, &with(Fluid::new(0.05))).field;
    assert_below(
        pressure_error(&field, &|p| dot(p, p) / 2.0 - 4.0 * dot(p, p).ln() - 8.0 / dot(p, p)),
        0.01,
    );
    let loads = field.wall_loads().unwrap().into_iter().filter(|load| load.obstacle.is_some());
    let torque: f64 = loads
        .map(|l| l.weight * (l.position[0] * l.traction[1] - l.position[1] * l.traction[0]))
        .sum();
    assert_below(torque / (-16.0 * PI * 0.05) - 1.0, 0.02);
}

#[test]
fn a_cylinder_with_circulation_has_lift_and_no_drag() {
    let found =
        fitted(&around_a_ball(2, Slip), &past_a_cylinder, 200, 0.01, &with(Fluid::new(1e-6)));
    assert_below(relative_miss(&found.summary.forces.unwrap()["obstacle 1"], &[0.0, PI]), 0.03);
}

/// Joukowski's map of a circle through 1, with Kutta's circulation: a cambered aerofoil with a cusp,
/// 4% thick. Its lift needs the fields to differ on its two faces.
#[test]
fn a_thin_aerofoil_has_the_lift_of_its_circulation() {
    use nalgebra::Complex;
    let (center, stream) = (Complex::new(-0.03, 0.1), Complex::from_polar(1.0, 0.02));
    let tail: Complex<f64> = 1.0 - center;
    let rim =
        (0..160).map(|i| center + tail * Complex::from_polar(1.0, TAU * f64::from(i) / 160.0));
    let outline: Vec<[f64; 2]> = rim.map(|w| w + w.inv()).map(|z| [z.re, z.im]).collect();
    let sides = outline.iter().zip(&outline[1..]);
    let area = sides.map(|(a, b)| (a[0] - b[0]) * (a[1] + b[1]) / 2.0).sum::<f64>();
    assert_below(area / 16.0, 0.025);
    let foil = Domain::outline(&outline).unwrap().with_all_walls(Slip);
    let domain = window(&[-4.0, -2.0], &[4.0, 2.0]).with_obstacle(foil).unwrap();
    let swirl = 2.0 * (stream * tail.conj()).im;
    let flow = |p: &[f64]| {
        let z = Complex::new(p[0], p[1]);
        let w = (z + (z * z - 4.0).sqrt()) / 2.0;
        // Of the two preimages, the one outside the circle.
        let w = if (w - center).norm() > (w.inv() - center).norm() { w } else { w.inv() };
        let around = stream.inv() - stream * tail.norm_sqr() / (w - center).powi(2)
            + Complex::new(0.0, swirl) / (w - center);
        let conjugate = around / (1.0 - w.powi(-2));
        vec![conjugate.re, -conjugate.im]
    };
    let forces =
        fitted(&domain, &flow, 1500, 0.01, &with(Fluid::new(1e-6))).summary.forces.unwrap();
    assert_below(
        relative_miss(&forces["obstacle 1"], &[-TAU * swirl * stream.im, TAU * swirl * stream.re]),
        0.05,
    );
}

#[test]
fn a_sphere_has_stokess_drag() {
    let flow =
        |p: &[f64]| {
            let r = dot(p, p).sqrt();
            let along = 1.0 - 0.75 / r - 0.25 / r.powi(3);
            Vec::from_iter((0..3).map(|q| {
                f64::from(q == 0) * along - 0.75 * p[0] * p[q] * (r.powi(-3) - r.powi(-5))
            }))
        };
    let ball = Domain::ball(&[0.0; 3], 1.0).unwrap().with_all_walls(NoSlip);
    let domain = window(&[-1.6; 3], &[1.6; 3]).with_obstacle(ball).unwrap();
    let mut options = with(Fluid::new(100.0));
    options.spacing = Some(0.8);
    let forces = fitted(&domain, &flow, 600, 0.002, &options).summary.forces.unwrap();
    assert_below(relative_miss(&forces["obstacle 1"], &[600.0 * PI, 0.0, 0.0]), 0.1);
}

#[test]
fn a_field_without_a_fluid_has_no_pressure() {
    let field = fitted(&around_a_ball(2, Slip), &past_a_cylinder, 30, 0.02, &spline()).field;
    assert_mentions(
        &field.pressures_at(&[2.0, 2.0]).unwrap_err().to_string(),
        &["no pressure", "[fluid]"],
    );
}

#[test]
fn a_long_pipe_in_space_gives_its_pressure_drop() {
    let ends: [&[f64]; 2] = [&[0.0; 3], &[0.0, 0.0, 7.5]];
    let pipe = duct(Domain::cylinder(ends[0], ends[1], 1.0).unwrap(), ends);
    let flow = |p: &[f64]| vec![0.0, 0.0, 1.0 - p[0] * p[0] - p[1] * p[1]];
    let field = fitted(&pipe, &flow, 300, 0.02, &with(Fluid::new(0.002))).field;
    assert_below(pressure_error(&field, &|p| -0.008 * p[2]), 0.02);
}

#[test]
fn a_spacing_too_fine_for_the_equation_still_gives_a_pressure() {
    // Taylor and Green's cells, without viscosity.
    let flow = |p: &[f64]| {
        let ((sin_x, cos_x), (sin_y, cos_y)) = (p[0].sin_cos(), p[1].sin_cos());
        vec![sin_x * cos_y, -cos_x * sin_y]
    };
    let mut options = with(Fluid::new(1e-9));
    options.spacing = Some(100.0 / 256.0);
    let field = fitted(&window(&[0.0; 2], &[100.0; 2]), &flow, 20_000, 0.01, &options).field;
    assert_below(error(&field, &flow), 0.02);
    let pressure = |p: &[f64]| ((2.0 * p[0]).cos() + (2.0 * p[1]).cos()) / 4.0;
    assert_below(pressure_error(&field, &pressure), 0.1);
}
