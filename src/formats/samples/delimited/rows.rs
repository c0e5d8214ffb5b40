//! The rows of a text table. Plain ones are read in one pass over their bytes; any other line is
//! decoded and split, which gives the same numbers or names what is wrong.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::cells::{self, SPACES};
use super::layout::Layout;
use crate::formats::samples::table::{Block, Decimal, Digits, Notation, Picks, scan};
use crate::formats::text::{Chunk, decode_line, excerpt};
use crate::{Error, Result};

pub(super) struct RowReader<'a> {
    pub(super) layout: &'a Layout,
    pub(super) names: &'a [String],
    /// The lines before this one are titles and names.
    pub(super) first_line: u64,
    pub(super) picks: &'a Picks,
}

impl RowReader<'_> {
    pub(super) fn read(&self, chunk: &Chunk) -> Result<Block> {
        let picks = &self.picks.columns;
        let least = picks.iter().map(|column| column + 1).fold(self.layout.least, usize::max);
        let mut slots = vec![None; self.layout.width.max(least)];
        picks.iter().enumerate().for_each(|(slot, &column)| slots[column] = Some(slot));
        let mut block = Block::new(picks.len());
        // A number and its separator seldom take fewer than six bytes.
        let rows = chunk.bytes.len() / (6 * self.layout.width);
        block.values.reserve(rows * picks.len());
        block.lines.reserve(rows);
        let mut row = vec![(0.0, Digits::default()); picks.len()];
        let (mut rest, mut line) = (&chunk.bytes[..], chunk.first_line);
        while !rest.is_empty() {
            let is_in_table = line >= self.first_line;
            let plain =
                is_in_table.then(|| self.plain_row(rest, &slots, least, &mut row)).flatten();
            let (length, lines) =
                plain.map_or_else(|| self.record(rest, is_in_table), |length| (length, 1));
            let is_cut = chunk.ends_abruptly && length + 1 == rest.len();
            let at_line = |error: Error| {
                let hint = if is_cut { ". The file ends here: is it truncated?" } else { "" };
                Error::input(format!("line {line}: {error}{hint}"))
            };
            let is_row = plain.is_some()
                || is_in_table
                    && self
                        .other_line(&decode_line(&rest[..length]), least, &mut row, &mut block)
                        .map_err(at_line)?;
            if is_row {
                for (&(value, digits), finest) in row.iter().zip(&mut block.digits) {
                    block.values.push(value);
                    finest.merge(digits);
                }
                block.lines.push(line);
                if is_cut && self.ends_short(&decode_line(&rest[..length])) {
                    block.cut_line = Some(line);
                }
            }
            (rest, line) = (&rest[length + 1..], line + lines);
        }
        Ok(block)
    }

    /// The length of the next row and how many lines it takes: a quoted remark may hold line ends.
    fn record(&self, bytes: &[u8], is_in_table: bool) -> (usize, u64) {
        const MOST_LINES: u64 = 20;
        let mut ends = memchr::memchr_iter(b'\n', bytes).zip(1..=MOST_LINES);
        let first = ends.next().unwrap_or((bytes.len() - 1, 1));
        let is_open = |end: usize| memchr::memchr_iter(b'"', &bytes[..end]).count() % 2 == 1;
        let is_row = |&(end, _): &(usize, u64)| {
            let text = decode_line(&bytes[..end]);
            let cells = cells::split(cells::row_text(&text).unwrap_or(""), self.layout.separator);
            // An inch mark opens no quotation.
            cells.iter().filter(|cell| cell.contains('\n')).count() == 1
                && cells.len() == self.layout.width
        };
        let closed =
            (is_in_table && is_open(first.0)).then(|| ends.find(|(end, _)| !is_open(*end)));
        closed.flatten().filter(is_row).unwrap_or(first)
    }

    /// The length of the line, if it is a row of plain numbers. `bytes` end in a line end.
    #[inline]
    fn plain_row(
        &self,
        bytes: &[u8],
        slots: &[Option<usize>],
        least: usize,
        row: &mut [(f64, Digits)],
    ) -> Option<usize> {
        let (separator, (mark, _)) = (self.layout.separator, self.layout.notation.decimal.marks());
        if separator == mark {
            return None;
        }
        let padding = if separator == b'\t' { b' ' } else { b'\t' };
        let skip = |mut at: usize| {
            while bytes[at] == b' ' || bytes[at] == padding {
                at += 1;
            }
            at
        };
        let mut at = skip(0);
        if !matches!(bytes[at], b'0'..=b'9' | b'-' | b'+' | b'.') {
            return None;
        }
        for column in 0.. {
            match slots.get(column) {
                Some(&Some(slot)) => {
                    let (value, length, digits) = scan(&bytes[at..], mark)?;
                    (row[slot], at) = ((value, digits), at + length);
                }
                Some(None) => {
                    let ends = |&b: &u8| b == separator || matches!(b, b'\n' | b'\t' | b'"' | b'#');
                    at += bytes[at..].iter().position(ends)?;
                }
                None => {}
            }
            let next = skip(at);
            at = match bytes[next] {
                b'\n' => return (column + 1 >= least).then_some(next),
                byte if byte == separator => skip(next + 1),
                _ if separator == SPACES && next > at => next,
                _ => return None,
            };
        }
        None
    }

    /// Whether the line is a row, whose numbers are then in `row`.
    fn other_line(
        &self,
        line: &str,
        least: usize,
        row: &mut [(f64, Digits)],
        block: &mut Block,
    ) -> Result<bool> {
        let Some(text) = cells::row_text(line.trim_start_matches('\u{feff}')) else {
            return Ok(false);
        };
        let cells = cells::split(text, self.layout.separator);
        if cells::is_total(&cells) {
            block.skipped_totals += 1;
            return Ok(false);
        }
        // Files joined end to end repeat their names.
        if !self.names.is_empty() && cells.starts_with(self.names) {
            return Ok(false);
        }
        if cells.len() < least || !self.layout.admits(&cells) {
            return Err(self.wrong_width(&cells, text));
        }
        for (entry, &column) in row.iter_mut().zip(&self.picks.columns) {
            let cell = &cells[column];
            let label = || (self.picks.labels == Some(column)).then(|| label_number(cell));
            let value = self.layout.value(column, cell).or_else(label);
            *entry = value.ok_or_else(|| self.no_number(column, cell))?;
        }
        Ok(true)
    }

    fn wrong_width(&self, cells: &[String], text: &str) -> Error {
        let (found, width) = (cells.len(), self.layout.width);
        let norm = if self.names.is_empty() { "the others have" } else { "the header names" };
        let has_split_numbers =
            found > width && self.layout.separator == b',' && !text.contains('.');
        let hint = if has_split_numbers { "; decimal commas need another separator" } else { "" };
        let plural = if found == 1 { "" } else { "s" };
        Error::input(format!(
            "the row `{}` has {found} column{plural}, but {norm} {width}{hint}",
            excerpt(text.trim())
        ))
    }

    fn no_number(&self, column: usize, cell: &str) -> Error {
        let name = self.names.get(column).map_or(String::new(), |n| format!(" ({})", excerpt(n)));
        let (other, usual) = match self.layout.notation.decimal {
            Decimal::Point => (Decimal::Comma, "points"),
            Decimal::Comma => (Decimal::Point, "commas"),
        };
        let hint = match (Notation { decimal: other, is_certain: true }).parse(cell) {
            Some(_) => {
                format!(" in a file with decimal {usual}; `decimal` (--decimal) sets the mark")
            }
            None => String::new(),
        };
        let (column, cell) = (column + 1, excerpt(cell));
        Error::input(format!("`{cell}` in column {column}{name} is not a number{hint}"))
    }

    /// Whether the last cell lacks some of the decimals that every other row gives it.
    fn ends_short(&self, line: &str) -> bool {
        let tail = |cells: &Vec<String>| Some(cells.last()?.rsplit_once(['.', ','])?.1.len());
        let earlier = self.layout.examples.split_last().map_or(&[][..], |(_, earlier)| earlier);
        let usual = earlier.first().and_then(tail);
        earlier.len() >= 3
            && earlier.iter().all(|cells| tail(cells) == usual)
            && tail(&cells::split(line, self.layout.separator)) < usual
    }
}

/// A number that tells this label from all others.
fn label_number(label: &str) -> (f64, Digits) {
    let mut hasher = DefaultHasher::new();
    label.hash(&mut hasher);
    ((hasher.finish() >> 11) as f64, Digits::default())
}
