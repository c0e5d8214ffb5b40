//! What a user is told about a faulty experiment.

use super::{SQUARE, experiment};
use crate::common::assert_mentions;

const RUN: [&str; 3] = ["run", "e.toml", "--no-report"];

#[test]
fn a_faulty_key_or_value_is_pointed_at() {
    for (rest, parts) in [
        (
            "[fit]\ndegre = 3\n",
            &["e.toml:6:1", "did you mean `degree`?", "degre = 3\n    ^^^^^"][..],
        ),
        ("degree = 3\n", &["e.toml:5:1", "[fit]"]),
        ("[fitt]\n", &["did you mean `fit`?"]),
        ("columns = { x = 1, vortcity = 2 }\n", &["e.toml:5:", "did you mean `vorticity`?"]),
        ("[fit]\nconstraints = [\"divergence_free\"]\n", &["e.toml:6:", "`divergence-free`?"]),
        ("[fit]\ndegree = -1\n", &["e.toml:6:10", "whole number"]),
        ("[fit]\ndegree = 3\ntolerance = 1e-6\n", &["not both"]),
        ("[fit]\ntime_limit = 0\n", &["e.toml:6:14", "seconds"]),
        ("[[domain.walls]]\nall = true\nconditon = \"open\"\n", &["did you mean `condition`?"]),
        ("[[data]]\nfile = \"C:\\users\\a.csv\"\n", &["single quotes"]),
        ("[[data]]\nfile = \"absent.csv\"\n", &["cannot read absent.csv"]),
        ("[[data]]\nfile = \"*.vec\"\n", &["series = true"]),
        ("[fit]\ndegree = 1\n", &["lowest degree that works is 2"]),
    ] {
        assert_mentions(&experiment(rest).stderr(&RUN, 2), parts);
    }
}

#[test]
fn missing_and_misshapen_tables_are_named() {
    let sandbox = experiment("");
    let data = "[[data]]\nfile = \"samples.csv\"\n";
    for (text, part) in [
        (SQUARE.to_string(), "no [[data]]"),
        (format!("{SQUARE}[data]\nfile = \"samples.csv\"\n"), "double brackets"),
        (format!("[domain]\nvertices = [[0, 0], [1, 1], [2, 2]]\n{data}"), "flat"),
        (format!("[domain]\nhalfspaces = [[1, 0, 0], [-1, 0, 1]]\n{data}"), "empty"),
        (format!("[domain]\nbox = {{ min = [0, 0, 0], max = [1, 1, 1] }}\n{data}"), "dimension 3"),
    ] {
        assert_mentions(&sandbox.write("e.toml", text).stderr(&RUN, 2), &[part]);
    }
    assert_mentions(
        &sandbox.write("e.toml", data).stderr(&["dims", "e.toml"], 2),
        &["no [domain]"],
    );
}

#[test]
fn samples_outside_are_counted_unless_their_digits_excuse_them() {
    let sandbox = experiment("");
    let domain = "[domain]\nbox = { min = [0, 0], max = [\"2/3\", 1] }\n";
    sandbox
        .write("e.toml", format!("{domain}[[data]]\nfile = \"samples.csv\"\n[fit]\ndegree = 2\n"));
    let rows =
        "x,y,u,v\n0.5,0.5,1,0\n0.125,0.25,0,1\n0.667,0.5,0,1\n0.668,0.5,0,1\n0.3,0.3,nan,0\n";
    let summary = sandbox.write("samples.csv", rows).json(&RUN);
    assert_eq!(
        (summary["samples_used"].as_u64(), summary["samples_dropped"].as_u64()),
        (Some(3), Some(2))
    );
    assert_mentions(&sandbox.stderr(&RUN, 0), &["outside", "1 NaN, infinite or missing (line 6)"]);
    sandbox.write("samples.csv", "x,y,u,v\n10,20,1,0\n30,40,0,1\n0.5,0.5,0,0\n");
    assert_mentions(&sandbox.stderr(&RUN, 2), &["[0.5, 30] × [0.5, 40]", "× [0, 1]"]);
}

#[test]
fn a_domain_without_walls_takes_the_dimension_of_its_samples() {
    let sandbox = experiment("");
    let text = "```toml\n[domain]\nhalfspaces =\u{a0}[]\n[[data]]\nfile = \"../samples.csv\"\n[fit]\ndegree = 3\n```\n";
    let summary =
        sandbox.write("elsewhere/e.toml", text).json(&["run", "elsewhere/e.toml", "--no-report"]);
    assert_eq!(summary["dimension"], 20);
    assert!(summary["sse"].as_f64().unwrap() < 1e-20);
}

#[test]
fn a_bad_fluid_or_method_is_refused_at_its_table_and_as_a_flag() {
    for (rest, flags, part) in [
        ("[fluid]\nviscosity = -1\n", "--viscosity -1", "`viscosity` must be positive"),
        ("[fluid]\nviscosity = 'thick'\n", "--viscosity thick", "a number, or \"auto\""),
        ("[fluid]\nviscosity = 'auto'\ndensity = 0\n", "--viscosity auto --density 0", "`density`"),
        ("[fluid]\ndensity = 2\n", "--density 2", "viscosity"),
        ("[fit]\nspacing = 0\n", "--spacing 0", "`spacing` must be positive"),
        ("[fit]\nmethod = 'spline'\ndegree = 3\n", "--method spline --degree 3", "only one"),
        ("[fit]\nunsteady = true\ndegree = 3\n", "--unsteady --degree 3", "only one"),
    ] {
        let sandbox = experiment(rest);
        assert_mentions(&sandbox.stderr(&RUN, 2), &["e.toml:", part]);
        let fit = format!("fit samples.csv --box 0,0:1,1 {flags}");
        assert_mentions(&sandbox.stderr(&Vec::from_iter(fit.split(' ')), 2), &[part]);
    }
    let misplaced = experiment("[fit]\nviscosity = 1\n").stderr(&RUN, 2);
    assert_mentions(&misplaced, &["belongs under [fluid]"]);
}
