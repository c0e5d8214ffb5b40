//! Excel's `.xlsx`. A sheet is written out as text, row for line, and read as any other table is.
//!
//! Specification: <https://ecma-international.org/publications-and-standards/standards/ecma-376/>.

use std::io::{BufWriter, Write};

use calamine::{DataRef, Reader, Xlsx};

use super::arrays::{guarded, unzip};
use super::delimited::{self, Span};
use super::names::Name;
use super::table::{Allowance, Decimal, Source, Table};
use crate::formats::text::{excerpt, push_number};
use crate::{Error, Result};

/// Whether a zip archive is a workbook, by its list of members.
pub(super) fn is_workbook(source: &Source) -> bool {
    let archive = guarded(|| zip::ZipArchive::new(source.reader_at(0)));
    archive.is_ok_and(|archive| archive.index_for_name("xl/workbook.xml").is_some())
}

/// The sheets with named coordinates, or failing those, all that hold a table.
pub(super) fn sheets(source: &Source, decimal: Option<Decimal>) -> Result<Vec<Table>> {
    // The decoder would unpack without limit, and verifies no checksums.
    unzip(source, |_, _| Ok(()))?;
    let (mut book, mut allowance) =
        (guarded(|| Xlsx::new(source.reader_at(0)))?, source.allowance());
    let is_grid = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> =
        book.sheets_metadata().iter().filter(is_grid).map(|sheet| sheet.name.clone()).collect();
    let (mut tables, mut first_fault) = (Vec::new(), None);
    for name in names {
        let mut cells = guarded(|| book.worksheet_cells_reader(&name))?;
        let text = as_text(source, || guarded(|| cells.next_cell()), &mut allowance)?;
        let sheet = format!("sheet \"{}\"", excerpt(&name));
        match delimited::open(Span::whole(&text), None, decimal) {
            Ok(mut table) => {
                (table.contents.writer.name, table.contents.details) = ("Excel", sheet);
                tables.push(table);
            }
            Err(error) => _ = first_fault.get_or_insert(error.at(sheet)),
        }
    }
    let is_named = |table: &Table| table.contents.meanings.iter().any(Name::is_position);
    if tables.iter().any(is_named) {
        tables.retain(is_named);
    }
    match first_fault.filter(|_| tables.is_empty()) {
        Some(error) => Err(error),
        None => Ok(tables),
    }
}

fn as_text<'a>(
    source: &Source,
    mut next_cell: impl FnMut() -> Result<Option<calamine::Cell<DataRef<'a>>>>,
    allowance: &mut Allowance,
) -> Result<Source> {
    let failed =
        |error: std::io::Error| Error::failure(format!("cannot unpack the sheet: {error}"));
    let mut out = BufWriter::new(tempfile::tempfile().map_err(failed)?);
    let (mut row, mut column, mut widest, mut text) = (0, 0, 0, Vec::new());
    loop {
        let cell = next_cell()?;
        let (to_row, to_column) = cell.as_ref().map_or((row + 1, 0), |cell| {
            (cell.get_position().0 as usize, cell.get_position().1 as usize)
        });
        if (to_row, to_column) < (row, column) || to_row > 1 << 20 || to_column > 1 << 14 {
            return Err(Error::input("the workbook is damaged: its cells are out of order"));
        }
        if to_row > row {
            // Empty cells at the end of a row are not stored.
            text.extend(std::iter::repeat_n(b'\t', widest - column));
            text.extend(std::iter::repeat_n(b'\n', to_row - row));
            column = 0;
        }
        text.extend(std::iter::repeat_n(b'\t', to_column - column));
        (row, column, widest) = (to_row, to_column, widest.max(to_column));
        cell.iter().for_each(|cell| push_cell(&mut text, cell.get_value()));
        allowance.spend(text.len() as u64)?;
        out.write_all(&text).map_err(failed)?;
        text.clear();
        if cell.is_none() {
            let file = out.into_inner().map_err(|error| failed(error.into_error()))?;
            return Source::of_file(&source.path, file).map_err(failed);
        }
    }
}

fn push_cell(text: &mut Vec<u8>, value: &DataRef) {
    let words = match value {
        DataRef::Int(number) => return push_number(text, *number as f64),
        DataRef::Float(number) => return push_number(text, *number),
        DataRef::Empty => return,
        DataRef::String(words) => words,
        DataRef::SharedString(words) => *words,
        DataRef::Bool(true) => "true",
        DataRef::Bool(false) => "false",
        DataRef::Error(_) => "#N/A",
        DataRef::DateTimeIso(words) => words,
        DataRef::DateTime(date) if date.is_datetime() && date.as_f64() >= 1.0 => {
            let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
            &format!("{year}-{month}-{day}T{hour}:{minute}:{second}.{milli:03}")
        }
        _ => "duration",
    };
    text.extend(words.replace(['\t', '\n', '\r', '"'], " ").bytes());
}
