//! NumPy's `.npy`: a Python dictionary with the type, order and shape, then the bare numbers.

use std::io::{self, Read};

use super::dialect::NUMPY;
use super::source::Source;
use super::{Block, Body, Contents};
use crate::formats::text::{decode_line, excerpt};
use crate::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
const ROWS_AT_ONCE: usize = 8192;
/// An array with more columns than this, and few rows, has a variable in each row.
const MOST_COLUMNS: usize = 64;
const LONGEST_HEADER: u64 = 1 << 16;

#[derive(Clone, Copy)]
struct Scalar {
    kind: u8,
    size: usize,
    is_big_endian: bool,
}

impl Scalar {
    fn parse(text: &str) -> Result<Self> {
        match *text.as_bytes() {
            [order @ (b'<' | b'>' | b'|'), kind @ b'f', size @ (b'4' | b'8')]
            | [
                order @ (b'<' | b'>' | b'|'),
                kind @ (b'i' | b'u' | b'b'),
                size @ (b'1' | b'2' | b'4' | b'8'),
            ] => Ok(Self { kind, size: usize::from(size - b'0'), is_big_endian: order == b'>' }),
            _ => Err(Error::input(format!(
                "the array's type `{}` is not read; save it as float64, float32 or integers",
                excerpt(text)
            ))),
        }
    }

    fn value(self, bytes: &[u8]) -> f64 {
        let mut word = [0; 8];
        word[..self.size].copy_from_slice(&bytes[..self.size]);
        if self.is_big_endian {
            word[..self.size].reverse();
        }
        let (bits, unused) = (u64::from_le_bytes(word), 64 - 8 * self.size);
        match (self.kind, self.size) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', _) => f32::from_bits(bits as u32).into(),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

pub(super) struct Array {
    /// The type of each column, and the sum of the sizes before it.
    columns: Vec<(Scalar, usize)>,
    row_size: usize,
    rows: usize,
    is_by_column: bool,
    start: u64,
}

fn faulty(what: &str) -> Error {
    Error::input(format!("the .npy header is faulty or truncated: it has no {what}"))
}

/// The header's text, and where the numbers start.
fn read_header(mut file: impl Read) -> io::Result<(String, u64)> {
    let (mut opening, mut length) = ([0; 8], [0; 8]);
    file.read_exact(&mut opening)?;
    let length_size = if opening[6] == 1 { 2 } else { 4 };
    file.read_exact(&mut length[..length_size])?;
    let length = u64::from_le_bytes(length).min(LONGEST_HEADER);
    let mut text = vec![0; length as usize];
    file.read_exact(&mut text)?;
    Ok((decode_line(&text).replace('"', "'"), (opening.len() + length_size) as u64 + length))
}

fn entry<'a>(header: &'a str, key: &str) -> Result<&'a str> {
    let rest = header.split_once(&format!("'{key}':")).ok_or_else(|| faulty(key))?.1;
    Ok(rest.trim_start())
}

fn shape(header: &str) -> Result<Vec<usize>> {
    let sizes = entry(header, "shape")?.strip_prefix('(').and_then(|rest| rest.split_once(')'));
    let sizes = sizes.ok_or_else(|| faulty("shape"))?.0.split(',').map(str::trim);
    sizes.filter(|n| !n.is_empty()).map(|n| n.parse().map_err(|_| faulty("shape"))).collect()
}

/// The names and types of a structured array: `[('x', '<f8'), ('y', '<f8')]`.
fn fields(list: &str) -> Result<(Vec<String>, Vec<Scalar>)> {
    let parts: Vec<&str> = list.split_once(")]").map_or("", |(list, _)| list).split('\'').collect();
    let glue: String = parts.iter().step_by(2).copied().collect();
    if parts.len() < 5 || parts.len() % 4 != 1 || glue.matches('(').count() != parts.len() / 4 {
        return Err(Error::input("each field of the structured array must be one number"));
    }
    let field = |part: &[&str]| Ok((part[1].to_string(), Scalar::parse(part[3])?));
    parts.chunks_exact(4).map(field).collect()
}

impl Array {
    pub(super) fn open(source: &Source) -> Result<Contents> {
        let (header, start) = read_header(source.reader()).map_err(|_| faulty("end"))?;
        let (shape, description) = (shape(&header)?, entry(&header, "descr")?);
        let mut is_by_column = entry(&header, "fortran_order")?.starts_with("True");
        let product = |sizes: &[usize]| sizes.iter().fold(1, |n: usize, &k| n.saturating_mul(k));
        let (names, types, rows) = if description.starts_with('[') {
            is_by_column = false;
            fields(description).map(|(names, types)| (names, types, product(&shape)))?
        } else {
            let scalar = Scalar::parse(description.split('\'').nth(1).unwrap_or(""))?;
            let (width, rows) = match shape[..] {
                [rows] => (1, rows),
                [ref rest @ .., width @ 1..=MOST_COLUMNS] => (width, product(rest)),
                [width @ 1..=MOST_COLUMNS, rows] => {
                    is_by_column = !is_by_column;
                    (width, rows)
                }
                _ => {
                    return Err(Error::input(format!(
                        "an array of shape {shape:?} is no table; save a row for each sample, with \
                         its position and then its velocity"
                    )));
                }
            };
            (Vec::new(), vec![scalar; width], rows)
        };
        let mut row_size = 0;
        let mut place = |scalar: &Scalar| {
            row_size += scalar.size;
            (*scalar, row_size - scalar.size)
        };
        let columns = types.iter().map(&mut place).collect();
        let (needed, present) =
            (rows.saturating_mul(row_size) as u64, source.size.saturating_sub(start));
        if present < needed {
            return Err(Error::input(format!(
                "the file is truncated: an array of shape {shape:?} takes {needed} bytes, but only \
                 {present} follow the header"
            )));
        }
        if rows == 0 {
            return Err(Error::input("the array is empty"));
        }
        let array = Self { columns, row_size, rows, is_by_column, start };
        let all: Vec<usize> = (0..types.len()).collect();
        let first = array.block(source, 0, 120, &all).map_err(|e| Error::input(e.to_string()))?;
        Ok(Contents {
            dialect: &NUMPY,
            details: format!("shape {shape:?}"),
            is_unnamed: names.is_empty(),
            names,
            width: types.len(),
            examples: first
                .rows()
                .map(|(_, row)| row.iter().copied().map(Some).collect())
                .collect(),
            promised: Some(rows),
            length_unit: None,
            body: Body::Array(array),
        })
    }

    pub(super) fn blocks(
        &self,
        source: &Source,
        picks: &[usize],
    ) -> impl Iterator<Item = io::Result<Block>> + Send {
        let firsts = (0..self.rows).step_by(ROWS_AT_ONCE);
        firsts.map(move |first| self.block(source, first, ROWS_AT_ONCE, picks))
    }

    fn block(
        &self,
        source: &Source,
        first: usize,
        most: usize,
        picks: &[usize],
    ) -> io::Result<Block> {
        let count = most.min(self.rows - first);
        let read = |offset: usize, length: usize| {
            let mut bytes = vec![0; length];
            source.reader().at(self.start + offset as u64).read_exact(&mut bytes).map(|()| bytes)
        };
        let mut block = Block::new(picks.len());
        block.lines.extend((first + 1..=first + count).map(|row| row as u64));
        block.values.resize(count * picks.len(), 0.0);
        let mut bytes = Vec::new();
        for (slot, &column) in picks.iter().enumerate() {
            let (scalar, before) = self.columns[column];
            if (scalar.kind, scalar.size) == (b'f', 4) && slot == 0 {
                block.relative_rounding = 0.5 * f64::from(f32::EPSILON);
            }
            let (offset, stride) = if self.is_by_column {
                bytes = read(before * self.rows + first * scalar.size, count * scalar.size)?;
                (0, scalar.size)
            } else {
                if slot == 0 {
                    bytes = read(first * self.row_size, count * self.row_size)?;
                }
                (before, self.row_size)
            };
            for (row, record) in block.values.chunks_mut(picks.len()).zip(bytes.chunks(stride)) {
                row[slot] = scalar.value(&record[offset..]);
            }
        }
        Ok(block)
    }
}
