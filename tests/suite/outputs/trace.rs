use tangentfit::{Domain, FitOptions, Samples, WallCondition, fit};

use super::{MODEL, distance, fitted, scattered, table};
use crate::common::{Sandbox, assert_mentions, csv_rows};

const TRIANGLE: &str = "vertices = [[0, 0], [1, 0], [0, 1]]\n[fit]\ndegree = 4";

/// A field in the triangle x, y, 1 − x − y ≥ 0, recovered exactly from its samples.
fn in_triangle(settings: &str, shift: f64, field: impl Fn(f64, f64) -> [f64; 2]) -> Sandbox {
    let inside = scattered(80, 2).filter(|p| p[0] + p[1] < 1.0);
    fitted(
        settings,
        "x,y,u,v",
        inside.map(|p| [[p[0] + shift, p[1] + shift], field(p[0], p[1])].concat()),
    )
}

fn stream(x: f64, y: f64) -> f64 {
    x * y * (1.0 - x - y)
}

/// The curl of `stream`. It turns over in about 11 units of time.
fn swirl(x: f64, y: f64) -> [f64; 2] {
    [x * (1.0 - x - 2.0 * y), -y * (1.0 - 2.0 * x - y)]
}

/// The rows of each path, without the id: t, position, stopped.
fn paths(sandbox: &Sandbox, starts: &[[f64; 2]], flags: &[&str]) -> Vec<Vec<Vec<f64>>> {
    sandbox
        .write("starts.csv", table("x,y", &starts.iter().map(|s| s.to_vec()).collect::<Vec<_>>()));
    let text = sandbox.stdout(&[&["trace", MODEL, "starts.csv"], flags].concat());
    assert!(text.starts_with("id,t,x,y,stopped\n0,"));
    let rows = csv_rows(&text);
    let paths: Vec<_> = rows.chunk_by(|a, b| a[0] == b[0]).collect();
    assert_eq!(paths.len(), starts.len());
    paths.iter().map(|path| path.iter().map(|row| row[1..].to_vec()).collect()).collect()
}

fn last(path: &[Vec<f64>]) -> &[f64] {
    path.last().unwrap()
}

#[test]
fn the_stream_function_is_constant_for_a_hundred_turnovers_even_beside_a_wall() {
    let starts = [[0.2, 0.3], [0.5, 1e-6], [0.5, 0.5 - 1e-6]];
    for path in paths(&in_triangle(TRIANGLE, 0.0, swirl), &starts, &["--time", "1100"]) {
        assert_eq!(last(&path)[0], 1100.0);
        let level = stream(path[0][1], path[0][2]);
        for row in &path {
            assert!((stream(row[1], row[2]) / level - 1.0).abs() < 1e-5, "{row:?}");
            assert!(row[1] > 0.0 && row[2] > 0.0 && row[3] == 0.0);
        }
    }
}

#[test]
fn forward_then_backward_returns() {
    let sandbox = in_triangle(TRIANGLE, 0.0, swirl);
    let starts: Vec<_> =
        scattered(300, 2).filter(|p| p[0] + p[1] < 1.0).map(|p| [p[0], p[1]]).collect();
    let there = paths(&sandbox, &starts, &["--time", "5", "--every", "2"]);
    assert!(there.iter().all(|path| path.iter().map(|row| row[0]).eq([0.0, 2.0, 4.0, 5.0])));
    let ends: Vec<_> = there.iter().map(|path| [last(path)[1], last(path)[2]]).collect();
    for (path, start) in paths(&sandbox, &ends, &["--time", "-5"]).iter().zip(starts) {
        assert_eq!(last(path)[0], -5.0);
        assert!(distance(&last(path)[1..3], &start) < 1e-8);
    }
}

#[test]
fn particles_that_converge_into_a_corner_stay_inside_at_any_tolerance_and_place() {
    let far = "vertices = [[1e6, 1e6], [1000001, 1e6], [1e6, 1000001]]\n[fit]\ndegree = 4";
    for (settings, shift) in [(TRIANGLE, 0.0), (far, 1e6)] {
        let sandbox = in_triangle(settings, shift, |x, y| [x * (1.0 - x), -x * y]);
        let starts =
            [[0.125, 0.5], [0.5, 0.5], [0.25, 0.0], [1.0, 0.0]].map(|p| p.map(|x| x + shift));
        for tolerance in ["1e-10", "1e-2"] {
            for path in paths(&sandbox, &starts, &["--time", "300", "--tolerance", tolerance]) {
                assert!(distance(last(&path), &[300.0, 1.0 + shift, shift, 0.0]) < 1e-7);
                assert!(
                    path.iter()
                        .all(|row| row[2] >= shift && (row[1] - shift) + (row[2] - shift) <= 1.0)
                );
            }
        }
    }
}

#[test]
fn a_particle_on_a_wall_stays_on_it() {
    let path = &paths(&in_triangle(TRIANGLE, 0.0, swirl), &[[0.5, 0.0]], &["--time", "200"])[0];
    assert!(path.iter().all(|row| (0.0..1e-14).contains(&row[2])));
    assert!(distance(last(path), &[200.0, 1.0, 0.0, 0.0]) < 1e-12);
}

#[test]
fn a_particle_stops_marked_on_an_open_wall() {
    let settings = "box = { min = [0, 0], max = [1, 1] }\n[[domain.walls]]\nall = true\ncondition = \"open\"\n[fit]\ndegree = 1";
    // A rotation about the middle: the circle of radius 0.5001 barely leaves the square.
    let sandbox = fitted(
        settings,
        "x,y,u,v",
        scattered(9, 2).map(|p| vec![p[0], p[1], 0.5 - p[1], p[0] - 0.5]),
    );
    let radii = [0.7, 0.5001, 0.4999];
    let starts = radii.map(|radius| [0.5 + radius * 0.5f64.sqrt(); 2]);
    let paths = paths(&sandbox, &starts, &["--time", "7"]);
    for (path, radius) in paths.iter().zip(radii).take(2) {
        let angle = (0.5 / radius).asin();
        let exit = [angle - std::f64::consts::FRAC_PI_4, 0.5 + radius * angle.cos(), 1.0, 1.0];
        assert!(distance(last(path), &exit) < 1e-7, "{:?} {exit:?}", last(path));
        assert_eq!(path.iter().filter(|row| row[3] != 0.0).count(), 1);
    }
    assert_eq!([last(&paths[2])[0], last(&paths[2])[3]], [7.0, 0.0]);
    assert_mentions(
        &sandbox.stderr(&["trace", MODEL, "starts.csv", "--time", "7"], 0),
        &["2 of 3", "open wall"],
    );
}

#[test]
fn the_library_traces_to_an_open_end_and_to_infinity() -> tangentfit::Result<()> {
    // dx/dt = x² has the solution x = 1 / (1 − t).
    let samples = [Samples::velocities(&[[0.5], [1.0], [2.0]], &[[0.25], [1.0], [4.0]])?];
    let mut options = FitOptions::default();
    options.degree = Some(2);
    let interval =
        Domain::cuboid(&[0.0], &[4.0])?.with_wall_condition(&[1.0], WallCondition::Open)?;
    for (domain, end) in [(interval, 0.75), (Domain::unbounded(1)?, 1.0)] {
        let field = fit(&domain, &samples, &options)?.field;
        let (short, long) = (field.trace(&[1.0], 0.7)?, field.trace(&[1.0], 2.0)?);
        assert!(!short.stopped_early() && long.stopped_early());
        assert!(short.points().all(|(t, x)| (x[0] - 1.0 / (1.0 - t)).abs() < 1e-8));
        assert!((long.points().next_back().unwrap().0 - end).abs() < 1e-8);
    }
    Ok(())
}

#[test]
fn bad_starts_and_times_are_refused() {
    let sandbox = in_triangle(TRIANGLE, 0.0, swirl);
    sandbox.write("starts.csv", "x,y\n0.2,0.2\n0.9,0.9\n");
    let refusal =
        |flags: &[&str]| sandbox.stderr(&[&["trace", MODEL, "starts.csv"], flags].concat(), 2);
    assert_mentions(&refusal(&["--time", "1"]), &["starts.csv", "particle 1", "outside"]);
    assert_mentions(&refusal(&["--time", "nan"]), &["finite"]);
    assert_mentions(&refusal(&["--time", "1", "--every", "-1"]), &["positive"]);
    assert_mentions(&refusal(&["--time", "1", "--every", "1e-9"]), &["limit"]);
}

#[test]
fn a_particle_escapes_before_a_field_of_high_degree_overflows() {
    let rows = scattered(300, 1).map(|p| vec![p[0], 1.0 + (2.0 * p[0] - 1.0).powi(50)]);
    let settings = "halfspaces = [[-1, 0]]\n[[domain.walls]]\nall = true\ncondition = \"open\"\n[fit]\ndegree = 50";
    let sandbox = fitted(settings, "x,u", rows);
    sandbox.write("starts.csv", "x\n0.5\n");
    let rows = csv_rows(&sandbox.stdout(&["trace", MODEL, "starts.csv", "--time", "9"]));
    assert!((0.49..0.51).contains(&last(&rows)[1]) && last(&rows)[3] == 2.0, "{:?}", last(&rows));
}

#[test]
fn lyapunov_exponents_are_those_of_a_saddle_and_of_a_shear() -> tangentfit::Result<()> {
    let points: Vec<_> = scattered(12, 2).map(|p| [p[0], p[1]]).collect();
    let mut window = Domain::cuboid(&[0.0, 0.0], &[1.0, 1.0])?;
    for side in [[1.0, 0.0], [0.0, 1.0]] {
        window = window.with_wall_condition(&side, WallCondition::Open)?;
    }
    let field = |domain: &Domain, flow: fn([f64; 2]) -> [f64; 2]| {
        let samples =
            Samples::velocities(&points, &Vec::from_iter(points.iter().copied().map(flow)))?;
        fit(domain, &[samples], &FitOptions::default().with_degree(1)).map(|fit| fit.field)
    };
    // Inside, on a wall, leaving after ln 2 of the 2 units of time, and outside.
    let starts = [0.1, 0.5, 0.05, 0.0, 0.5, 0.5, 2.0, 0.5];
    let exponents = field(&window, |[x, y]| [x, -y])?.lyapunov_exponents(&starts, 2.0, None)?;
    assert!(distance(&exponents[..3], &[1.0, 1.0, 2f64.ln() / 2.0]) < 1e-4, "{exponents:?}");
    assert!(exponents[3].is_nan());

    let channel = window.with_wall_condition(&[-1.0, 0.0], WallCondition::Open)?;
    let exponent =
        field(&channel, |[_, y]| [y, 0.0])?.lyapunov_exponents(&[0.9, 0.2], -3.0, None)?;
    assert!((exponent[0] - 1.5f64.asinh() / 3.0).abs() < 1e-5, "{exponent:?}");
    Ok(())
}
