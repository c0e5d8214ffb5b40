//! Domains, flows with closed forms, and ways to sample and score them.

use std::f64::consts::PI;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use tangentfit::{Constraint, Domain, Engine, Field, Fit, FitOptions, Samples};

pub type Rows = Vec<Vec<f64>>;
pub type Flow<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

pub const HEXAGON: [[f64; 2]; 6] =
    [[0.98, -0.19], [0.34, 0.94], [-0.61, 0.79], [-0.99, 0.13], [-0.5, -0.86], [0.48, -0.88]];
pub const TRIANGLE: [[f64; 2]; 3] = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
pub const SQUARE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];

pub fn seeded(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

pub fn polygon(corners: &[[f64; 2]]) -> Domain {
    Domain::from_vertices(corners).unwrap()
}

pub fn unit_box(dimension: usize) -> Domain {
    Domain::cuboid(&vec![0.0; dimension], &vec![1.0; dimension]).unwrap()
}

/// Each edge of an anticlockwise polygon as its start and its direction.
pub fn edges(corners: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> + Clone {
    corners
        .iter()
        .zip(corners.iter().cycle().skip(1))
        .map(|(a, b)| (*a, [b[0] - a[0], b[1] - a[1]]))
}

/// Positive inside.
pub fn depth((start, edge): ([f64; 2], [f64; 2]), p: &[f64]) -> f64 {
    edge[0] * (p[1] - start[1]) - edge[1] * (p[0] - start[0])
}

/// Uniform in a polygon that lies in [−1, 1]².
pub fn points_in(corners: &[[f64; 2]], count: usize, rng: &mut StdRng) -> Rows {
    let candidates =
        std::iter::repeat_with(|| vec![rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0)]);
    candidates.filter(|p| edges(corners).all(|edge| depth(edge, p) > 0.0)).take(count).collect()
}

pub fn points_in_box(dimension: usize, count: usize, rng: &mut StdRng) -> Rows {
    (0..count).map(|_| (0..dimension).map(|_| rng.random()).collect()).collect()
}

pub fn values_at(points: &Rows, flow: Flow) -> Rows {
    points.iter().map(|p| flow(p)).collect()
}

pub fn with_noise(values: Rows, sigma: f64, rng: &mut StdRng) -> Rows {
    values
        .into_iter()
        .map(|v| v.into_iter().map(|v| v + sigma * rng.sample::<f64, _>(StandardNormal)).collect())
        .collect()
}

pub fn automatic() -> FitOptions {
    FitOptions::default().with_engine(Engine::Buchberger)
}

pub fn degree(degree: usize) -> FitOptions {
    automatic().with_degree(degree)
}

/// Automatic and divergence-free, but kept small.
pub fn solenoidal_up_to(max_degree: usize) -> FitOptions {
    let mut options = automatic().with_constraint(Constraint::DivergenceFree);
    options.max_degree = Some(max_degree);
    options
}

pub fn try_fit(
    domain: &Domain,
    points: &Rows,
    values: &Rows,
    options: &FitOptions,
) -> tangentfit::Result<Fit> {
    tangentfit::fit(domain, &[Samples::velocities(points, values)?], options)
}

#[track_caller]
pub fn fitted(domain: &Domain, points: &Rows, values: &Rows, options: &FitOptions) -> Fit {
    try_fit(domain, points, values, options).unwrap()
}

pub fn as_flow(field: &Field) -> impl Fn(&[f64]) -> Vec<f64> {
    |p| field.velocity(p).unwrap()
}

pub fn inner(a: &Rows, b: &Rows) -> f64 {
    a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| a * b).sum()
}

pub fn difference(a: &Rows, b: &Rows) -> Rows {
    a.iter().zip(b).map(|(a, b)| a.iter().zip(b).map(|(a, b)| a - b).collect()).collect()
}

/// The rms difference over the rms of the truth.
pub fn error(field: &Field, truth: Flow, points: &Rows) -> f64 {
    let truth = values_at(points, truth);
    let miss = difference(&values_at(points, &as_flow(field)), &truth);
    (inner(&miss, &miss) / inner(&truth, &truth)).sqrt()
}

pub fn warns(fit: &Fit, about: &str) -> bool {
    fit.summary.warnings.iter().any(|warning| warning.contains(about))
}

/// Smooth, and neither tangent nor free of divergence.
pub fn waves(p: &[f64]) -> Vec<f64> {
    (0..p.len()).map(|q| (3.0 * p[(q + 1) % p.len()] + p[q] + q as f64).sin()).collect()
}

/// Cells in the unit square or cube.
pub fn taylor_green(p: &[f64]) -> Vec<f64> {
    let (sin, cos) = (|q: usize| (PI * p[q]).sin(), |q: usize| (PI * p[q]).cos());
    match p.len() {
        2 => vec![sin(0) * cos(1), -cos(0) * sin(1)],
        _ => vec![
            sin(0) * cos(1) * cos(2),
            cos(0) * sin(1) * cos(2),
            -2.0 * cos(0) * cos(1) * sin(2),
        ],
    }
}

/// Stommel's wind-driven gyre in the unit square: ψ = (1 − A e^{ax} − B e^{bx}) sin πy solves
/// ε Δψ + ψ_x = −ε π² sin πy, with a western boundary current of width ε.
pub fn stommel(p: &[f64]) -> Vec<f64> {
    const WIDTH: f64 = 0.08;
    let root = (0.25 / (WIDTH * WIDTH) + PI * PI).sqrt();
    let (a, b) = (-0.5 / WIDTH + root, -0.5 / WIDTH - root);
    let share = (1.0 - b.exp()) / (a.exp() - b.exp());
    let (east, west) = (share * (a * p[0]).exp(), (1.0 - share) * (b * p[0]).exp());
    vec![PI * (1.0 - east - west) * (PI * p[1]).cos(), (a * east + b * west) * (PI * p[1]).sin()]
}

/// The curl of (the product of the walls) · (1 + slope · x): tangent and divergence-free, with the
/// degree of the number of walls.
pub fn swirl(corners: &[[f64; 2]], slope: [f64; 2], p: &[f64]) -> Vec<f64> {
    let first = (1.0 + slope[0] * p[0] + slope[1] * p[1], slope);
    let (_, [dx, dy]) = edges(corners).fold(first, |(value, [dx, dy]), edge| {
        let h = depth(edge, p);
        (value * h, [dx * h - value * edge.1[1], dy * h + value * edge.1[0]])
    });
    vec![dy, -dx]
}

/// (x − corner) times the walls that miss the corner: tangent, of degree one below their number.
pub fn fan(corners: &[[f64; 2]], corner: usize, p: &[f64]) -> Vec<f64> {
    let product: f64 = edges(corners)
        .map(|edge| depth(edge, p))
        .cycle()
        .skip(corner + 1)
        .take(corners.len() - 2)
        .product();
    vec![product * (p[0] - corners[corner][0]), product * (p[1] - corners[corner][1])]
}
