//! Faults in an experiment file, pointed at.

use std::ops::Range;
use std::path::Path;

use crate::Error;
use crate::formats::text::nearest;

/// Keys that people put under the wrong heading, most often by leaving the heading out.
const HOMES: [(&str, &str); 5] = [
    ("[domain]", "vertices halfspaces box regular_polygon outline ball cylinder walls obstacles"),
    ("[[data]]", "file kind columns series scale shift flip time_step"),
    (
        "[fit]",
        "degree max_degree constraints smoothing robust engine time_limit method spacing unsteady",
    ),
    ("[fluid]", "viscosity density"),
    ("[sweep]", "degrees samples kinds validation"),
];

/// The place and the message, then the line with a mark under the fault.
pub(super) fn pointed(path: &Path, text: &str, span: Range<usize>, message: &str) -> Error {
    const CONTEXT: usize = 60;
    let (before, after) = text.split_at_checked(span.start).unwrap_or((text, ""));
    let (line, opening) =
        (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap_or(""));
    let column = opening.chars().count();
    let visible = |c: char| if c.is_control() { ' ' } else { c };
    let left: String = opening.chars().skip(column.saturating_sub(CONTEXT)).map(visible).collect();
    let right: String =
        after.lines().next().unwrap_or("").chars().take(CONTEXT).map(visible).collect();
    let width = right.char_indices().take_while(|(at, _)| *at < span.len()).count().max(1);
    let (indent, mark) = (" ".repeat(left.chars().count()), "^".repeat(width));
    Error::input(format!(
        "{}:{line}:{}: {message}\n    {left}{right}\n    {indent}{mark}",
        path.display(),
        column + 1
    ))
}

pub(super) fn explain(path: &Path, text: &str, error: &toml::de::Error) -> Error {
    let message = reworded(error.message());
    match error.span().filter(|span| span.end > 0) {
        Some(span) => {
            let hint =
                hint(&message, text, span.start).map_or(String::new(), |hint| format!(". {hint}"));
            pointed(path, text, span, &(message + &hint))
        }
        None => Error::input(message).at(path.display()),
    }
}

/// Serde's message in the words of TOML.
fn reworded(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let unknown = |what: &str, plural: &str| {
        let (word, known) = quoted.split_first()?;
        let home =
            HOMES.iter().find(|(_, keys)| what == "key" && keys.split(' ').any(|key| key == *word));
        let advice = match (nearest(word, known.iter().copied()), home) {
            (Some(near), Some((home, _))) => {
                format!("; did you mean `{near}`, or to put it under {home}?")
            }
            (Some(near), None) => format!("; did you mean `{near}`?"),
            (None, Some((home, _))) => format!("; it belongs under {home}."),
            (None, None) => ".".into(),
        };
        Some(format!("unknown {what} `{word}`{advice} The {plural} here are {}", known.join(", ")))
    };
    let special = match message.split(' ').take(2).collect::<Vec<_>>()[..] {
        ["unknown", "field"] => unknown("key", "keys"),
        ["unknown", "variant"] => unknown("value", "choices"),
        _ => None,
    };
    const WORDS: [(&str, &str); 7] = [
        ("missing field", "missing key"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected f64", "expected a number"),
        ("expected a boolean", "expected true or false"),
        ("type: map", "type: table"),
        ("type: sequence", "type: list"),
        ("a sequence", "a list"),
    ];
    special.unwrap_or_else(|| {
        WORDS.iter().fold(message.into(), |text, (old, new)| text.replace(old, new))
    })
}

fn hint(message: &str, text: &str, at: usize) -> Option<String> {
    let (before, after) = text.split_at_checked(at)?;
    let line = before.rsplit('\n').next()?.to_string() + after.lines().next().unwrap_or("");
    let is_lookalike = |c: &char| "“”‘’−＝，".contains(*c);
    if ["[data]", "[domain.walls]", "[domain.obstacles]"].contains(&line.trim())
        && message.contains("a list")
    {
        Some(format!("Write [{}], with double brackets", line.trim()))
    } else if message.contains("escape") || message.contains("unicode") {
        Some("Write a Windows path with / or in 'single quotes'".into())
    } else {
        let found = line.chars().find(is_lookalike)?;
        Some(format!(
            "The line holds U+{:04X}, which only looks like an ASCII character",
            found as u32
        ))
    }
}
