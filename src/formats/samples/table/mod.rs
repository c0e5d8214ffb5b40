//! Tables of numbers, in text or `.npy`, whatever their columns mean.

mod cells;
mod delimited;
mod dialect;
mod header;
mod layout;
mod npy;
mod number;
mod rows;
mod source;
mod tecplot;

use std::io::{self, Read};
use std::path::Path;

use rayon::prelude::*;

use self::delimited::Delimited;
use self::dialect::Dialect;
use self::npy::Array;
pub(crate) use self::number::Decimal;
pub(super) use self::number::Digits;
use self::source::Source;
use crate::formats::text::Chunks;
use crate::{Error, Result};

pub(super) struct Table {
    source: Source,
    pub(super) contents: Contents,
}

/// What the start of a file tells about it.
pub(super) struct Contents {
    pub(super) dialect: &'static Dialect,
    /// The separator or shape, in words.
    pub(super) details: String,
    /// Of the first columns; at most `width`.
    pub(super) names: Vec<String>,
    /// Whether nothing speaks against the usual order of columns.
    pub(super) is_unnamed: bool,
    pub(super) width: usize,
    /// The first rows. Text and empty cells hold nothing.
    pub(super) examples: Vec<Vec<Option<f64>>>,
    pub(super) length_unit: Option<String>,
    /// How many rows the file says it has.
    promised: Option<usize>,
    body: Body,
}

enum Body {
    Text(Delimited),
    Array(Array),
}

/// Some thousands of consecutive rows, cut down to the columns that were picked.
pub(super) struct Block {
    /// Row after row. NaN stands for no value.
    pub(super) values: Vec<f64>,
    /// Each row's line, or its number in an array.
    pub(super) lines: Vec<u64>,
    /// One for each column.
    pub(super) digits: Vec<Digits>,
    /// How far storage may have moved a number, relative to its size.
    relative_rounding: f64,
    asides: Asides,
}

/// What was met beside the rows.
#[derive(Default)]
struct Asides {
    totals: usize,
    /// Tecplot zones after the first, and the rows that they announce.
    zones: usize,
    promised: usize,
    /// A last line that seems to lack its end.
    cut_line: Option<u64>,
}

impl Contents {
    /// A warning, if the first row may be the header that pandas gives to unnamed columns.
    pub(super) fn numbered_header(&self) -> Option<String> {
        let is_count = self.examples.first()?.iter().zip(0u32..).all(|(x, n)| *x == Some(n.into()));
        (self.is_unnamed && is_count).then(|| {
            "its first row, 0, 1, …, was read as a sample; if it numbers the columns, delete it"
                .into()
        })
    }

    pub(super) fn name(&self, column: usize) -> Option<&String> {
        self.names.get(column).filter(|_| !self.is_unnamed)
    }
}

impl Block {
    fn new(width: usize) -> Self {
        let digits = vec![Digits::default(); width];
        Self {
            values: Vec::new(),
            lines: Vec::new(),
            digits,
            relative_rounding: 0.0,
            asides: Asides::default(),
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = (u64, &[f64])> + Clone {
        self.lines.iter().copied().zip(self.values.chunks_exact(self.digits.len()))
    }

    /// How far printing or storage may have moved the numbers in this place of a row. The digits
    /// seen `elsewhere` in the column speak for a block whose own numbers happen to be round.
    pub(super) fn rounding(&self, place: usize, elsewhere: Option<Digits>) -> f64 {
        if self.relative_rounding > 0.0 {
            let sizes = self.rows().map(|(_, row)| row[place].abs()).filter(|x| x.is_finite());
            return self.relative_rounding * sizes.fold(0.0, f64::max);
        }
        let mut digits = self.digits[place];
        digits.merge(elsewhere.unwrap_or_default());
        digits.rounding()
    }
}

impl Table {
    pub(super) fn open(path: &Path, decimal: Option<Decimal>) -> Result<Self> {
        let source = Source::open(path)?;
        let mut magic = [0; npy::MAGIC.len()];
        let contents = if source.reader().read_exact(&mut magic).is_ok() && magic == npy::MAGIC {
            Array::open(&source)
        } else {
            let first =
                Chunks::new(source.reader()).next().expect("even an empty file has a chunk");
            Delimited::open(first.map_err(|error| Error::reading(path, error))?, decimal)
        };
        Ok(Self { contents: contents.map_err(|error| error.at(path.display()))?, source })
    }

    pub(super) fn path(&self) -> &Path {
        &self.source.path
    }

    /// Names a row in a message.
    pub(super) fn place(&self, line: u64) -> String {
        let is_text = matches!(self.contents.body, Body::Text(_));
        format!("{} {line}", if is_text { "line" } else { "row" })
    }

    /// The first block, and about how many rows there are in all.
    pub(super) fn first_block(&self, picks: &[usize]) -> Result<(Block, usize)> {
        let outcome = match &self.contents.body {
            Body::Text(text) => {
                let blocks = self.source.size as f64 / text.first_chunk.bytes.len().max(1) as f64;
                let block = text.reader(&self.contents.names, picks).read(&text.first_chunk);
                block.map(|block| ((block.lines.len() as f64 * blocks).round() as usize, block))
            }
            Body::Array(array) => {
                let block = array.blocks(&self.source, picks).next().expect("it is not empty");
                block.map(|block| (self.contents.promised.unwrap_or(0), block)).map_err(unreadable)
            }
        };
        outcome.map(|(rows, block)| (block, rows)).map_err(|error| error.at(self.path().display()))
    }

    /// Does `work` on every block, on all threads, and hands the results to `take` in the order of
    /// the file. So the error returned is the first in the file. Returns warnings.
    pub(super) fn for_blocks<T: Send>(
        &self,
        picks: &[usize],
        work: impl Fn(Block) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<Vec<String>> {
        let (mut rows, mut all) = (0, Asides::default());
        let work = |block: Result<Block>| {
            let mut block = block?;
            Ok((block.lines.len(), std::mem::take(&mut block.asides), work(block)?))
        };
        let take = |outcome: Result<(usize, Asides, T)>| {
            let (count, asides, result) = outcome.map_err(|e| e.at(self.path().display()))?;
            rows += count;
            all.totals += asides.totals;
            all.zones += asides.zones;
            all.promised = all.promised.saturating_add(asides.promised);
            all.cut_line = asides.cut_line;
            take(result)
        };
        match &self.contents.body {
            Body::Text(text) => {
                let reader = text.reader(&self.contents.names, picks);
                let read = |chunk: io::Result<_>| reader.read(&chunk.map_err(unreadable)?);
                in_order(Chunks::new(self.source.reader()), |chunk| work(read(chunk)), take)
            }
            Body::Array(array) => {
                in_order(array.blocks(&self.source, picks), |b| work(b.map_err(unreadable)), take)
            }
        }?;
        self.audit(rows, &all).map_err(|error| error.at(self.path().display()))
    }

    fn audit(&self, rows: usize, asides: &Asides) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        let promised = self.contents.promised.map_or(rows, |n| n.saturating_add(asides.promised));
        let counts = format!("its header announces {promised} rows, but it has {rows}");
        if rows < promised && !self.contents.dialect.may_omit_rows {
            return Err(Error::input(format!("the file is truncated: {counts}")));
        } else if rows < promised {
            warnings.push(format!("the file may be truncated: {counts}"));
        } else if rows > promised && asides.zones == 0 {
            warnings.push(format!("{counts}; all were read"));
        }
        if let Some(line) = asides.cut_line {
            warnings.push(format!(
                "the file may be truncated: it stops in line {line}, whose last number is shorter \
                 than those above it"
            ));
        }
        if asides.zones > 0 {
            warnings.push(format!(
                "its {} zones were read as one set of samples; if they are time steps, save a file \
                 for each",
                asides.zones + 1
            ));
        }
        if asides.totals > 0 {
            warnings.push(format!("rows of totals were skipped ({})", asides.totals));
        }
        Ok(warnings)
    }
}

fn unreadable(error: io::Error) -> Error {
    Error::input(error.to_string())
}

/// Maps a wave of items in parallel while the next wave is fetched, so memory stays flat.
fn in_order<I: Send, T: Send>(
    mut items: impl Iterator<Item = I> + Send,
    work: impl Fn(I) -> T + Sync,
    mut take: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let threads = rayon::current_num_threads();
    let size = (12 * threads).min(64).max(threads);
    let mut wave: Vec<I> = items.by_ref().take(size).collect();
    if wave.len() == 1 {
        return wave.into_iter().map(work).try_for_each(take);
    }
    while !wave.is_empty() {
        let results: Vec<T>;
        (wave, results) = rayon::join(
            || items.by_ref().take(size).collect(),
            || wave.into_par_iter().with_max_len(1).map(&work).collect(),
        );
        results.into_iter().try_for_each(&mut take)?;
    }
    Ok(())
}
