//! How many rows a file has, and what became of them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::samples::TrackSummary;

#[derive(Clone, Debug, Default)]
pub(super) struct RowCounts {
    pub(super) valid: usize,
    /// The dropped rows, by their reason in words.
    dropped: BTreeMap<String, Dropped>,
    pub(super) warnings: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Dropped {
    pub(super) count: usize,
    /// Where the first is.
    pub(super) place: String,
    /// Whether some look like a fault, and not like the writer's way to mark a row invalid.
    pub(super) is_suspect: bool,
}

impl RowCounts {
    /// Adds dropped rows that come later in the file.
    pub(super) fn drop_rows(&mut self, reason: String, more: Dropped) {
        let all =
            self.dropped.entry(reason).or_insert_with(|| Dropped { count: 0, ..more.clone() });
        all.count += more.count;
        all.is_suspect |= more.is_suspect;
    }

    /// Adds the counts of rows that come later in the file.
    pub(super) fn merge(&mut self, later: Self) {
        /// A thousand frames may each have the same to say.
        const MOST_WARNINGS: usize = 10;
        self.valid += later.valid;
        later.dropped.into_iter().for_each(|(reason, more)| self.drop_rows(reason, more));
        self.warnings.extend(later.warnings);
        self.warnings.truncate(MOST_WARNINGS);
    }

    pub(super) fn rows(&self) -> usize {
        self.valid + self.dropped.values().map(|dropped| dropped.count).sum::<usize>()
    }

    pub(super) fn reasons(&self) -> BTreeMap<String, usize> {
        self.dropped.iter().map(|(reason, dropped)| (reason.clone(), dropped.count)).collect()
    }

    pub(super) fn has_suspect_rows(&self) -> bool {
        self.dropped.values().any(|dropped| dropped.is_suspect)
    }

    /// The dropped rows in words.
    pub(super) fn losses(&self) -> String {
        let part = |(why, Dropped { count, place, .. }): (&String, &Dropped)| {
            format!("{count} {why} ({}{place})", if *count == 1 { "" } else { "first in " })
        };
        let parts: Vec<String> = self.dropped.iter().map(part).collect();
        format!(
            "dropped {} of {} rows: {}",
            self.rows() - self.valid,
            self.rows(),
            parts.join(", ")
        )
    }
}

/// What was read from a file, under the names that JSON output uses.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// Its path, or the first and last of several.
    pub file: String,
    /// The format, or the program that wrote it.
    pub format: String,
    /// `velocity`, `component`, `vorticity`, `divergence`, `pressure` or `tracks`.
    pub kind: String,
    /// For each role, its column: the name, or the number from 1.
    pub(crate) columns: serde_json::Map<String, serde_json::Value>,
    /// As the file gives it.
    pub position_unit: Option<String>,
    /// Likewise.
    pub value_unit: Option<String>,
    /// How many rows were read.
    pub rows: usize,
    /// How many of those were used.
    pub valid: usize,
    /// The number of the others, for each reason.
    pub dropped: BTreeMap<String, usize>,
    /// How many frames, zones or sheets the file has.
    pub frames: usize,
    /// What smoothing found, if the file holds tracks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tracks: Option<TrackSummary>,
}

impl Reading {
    /// The columns that were read, such as `x = "X mm", y = 2`.
    pub fn columns_line(&self) -> String {
        let entry = |(role, column): (&String, &serde_json::Value)| match column.as_str() {
            Some(name) if name == role => role.clone(),
            _ => format!("{role} = {column}"),
        };
        self.columns.iter().map(entry).collect::<Vec<_>>().join(", ")
    }
}
