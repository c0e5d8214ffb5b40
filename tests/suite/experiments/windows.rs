//! Samples that come without a domain.

use tangentfit::{Domain, Experiment, FitOptions, Samples, fit};

use crate::common::{Sandbox, csv_rows};

/// A stream through every side: (1 + y, 2 − x) on a grid of 6 × 6 from (`left`, 0).
fn stream(left: u32, z: &str) -> String {
    let row = |i: u32| {
        let (x, y) = (f64::from(left + i % 6), f64::from(i / 6));
        format!("{x},{y},{z}{},{}\n", 1.0 + y, 2.0 - x)
    };
    let header = if z.is_empty() { "x,y,u,v\n" } else { "x,y,z,u,v,w\n" };
    let rows: String = (0..36).map(row).collect();
    header.to_string() + &if z.is_empty() { rows } else { rows.replace('\n', ",0\n") }
}

#[test]
fn a_file_alone_is_fitted_in_an_open_window() {
    for z in ["", "7,"] {
        let sandbox = Sandbox::new();
        sandbox.write("a.csv", stream(0, z)).write("corner", "0,5\n");
        let summary = sandbox.json(&["fit", "a.csv", "--no-report"]);
        assert_eq!(summary["samples_used"], 36);
        let corner = &csv_rows(&sandbox.stdout(&["eval", "a-fit/model.json", "corner"]))[0];
        assert!((corner[2] - 6.0).abs() < 1e-2 && (corner[3] - 2.0).abs() < 1e-2, "{corner:?}");
    }
}

#[test]
fn the_window_of_a_series_holds_every_frame_that_can_be_read() {
    let sandbox = Sandbox::new();
    sandbox
        .write("t1.csv", "x,y,u,v\n1\n")
        .write("t2.csv", stream(0, ""))
        .write("t3.csv", stream(20, ""));
    sandbox.write("e.toml", "[[data]]\nfile = 't*.csv'\nseries = true\n[fit]\ndegree = 1\n");
    let mut experiment = Experiment::load(sandbox.path("e.toml")).unwrap();
    experiment.writes_report = false;
    let results = experiment.run(sandbox.path("out")).unwrap();
    let summary: serde_json::Value = serde_json::from_str(&results.summary_json()).unwrap();
    assert_eq!((experiment.title.as_str(), results.failures.len()), ("e.toml", 1));
    assert!(summary["samples_used"] == 72 && summary["sse"].as_f64().unwrap() < 1e-18);
}

#[test]
fn a_window_has_room_around_one_sample_and_around_a_line_far_from_the_origin() {
    for points in [vec![[0.0, 0.0]], vec![[1e9, 3e-7], [1e9 + 1.0, 3e-7]]] {
        let samples = [Samples::velocities(&points, &vec![[1.0, 2.0]; points.len()]).unwrap()];
        let options = FitOptions::default().with_degree(0);
        let fit = fit(&Domain::window(&samples).unwrap(), &samples, &options).unwrap();
        assert!(fit.summary.samples_used == points.len() && fit.summary.sse < 1e-20);
    }
}
