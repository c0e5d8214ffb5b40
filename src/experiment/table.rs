//! Rows of a JSON table as CSV.

use serde_json::{Map, Value};

use crate::formats::text::csv_text;

pub(crate) type Row = Map<String, Value>;

/// These keys of an object, in this order. What it lacks is null.
pub(super) fn picked(object: &Value, keys: &[&str]) -> Row {
    keys.iter().map(|&key| (key.into(), object[key].clone())).collect()
}

/// All rows have the same keys.
pub(super) fn to_csv(rows: &[Row]) -> Vec<u8> {
    let header = rows.first().map(|row| row.keys().cloned().collect::<Vec<_>>());
    let cells = rows.iter().map(|row| row.values().map(cell).collect());
    header
        .into_iter()
        .chain(cells)
        .flat_map(|cells| (cells.join(",") + "\n").into_bytes())
        .collect()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => {
            csv_text(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into()
        }
        Value::Array(items) => {
            let words: Vec<&str> = items.iter().filter_map(Value::as_str).collect();
            cell(
                &words
                    .join(if words.iter().any(|word| word.contains(' ')) { " | " } else { " " })
                    .into(),
            )
        }
        number => number.to_string(),
    }
}
