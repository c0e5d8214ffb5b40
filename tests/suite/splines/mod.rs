//! Splines against exact flows.

mod accelerations;
mod average;
mod axisymmetric;
mod components;
mod dense;
mod fluid;
mod geographic;
mod given_shapes;
mod loads;
mod models;
mod promises;
mod shapes;
mod taps;
mod time;
mod turbulence;

use std::f64::consts::TAU;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use tangentfit::{
    Constraint, Coordinates, Domain, Field, Fit, FitOptions, Fluid, Method, Quantity, Samples,
    WallCondition, Walls, fit,
};

type Flow<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

fn spline() -> FitOptions {
    FitOptions::default().with_method(Method::Spline).with_constraint(Constraint::DivergenceFree)
}

fn at_spacing(spacing: f64) -> FitOptions {
    let mut options = spline();
    options.spacing = Some(spacing);
    options
}

fn window(min: &[f64], max: &[f64]) -> Domain {
    Domain::cuboid(min, max).unwrap().with_all_walls(WallCondition::Open)
}

/// With no slip, and open at these points.
fn duct(domain: Domain, openings: [&[f64]; 2]) -> Domain {
    let open =
        |domain: Domain, at| domain.with_walls(Walls::Near(at), WallCondition::Open).unwrap();
    openings.into_iter().fold(domain.with_all_walls(WallCondition::NoSlip), open)
}

/// A window of six radii around a unit disc or ball.
fn around_a_ball(dimension: usize, condition: WallCondition) -> Domain {
    let ball = Domain::ball(&vec![0.0; dimension], 1.0).unwrap().with_all_walls(condition);
    window(&vec![-3.0; dimension], &vec![3.0; dimension]).with_obstacle(ball).unwrap()
}

/// A unit stream past the unit disc, with a clockwise circulation of π.
fn past_a_cylinder(p: &[f64]) -> Vec<f64> {
    let (x, y, r2) = (p[0], p[1], dot(p, p));
    vec![1.0 - (x * x - y * y) / (r2 * r2) + 0.5 * y / r2, -2.0 * x * y / (r2 * r2) - 0.5 * x / r2]
}

fn with(fluid: Fluid) -> FitOptions {
    FitOptions::default().with_fluid(fluid)
}

/// The decay of Kovasznay's wake at a viscosity of 1/40.
fn decay() -> f64 {
    20.0 - 20f64.hypot(TAU)
}

fn kovasznay(p: &[f64]) -> Vec<f64> {
    let (size, (sin, cos)) = ((decay() * p[0]).exp(), (TAU * p[1]).sin_cos());
    vec![1.0 - size * cos, decay() / TAU * size * sin]
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn scattered(domain: &Domain, count: usize, seed: u64) -> Vec<f64> {
    let ((min, max), mut rng) = (domain.bounds().unwrap(), StdRng::seed_from_u64(seed));
    let tried: Vec<f64> = (0..8 * count)
        .flat_map(|_| 0..min.len())
        .map(|q| rng.random_range(min[q]..max[q]))
        .collect();
    let inside =
        tried.chunks(min.len()).zip(domain.contains(&tried).unwrap()).filter(|(_, inside)| *inside);
    inside.take(count).flat_map(|(point, _)| point.to_vec()).collect()
}

/// With noise of this share of the values' rms.
fn noisy(mut values: Vec<f64>, noise: f64) -> Vec<f64> {
    let (size, mut rng) =
        ((dot(&values, &values) / values.len() as f64).sqrt(), StdRng::seed_from_u64(3));
    values
        .iter_mut()
        .for_each(|value| *value += noise * size * rng.sample::<f64, _>(StandardNormal));
    values
}

fn sampled(domain: &Domain, flow: Flow, count: usize, noise: f64) -> Samples {
    let (points, d) = (scattered(domain, count, 1), domain.dimension());
    let values = noisy(points.chunks(d).flat_map(flow).collect(), noise);
    Samples::from_flat(Quantity::Velocity, d, points, values).unwrap()
}

fn fitted(domain: &Domain, flow: Flow, count: usize, noise: f64, options: &FitOptions) -> Fit {
    let found = fit(domain, &[sampled(domain, flow, count, noise)], options).unwrap();
    assert!(found.summary.wall_leak < 1e-11, "{:?}", found.summary);
    found
}

fn relative_miss(found: &[f64], known: &[f64]) -> f64 {
    let squares: f64 = found.iter().zip(known).map(|(a, b)| (a - b).powi(2)).sum();
    (squares / dot(known, known)).sqrt()
}

/// At points that the fit has not seen.
fn error(field: &Field, flow: Flow) -> f64 {
    let points = scattered(field.domain(), 500, 2);
    let known: Vec<f64> = points.chunks(field.dimension()).flat_map(flow).collect();
    relative_miss(&field.velocities_at(&points).unwrap(), &known)
}

/// Up to a constant.
fn pressure_error(field: &Field, pressure: &dyn Fn(&[f64]) -> f64) -> f64 {
    let points = scattered(field.domain(), 500, 2);
    let centred = |values: Vec<f64>| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        Vec::from_iter(values.iter().map(|value| value - mean))
    };
    let known = points.chunks(field.dimension()).map(pressure).collect();
    relative_miss(&centred(field.pressures_at(&points).unwrap()), &centred(known))
}

/// The share of the true components within the 95% band.
fn coverage(field: &Field, flow: Flow) -> f64 {
    let points = scattered(field.domain(), 500, 2);
    let (found, bands) =
        (field.velocities_at(&points).unwrap(), field.standard_deviations_at(&points).unwrap());
    let known = points.chunks(field.dimension()).flat_map(flow);
    let covered =
        known.zip(&found).zip(&bands).filter(|((a, b), band)| (a - *b).abs() <= 1.96 * **band);
    covered.count() as f64 / found.len() as f64
}

#[track_caller]
fn assert_below(figure: f64, bound: f64) {
    assert!(figure.abs() < bound, "{figure} is not within {bound}");
}
