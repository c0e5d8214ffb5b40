//! Identities that hold for any coefficients, and the solvers' optimality.

use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::impose::{Continuation, integrate};
use super::learn::{Guess, Limits, NormalEquations, Posterior};
use super::physics::{Equation, navier_stokes};
use super::solve::{Factor, Fronts, Iteration, Observation, System, Tolerance, add_up};
use super::space::{BLANKS, Form, Layer, Role, Scaling, Space, Walls, padded};
use super::windows::{self, Span};
use crate::domain::tests::gallery;
use crate::domain::{self, Domain, Region, WallCondition, WallMotion};
use crate::functional::{Functional, PRESSURE, ScalarField, VISCOSITY, Variable};
use crate::linalg::{LANES, Lanes, SquareSum, dot, norm};
use crate::method::Fluid;
use crate::samples::Quantity;

fn steady(domain: &Domain, form: Form) -> Posterior {
    let region = Arc::new(Region::new(domain, None).unwrap());
    let walls = Walls::new(region.clone(), Scaling::new(&region, None, 1.0), form);
    let mut posterior = Posterior::new(Space::new(Arc::new(walls)), 1);
    (0..3).for_each(|level| posterior.add_layer(Layer::steady(level), Guess::Trend));
    posterior
}

/// Three steady layers, one that changes in time, a stretched one, and one that hugs the walls.
fn layered(domain: &Domain, form: Form) -> Posterior {
    let mut posterior = steady(domain, form);
    posterior.add_layer(Layer { time_level: 2, ..Layer::steady(0) }, Guess::Trend);
    for stretch in [[2, 0, 0], [2, 2, 2 * u8::from(domain.dimension() == 3)]] {
        posterior.add_layer(Layer { stretch, ..Layer::steady(2) }, Guess::Trend);
    }
    posterior
}

fn random_coefficients(space: &Space) -> Vec<f64> {
    let mut rng = StdRng::seed_from_u64(1);
    (0..space.unknowns)
        .map(|i| if i < BLANKS { 0.0 } else { rng.random_range(-1.0..1.0) })
        .collect()
}

fn inner_points(space: &Space, count: usize) -> Vec<[f64; 3]> {
    let (Walls { region, scaling, .. }, mut rng) = (&*space.walls, StdRng::seed_from_u64(2));
    let points = std::iter::repeat_with(|| {
        scaling.global(scaling.half.map(|h| h * rng.random_range(-1.0..1.0)))
    });
    points
        .filter(|p| region.distance(&p[..scaling.dimension]) > 1e-3 * scaling.unit)
        .take(count)
        .collect()
}

fn measured(space: &Space, rows: &[Functional], points: &[[f64; 3]], time: f64) -> Vec<f64> {
    space.values(&random_coefficients(space), &space.operator(rows), points.len(), &|i| {
        (points[i], time)
    })
}

#[track_caller]
fn assert_obeys_the_walls(name: &str, domain: &Domain, form: Form) {
    let space = layered(domain, form).space;
    let (region, d) = (&space.walls.region, space.dimension());
    let nodes = region.wall_points(region.size() / if d == 2 { 40.0 } else { 5.0 });
    let nodes: Vec<_> = nodes.iter().step_by(nodes.len().div_ceil(300)).collect();
    let points: Vec<[f64; 3]> = nodes.iter().map(|node| padded(&node.position)).collect();
    let velocities = measured(&space, &Quantity::Velocity.functionals(d), &points, 0.3);
    // Far from the origin, a point of a wall is only known to the rounding of its coordinates.
    let bound = 1e-11 + 1e3 * f64::EPSILON * norm(&space.walls.scaling.center) / region.size();
    for (node, velocity) in nodes.iter().zip(velocities.chunks(d)) {
        let wall = &region.walls()[node.wall];
        let slip: Vec<f64> =
            velocity.iter().zip(wall.motion.at(&node.position)).map(|(u, v)| u - v).collect();
        let miss = match wall.condition {
            WallCondition::NoSlip => norm(&slip),
            WallCondition::Slip => dot(velocity, &node.normal).abs(),
            _ => 0.0 * norm(velocity),
        };
        assert!(miss < bound, "{name}, {form:?}: {miss:e} at {:?}", node.position);
    }
}

#[test]
fn every_field_obeys_the_walls_of_every_shape() {
    for case in gallery::exact().into_iter().chain(gallery::digitised()) {
        for form in [Form::Curl, Form::Plain] {
            assert_obeys_the_walls(case.name, &case.domain, form);
        }
    }
}

fn stirred(dimension: usize) -> Domain {
    let (zeros, ones, mut lid, mut along) =
        (vec![0.0; dimension], vec![1.0; dimension], vec![0.5; dimension], vec![0.0; dimension]);
    (lid[1], along[0]) = (1.0, 2.0);
    let center = vec![0.4; dimension];
    let turning = match dimension {
        2 => WallMotion::turning(&center, 3.0),
        _ => WallMotion::turning_about(&center, &[1.0, 2.0, 2.0], 3.0),
    };
    let ball =
        Domain::ball(&center, 0.1).unwrap().with_moving_walls(domain::Walls::All, turning).unwrap();
    let tank = Domain::cuboid(&zeros, &ones).unwrap().with_obstacle(ball).unwrap();
    tank.with_moving_walls(domain::Walls::Near(&lid), WallMotion::sliding(&along)).unwrap()
}

#[test]
fn every_field_moves_with_the_walls() {
    for (dimension, form) in [(2, Form::Curl), (2, Form::Plain), (3, Form::Curl), (3, Form::Plain)]
    {
        assert_obeys_the_walls("stirred", &stirred(dimension), form);
    }
}

const TEMPERATURE: &ScalarField =
    &ScalarField { is_zero_on_no_slip_walls: true, ..ScalarField::with_unit([1, 0]) };

fn add_scalar(posterior: &mut Posterior, field: &'static ScalarField, level: u8, time_level: u8) {
    let role = Role::Splines(Variable::Scalar(field));
    posterior.add_layer(Layer { role, time_level, ..Layer::steady(level) }, Guess::Trend);
}

#[test]
fn derivatives_agree_with_differences() {
    const STEP: f64 = 1e-6;
    let duct = Domain::cylinder(&[0.0; 3], &[0.0, 0.0, 2.0], 0.5).unwrap();
    let open = |duct: Domain, z| {
        duct.with_walls(domain::Walls::Near(&[0.0, 0.0, z]), WallCondition::Open).unwrap()
    };
    for domain in [stirred(2), stirred(3), open(open(duct, 0.0), 2.0)] {
        for form in [Form::Curl, Form::Plain] {
            let mut posterior = layered(&domain, form);
            add_scalar(&mut posterior, TEMPERATURE, 1, 1);
            let (space, points) = (&posterior.space, inner_points(&posterior.space, 20));
            let at = |row: &Functional, x_step: f64, time_step: f64| {
                let shift = x_step * space.walls.scaling.unit;
                let moved = Vec::from_iter(points.iter().map(|&[x, y, z]| [x + shift, y, z]));
                measured(space, std::slice::from_ref(row), &moved, 0.3 + time_step)
            };
            for value in [Functional::velocity(1), Functional::scalar(TEMPERATURE)] {
                let slope = value.clone().along(1);
                for (row, derivative, [dx, dt]) in [
                    (&value, value.clone().along(0), [STEP, 0.0]),
                    (&slope, slope.clone().along(0), [STEP, 0.0]),
                    (&value, value.clone().rate(), [0.0, STEP]),
                ] {
                    let (exact, before, after) =
                        (at(&derivative, 0.0, 0.0), at(row, -dx, -dt), at(row, dx, dt));
                    let misses: Vec<f64> = (0..exact.len())
                        .map(|i| exact[i] - (after[i] - before[i]) / (2.0 * STEP))
                        .collect();
                    assert!(norm(&misses) < 1e-6 * norm(&exact), "{form:?}, {row:?}: {misses:?}");
                }
            }
        }
    }
}

#[test]
fn the_linearisation_of_navier_stokes_is_exact_to_first_order() {
    let mut posterior = layered(&stirred(2), Form::Curl);
    add_scalar(&mut posterior, PRESSURE, 1, 1);
    add_scalar(&mut posterior, VISCOSITY, 0, 0);
    let (space, start) = (&posterior.space, random_coefficients(&posterior.space));
    let equation = navier_stokes::equation(
        Fluid::of_unknown_viscosity(),
        &space.walls.scaling,
        Some(2.0),
        None,
    );
    for point in inner_points(space, 5) {
        let at = |x: &[f64], operator: &_| space.values(x, operator, 1, &|_| (point, 0.3));
        let state = |x: &[f64]| at(x, &space.operator(equation.factors()));
        let (operator, values) = equation.linearised(space, &state(&start));
        let [large, small] = [1e-3, 1e-4].map(|step| {
            let moved = Vec::from_iter(start.iter().map(|x| x + step * x * x));
            let linear = at(&moved, &operator).into_iter().zip(values).map(|(found, b)| found - b);
            norm(&Vec::from_iter(linear)) - norm(&equation.residual(&state(&moved)))
        });
        assert!((large / small - 100.0).abs() < 5.0, "{large:e} and {small:e}");
    }
}

/// An equation and a field that nothing else knows of. In the unit disc, whose diameter is the
/// scaled unit, ∇²T + 16 = 0 has the solution 1 − r².
#[test]
fn poissons_equation_is_solved_from_its_form_alone() {
    let disc = Domain::ball(&[0.0; 2], 1.0).unwrap().with_all_walls(WallCondition::NoSlip);
    let (mut posterior, temperature) = (steady(&disc, Form::Curl), Functional::scalar(TEMPERATURE));
    let equations =
        NormalEquations::new(&posterior.space, observations(&posterior.space, 50)).unwrap();
    posterior.update_hyperparameters(&equations, 5).unwrap();
    let equation = Equation::new(1)
        .plus(|_| vec![(1.0, vec![temperature.clone().laplacian(2)])])
        .plus(|_| vec![(16.0, Vec::new())]);
    let limits = Limits { level: 3, time_level: 0, unknowns: 5000 };
    let stage = Continuation::new(limits, 1e9).impose(&equation, posterior, equations).unwrap();
    let mut batches = stage.posterior.draws(&stage.equations, 1, None).unwrap();
    let (mut space, points) =
        (stage.posterior.space.clone(), inner_points(&stage.posterior.space, 30));
    let residual = integrate(&equation, &mut space, &mut batches).unwrap();
    let mean = Vec::from_iter(batches[0].iter().map(|lanes| lanes.0[0]));
    let values = space.values(&mean, &space.operator(&[temperature]), 30, &|i| (points[i], 0.0));
    for (point, value) in points.iter().zip(values) {
        assert!((value + dot(point, point) - 1.0).abs() < 0.01, "{value} at {point:?}");
    }
    assert!(stage.has_converged && residual < 0.01);
}

fn observations(space: &Space, count: usize) -> Vec<Observation> {
    let operator = Arc::new(space.operator(&Quantity::Velocity.functionals(space.dimension())));
    let mut rng = StdRng::seed_from_u64(3);
    let observe = |(position, line)| Observation {
        position,
        time: rng.random(),
        operator: operator.clone(),
        values: rng.random(),
        root_weight: 1.0,
        steepness: 0.0,
        source: Some(0),
        line,
    };
    inner_points(space, count).into_iter().zip(0..).map(observe).collect()
}

#[test]
fn both_solvers_meet_the_normal_equations() {
    let space = layered(&stirred(2), Form::Curl).space;
    let system = System::new(&space, observations(&space, 700));
    let weights: Vec<Vec<f64>> = system.tiles.iter().map(|tile| vec![0.5; tile.rows()]).collect();
    let precisions: Vec<f64> = (0..space.unknowns).map(|i| 1.0 + (i % 7) as f64).collect();
    let right: Vec<Lanes<f64>> = random_coefficients(&space)
        .iter()
        .map(|c| Lanes::from_fn(|k| c.powi(1 + k as i32)))
        .collect();
    let (mut direct, mut iterated, fronts) =
        (right.clone(), right.clone(), Fronts::new(&space, &system));
    Factor::new(&space, &system, &fronts, &weights, &precisions).unwrap().solve(&mut direct);
    let tolerance = Tolerance { error: 1e-9, is_provisional: false };
    Iteration::new(&space, &system, &weights, &precisions).solve(&mut iterated, tolerance).unwrap();
    for (solution, bound) in [(direct, 1e-10), (iterated, 1e-3)] {
        let image = add_up(&space, system.tiles.len(), |index, sum| {
            let tile = &system.tiles[index];
            tile.add_scattered(&space.lattices, &tile.gather(&space.lattices, &solution), sum);
        });
        for (i, k) in (0..space.unknowns).flat_map(|i| (0..LANES).map(move |k| (i, k))) {
            let miss = 0.25 * image[i].0[k] + precisions[i] * solution[i].0[k] - right[i].0[k];
            assert!(miss.abs() < bound, "{miss:e} at unknown {i}");
        }
    }
}

#[test]
fn a_product_with_squared_factors_is_the_diagonal() {
    // Without walls, an entry has one term.
    let open = Domain::cuboid(&[0.0; 3], &[1.0; 3]).unwrap().with_all_walls(WallCondition::Open);
    let space = layered(&open, Form::Curl).space;
    let system = System::new(&space, observations(&space, 20));
    let (tile, lattices) = (&system.tiles[0], &space.lattices);
    let mut found = vec![SquareSum(0.0); space.unknowns];
    tile.add_scattered(lattices, &vec![SquareSum(1.0); tile.rows()], &mut found);
    let mut known = vec![0.0; space.unknowns];
    for row in 0..tile.rows() {
        let unit = Vec::from_iter((0..tile.rows()).map(|own| f64::from(own == row)));
        let mut entries = vec![0.0; space.unknowns];
        tile.add_scattered(lattices, &unit, &mut entries);
        known.iter_mut().zip(entries).for_each(|(sum, entry)| *sum += entry * entry);
    }
    assert!(known.iter().sum::<f64>() > 1.0);
    for (found, known) in found.iter().zip(known).skip(BLANKS) {
        assert!((found.0 - known).abs() <= 1e-9 * known + 1e-20, "{} is not {known}", found.0);
    }
}

#[test]
fn leaving_out_agrees_with_fitting_again() {
    let start = layered(&stirred(2), Form::Curl);
    let all = observations(&start.space, 600);
    let solved = |observations: Vec<Observation>| {
        let (mut posterior, equations) =
            (start.clone(), NormalEquations::new(&start.space, observations).unwrap());
        posterior.update_hyperparameters(&equations, 1).unwrap();
        (posterior, equations)
    };
    let (posterior, equations) = solved(all.clone());
    let (mut estimated, mut uncorrected) = (Vec::new(), Vec::new());
    for sample in posterior.leave_one_out(&equations).iter().filter(|sample| sample.line < 20) {
        let mut others = all.clone();
        let Observation { position, time, operator, values, .. } =
            others.remove(sample.line as usize);
        let found =
            start.space.values(&solved(others).0.mean(), &operator, 1, &|_| (position, time));
        let error = (found[0] - values[0]).powi(2) + (found[1] - values[1]).powi(2);
        estimated.push((sample.squared_residual() / error).ln());
        uncorrected.push((dot(&sample.residual, &sample.residual) / error).ln());
    }
    // The leverages come from fifteen draws, so each sample's estimate scatters a little.
    let rms = |logarithms: &[f64]| norm(logarithms) / 20f64.sqrt();
    assert!(rms(&estimated) < 0.12 && estimated.iter().all(|x| x.abs() < 0.3), "{estimated:?}");
    assert!(rms(&uncorrected) > 0.24, "the samples have too little leverage: {uncorrected:?}");
}

#[test]
fn the_noise_tells_a_displacement_from_white_noise() {
    let start = steady(&stirred(2), Form::Curl);
    let (mut rng, still) = (StdRng::seed_from_u64(4), vec![0.0; start.space.unknowns]);
    for displacement in [0.0, 1e-3] {
        let mut all = observations(&start.space, 3000);
        for o in &mut all {
            let lift = start.space.values(&still, &o.operator, 1, &|_| (o.position, 0.0));
            o.steepness = 10f64.powf(rng.random_range(0.0..4.0));
            let deviation = f64::hypot(0.01, displacement * o.steepness.sqrt());
            o.values = padded(&lift).map(|u| u + deviation * rng.sample::<f64, _>(StandardNormal));
        }
        let (mut posterior, mut probe) = (start.clone(), all[0].clone());
        posterior
            .update_hyperparameters(&NormalEquations::new(&start.space, all).unwrap(), 10)
            .unwrap();
        for steepness in [1.0, 1e4] {
            probe.steepness = steepness;
            let known = 1e-4 + displacement * displacement * steepness;
            let ratio = posterior.noise(0).variance(&probe) / known;
            assert!((ratio - 1.0).abs() < 0.15, "{ratio} at {steepness} for {displacement}");
        }
    }
}

#[test]
fn the_windows_share_every_time_between_them() {
    let spans = [0.0, 0.8, 1.6].map(|start| Span { start, end: start + 1.0 });
    for time in (-5..60).map(|i| f64::from(i) * 0.05) {
        let shares = [0, 1, 2].map(|window| windows::share(&spans, window, time));
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        assert!(
            spans
                .iter()
                .zip(shares)
                .all(|(span, share)| share < 1e-12 || span.contains(time.clamp(0.0, 2.6)))
        );
    }
}
