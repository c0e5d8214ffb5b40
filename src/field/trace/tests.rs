use std::f64::consts::PI;

use super::TraceOptions;
use crate::domain::{Domain, WallCondition, Walls};
use crate::field::Field;
use crate::field::formula::past_ball;
use crate::linalg::norm;

fn around_ball(d: usize) -> Field {
    let window = Domain::cuboid(&vec![-3.0; d], &vec![3.0; d]).unwrap();
    let window = window.with_all_walls(WallCondition::Open);
    let ball = Domain::ball(&vec![0.0; d], 1.0).unwrap().with_all_walls(WallCondition::Slip);
    Field::of_formula(&window.with_obstacle(ball).unwrap(), None, past_ball)
}

#[test]
fn particles_graze_a_disc_and_a_ball_on_their_own_streamlines() {
    for d in [2, 3] {
        let field = around_ball(d);
        let stream = |p: &[f64]| {
            (p[1] / norm(p)).powi(d as i32 - 1) * (norm(p).powi(d as i32) - 1.0) / norm(p)
        };
        for (offset, tolerance) in [(0.3, 1e-10), (1e-3, 1e-10), (1e-3, 1e-2), (0.0, 1e-2)] {
            let options = TraceOptions { tolerance: Some(tolerance), ..TraceOptions::default() };
            let start = &[-3.0, offset, 0.0][..d];
            let path = &field.trace_all(start, 60.0, &options).unwrap()[0];
            assert!(path.points().all(|(_, point)| norm(point) >= 1.0));
            let end = path.points().next_back().unwrap().1;
            assert!((end[0] - if offset > 0.0 { 3.0 } else { -1.0 }).abs() < 1e-8, "{end:?}");
            assert!(
                (stream(end) - stream(start)).abs() <= 1e5 * tolerance * stream(start),
                "{end:?} from {start:?}"
            );
        }
        let refusal = field.trace(&vec![0.1; d], 1.0).unwrap_err();
        assert!(refusal.to_string().contains("outside"));
    }
}

#[test]
fn a_particle_turns_a_re_entrant_corner_and_leaves_by_the_open_wall() {
    let corners = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]];
    let mut step = Domain::outline(&corners.map(|corner| corner.map(f64::from))).unwrap();
    for point in [[1.0, 0.5], [0.0, 1.0], [-1.0, 0.0], [-0.5, -1.0]] {
        step = step.with_walls(Walls::Near(&point), WallCondition::Open).unwrap();
    }
    // The curl of −r^(2/3) sin(2θ/3), which is infinite at the corner.
    let field = Field::of_formula(&step, None, |p, _| {
        let angle = (p[1].atan2(p[0]) + PI / 4.0).rem_euclid(2.0 * PI) - PI / 4.0;
        let (sin, cos) = (angle / 3.0).sin_cos();
        [cos, sin].map(|part| -part / norm(p).cbrt()).to_vec()
    });
    for gap in [0.1, 1e-5] {
        let path = field.trace(&[1.0, gap], 9.0).unwrap();
        assert!(path.stopped_early() && path.points().all(|(_, p)| p[0] < 0.0 || p[1] > 0.0));
        let end = path.points().next_back().unwrap().1;
        assert!((end[0] / gap + 1.0).abs() + (end[1] + 1.0).abs() < 1e-4, "{end:?}");
    }
}

#[test]
fn a_changing_rotation_is_followed_forward_and_back_in_true_times() {
    let disc = Domain::ball(&[0.0, 0.0], 1.0).unwrap();
    let field = Field::of_formula(&disc, Some((2.0, 5.0)), |p, t| vec![-t * p[1], t * p[0]]);
    for (start, time) in [(None, 3.0), (Some(4.0), -2.0)] {
        let options = TraceOptions { start, every: Some(0.5), ..TraceOptions::default() };
        let (first, radii) = (start.unwrap_or(2.0), [0.5, 1.0]);
        let paths = field.trace_all(&[radii[0], 0.0, radii[1], 0.0], time, &options).unwrap();
        for (path, radius) in paths.iter().zip(radii) {
            assert_eq!(path.points().next_back().unwrap().0, first + time);
            for (t, point) in path.points() {
                let (sin, cos) = ((t * t - first * first) / 2.0).sin_cos();
                assert!(norm(&[point[0] - radius * cos, point[1] - radius * sin]) < 1e-8);
            }
        }
    }
    for time in [-0.1, 3.1] {
        let refusal = field.trace(&[0.5, 0.0], time).unwrap_err();
        assert!(refusal.to_string().contains("from 2 to 5"), "{refusal}");
    }
}
