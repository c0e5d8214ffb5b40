//! A file of positions. Every row counts, whatever its flags and velocities say.

use std::path::Path;

use super::ReadOptions;
use super::columns::Columns;
use super::plane::Plane;
use super::selection::Selection;
use super::table::{Block, Table};
use crate::{Error, Result};

pub(crate) struct PointFile {
    table: Table,
    columns: Vec<usize>,
    plane: Plane,
    /// Whether the positions were taken to be the first of several unnamed columns.
    is_guessed: bool,
    pub(crate) estimated_len: usize,
}

/// Consecutive points of a file.
pub(crate) struct Points {
    pub(crate) positions: Vec<f64>,
    /// For each axis, how far printing may have moved a coordinate.
    pub(crate) rounding: Vec<f64>,
}

impl PointFile {
    pub(crate) fn open(path: &Path, options: &ReadOptions, dimension: usize) -> Result<Self> {
        let table = Table::open(path, options.decimal)?;
        let in_file = |error: Error| error.at(path.display());
        let found = Columns::new(&table.contents, &options.columns, None, Some(dimension))
            .map_err(in_file)?;
        let selection =
            Selection { positions: found.positions().map_err(in_file)?, ..Selection::default() };
        let plane = Plane::find(&table, &selection, &found.axes, dimension)?;
        let (first, estimated_len) = table.first_block(&selection.positions)?;
        let is_guessed = found.by_order && table.contents.width > dimension;
        let file = Self { table, columns: selection.positions, plane, is_guessed, estimated_len };
        // A small file then fails before anything is printed.
        file.points(&first).map_err(in_file)?;
        Ok(file)
    }

    fn points(&self, block: &Block) -> Result<Points> {
        let mut positions = Vec::with_capacity(block.values.len());
        for (line, row) in block.rows() {
            let at_line = |error: Error| error.at(self.table.place(line));
            if !row.iter().all(|x| x.is_finite()) {
                return Err(at_line(Error::input("a coordinate is NaN, infinite or missing")));
            }
            self.plane.check(row).map_err(at_line)?;
            positions.extend(self.plane.kept.iter().map(|&place| row[place]));
        }
        let rounding = self.plane.kept.iter().map(|&place| block.rounding(place, None)).collect();
        Ok(Points { positions, rounding })
    }

    /// Does `work` on batches of points in parallel, and hands its results over in order.
    /// Returns warnings.
    pub(crate) fn for_batches<T: Send>(
        &self,
        work: impl Fn(Points) -> Result<T> + Sync,
        take: impl FnMut(T) -> Result<()>,
    ) -> Result<Vec<String>> {
        let warnings =
            self.table.for_blocks(&self.columns, |block| work(self.points(&block)?), take)?;
        let path = self.table.path().display();
        let guess = "its columns have no names, and the first were taken for the position";
        let warnings = self.is_guessed.then(|| guess.into()).into_iter().chain(warnings);
        Ok(self
            .plane
            .remark()
            .into_iter()
            .chain(warnings)
            .map(|text| format!("{path}: {text}"))
            .collect())
    }
}

/// All the positions in a file, one after another.
pub(crate) fn read_points(path: &Path, dimension: usize) -> Result<Vec<f64>> {
    let mut all = Vec::new();
    PointFile::open(path, &ReadOptions::default(), dimension)?.for_batches(Ok, |points| {
        all.extend(points.positions);
        Ok(())
    })?;
    Ok(all)
}
