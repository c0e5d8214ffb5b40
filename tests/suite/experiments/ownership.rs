//! Only our own files are ever removed or replaced.

use super::{experiment, listing, samples, snapshot};
use crate::common::assert_mentions;

const RUN: [&str; 4] = ["run", "e.toml", "--out", "out"];
const SWEEP: &str = "[fit]\nrobust = true\n[sweep]\ndegrees = [3, 4]\n";
const SERIES: &str = "series = true\n[fit]\ndegree = 3\n";

#[test]
fn another_programs_file_stops_the_run_and_nothing_is_touched() {
    for (rest, name) in [
        ("", "summary.json"),
        ("", "model.json"),
        ("", "report.html"),
        (SWEEP, "models/2.json"),
        (SWEEP, "sse.svg"),
        (SERIES, "series.csv"),
        (SERIES, "frames/samples/summary.json"),
    ] {
        let sandbox = experiment(rest);
        sandbox.write(&format!("out/{name}"), r#"{"outputs": ["results.txt"]}"#);
        let before = snapshot(&sandbox.write("out/results.txt", "mine").path("out"));
        assert_mentions(&sandbox.stderr(&RUN, 2), &[name, "not a result of tangentfit", "--out"]);
        assert_eq!(snapshot(&sandbox.path("out")), before);
    }
}

#[test]
fn our_files_are_known_even_without_their_summary() {
    for rest in [SWEEP, SERIES] {
        let sandbox = experiment(rest);
        sandbox.stdout(&RUN);
        std::fs::remove_file(sandbox.path("out/summary.json")).unwrap();
        sandbox.stdout(&RUN);
    }
}

#[test]
fn clearing_stale_files_spares_all_that_is_not_ours_whatever_the_summary_lists() {
    let sandbox = experiment("[fit]\ndegree = 3\nrobust = true\n");
    sandbox.stdout(&RUN);
    let listed = r#""outputs": ["results.txt", "../model.json","#;
    sandbox
        .write(
            "out/summary.json",
            sandbox.read("out/summary.json").replace("\"outputs\": [", listed),
        )
        .write("model.json", sandbox.read("out/model.json"))
        .write("out/results.txt", "mine")
        .write("out/down_weighted.csv", "my own list")
        .write("other.csv", samples(0..30, 1.0))
        .stdout(&["fit", "other.csv", "--degree", "3", "--no-report", "--out", "out"]);
    let left = ["down_weighted.csv", "model.json", "results.txt", "summary.json"];
    assert_eq!(listing(&sandbox, "out"), left);
    assert!(sandbox.path("model.json").exists());
}

#[test]
fn a_folder_of_the_first_release_is_ours() {
    let sandbox = experiment("[fit]\ndegree = 3\n");
    let released = crate::common::project_file("tests/cases/results-v1");
    for (path, content) in snapshot(&released) {
        let name = format!("out/{}", path.strip_prefix(&released).unwrap().display());
        if let Some(content) = content {
            sandbox.write(&name, content);
        }
    }
    assert!(listing(&sandbox, "out").contains(&"sweep.csv".into()));
    sandbox.stdout(&[&RUN[..], &["--no-report"]].concat());
    assert_eq!(listing(&sandbox, "out"), ["model.json", "models", "summary.json"]);
    assert!(listing(&sandbox, "out/models").is_empty());
}
