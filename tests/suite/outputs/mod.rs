//! Reports, figures, particle paths, exports and the examples.

mod exact;
mod examples;
mod export;
mod figures;
mod trace;

#[path = "../../../examples/synthetic/flows.rs"]
mod flows;

use crate::common::{Sandbox, csv_rows};

const MODEL: &str = "out/model.json";

fn table(header: &str, rows: &[Vec<f64>]) -> String {
    let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    format!("{header}\n{}", rows.iter().map(line).collect::<String>())
}

/// Points spread evenly through the unit cube of up to four dimensions.
fn scattered(count: usize, dimension: usize) -> impl Iterator<Item = Vec<f64>> {
    let steps = [2.0, 3.0, 5.0, 7.0].map(f64::sqrt);
    (1..=count)
        .map(move |i| steps[..dimension].iter().map(|step| (step * i as f64).fract()).collect())
}

/// A folder in which `run` has written `out/`. `settings` is the experiment without its data.
fn fitted(settings: &str, header: &str, rows: impl Iterator<Item = Vec<f64>>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("samples.csv", table(header, &rows.collect::<Vec<_>>()));
    sandbox.write(
        "experiment.toml",
        format!("[[data]]\nfile = \"samples.csv\"\n[domain]\n{settings}"),
    );
    sandbox.stdout(&["run", "experiment.toml", "--out", "out", "--engine", "buchberger"]);
    sandbox
}

fn evaluated(sandbox: &Sandbox, header: &str, points: &[Vec<f64>]) -> Vec<Vec<f64>> {
    sandbox.write("points.csv", table(header, points));
    csv_rows(&sandbox.stdout(&["eval", MODEL, "points.csv"]))
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}
