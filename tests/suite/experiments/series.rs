//! Time series.

use serde_json::Value;

use super::{SQUARE, listing, records, samples};
use crate::common::{Sandbox, assert_mentions, csv_rows};

const RUN: [&str; 5] = ["run", "run [1]/e.toml", "--no-report", "--out", "out"];

fn series(degree: usize) -> String {
    format!("{SQUARE}[[data]]\nfile = \"t*.csv\"\nseries = true\n[fit]\ndegree = {degree}\n")
}

/// Frame `t<n>` flows at n times the speed.
fn frames() -> Sandbox {
    let sandbox = Sandbox::new();
    for n in [10, 2, 1, 9] {
        sandbox.write(&format!("run [1]/t{n}.csv"), samples(0..30, f64::from(n)));
    }
    sandbox.write("run [1]/e.toml", series(3)).write("point", "0.5,0\n");
    sandbox
}

fn counts(summary: &Value) -> [u64; 2] {
    ["frames_fitted", "frames_resumed"].map(|key| summary[key].as_u64().unwrap())
}

#[test]
fn each_frame_has_its_model_in_natural_order() {
    let sandbox = frames();
    assert_eq!(sandbox.json(&["run", RUN[1], "--out", "out"])["samples_used"], 120);
    assert_eq!(
        listing(&sandbox, "out"),
        ["figures.json", "frames", "report.html", "series.csv", "summary.json"]
    );
    let table = records(&sandbox.read("out/series.csv"));
    assert_eq!(table.len(), 4);
    for (row, n) in table.iter().zip([1, 2, 9, 10]) {
        assert!(row["file"].ends_with(&format!("t{n}.csv")));
        let values = sandbox.stdout(&["eval", &format!("out/{}", row["model"]), "point"]);
        assert!((csv_rows(&values)[0][2] - 0.25 * f64::from(n)).abs() < 1e-11);
    }
}

#[test]
fn a_bad_frame_is_reported_and_the_rest_go_on() {
    let sandbox = frames();
    sandbox.stdout(&RUN);
    sandbox
        .write("run [1]/t1.csv", "x,y,u,v\n0.5,0.5,1\n")
        .write("run [1]/t3.csv", samples(0..30, 3.0));
    assert_mentions(&sandbox.stderr(&RUN, 2), &["t1.csv: line 2", "1 of 5 frames failed"]);
    let table = records(&sandbox.read("out/series.csv"));
    assert_eq!(
        table.iter().map(|row| &row["status"]).collect::<Vec<_>>(),
        ["failed", "ok", "ok", "ok", "ok"]
    );
    assert_eq!(listing(&sandbox, "out/frames/t1"), ["model.json.stale", "summary.json.stale"]);
    sandbox.write("run [1]/t1.csv", samples(0..30, 1.0)).stdout(&RUN);
    assert_eq!(listing(&sandbox, "out/frames/t1"), ["model.json", "summary.json"]);
}

#[test]
fn a_second_run_fits_only_what_is_missing_or_changed() {
    let sandbox = frames();
    assert_eq!(counts(&sandbox.json(&RUN)), [4, 0]);
    let table = sandbox.read("out/series.csv");
    std::fs::remove_dir_all(sandbox.path("out/frames/t9")).unwrap();
    std::fs::remove_file(sandbox.path("out/summary.json")).unwrap();
    sandbox.write("out/frames/t2/model.json", "{");
    assert_eq!(counts(&sandbox.json(&RUN)), [2, 2]);
    assert_eq!(records(&sandbox.read("out/series.csv"))[3], records(&table)[3]);
    assert_eq!(counts(&sandbox.write("run [1]/t10.csv", samples(0..30, -10.0)).json(&RUN)), [1, 3]);
    assert_eq!(counts(&sandbox.write("run [1]/e.toml", series(4)).json(&RUN)), [4, 0]);
    let wider = series(4).replace("max = [1, 1]", "max = [1, 2]");
    assert_eq!(counts(&sandbox.write("run [1]/e.toml", wider).json(&RUN)), [4, 0]);
}

#[test]
fn frames_with_one_name_keep_their_models_apart() {
    let sandbox = Sandbox::new();
    sandbox.write("0.5/U.csv", samples(0..30, 1.0)).write("1/U.csv", samples(0..30, 2.0));
    let fit =
        |pattern| ["fit", pattern, "--series", "--box", "0,0:1,1", "--degree", "3", "--no-report"];
    sandbox.stdout(&fit("*/U.csv"));
    assert_eq!(listing(&sandbox, "series-fit/frames"), ["0.5_U", "1_U"]);
    assert_mentions(&sandbox.stderr(&fit("*.vec"), 2), &["no file matches"]);
}

#[test]
fn the_table_and_the_report_follow_the_record_even_while_it_replaces_another() {
    let sandbox = frames();
    sandbox.stdout(&RUN);
    let timed = series(4).replace("series = true", "series = true\ntime_step = 0.25");
    sandbox.write("run [1]/e.toml", timed).stdout(&["run", RUN[1], "--out", "out"]);
    let table = records(&sandbox.read("out/series.csv"));
    assert_eq!(
        Vec::from_iter(table.iter().map(|row| &row["time"])),
        ["0.0", "0.25", "0.5", "0.75"]
    );
    assert_mentions(&sandbox.read("out/report.html"), &["<title>e.toml</title>", "t = 0.75"]);
}
