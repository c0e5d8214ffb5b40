//! How many rows a file has, and what became of them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::selection::Reason;
use super::table::Table;

#[derive(Clone, Debug, Default)]
pub(super) struct Census {
    pub(super) valid: usize,
    /// For each reason, the count and the first line.
    dropped: BTreeMap<Reason, (usize, u64)>,
    pub(super) warnings: Vec<String>,
}

impl Census {
    pub(super) fn drop_row(&mut self, reason: Reason, line: u64) {
        self.dropped.entry(reason).or_insert((0, line)).0 += 1;
    }

    /// `later` is of rows further on.
    pub(super) fn merge(&mut self, later: Self) {
        self.valid += later.valid;
        for (reason, (count, line)) in later.dropped {
            self.dropped.entry(reason).or_insert((0, line)).0 += count;
        }
    }

    pub(super) fn rows(&self) -> usize {
        self.valid + self.dropped.values().map(|(count, _)| count).sum::<usize>()
    }

    pub(super) fn reasons(&self, table: &Table) -> BTreeMap<String, usize> {
        let mut reasons = BTreeMap::new();
        for (reason, (count, _)) in &self.dropped {
            *reasons.entry(reason.describe(&table.contents.names)).or_insert(0) += count;
        }
        reasons
    }

    /// The dropped rows in words, if there are any.
    pub(super) fn losses(&self, table: &Table) -> Option<String> {
        let part = |(reason, (count, line)): (&Reason, &(usize, u64))| {
            let (why, place) = (reason.describe(&table.contents.names), table.place(*line));
            format!("{count} {why} ({}{place})", if *count == 1 { "" } else { "first in " })
        };
        let parts: Vec<String> = self.dropped.iter().map(part).collect();
        let (rows, lost) = (self.rows(), self.rows() - self.valid);
        (lost > 0).then(|| format!("dropped {lost} of {rows} rows: {}", parts.join(", ")))
    }
}

/// What was read from a file, under the names that JSON output uses.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub(crate) file: String,
    pub(crate) format: String,
    pub(crate) kind: String,
    /// For each role, its column: the name, or the number from 1.
    pub(crate) columns: serde_json::Map<String, serde_json::Value>,
    /// As the file gives them.
    pub(crate) position_unit: Option<String>,
    pub(crate) value_unit: Option<String>,
    pub(crate) rows: usize,
    pub(crate) valid: usize,
    /// The number of rows for each reason.
    pub(crate) dropped: BTreeMap<String, usize>,
}

impl Reading {
    /// Such as `x = "X mm", y = 2`.
    pub(crate) fn columns_line(&self) -> String {
        let entry = |(role, column): (&String, &serde_json::Value)| match column.as_str() {
            Some(name) if name == role => role.clone(),
            _ => format!("{role} = {column}"),
        };
        self.columns.iter().map(entry).collect::<Vec<_>>().join(", ")
    }
}
