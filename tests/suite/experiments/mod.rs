//! Experiment files, and the commands that run them and evaluate their models.

mod errors;
mod eval;
#[cfg(unix)]
mod interruptions;
mod outputs;
mod ownership;
mod series;
mod sweeps;
mod windows;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use crate::common::Sandbox;

const SQUARE: &str = "[domain]\nbox = { min = [0, 0], max = [1, 1] }\n";

/// A divergence-free field of degree 3, tangent to the unit square: u, v and the vorticity.
fn cell(x: f64, y: f64) -> [f64; 3] {
    let (p, q) = (x * (1.0 - x), y * (1.0 - y));
    [p * (1.0 - 2.0 * y), -q * (1.0 - 2.0 * x), 2.0 * (p + q)]
}

/// Samples of `speed` times that field, spread evenly over the square.
fn samples(rows: std::ops::Range<u32>, speed: f64) -> String {
    let row = |i: u32| {
        let [x, y] = [0.754_877_666, 0.569_840_291].map(|step| (0.5 + step * f64::from(i)).fract());
        let [u, v, vorticity] = cell(x, y).map(|value| speed * value);
        format!("{x},{y},{u},{v},{vorticity}\n")
    };
    "x,y,u,v,vorticity\n".to_string() + &rows.map(row).collect::<String>()
}

/// A folder with `samples.csv`, and an `e.toml` for the unit square that ends in `rest`.
fn experiment(rest: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("samples.csv", samples(0..40, 1.0));
    sandbox.write("e.toml", format!("{SQUARE}[[data]]\nfile = \"samples.csv\"\n{rest}"));
    sandbox
}

/// The rows of a CSV text, by the names of its columns.
fn records(text: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn listing(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.path(folder)).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Everything under a folder, hidden files too. A folder has no content.
fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Option<String>> {
    let mut all = BTreeMap::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            all.extend(snapshot(&path));
        }
        all.insert(path.clone(), std::fs::read_to_string(path).ok());
    }
    all
}
