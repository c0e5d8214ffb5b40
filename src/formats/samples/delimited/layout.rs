//! How a text table is laid out, judged from its first rows.

use std::collections::BTreeMap;

use super::cells::{self, SEPARATORS};
use super::header::{self, Header, Shape};
use super::words::Words;
use crate::formats::samples::table::{Decimal, Digits, Notation, is_number, readings};
use crate::{Error, Result};

/// How many rows the layout is judged from.
const ROWS_EXAMINED: usize = 120;

pub(super) struct Layout {
    pub(super) separator: u8,
    pub(super) notation: Notation,
    pub(super) header: Option<Header>,
    /// The index of the line where the rows start.
    pub(super) start: usize,
    /// A row has at least this many cells, since remarks at its end may be left out.
    pub(super) least: usize,
    /// Any cell after this many is empty.
    pub(super) width: usize,
    /// The first rows of the usual width.
    pub(super) examples: Vec<Vec<String>>,
    /// For each column, the words that stand for numbers in it.
    pub(super) words: Vec<Option<Words>>,
}

/// A line split at a candidate separator.
struct SplitLine {
    line: usize,
    cells: Vec<String>,
    numeric: Vec<bool>,
}

impl SplitLine {
    fn numbers(&self) -> usize {
        self.numeric.iter().filter(|&&is_numeric| is_numeric).count()
    }
}

impl Layout {
    /// Looks for rows from the line with index `from` on. The lines start at `first_line`.
    pub(super) fn detect(
        lines: &[&str],
        first_line: u64,
        from: usize,
        decimal: Option<Decimal>,
    ) -> Result<Self> {
        let texts = lines.iter().enumerate().skip(from);
        let texts = texts.filter_map(|(index, line)| Some((index, cells::row_text(line)?)));
        let texts: Vec<_> =
            texts.filter(|(_, text)| text.contains(char::is_numeric)).take(ROWS_EXAMINED).collect();
        let occurs = |&s: &u8| s == cells::SPACES || texts.iter().any(|t| t.1.contains(s as char));
        let attempts = SEPARATORS.into_iter().filter(occurs).filter_map(|separator| {
            let row = |&(line, text): &(usize, &str)| {
                let cells = cells::split(text, separator);
                SplitLine {
                    line,
                    numeric: cells.iter().map(|cell| is_number(cell)).collect(),
                    cells,
                }
            };
            let rows: Vec<SplitLine> =
                texts.iter().map(row).filter(|row| row.numbers() > 0).collect();
            let layout = Self::with_separator(lines, from, separator, &rows)?;
            let numbers: usize = rows.iter().map(SplitLine::numbers).sum();
            let is_even =
                rows.iter().all(|row| row.line < layout.start || layout.admits(&row.cells));
            Some((numbers, is_even, layout))
        });
        let attempts: Vec<_> = attempts.collect();
        let most = attempts.iter().map(|(numbers, ..)| *numbers).max().unwrap_or(0);
        let best = attempts.into_iter().rev().max_by_key(|(numbers, is_even, layout)| {
            let has_names = layout.header.as_ref().is_some_and(|h| h.fits && !h.may_be_prose);
            (has_names && 3 * numbers >= 2 * most, *numbers, *is_even)
        });
        let (.., mut layout) = best.ok_or_else(|| no_rows(lines))?;
        layout.notation = match decimal {
            Some(decimal) => Notation { decimal, is_certain: true },
            None => layout.find_notation(lines, first_line)?,
        };
        let column = |c: usize| layout.examples.iter().filter_map(move |row| row.get(c));
        // Among columns without names, a date is a remark.
        let has_names = layout.header.as_ref().is_some_and(|header| !header.may_be_prose);
        let words =
            |c: usize| Words::among(column(c)).filter(|&own| has_names || own != Words::Dates);
        layout.words = (0..layout.width).map(words).collect();
        Ok(layout)
    }

    fn with_separator(
        lines: &[&str],
        from: usize,
        separator: u8,
        rows: &[SplitLine],
    ) -> Option<Self> {
        let mut weights = BTreeMap::new();
        rows.iter().for_each(|row| *weights.entry(row.cells.len()).or_insert(0) += row.numbers());
        let width = weights.into_iter().max_by_key(|(_, weight)| *weight)?.0;
        let usual: Vec<&SplitLine> = rows.iter().filter(|row| row.cells.len() == width).collect();
        let holds_numbers = |&column: &usize| {
            let filled = usual.iter().filter(|row| !row.cells[column].is_empty());
            let numeric = filled.clone().filter(|row| row.numeric[column]).count();
            numeric > 0 && 2 * numeric >= filled.count()
        };
        let columns: Vec<usize> = (0..width).filter(holds_numbers).collect();
        let is_sound = |row: &&&SplitLine| {
            let has_text = columns.iter().any(|&c| !row.numeric[c] && !row.cells[c].is_empty());
            !has_text && 2 * columns.iter().filter(|&&c| row.numeric[c]).count() > columns.len()
        };
        let first_sound = usual.iter().find(is_sound).or(usual.first())?.line;
        let shape = Shape { separator, numbers: columns.last()? + 1, width };
        let header = header::find(&lines[from..first_sound], &shape).map(|mut header| {
            (header.line, header.last_line) = (header.line + from, header.last_line + from);
            header
        });
        // A faulty first row must be reported, not taken for a title.
        let is_rowlike = |row: &&SplitLine| {
            let filled = row.cells.iter().filter(|cell| !cell.is_empty()).count();
            2 * row.numbers() > filled || row.numeric[0] && filled == width && width <= 4
        };
        let start = match &header {
            Some(header) if !header.may_be_prose => header.last_line + 1,
            _ => rows.iter().find(is_rowlike).map_or(first_sound, |row| row.line.min(first_sound)),
        };
        let examples = usual.iter().filter(|row| row.line >= start).map(|row| row.cells.clone());
        let (notation, examples) = (Notation::default(), examples.collect());
        let mut layout = Self {
            separator,
            notation,
            header: None,
            start,
            least: shape.numbers,
            width,
            examples,
            words: Vec::new(),
        };
        if let Some(header) = &header {
            layout.expect_names(header.names.len(), header.fits);
        }
        Some(Self { header, ..layout })
    }

    /// Requires rows to have a cell for each name, unless the names fit them already.
    pub(super) fn expect_names(&mut self, count: usize, fits: bool) {
        if !fits {
            (self.least, self.width) = (count, count);
        }
    }

    /// The number in a cell. In a column of words such as true and false, those are 1 and 0.
    pub(super) fn value(&self, column: usize, cell: &str) -> Option<(f64, Digits)> {
        let word = || Some(((*self.words.get(column)?)?.value(cell)?, Digits::default()));
        self.notation.parse(cell).or_else(word)
    }

    pub(super) fn admits(&self, cells: &[String]) -> bool {
        cells.len() >= self.least && cells::filled(cells) <= self.width
    }

    /// Numbers such as 0,5 or 1,234.5 show which mark is the decimal one; 1,234 does not.
    fn find_notation(&self, lines: &[&str], first_line: u64) -> Result<Notation> {
        let (mut votes, mut doubtful) = ([0, 0], None);
        for (index, line) in lines.iter().enumerate().skip(self.start) {
            for cell in cells::split(cells::row_text(line).unwrap_or(""), self.separator) {
                match readings(&cell) {
                    [true, false] => votes[0] += 1,
                    [false, true] => votes[1] += 1,
                    [true, true] if cell.contains(',') => _ = doubtful.get_or_insert((index, cell)),
                    _ => {}
                }
            }
            if votes[0] + votes[1] >= ROWS_EXAMINED {
                break;
            }
        }
        let decimal = if votes[1] > votes[0] { Decimal::Comma } else { Decimal::Point };
        match (votes, doubtful) {
            ([0, 0], Some((index, cell))) => Err(Error::input(format!(
                "line {}: the comma in {cell} may mark decimals or thousands, and no other number \
                 shows which. Say decimal = \"comma\" or \"point\" (--decimal)",
                first_line + index as u64
            ))),
            ([points, commas], _) => {
                Ok(Notation { decimal, is_certain: (points == 0) != (commas == 0) })
            }
        }
    }
}

fn no_rows(lines: &[&str]) -> Error {
    Error::input(if lines.iter().all(|line| line.trim().is_empty()) {
        "the file is empty"
    } else {
        "the file has no rows of numbers"
    })
}
