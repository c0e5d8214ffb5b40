//! Going through a table on all threads, with flat memory.

use std::sync::Arc;

use rayon::prelude::*;

use super::block::{Block, Picks};
use super::contents::Contents;
use crate::{Error, Result};

/// The slow part of reading a block, which any thread can do.
pub(crate) type PendingBlock<'a> = Box<dyn FnOnce() -> Result<Block> + Send + 'a>;

pub(crate) trait Rows: Send + Sync {
    fn blocks<'a>(
        &'a self,
        picks: &'a Picks,
    ) -> Box<dyn Iterator<Item = PendingBlock<'a>> + Send + 'a>;

    /// About how many blocks there are.
    fn estimated_blocks(&self) -> f64;

    /// What messages call a row.
    fn row_word(&self) -> &'static str;
}

#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) contents: Contents,
    pub(crate) rows: Arc<dyn Rows>,
}

impl Table {
    /// Names a row in a message.
    pub(crate) fn place(&self, line: u64) -> String {
        format!("{} {line}", self.rows.row_word())
    }

    /// The first block, and about how many rows there are in all.
    pub(crate) fn first_block(&self, picks: &Picks) -> Result<(Block, usize)> {
        let empty = || Ok(Block::new(picks.columns.len()));
        let block = self.rows.blocks(picks).next().map_or_else(empty, |read| read())?;
        let rows = (block.lines.len() as f64 * self.rows.estimated_blocks()).round() as usize;
        Ok((block, rows.min(self.contents.promised.unwrap_or(rows).max(1))))
    }

    /// Does `work` on every block, on all threads, and hands the results to `take` in the order of
    /// the file. So the error returned is the first in the file. Returns warnings.
    pub(crate) fn for_blocks<T: Send>(
        &self,
        picks: &Picks,
        work: impl Fn(Block) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<Vec<String>> {
        let (mut rows, mut totals, mut cut_line) = (0, 0, None);
        let work = |read: PendingBlock| {
            let block = read()?;
            Ok((block.lines.len(), block.skipped_totals, block.cut_line, work(block)?))
        };
        in_order(self.rows.blocks(picks), work, |outcome: Result<_>| {
            let (count, skipped, cut, result) = outcome?;
            (rows, totals, cut_line) = (rows + count, totals + skipped, cut);
            take(result)
        })?;
        let cut = cut_line.map(|line| {
            format!(
                "the file may be truncated: it stops in line {line}, whose last number is shorter \
                 than those above it"
            )
        });
        let totals = (totals > 0).then(|| format!("rows of totals were skipped ({totals})"));
        Ok([self.check_count(rows)?, cut, totals].into_iter().flatten().collect())
    }

    fn check_count(&self, rows: usize) -> Result<Option<String>> {
        let Some(promised) = self.contents.promised.filter(|&promised| promised != rows) else {
            return Ok(None);
        };
        let counts = format!("its header announces {promised} rows, but it has {rows}");
        match (rows < promised, self.contents.writer.may_omit_rows) {
            (true, false) => Err(Error::input(format!("the file is truncated: {counts}"))),
            (true, true) => Ok(Some(format!("the file may be truncated: {counts}"))),
            (false, _) => Ok(Some(format!("{counts}; all were read"))),
        }
    }
}

/// Maps a wave of items in parallel while the next wave is fetched, so memory stays flat.
pub(crate) fn in_order<I: Send, T: Send>(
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
        crate::progress::check()?;
        let results: Vec<T>;
        (wave, results) = rayon::join(
            || items.by_ref().take(size).collect(),
            || wave.into_par_iter().with_max_len(1).map(&work).collect(),
        );
        results.into_iter().try_for_each(&mut take)?;
    }
    Ok(())
}
