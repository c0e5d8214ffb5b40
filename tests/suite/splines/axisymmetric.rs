//! Flows that are the same all round an axis.

use std::f64::consts::PI;

use tangentfit::WallCondition::{NoSlip, Slip};

use super::*;

fn about_x(domain: Domain) -> Domain {
    domain.with_coordinates(Coordinates::Axisymmetric { axis: 0 }).unwrap()
}

fn with_fluid(viscosity: f64, spacing: f64) -> FitOptions {
    at_spacing(spacing).with_fluid(Fluid::new(viscosity))
}

#[test]
fn poiseuilles_pressure_falls_as_in_a_pipe_and_not_as_in_a_channel() {
    let pipe =
        about_x(duct(Domain::cuboid(&[0.0; 2], &[4.0, 1.0]).unwrap(), [&[0.0, 0.5], &[4.0, 0.5]]));
    let flow = |p: &[f64]| vec![1.0 - p[1] * p[1], 0.0];
    let field = fitted(&pipe, &flow, 300, 0.03, &spline().with_fluid(Fluid::new(0.05))).field;
    assert_below(error(&field, &flow), 0.01);
    let ends = field.pressures_at(&[0.0, 0.0, 4.0, 0.0]).unwrap();
    assert_below((ends[0] - ends[1]) / 0.8 - 1.0, 0.03);
    // The axis is no wall, and the shear on the whole pipe bears the pressure's force.
    let loads = field.wall_loads().unwrap();
    assert!(loads.iter().all(|load| load.position[1] > 0.99));
    let friction: f64 = loads.iter().map(|load| load.weight * load.shear[0]).sum();
    assert_below(friction / (0.8 * PI) - 1.0, 0.03);
}

#[test]
fn hills_vortex_is_regular_on_its_axis_from_samples_on_both_sides() {
    let ball = Domain::ball(&[0.0; 2], 1.0).unwrap().with_all_walls(Slip);
    let ball = ball.with_coordinates(Coordinates::Axisymmetric { axis: 1 }).unwrap();
    let flow = |p: &[f64]| vec![p[0] * p[1], 1.0 - 2.0 * p[0] * p[0] - p[1] * p[1]];
    let field = fitted(&ball, &flow, 400, 0.03, &spline()).field;
    assert_below(error(&field, &flow), 0.015);
    let points = [scattered(&ball, 100, 5), vec![0.0, 0.3, 1e-9, -0.5]].concat();
    let vorticities = Vec::from_iter(points.chunks(2).map(|p| -5.0 * p[0]));
    assert_below(relative_miss(&field.vorticities_at(&points).unwrap(), &vorticities), 0.06);
    assert!(field.divergences_at(&points).unwrap().iter().all(|own| own.abs() < 1e-10));
    for point in points.chunks(2).filter(|p| p[0].abs() > 0.01) {
        let (u, g) = (field.velocity(point).unwrap(), field.gradient(point).unwrap());
        assert_below(g[0] + u[0] / point[0] + g[3], 1e-9);
        assert_eq!(field.velocity(&[-point[0], point[1]]).unwrap(), [-u[0], u[1]]);
    }
    let path = field.trace(&[0.0, -0.5], 1.0).unwrap();
    let (_, end) = path.points().next_back().unwrap();
    assert!(end[0] == 0.0 && (end[1] - (1.0 - 0.5f64.atanh()).tanh()).abs() < 0.02, "{end:?}");
}

#[test]
fn a_sphere_has_stokess_drag() {
    let sphere = Domain::ball(&[0.0; 2], 1.0).unwrap().with_all_walls(NoSlip);
    let domain = about_x(window(&[-3.0, 0.0], &[3.0, 3.0]).with_obstacle(sphere).unwrap());
    let flow = |p: &[f64]| {
        let r = p[0].hypot(p[1]);
        let dipole = 0.75 * (r.powi(-3) - r.powi(-5)) * p[0];
        vec![1.0 - 0.75 / r - 0.25 / r.powi(3) - dipole * p[0], -dipole * p[1]]
    };
    let field = fitted(&domain, &flow, 500, 0.01, &with_fluid(100.0, 0.4)).field;
    assert_below(pressure_error(&field, &|p| -150.0 * p[0] / p[0].hypot(p[1]).powi(3)), 0.06);
    let force = &field.forces().unwrap()["obstacle 1"];
    assert!((force[0] / (600.0 * PI) - 1.0).abs() < 0.03 && force[1] == 0.0, "{force:?}");
}

#[test]
fn swirl_lowers_the_pressure_on_the_axis() {
    let (domain, swirl) =
        (about_x(window(&[0.0; 2], &[1.0; 2])), |r: f64| 2.0 * r * (-2.0 * r * r).exp());
    let samples = sampled(&domain, &|_| vec![1.0, 0.0], 300, 0.01);
    let w = noisy(samples.positions().chunks(2).map(|p| swirl(p[1])).collect(), 0.01);
    let field = fit(&domain, &[samples.with_w(&w).unwrap()], &with_fluid(0.0, 0.25)).unwrap().field;
    assert_below(pressure_error(&field, &|p| -0.5 * (-4.0 * p[1] * p[1]).exp()), 0.03);
    let found = field.w_at(&[0.5, 0.0, 0.5, 0.5]).unwrap();
    assert!(found[0] == 0.0 && (found[1] - swirl(0.5)).abs() < 0.01, "{found:?}");
}

#[test]
fn walls_that_are_not_the_same_on_both_sides_are_refused() {
    let lopsided = about_x(Domain::ball(&[0.0, 0.2], 1.0).unwrap());
    let refusal = tangentfit::Fitter::new(&lopsided, &spline()).unwrap_err().to_string();
    assert!(refusal.contains("mirror image"), "{refusal}");
    let pipe = about_x(Domain::cuboid(&[0.0; 2], &[1.0; 2]).unwrap());
    let refusal =
        tangentfit::Fitter::new(&pipe, &FitOptions::default().with_degree(4)).unwrap_err();
    assert!(refusal.to_string().contains("axisymmetric"), "{refusal}");
}
