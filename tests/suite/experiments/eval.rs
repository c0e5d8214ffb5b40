//! The `eval` command.

use super::{cell, experiment, samples};
use crate::common::{Sandbox, assert_mentions, csv_rows};

const EVAL: [&str; 3] = ["eval", "e-fit/model.json", "points"];

fn fitted() -> Sandbox {
    let sandbox = experiment("[fit]\ndegree = 3\n");
    sandbox.stdout(&["run", "e.toml", "--no-report"]);
    sandbox
}

#[test]
fn a_long_file_comes_back_in_order_with_exact_derivatives() {
    let (sandbox, points) = (fitted(), samples(0..9000, 0.0));
    let text = sandbox
        .write("points", &points)
        .stdout(&[&EVAL[..], &["--with", "vorticity,divergence"]].concat());
    assert!(text.starts_with("x,y,u,v,vorticity,divergence\n"));
    let (rows, points) = (csv_rows(&text), csv_rows(&points));
    assert_eq!(rows.len(), points.len());
    for (row, point) in rows.iter().zip(&points) {
        assert_eq!(row[..2], point[..2]);
        let expected = cell(point[0], point[1]).into_iter().chain([0.0]);
        assert!(row[2..].iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12), "{row:?}");
    }
}

#[test]
fn every_row_is_evaluated_whatever_its_flags_and_wherever_it_lies() {
    let sandbox = fitted();
    sandbox.write("points", "# x y u v mask\n0.5 0.25 nan nan 1\n1 1 0 0 0\n2 0.5 0 0 0\n");
    let rows = csv_rows(&sandbox.stdout(&EVAL));
    assert_eq!(rows.len(), 3);
    assert!((rows[2][3] - cell(2.0, 0.5)[1]).abs() < 1e-10);
    assert_mentions(&sandbox.stderr(&EVAL, 0), &["1 of 3 points are outside"]);
}

#[test]
fn points_may_come_through_a_pipe() {
    let output = fitted().command(&[EVAL[0], EVAL[1], "-"]).write_stdin("0.5,0.25").unwrap();
    assert!((csv_rows(&String::from_utf8(output.stdout).unwrap())[0][2] - 0.125).abs() < 1e-12);
}

#[test]
fn faulty_points_are_named_before_anything_is_printed() {
    let sandbox = fitted();
    for (points, part) in
        [("x,y\n0.5,0.5\n0.5,\n", "line 3"), ("x\n0.5\n", "dimension 1"), ("1,2,3\n", "columns = ")]
    {
        sandbox.write("points", points).command(&EVAL).assert().code(2).stdout("");
        assert_mentions(&sandbox.stderr(&EVAL, 2), &[part]);
    }
}
