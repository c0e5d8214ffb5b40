//! What a run prints about itself.

use std::path::Path;

use serde_json::Value;

use crate::cli::print;
use crate::experiment::{Outcome, Results, SeriesOutcome, SweepOutcome};
use crate::report::{paragraphs, rounded};
use crate::{Error, ErrorKind, Result};

const LINE_WIDTH: usize = 96;
/// A longer table is left to its file.
const MOST_ROWS: usize = 60;
const MOST_FAILURES: usize = 20;

pub(super) fn give(results: &Results, out: &Path, with_report: bool, as_json: bool) -> Result<()> {
    let (summary, warnings, mut text, main_file) = match results {
        Results::Single(one) => {
            (one.summary(), &one.fit.summary.warnings, single(one), "model.json")
        }
        Results::Series(all) => (all.summary(), &all.total.warnings, series(all), "series.csv"),
        Results::Sweep(all) => {
            (all.summary(), &all.chosen.fit.summary.warnings, sweep(all), "sweep.csv")
        }
    };
    print::warnings(warnings);
    let files = [main_file, "summary.json"].into_iter().chain(with_report.then_some("report.html"));
    text +=
        &format!("\n\nResults are in {}: {}.", out.display(), files.collect::<Vec<_>>().join(", "));
    if as_json { print::json(&summary) } else { print::to_stdout(|out| writeln!(out, "{text}")) }?;
    match results {
        Results::Series(all) => failures(all),
        _ => Ok(()),
    }
}

fn wrapped(paragraph: &str) -> String {
    let mut lines = vec![String::new()];
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.is_empty() => *line += word,
            Some(line) if line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines.join("\n")
}

fn single(outcome: &Outcome) -> String {
    let story: Vec<String> =
        paragraphs(&outcome.page("")).iter().map(|text| wrapped(text)).collect();
    let notes: Vec<String> = outcome.notes.iter().map(|text| wrapped(text)).collect();
    format!("{}\n\n{}", notes.join("\n"), story.join("\n"))
}

fn series(outcome: &SeriesOutcome) -> String {
    let (all, resumed) = (outcome.rows.len(), outcome.resumed);
    let mut text = format!(
        "{} of {all} frames have a model, each in its folder under frames/.",
        all - outcome.failures.len()
    );
    if resumed > 0 {
        text += &format!(" An earlier run had finished {resumed} of them.");
    }
    let keys = ["frame", "file", "status", "degree", "samples_used", "rmse", "rms_speed"];
    table(&outcome.rows, &keys) + &wrapped(&text)
}

fn sweep(outcome: &SweepOutcome) -> String {
    let scores =
        outcome.rows[0].keys().map(String::as_str).filter(|key| key.ends_with("_relative_error"));
    let keys = ["row", "kinds", "constraints", "samples", "degree", "dimension", "sse"];
    let why = if scores.clone().count() > 0 {
        "with the least validation error"
    } else {
        "the last with a fit"
    };
    let mut text = table(&outcome.rows, &keys.into_iter().chain(scores).collect::<Vec<_>>());
    for row in outcome.rows.iter().filter(|row| !row["error"].is_null()).take(MOST_FAILURES) {
        text += &wrapped(&format!("Row {} has no fit: {}", row["row"], cell(&row["error"])));
        text.push('\n');
    }
    text + &format!(
        "model.json is row {} of {}, {why}.",
        outcome.chosen_row + 1,
        outcome.rows.len()
    )
}

fn cell(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace(|c: char| c.is_control(), " "),
        Value::Array(items) if !items.is_empty() => {
            items.iter().map(cell).collect::<Vec<_>>().join("+")
        }
        Value::Number(number) if number.is_f64() => rounded(number.as_f64().unwrap_or(f64::NAN), 4),
        Value::Number(number) => number.to_string(),
        _ => "-".into(),
    }
}

/// Aligned columns, leaving out those that are empty, and then a blank line.
fn table(rows: &[serde_json::Map<String, Value>], keys: &[&str]) -> String {
    if rows.len() > MOST_ROWS {
        return String::new();
    }
    let mut lines = vec![String::new(); rows.len() + 1];
    for &key in keys.iter().filter(|&&key| rows.iter().any(|row| cell(&row[key]) != "-")) {
        let cells: Vec<String> =
            [key.into()].into_iter().chain(rows.iter().map(|row| cell(&row[key]))).collect();
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        lines.iter_mut().zip(cells).for_each(|(line, cell)| *line += &format!("{cell:<width$}  "));
    }
    lines.iter().flat_map(|line| [line.trim_end(), "\n"]).chain(["\n"]).collect()
}

/// The other frames have been saved, but a script must still learn that some were not.
fn failures(outcome: &SeriesOutcome) -> Result<()> {
    let failures = &outcome.failures;
    failures
        .iter()
        .take(MOST_FAILURES)
        .for_each(|error| print::note(format_args!("failed: {error}")));
    let message = format!(
        "{} of {} frames failed; series.csv has the reasons",
        failures.len(),
        outcome.rows.len()
    );
    match failures.iter().all(|error| error.kind() == ErrorKind::Input) {
        _ if failures.is_empty() => Ok(()),
        true => Err(Error::input(message)),
        false => Err(Error::failure(message)),
    }
}
