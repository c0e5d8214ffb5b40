//! Sweeps.

use serde_json::Value;

use super::{experiment, listing, records, samples};
use crate::common::assert_mentions;

#[test]
fn every_combination_is_fitted_and_scored() {
    let sandbox = experiment(
        "[[data]]\nfile = \"samples.csv\"\nkind = \"vorticity\"\n[sweep]\ndegrees = [2, 3]\nsamples = [2, 30]\n\
         constraints = [[], [\"divergence-free\"]]\nkinds = [\"velocity\", [\"velocity\", \"vorticity\"]]\n\
         validation = \"truth.csv\"\n",
    );
    // Twice the field, so that an exact fit is wrong by half.
    let summary =
        sandbox.write("truth.csv", samples(100..150, 2.0)).json(&["run", "e.toml", "--no-report"]);
    let table = records(&sandbox.read("e-fit/sweep.csv"));
    let saved: Value = serde_json::from_str(&sandbox.read("e-fit/sweep.json")).unwrap();
    assert_eq!((table.len(), &saved["rows"]), (16, &summary["rows"]));
    for row in &table {
        let is_constrained = row["constraints"] == "divergence-free";
        let is_empty = is_constrained && row["degree"] == "2";
        assert_eq!((row["model"].is_empty(), row["error"].is_empty()), (is_empty, !is_empty));
        if is_empty {
            continue;
        }
        let files = row["kinds"].split(' ').count();
        assert_eq!(row["samples_used"].parse(), row["samples"].parse().map(|n: usize| n * files));
        // Degree 3 has six unknowns, or one without divergence.
        let is_determined = is_constrained || row["samples"] == "30" || files == 2;
        let is_exact = row["degree"] == "3" && is_determined;
        for key in ["velocity_relative_error", "vorticity_relative_error"] {
            assert_eq!((row[key].parse::<f64>().unwrap() - 0.5).abs() < 1e-10, is_exact, "{row:?}");
        }
    }
    let chosen = &table[summary["chosen_row"].as_u64().unwrap() as usize - 1];
    let error = |text: &String| text.parse().unwrap_or(f64::INFINITY);
    assert!(
        table.iter().all(|row| error(&row["velocity_rmse"]) >= error(&chosen["velocity_rmse"]))
    );
    assert_eq!(
        sandbox.read("e-fit/model.json"),
        sandbox.read(&format!("e-fit/{}", chosen["model"]))
    );
}

#[test]
fn a_row_is_the_fit_to_the_first_samples_and_the_figures_compare_the_rows() {
    let sandbox = experiment(
        "[fit]\ndegree = 2\n[sweep]\nsamples = [5, 9]\nvalidation = { file = \"samples.csv\", kind = \"velocity\" }\n",
    );
    let rows = sandbox.json(&["run", "e.toml"])["rows"].clone();
    let figures: Vec<String> =
        listing(&sandbox, "e-fit").into_iter().filter(|name| name.ends_with(".svg")).collect();
    assert_eq!(figures, ["fields.svg", "sse.svg", "velocity_error.svg"]);
    let fit = ["fit", "five.csv", "--box", "0,0:1,1", "--degree", "2", "--no-report"];
    assert_eq!(sandbox.write("five.csv", samples(0..5, 1.0)).json(&fit)["sse"], rows[0]["sse"]);
}

#[test]
fn an_impossible_sweep_is_refused() {
    for (rest, part) in [
        ("[sweep]\ndegrees = []\n", "empty"),
        ("[sweep]\ndegrees = [3, 500]\n", "limit"),
        ("[sweep]\ndegrees = [0, 1]\n", "no fit of the sweep succeeded"),
        ("[sweep]\nsamples = [41]\n", "only 40 valid rows"),
        ("[sweep]\nkinds = [\"divergence\"]\n", "no [[data]] table"),
        ("[sweep]\ndegree = [3]\n", "did you mean `degrees`"),
        ("series = true\n[sweep]\n", "series"),
    ] {
        assert_mentions(&experiment(rest).stderr(&["run", "e.toml"], 2), &[part]);
    }
}

#[test]
fn a_sweep_and_a_series_fit_splines_around_an_obstacle() {
    let post = "[[domain.obstacles]]\nball = { center = [0.5, 0.5], radius = 0.1 }\n";
    let fit = "[fit]\nspacing = 0.25\nconstraints = \"divergence-free\"\n";
    let sweep =
        experiment(&format!("{post}{fit}[sweep]\nsamples = [8, 40]\nvalidation = \"truth.csv\"\n"));
    let summary =
        sweep.write("truth.csv", samples(100..150, 1.0)).json(&["run", "e.toml", "--no-report"]);
    let table = records(&sweep.read("e-fit/sweep.csv"));
    assert!(table.iter().all(|row| row["method"] == "spline"));
    assert!(
        summary["chosen_row"] == 2
            && table[1]["velocity_relative_error"].parse::<f64>().unwrap() < 0.2
    );

    let series = experiment(&format!("series = true\n{post}{fit}"));
    for resumed in [0, 1] {
        let total = series.json(&["run", "e.toml", "--no-report"]);
        assert!(total["method"] == "spline" && total["frames_resumed"] == resumed);
        assert_eq!(total["sse"], summary["sse"]);
    }
}
