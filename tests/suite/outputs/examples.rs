//! Every example, with the known answer that it opens with.

use std::f64::consts::PI;

use serde_json::{Value, json};

use super::{MODEL, distance, evaluated, flows, scattered, table};
use crate::common::{Sandbox, assert_mentions, csv_rows, project_file};

#[path = "../../../examples/library.rs"]
mod library;

fn example(name: &str) -> String {
    project_file("examples").join(name).to_str().unwrap().to_string()
}

fn run(name: &str) -> (Sandbox, Value) {
    let sandbox = Sandbox::new();
    let printed = sandbox.json(&["run", &example(name), "--out", "out"]);
    (sandbox, printed)
}

/// One column of a sweep's table.
fn column(sweep: &Value, key: &str) -> Vec<f64> {
    sweep["rows"].as_array().unwrap().iter().map(|row| row[key].as_f64().unwrap()).collect()
}

/// The rms distance of the fitted velocity from the true one.
fn error(
    sandbox: &Sandbox,
    header: &str,
    points: &[Vec<f64>],
    truth: impl Fn(&[f64]) -> Vec<f64>,
) -> f64 {
    let d = points[0].len();
    let square = |row: &Vec<f64>| distance(&row[d..], &truth(&row[..d])).powi(2);
    (evaluated(sandbox, header, points).iter().map(square).sum::<f64>() / points.len() as f64)
        .sqrt()
}

#[test]
fn the_synthetic_data_are_what_the_seeded_code_writes() {
    for (name, text) in flows::files() {
        assert!(std::fs::read_to_string(example(name)).unwrap().lines().eq(text.lines()), "{name}");
    }
}

#[test]
fn the_library_example_runs() {
    library::main().unwrap();
}

#[test]
fn triangle() {
    let (sandbox, file) = (Sandbox::new(), example("triangle/experiment.toml"));
    assert_eq!(sandbox.json(&["generators", &file])["degrees"], json!([2, 2, 2]));
    let expected: Vec<_> = (0..=8).map(|k: i32| (k * k - 1).max(0)).collect();
    assert_eq!(sandbox.json(&["dims", &file, "--max-degree", "8"])["tangent"], json!(expected));
}

#[test]
fn pentagon() {
    let (sandbox, summary) = run("pentagon/experiment.toml");
    assert_eq!([&summary["degree"], &summary["dimension"], &summary["samples_used"]], [5, 12, 6]);
    assert!(summary["sse"].as_f64().unwrap() < 1e-20);
    let generators = sandbox.json(&["generators", &example("pentagon/experiment.toml")]);
    assert_eq!(generators["degrees"], json!([4, 4, 4, 4, 4]));

    let (_, sweep) = run("pentagon/degrees.toml");
    assert_eq!(column(&sweep, "dimension"), [5.0, 12.0]);
    assert!(distance(&column(&sweep, "sse"), &[26.161_293_862_9, 0.0]) < 1e-9);

    let (_, sweep) = run("pentagon/one_by_one.toml");
    assert_eq!(column(&sweep, "samples"), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    assert!(column(&sweep, "sse").iter().all(|&sse| sse < 1e-20));
}

#[test]
fn hexagon() {
    let (_, sweep) = run("hexagon/sweep.toml");
    assert_eq!(column(&sweep, "degree"), [[4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0]; 2].concat());
    assert!(column(&sweep, "sse").chunks(7).all(|kind| kind.is_sorted_by(|a, b| *b <= a + 1e-12)));
    let errors = column(&sweep, "velocity_rmse");
    let [from_velocity, from_vorticity] =
        [&errors[..7], &errors[7..]].map(|e| e.iter().copied().fold(f64::MAX, f64::min));
    assert!(from_velocity < 0.5 * from_vorticity, "{errors:?}");

    let (sandbox, _) = run("hexagon/experiment.toml");
    let truth = csv_rows(&std::fs::read_to_string(example("hexagon/truth.csv")).unwrap());
    let points: Vec<_> = truth.iter().map(|row| row[..2].to_vec()).collect();
    let best = error(&sandbox, "x,y", &points, |p| flows::vortices([p[0], p[1]])[..2].to_vec());
    assert!(best < from_velocity, "{best}");
}

#[test]
fn constraints() {
    let (sandbox, sweep) = run("constraints/experiment.toml");
    assert_eq!(column(&sweep, "dimension"), [24.0, 10.0, 9.0, 4.0]);
    let sse = column(&sweep, "sse");
    assert!(sse[0] < 32.0 * 0.5e-4 * 0.5e-4 && sse[1..].iter().all(|&sse| sse > 0.1), "{sse:?}");
    assert_mentions(&sandbox.read("out/fields.svg"), &["divergence-free", "curl-free", "harmonic"]);
}

#[test]
fn tank() {
    let (sandbox, summary) = run("tank/experiment.toml");
    assert!((summary["rms_speed"].as_f64().unwrap() - 0.625f64.sqrt()).abs() < 0.005);
    assert!((summary["noise"].as_f64().unwrap() - 0.02).abs() < 0.003);
    let points: Vec<_> = scattered(200, 3).map(|p| vec![2.0 * p[0], p[1], p[2]]).collect();
    let error = error(&sandbox, "x,y,z", &points, |p| flows::tank([p[0], p[1], p[2]]).to_vec());
    assert!(error < 0.02 * 3f64.sqrt(), "{error}");
}

#[test]
fn piv() {
    let (sandbox, summary) = run("piv/experiment.toml");
    assert!((summary["noise"].as_f64().unwrap() - 0.001).abs() < 0.000_15);
    let whole = scattered(200, 2).map(|p| vec![0.12 * p[0], 0.08 * p[1]]).collect();
    let patch = scattered(50, 2).map(|p| vec![0.074 + 0.02 * p[0], 0.042 + 0.02 * p[1]]).collect();
    for points in [whole, patch] as [Vec<_>; 2] {
        let error =
            error(&sandbox, "x,y", &points, |p| flows::piv_tank([1e3 * p[0], 1e3 * p[1]]).to_vec());
        assert!(error < 0.001, "{error}");
    }
    assert_mentions(
        &sandbox.stdout(&["plot", MODEL, "--figure", "residuals"]),
        &["down-weighted", "x (m)"],
    );
}

#[test]
fn arrangement() {
    let (sandbox, file) = (Sandbox::new(), example("arrangement/experiment.toml"));
    assert_eq!(sandbox.json(&["generators", &file])["degrees"], json!([15; 16].to_vec()));
    sandbox.stdout(&["check", &file]);
}

#[test]
fn reflections_and_annulus() {
    let dims = |name: &str| Sandbox::new().json(&["dims", &example(name), "--max-degree", "5"]);
    let reflections = dims("reflections/experiment.toml");
    assert_eq!(reflections["betti"], json!([{ "1": 1, "3": 1, "5": 1 }]));
    assert_eq!(reflections["characteristic_polynomial"], json!([1, -9, 23, -15]));
    assert_eq!(dims("annulus/experiment.toml")["tangent"], json!([0, 1, 3, 6, 12, 20]));
}

/// Points through the window around the unit disc.
fn around_disc() -> Vec<Vec<f64>> {
    let points = scattered(300, 2).map(|p| vec![8.0 * p[0] - 4.0, 5.0 * p[1] - 2.5]);
    points.filter(|p| p[0].hypot(p[1]) > 1.0).collect()
}

#[test]
fn obstacle() {
    let (sandbox, summary) = run("obstacle/experiment.toml");
    let error =
        error(&sandbox, "x,y", &around_disc(), |p| flows::lifting([p[0], p[1]])[..2].to_vec());
    assert!(error < 0.05 * summary["rms_speed"].as_f64().unwrap(), "{error}");
    assert!(summary["wall_leak"].as_f64().unwrap() < 1e-11);

    // In the cylinder, outside the window, and on the cylinder to the digits given.
    sandbox.write("points.csv", "x,y\n0.5,0.5\n5,0\n0.866025,0.500000\n");
    let rows = csv_rows(&sandbox.stdout(&["eval", MODEL, "points.csv"]));
    assert!(
        rows[0][2].is_nan()
            && rows[1][3].is_nan()
            && (0.866 * rows[2][2] + 0.5 * rows[2][3]).abs() < 1e-3
    );
    assert_mentions(&sandbox.stderr(&["eval", MODEL, "points.csv"], 0), &["2 of 3", "NaN"]);

    let starts: Vec<_> = (0..40).map(|i| vec![-4.0, 0.05 * f64::from(i) - 2.0]).collect();
    sandbox.write("starts.csv", table("x,y", &starts));
    let rows = csv_rows(&sandbox.stdout(&["trace", MODEL, "starts.csv", "--time", "99"]));
    assert!(rows.iter().all(|row| row[2].hypot(row[3]) > 1.0));
    assert_eq!(rows.iter().filter(|row| row[4] == 1.0).count(), 40);

    let grid =
        csv_rows(&sandbox.stdout(&["export", MODEL, "--format", "csv", "--resolution", "20"]));
    assert!(grid.iter().all(|row| row[2].is_nan() == (row[0].hypot(row[1]) < 1.0)));
    assert_mentions(&sandbox.stderr(&["export", MODEL, "--format", "numpy"], 2), &["spline"]);
    assert_mentions(&sandbox.stderr(&["walls", MODEL], 2), &["no pressure"]);
}

#[test]
fn drag() {
    let (sandbox, summary) = run("drag/experiment.toml");
    let force: Vec<f64> = serde_json::from_value(summary["forces"]["cylinder"].clone()).unwrap();
    assert!(distance(&force, &[4.0 * PI, 0.0]) < 0.1 * 4.0 * PI, "{force:?}");

    sandbox.write("points.csv", table("x,y", &around_disc()));
    let rows = csv_rows(&sandbox.stdout(&["eval", MODEL, "points.csv", "--with", "pressure"]));
    let (ours, truth): (Vec<f64>, Vec<f64>) =
        rows.iter().map(|row| (row[4], flows::creeping([row[0], row[1]])[2])).unzip();
    assert!(distance(&ours, &truth) < 0.1 * distance(&truth, &vec![0.0; truth.len()]));

    let loads = sandbox.stdout(&["walls", MODEL]);
    assert!(loads.starts_with("x,y,nx,ny,pressure,shear,shear_x,shear_y,area,wall,obstacle\n"));
    let total = |part: fn(&[f64]) -> f64| csv_rows(&loads).iter().map(|r| r[8] * part(r)).sum();
    let parts: [f64; 2] = [total(|row| row[4] * row[2]), total(|row| row[6])];
    // The force is from a balance of momentum away from the wall.
    let deviation = summary["force_std"]["cylinder"][0].as_f64().unwrap();
    assert!((parts[0] + parts[1] - force[0]).abs() < 0.01 * force[0], "{parts:?}, {force:?}");
    assert!((force[0] - 4.0 * PI).abs() < 2.0 * deviation && deviation < 0.05 * force[0]);
    assert!(distance(&parts, &[2.0 * PI; 2]) < 0.05 * 2.0 * PI, "{parts:?}");
    assert_mentions(&sandbox.read("out/report.html"), &["force on cylinder", "Loads on the walls"]);
}

#[test]
fn gyre() {
    let (sandbox, summary) = run("gyre/experiment.toml");
    let events: Vec<_> = scattered(300, 3).map(|p| vec![10.0 * p[0], 2.0 * p[1], p[2]]).collect();
    let rows = evaluated(&sandbox, "t,x,y", &events);
    let square =
        |row: &Vec<f64>| distance(&row[3..], &flows::gyres([row[1], row[2]], row[0])).powi(2);
    let error = (rows.iter().map(square).sum::<f64>() / 300.0).sqrt();
    assert!(error < 0.05 * summary["rms_speed"].as_f64().unwrap(), "{error}");
    assert_mentions(&sandbox.stderr(&["eval", MODEL, "points.csv", "--at", "11"], 2), &["record"]);
    assert_mentions(&sandbox.read("out/report.html"), &["Snapshots", "t = 10<", "kinetic energy"]);

    let starts: Vec<_> = scattered(41, 2).map(|p| [2.0 * p[0], p[1]]).collect();
    let exact = |&[x, y]: &[f64; 2]| {
        let [end, right, above] =
            [[x, y], [x + 1e-6, y], [x, y + 1e-6]].map(|p| flows::carried(p, 0.0, 10.0));
        // The map keeps areas, so its squared entries sum to σ² + 1/σ².
        let squares = (distance(&right, &end).powi(2) + distance(&above, &end).powi(2)) * 1e12;
        (squares / 2.0).acosh() / 2.0 / 10.0
    };
    let field = tangentfit::Field::load(sandbox.path(MODEL)).unwrap();
    let exponents = field.lyapunov_exponents(starts.as_flattened(), 10.0, None).unwrap();
    let mut misses: Vec<f64> =
        starts.iter().zip(exponents).map(|(p, e)| (exact(p) - e).abs()).collect();
    misses.sort_by(f64::total_cmp);
    assert!(misses[20] < 0.01, "{misses:?}");
    let figure = sandbox.stdout(&["plot", MODEL, "--figure", "lyapunov", "--time", "-0.5"]);
    assert_mentions(&figure, &["t = 10<", "T = −0.5"]);
}

#[test]
fn jet() {
    let (sandbox, _) = run("jet/experiment.toml");
    for row in evaluated(&sandbox, "x,r", &[vec![1.5, 0.0], vec![2.0, 0.0], vec![3.0, 0.0]]) {
        assert!((row[2] * row[0] / 2.0 - 1.0).abs() < 0.03 && row[3] == 0.0, "{row:?}");
    }
    assert_mentions(&sandbox.read("out/report.html"), &["axisymmetric about x", ">axis<"]);
}

#[test]
fn radials() {
    let (sandbox, summary) = run("radials/experiment.toml");
    assert_eq!(summary["warnings"], json!([]));
    let all =
        scattered(300, 2).map(|p| [2.0 * p[0] - 1.0, -p[1]]).filter(|p| p[0].hypot(p[1]) < 0.98);
    let baseline = (-7..=7).map(|i| [0.1 * f64::from(i), -0.643]);
    for places in [all.collect(), baseline.collect()] as [Vec<_>; 2] {
        let points = Vec::from_iter(places.iter().map(|&p| flows::in_bay(p).to_vec()));
        let truth = |p: &[f64]| flows::bay([(p[0] - 5.0) / 0.4, (p[1] - 60.0) / 0.2]).to_vec();
        let error = error(&sandbox, "lon,lat", &points, truth);
        assert!(error < 0.1 * summary["rms_speed"].as_f64().unwrap(), "{error}");
    }
    assert_mentions(
        &sandbox.read("out/report.html"),
        &["lon (degrees)", "speed (m/s)", "on a sphere"],
    );
}
