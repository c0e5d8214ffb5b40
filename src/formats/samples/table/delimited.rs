//! Any table in text: its dialect, names and layout.

use super::cells;
use super::dialect::{Clues, Declared};
use super::header;
use super::layout::Layout;
use super::number::Decimal;
use super::rows::RowReader;
use super::{Body, Contents};
use crate::formats::text::{Chunk, decode_line};
use crate::{Error, Result};

pub(super) struct Delimited {
    layout: Layout,
    last_line: u64,
    is_tecplot: bool,
    pub(super) first_chunk: Chunk,
}

impl Delimited {
    pub(super) fn open(first_chunk: Chunk, decimal: Option<Decimal>) -> Result<Contents> {
        refuse_binary(&first_chunk.bytes)?;
        let text = decode_line(&first_chunk.bytes);
        let mut lines: Vec<&str> = text.lines().collect();
        let opening = lines.iter().position(|line| opens_with_number(line)).unwrap_or(lines.len());
        let preamble = lines[..opening].to_vec();
        let dialect = Clues { preamble: &preamble, names: &[] }.dialect();
        let declared = (dialect.declare)(&preamble)?;
        let mut last_line = u64::MAX;
        if declared.cells_follow {
            let end = opening.saturating_add(declared.rows.unwrap_or(0));
            lines.truncate(end);
            last_line = end as u64;
        }
        let mut layout = Layout::detect(&lines, declared.skip, decimal)?;
        let (names, may_be_prose) = column_names(&mut layout, &declared);
        let dialect = Clues { preamble: &preamble, names: &names }.dialect();
        let value = |(column, cell): (usize, &String)| {
            Some(layout.value(column, cell).filter(|_| !cell.is_empty())?.0)
        };
        let comma = if layout.notation.decimal == Decimal::Comma { ", decimal commas" } else { "" };
        Ok(Contents {
            dialect,
            details: format!("separated by {}{comma}", cells::separator_name(layout.separator)),
            is_unnamed: names.is_empty()
                && !header::has_stray_names(&lines[declared.skip..layout.start])
                || may_be_prose,
            names,
            width: layout.width,
            examples: layout
                .examples
                .iter()
                .map(|row| row.iter().enumerate().map(value).collect())
                .collect(),
            promised: declared.rows,
            length_unit: declared.length_unit,
            body: Body::Text(Self {
                layout,
                last_line,
                is_tecplot: dialect.is_tecplot,
                first_chunk,
            }),
        })
    }

    pub(super) fn reader<'a>(&'a self, names: &'a [String], picks: &'a [usize]) -> RowReader<'a> {
        let Self { layout, last_line, is_tecplot, .. } = self;
        RowReader { layout, names, is_tecplot: *is_tecplot, last_line: *last_line, picks }
    }
}

fn opens_with_number(line: &str) -> bool {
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
    } else if !declared.implied.is_empty() && header.is_none() {
        let implied = declared.implied.iter().take(layout.width);
        (implied.map(|name| name.to_string()).collect(), false)
    } else {
        (header.map_or(Vec::new(), |header| header.names.clone()), header.is_some() && stands_alone)
    }
}

fn refuse_binary(bytes: &[u8]) -> Result<()> {
    const KINDS: [(&[u8], &str); 6] = [
        (b"PK\x03\x04", "a zip archive, such as a workbook or an .npz file"),
        (b"\x1f\x8b", "compressed with gzip"),
        (b"\x89HDF", "an HDF5 or NetCDF file"),
        (b"MATLAB 5", "a MATLAB file"),
        (b"#!TDV", "a binary Tecplot file"),
        (b"# vtk DataFile", "a VTK file"),
    ];
    let controls = bytes.iter().take(512).filter(|byte| matches!(byte, 0..=8));
    let known = KINDS.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|(_, kind)| *kind);
    match known.or((controls.count() > 4).then_some("binary")) {
        Some(kind) => Err(Error::input(format!(
            "the file is {kind}. Samples are read from text tables, such as CSV, and from \
             .npy arrays"
        ))),
        None => Ok(()),
    }
}
