//! Identities that hold for any coefficients, and the solvers' optimality.

use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::learn::{Equations, Guess, Posterior};
use super::plan::steady;
use super::solve::{Factor, Fronts, Observation, System, add_up, conjugate_gradients};
use super::space::{BLANKS, Form, Frame, LANES, Lanes, Layer, Row, Space, Walls, padded};
use super::windows::{self, Span};
use crate::domain::tests::gallery;
use crate::domain::{self, Domain, Region, WallCondition, WallMotion};
use crate::linalg::{dot, norm};
use crate::samples::Quantity;

/// Three steady layers, and one that changes in time.
fn layered(domain: &Domain, form: Form) -> Posterior {
    let region = Arc::new(Region::new(domain, None).unwrap());
    let walls = Walls::new(region.clone(), Frame::new(&region, None, 1.0), form);
    let mut posterior = Posterior::new(Space::new(Arc::new(walls)), 1, 2);
    for layer in [steady(0), steady(1), steady(2), Layer { time_level: 2, ..steady(0) }] {
        posterior.add_layer(layer, Guess::Trend);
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
    let (Walls { region, frame, .. }, mut rng) = (&*space.walls, StdRng::seed_from_u64(2));
    let points = std::iter::repeat_with(|| {
        frame.global(frame.half.map(|h| h * rng.random_range(-1.0..1.0)))
    });
    points
        .filter(|p| region.distance(&p[..frame.dimension]) > 1e-3 * frame.unit)
        .take(count)
        .collect()
}

fn measured(space: &Space, rows: &[Row], points: &[[f64; 3]], time: f64) -> Vec<f64> {
    space.values(&random_coefficients(space), rows, points.len(), &|i| (points[i], time))
}

#[track_caller]
fn assert_obeys_the_walls(name: &str, domain: &Domain, form: Form) {
    let space = layered(domain, form).space;
    let (region, d) = (&space.walls.region, space.dimension());
    let nodes = region.wall_points(region.size() / if d == 2 { 40.0 } else { 5.0 });
    let nodes: Vec<_> = nodes.iter().step_by(nodes.len().div_ceil(300)).collect();
    let points: Vec<[f64; 3]> = nodes.iter().map(|node| padded(&node.position)).collect();
    let velocities = measured(&space, &space.row().measuring(Quantity::Velocity), &points, 0.3);
    // Far from the origin, a point of a wall is only known to the rounding of its coordinates.
    let bound = 1e-11 + 1e3 * f64::EPSILON * norm(&space.walls.frame.center) / region.size();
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

#[test]
fn derivatives_agree_with_differences() {
    const STEP: f64 = 1e-6;
    let duct = Domain::cylinder(&[0.0; 3], &[0.0, 0.0, 2.0], 0.5).unwrap();
    let open = |duct: Domain, z| {
        duct.with_walls(domain::Walls::Near(&[0.0, 0.0, z]), WallCondition::Open).unwrap()
    };
    for domain in [stirred(2), stirred(3), open(open(duct, 0.0), 2.0)] {
        for form in [Form::Curl, Form::Plain] {
            let space = layered(&domain, form).space;
            let (points, row) =
                (inner_points(&space, 20), |axes: &[usize]| [space.row().with(1.0, 1, axes)]);
            let moved = |way: f64| {
                Vec::from_iter(
                    points.iter().map(|&[x, y, z]| [x + way * STEP * space.walls.frame.unit, y, z]),
                )
            };
            let along_x = |axes: &[usize]| {
                [-1.0, 1.0].map(|way| measured(&space, &row(axes), &moved(way), 0.3))
            };
            let in_time =
                [-STEP, STEP].map(|step| measured(&space, &row(&[]), &points, 0.3 + step));
            let rate = [space.row().with_rate(1.0, 1)];
            for (rows, [before, after]) in
                [(row(&[0]), along_x(&[])), (row(&[1, 0]), along_x(&[1])), (rate, in_time)]
            {
                let exact = measured(&space, &rows, &points, 0.3);
                let misses: Vec<f64> = (0..exact.len())
                    .map(|i| exact[i] - (after[i] - before[i]) / (2.0 * STEP))
                    .collect();
                assert!(norm(&misses) < 1e-6 * norm(&exact), "{form:?}: {misses:?}");
            }
        }
    }
}

fn observations(space: &Space, count: usize) -> Vec<Observation> {
    let (rows, mut rng): (Arc<[Row]>, _) =
        (space.row().measuring(Quantity::Velocity).into(), StdRng::seed_from_u64(3));
    let observe = |(position, line)| Observation {
        position,
        time: rng.random(),
        rows: rows.clone(),
        values: rng.random(),
        root_weight: 1.0,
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
    conjugate_gradients(&space, &system, &weights, &precisions, &mut iterated, 1e-9).unwrap();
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
fn leaving_out_agrees_with_fitting_again() {
    let start = layered(&stirred(2), Form::Curl);
    let all = observations(&start.space, 600);
    let solved = |observations: Vec<Observation>| {
        let (mut posterior, equations) =
            (start.clone(), Equations::new(&start.space, observations));
        posterior.settle(&equations, 1).unwrap();
        (posterior, equations)
    };
    let (posterior, equations) = solved(all.clone());
    let mut logarithms = 0.0;
    for check in posterior.checks(&equations).iter().filter(|check| check.line < 20) {
        let (mut others, unseen) = (all.clone(), &all[check.line as usize]);
        others.remove(check.line as usize);
        let found = start
            .space
            .values(&solved(others).0.mean(), &unseen.rows, 1, &|_| (unseen.position, unseen.time));
        let error = (found[0] - unseen.values[0]).powi(2) + (found[1] - unseen.values[1]).powi(2);
        logarithms += (check.unseen_error() / error).ln();
    }
    assert!((logarithms / 20.0).abs() < 0.25, "{}", logarithms / 20.0);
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
