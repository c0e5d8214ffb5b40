use serde_json::{Value, json};

use super::{MODEL, distance, evaluated, fitted, scattered, table};
use crate::common::{Sandbox, assert_mentions, csv_rows, project_file};

const HEADERS: [&str; 3] = ["x,u", "x,y,u,v", "x,y,z,u,v,w"];
const POSITIONS: [&str; 3] = ["x", "x,y", "x,y,z"];

/// What `read_export.py` finds in a file.
fn read_by_python(sandbox: &Sandbox, file: &str, argument: &str) -> Value {
    let python = std::env::var_os("TANGENTFIT_TEST_PYTHON").unwrap_or("python3".into());
    let mut command = assert_cmd::Command::new(python);
    command.current_dir(sandbox.path("")).arg(project_file("tests/suite/outputs/read_export.py"));
    serde_json::from_slice(&command.args([file, argument]).assert().success().get_output().stdout)
        .unwrap()
}

fn rows(value: &Value) -> Vec<Vec<f64>> {
    serde_json::from_value(value.clone()).unwrap()
}

fn is_in_simplex(point: &[f64]) -> bool {
    point.iter().sum::<f64>() <= 1.0
}

/// A smooth field in the simplex x_i ≥ 0, Σ x_i ≤ 1.
fn in_simplex(dimension: usize, degree: usize, count: usize) -> Sandbox {
    let vertex = |i: usize| (1..=dimension).map(|q| u8::from(q == i)).collect::<Vec<_>>();
    let vertices: Vec<_> = (0..=dimension).map(vertex).collect();
    let row = |p: Vec<f64>| {
        let depth = 1.0 - p.iter().sum::<f64>();
        let velocity =
            (0..dimension).map(|q| 9.0 * p[q] * depth * (5.0 * p[(q + 1) % dimension]).cos());
        p.iter().copied().chain(velocity).collect()
    };
    let samples = scattered(count, dimension).filter(|p| is_in_simplex(p)).map(row);
    fitted(
        &format!("vertices = {vertices:?}\n[fit]\ndegree = {degree}"),
        HEADERS[dimension - 1],
        samples,
    )
}

fn export(sandbox: &Sandbox, format: &str, file: &str, flags: &[&str]) {
    assert_eq!(
        sandbox.stdout(&[&["export", MODEL, "--format", format, "--out", file], flags].concat()),
        ""
    );
}

#[test]
fn meshio_reads_a_conforming_mesh_that_fills_the_domain() {
    for (d, volume) in [(1, 1.0), (2, 0.5), (3, 1.0 / 6.0)] {
        let sandbox = in_simplex(d, 4, 400);
        export(
            &sandbox,
            "vtk",
            "field.vtk",
            &["--resolution", "7", "--with", "divergence,gradient"],
        );
        let mesh = read_by_python(&sandbox, "field.vtk", &d.to_string());
        assert!((mesh["volume"].as_f64().unwrap() - volume).abs() < 1e-13);
        assert!(mesh["smallest"].as_f64().unwrap() > 0.0);
        for middle in rows(&mesh["boundary"]) {
            let depth = middle.iter().copied().fold(1.0 - middle.iter().sum::<f64>(), f64::min);
            assert!(depth.abs() < 1e-14, "an unshared face inside, at {middle:?}");
        }
        let data = |name: &str| rows(&mesh["data"][name]);
        for (row, velocity) in evaluated(&sandbox, POSITIONS[d - 1], &rows(&mesh["points"]))
            .iter()
            .zip(data("velocity"))
        {
            assert!(distance(&row[d..], &velocity[..d]) < 1e-12);
        }
        for (gradient, divergence) in data("gradient").iter().zip(data("divergence")) {
            assert!((gradient.iter().step_by(d + 1).sum::<f64>() - divergence[0]).abs() < 1e-12);
        }
    }
}

#[test]
fn the_grid_is_the_same_as_csv_and_npy_and_blank_outside() {
    let sandbox = in_simplex(2, 4, 100);
    let flags = ["--resolution", "9,5", "--with", "vorticity"];
    export(&sandbox, "csv", "grid.csv", &flags);
    export(&sandbox, "npy", "grid.npy", &flags);
    assert_eq!(
        read_by_python(&sandbox, "grid.npy", "grid.csv"),
        json!({ "shape": [9, 5, 5], "same": true })
    );
    let text = sandbox.read("grid.csv");
    assert!(text.starts_with("x,y,u,v,vorticity\n"));
    let points: Vec<_> =
        (0..45).map(|i| vec![f64::from(i / 5) / 8.0, f64::from(i % 5) / 4.0]).collect();
    let inside: Vec<_> = points.iter().filter(|p| is_in_simplex(p)).cloned().collect();
    let mut expected = evaluated(&sandbox, "x,y", &inside).into_iter();
    for (row, point) in csv_rows(&text).iter().zip(&points) {
        if is_in_simplex(point) {
            assert!(distance(&row[..4], &expected.next().unwrap()) < 1e-12);
        } else {
            assert!(distance(&row[..2], point) < 1e-15 && row[2..].iter().all(|v| v.is_nan()));
        }
    }
}

#[test]
fn the_numpy_function_agrees_with_eval() {
    for (d, degree, count) in [(1, 12, 60), (2, 30, 6000), (3, 5, 900)] {
        let sandbox = in_simplex(d, degree, count);
        export(&sandbox, "numpy", "field.py", &[]);
        let mut points: Vec<_> =
            scattered(200, d).map(|p| p.iter().map(|x| x * x).collect::<Vec<_>>()).collect();
        points.retain(|p| is_in_simplex(p));
        points.push(vec![0.0; d]);
        sandbox.write("probes.csv", table(POSITIONS[d - 1], &points));
        let theirs = rows(&read_by_python(&sandbox, "field.py", "probes.csv"));
        assert_eq!(theirs.len(), points.len());
        for (ours, theirs) in evaluated(&sandbox, POSITIONS[d - 1], &points).iter().zip(theirs) {
            assert!(distance(&ours[d..], &theirs) < 1e-10, "{ours:?} {theirs:?}");
        }
    }
}

#[test]
fn bad_requests_are_refused_and_the_model_is_kept() {
    let sandbox = in_simplex(1, 3, 20);
    let model = sandbox.read(MODEL);
    let refusal =
        |flags: &[&str]| sandbox.stderr(&[&["export", MODEL, "--format"], flags].concat(), 2);
    assert_mentions(&refusal(&["vtk", "--out", "out/../out/model.json"]), &["overwrite"]);
    assert_mentions(&refusal(&["csv", "--resolution", "5,5"]), &["2 numbers"]);
    assert_mentions(&refusal(&["npy", "--resolution", "99999999999"]), &["limit"]);
    assert_mentions(&refusal(&["vtk", "--resolution", "99999999999"]), &["limit"]);
    assert_mentions(&refusal(&["csv", "--with", "vorticity"]), &["vorticity", "dimensions"]);
    assert_mentions(&refusal(&["numpy", "--with", "std"]), &["--with"]);
    assert_eq!(sandbox.read(MODEL), model);
}

#[test]
fn exact_json_goes_to_stdout_or_a_file() {
    let sandbox = in_simplex(1, 3, 20);
    export(&sandbox, "exact-json", "exact.json", &[]);
    let printed = sandbox.stdout(&["export", MODEL, "--format", "exact-json"]);
    assert_eq!(printed, sandbox.read("exact.json"));
    assert!(
        serde_json::from_str::<Value>(&printed).unwrap()["components"][0][0]["coefficient"]
            .is_string()
    );
}

#[test]
fn a_spline_in_a_box_is_exported_as_the_nearest_polynomial() {
    let swirl = |p: Vec<f64>| {
        let [x, y] = [p[0], p[1]];
        vec![x, y, x * (1.0 - x) * (1.0 - 2.0 * y), -y * (1.0 - y) * (1.0 - 2.0 * x)]
    };
    let settings =
        "box = { min = [0, 0], max = [1, 1] }\n[fit]\nmethod = \"spline\"\nspacing = 0.2";
    let sandbox = fitted(settings, "x,y,u,v", scattered(200, 2).map(swirl));
    let command = ["export", MODEL, "--format", "numpy", "--out", "field.py"];
    assert_mentions(&sandbox.stderr(&command, 0), &["nearest tangent polynomial"]);
    let ours = evaluated(&sandbox, "x,y", &scattered(20, 2).collect::<Vec<_>>());
    for (ours, theirs) in ours.iter().zip(rows(&read_by_python(&sandbox, "field.py", "points.csv")))
    {
        assert!(distance(&ours[2..], &theirs) < 1e-3, "{ours:?} {theirs:?}");
    }
}
