//! Any table in text: its writer, names and layout.

use std::sync::Arc;

use super::dialect::{Clues, Declared};
use super::layout::Layout;
use super::rows::RowReader;
use super::span::Span;
use super::words::Words;
use super::{cells, header};
use crate::Result;
use crate::formats::samples::names::{Confidence, Meaning, Name, parse_together};
use crate::formats::samples::table::{Contents, Decimal, PendingBlock, Picks, Rows, Table};
use crate::formats::text::{dates, decode_line};

struct TextRows {
    span: Span,
    layout: Layout,
    names: Vec<String>,
    first_line: u64,
    first_chunk_bytes: usize,
}

/// `declared` is for a span whose heading lies outside it.
pub(crate) fn open(
    span: Span,
    declared: Option<Declared>,
    decimal: Option<Decimal>,
) -> Result<Table> {
    let first_chunk = span.chunks().next().transpose()?.unwrap_or_default();
    let text = decode_line(&first_chunk.bytes);
    let lines: Vec<&str> = text.lines().collect();
    let opening = lines.iter().position(|line| opens_with_number(line)).unwrap_or(lines.len());
    let clues = Clues { lines: &lines, preamble: &lines[..opening], names: &[], examples: &[] };
    let declared = declared.map_or_else(|| (clues.dialect().declare)(&clues), Ok)?;
    let mut layout = Layout::detect(&lines, span.lines.start, declared.skip, decimal)?;
    let (mut names, may_be_prose) = column_names(&mut layout, &declared);
    let value = |(column, cell): (usize, &String)| {
        Some(layout.value(column, cell).filter(|_| !cell.is_empty())?.0)
    };
    let examples: Vec<Vec<_>> =
        layout.examples.iter().map(|row| row.iter().enumerate().map(value).collect()).collect();
    let dialect = Clues { names: &names, examples: &examples, ..clues }.dialect();
    if names.is_empty() {
        names.extend(dialect.implied.iter().take(layout.width).map(|name| name.to_string()));
    }
    let is_unnamed = may_be_prose
        || names.is_empty() && !header::has_stray_names(&lines[declared.skip..layout.start]);
    let comma = if layout.notation.decimal == Decimal::Comma { ", decimal commas" } else { "" };
    let is_validity = |&column: &usize| layout.words.get(column) == Some(&Some(Words::Validity));
    let mut contents = Contents {
        writer: declared.writer.unwrap_or(dialect.writer),
        details: format!("separated by {}{comma}", cells::separator_name(layout.separator)),
        meanings: parse_together(names.iter().filter(|_| !is_unnamed)),
        names: names.clone(),
        is_unnamed,
        width: layout.width,
        examples,
        validity_columns: (0..layout.width).filter(is_validity).collect(),
        promised: declared.rows,
        length_unit: declared.length_unit,
        speed_unit: declared.speed_unit,
        ..Contents::default()
    };
    forget_repeated_coordinates(&mut contents);
    mark_dates(&mut contents.meanings, &layout.words);
    let (first_line, first_chunk_bytes) =
        (span.lines.start + layout.start as u64, first_chunk.bytes.len());
    let rows = TextRows { span, layout, names, first_line, first_chunk_bytes };
    Ok(Table { contents, rows: Arc::new(rows) })
}

impl Rows for TextRows {
    fn blocks<'a>(
        &'a self,
        picks: &'a Picks,
    ) -> Box<dyn Iterator<Item = PendingBlock<'a>> + Send + 'a> {
        let Self { layout, names, first_line, .. } = self;
        Box::new(self.span.chunks().map(move |chunk| -> PendingBlock {
            let reader = RowReader { layout, names, first_line: *first_line, picks };
            Box::new(move || reader.read(&chunk?))
        }))
    }

    fn estimated_blocks(&self) -> f64 {
        (self.span.bytes as f64 / self.first_chunk_bytes.max(1) as f64).max(1.0)
    }

    fn row_word(&self) -> &'static str {
        "line"
    }
}

pub(crate) fn opens_with_number(line: &str) -> bool {
    line.trim_start().trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
}

/// The names, and whether they may be only the words of a remark.
fn column_names(layout: &mut Layout, declared: &Declared) -> (Vec<String>, bool) {
    let header = layout.header.as_ref();
    let stands_alone = header.is_none_or(|header| header.may_be_prose);
    if !declared.names.is_empty() && stands_alone {
        let count = declared.names.len();
        layout.expect_names(count, (layout.least..=layout.width).contains(&count));
        (declared.names.clone(), false)
    } else {
        (header.map_or(Vec::new(), |header| header.names.clone()), header.is_some() && stands_alone)
    }
}

/// A column of dates is the time whatever its name, unless another is, or holds the hour of the day.
fn mark_dates(names: &mut [Name], words: &[Option<Words>]) {
    let is_time = |name: &Name| {
        matches!(name.meaning, Meaning::Time(Confidence::Likely | Confidence::Sure))
            || ["hour", "hh", "timeofday"].contains(&name.stem.as_str())
    };
    let mut has_time = names.iter().any(is_time);
    for (name, _) in names.iter_mut().zip(words).filter(|(_, words)| **words == Some(Words::Dates))
    {
        name.unit = Some(dates::UNIT.into());
        if !std::mem::replace(&mut has_time, true) {
            name.meaning = Meaning::Time(Confidence::Likely);
        }
    }
}

/// Fluent writes the coordinates first, and again if they are among the chosen quantities.
fn forget_repeated_coordinates(contents: &mut Contents) {
    for later in 0..contents.meanings.len() {
        let is_twin = |earlier: usize| {
            contents.names[earlier] == contents.names[later]
                && contents.column(earlier).eq(contents.column(later))
        };
        if contents.meanings[later].is_position() && (0..later).any(is_twin) {
            contents.meanings[later].meaning = Meaning::Unknown;
        }
    }
}
