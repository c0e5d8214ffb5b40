//! The cases in `tests/cases/fits`, solved without syzygies in 1500-bit arithmetic.

use serde_json::Value;

use crate::common::{Sandbox, csv_rows, project_file};

fn check_all(engine: &str) {
    let cases: Vec<_> = std::fs::read_dir(project_file("tests/cases/fits"))
        .unwrap()
        .map(|case| case.unwrap().path())
        .collect();
    assert_eq!(cases.len(), 15);
    for case in cases {
        let (sandbox, name) = (Sandbox::new(), case.display());
        let file = |name: &str| case.join(name).display().to_string();
        let expected: Value =
            serde_json::from_str(&std::fs::read_to_string(file("expected.json")).unwrap()).unwrap();
        let summary = sandbox.json(&[
            "run",
            &file("experiment.toml"),
            "--out",
            "out",
            "--no-report",
            "--engine",
            engine,
        ]);
        assert_eq!(summary["engine"], engine);
        assert_eq!(summary["dimension"], expected["dimension"], "{name}");
        assert_eq!(summary["samples_dropped"], 0, "{name}");
        assert!(summary["wall_leak"].as_f64().unwrap() <= 1e-11, "{name}: {summary}");
        let (sse, known) = (summary["sse"].as_f64().unwrap(), expected["sse"].as_f64().unwrap());
        assert!((sse - known).abs() <= 1e-8 * known + 1e-16, "{name}: sse {sse}, not {known}");

        let known: Vec<Vec<f64>> = serde_json::from_value(expected["at_probes"].clone()).unwrap();
        let rows = csv_rows(&sandbox.stdout(&["eval", "out/model.json", &file("probes.csv")]));
        assert_eq!(rows.len(), known.len());
        let largest = known.iter().flatten().fold(0.0f64, |most, v| most.max(v.abs()));
        for (found, known) in
            rows.iter().flat_map(|row| &row[row.len() / 2..]).zip(known.iter().flatten())
        {
            assert!((found - known).abs() <= 1e-8 * largest, "{name}: {found}, not {known}");
        }
    }
}

#[test]
fn with_singular() {
    check_all("singular");
}

#[test]
fn with_buchberger() {
    check_all("buchberger");
}
