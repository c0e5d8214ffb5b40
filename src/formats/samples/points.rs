//! A file of positions. Every row counts, whatever its flags and velocities say.

use std::path::Path;

use super::columns::Columns;
use super::options::ReadOptions;
use super::parts::{Documents, Parts};
use super::plane::Plane;
use super::selection::Selection;
use super::table::{Block, Table};
use super::units::Timescale;
use crate::domain::Coordinates;
use crate::{Error, Result};

pub(crate) struct PointFile {
    parts: Parts,
    first: PointTable,
    dimension: usize,
    pub(crate) estimated_len: usize,
}

struct PointTable {
    table: Table,
    selection: Selection,
    plane: Plane,
    timescale: Timescale,
    /// Whether the positions were taken to be the first of several unnamed columns.
    is_guessed: bool,
}

/// Consecutive points of a file.
pub(crate) struct Points {
    pub(crate) positions: Vec<f64>,
    /// Empty unless the options ask for `unsteady` points and there is a column of times.
    pub(crate) times: Vec<f64>,
    /// For each axis, how far printing may have moved a coordinate.
    pub(crate) rounding: Vec<f64>,
}

impl PointTable {
    fn open(parts: &Parts, index: usize, dimension: usize, plane: Option<&Plane>) -> Result<Self> {
        let (table, options) = (parts.table(index)?, &parts.options);
        let attempt = || {
            let found = Columns::new(&table.contents, &options.columns, None, Some(dimension))?;
            let time = found.time().map(|(column, _)| column).filter(|_| options.unsteady);
            let selection =
                Selection { positions: found.positions()?, time, ..Selection::default() };
            let plane = match plane {
                Some(plane) => plane.for_axes(&found.axes)?,
                None => Plane::find(&table, &selection, &found.axes, dimension)?,
            };
            let timescale =
                Timescale::new(&mut time.and_then(|own| found.unit(own)), options.coordinates);
            Ok((selection, plane, timescale, found.by_order && table.contents.width > dimension))
        };
        let (selection, plane, timescale, is_guessed) =
            attempt().map_err(|e: Error| e.at(&parts.list[index].name))?;
        Ok(Self { table, selection, plane, timescale, is_guessed })
    }

    fn points(&self, block: &Block) -> Result<Points> {
        let (mut positions, mut times) = (Vec::with_capacity(block.values.len()), Vec::new());
        for (line, row) in block.rows() {
            let at_line = |error: Error| error.at(self.table.place(line));
            if !row.iter().all(|x| x.is_finite()) {
                return Err(at_line(Error::input("a coordinate is NaN, infinite or missing")));
            }
            self.plane.check(row).map_err(at_line)?;
            positions.extend(self.plane.kept.iter().map(|&place| row[place]));
            times.extend(self.selection.time_in(row).map(|time| self.timescale.convert(time)));
        }
        let rounding = self.plane.kept.iter().map(|&place| block.rounding(place, None)).collect();
        Ok(Points { positions, times, rounding })
    }
}

impl PointFile {
    pub(crate) fn open(path: &Path, options: &ReadOptions, dimension: usize) -> Result<Self> {
        options.validate()?;
        let parts = Parts::new(&Documents::default(), &[(path.into(), None)], options, false)?;
        let first = PointTable::open(&parts, 0, dimension, None)?;
        let in_file = |error: Error| error.at(path.display());
        let (block, rows) = first.table.first_block(&first.selection.picks()).map_err(in_file)?;
        // A small file then fails before anything is printed.
        first.points(&block).map_err(in_file)?;
        Ok(Self { estimated_len: rows * parts.list.len(), parts, first, dimension })
    }

    pub(crate) fn has_times(&self) -> bool {
        self.first.selection.time.is_some()
    }

    /// Does `work` on batches of points in parallel, and hands its results over in order.
    /// Returns warnings.
    pub(crate) fn for_batches<T: Send>(
        &self,
        work: impl Fn(Points) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<Vec<String>> {
        let guess = "its columns have no names, and the first were taken for the position";
        let frames = (self.parts.frames < self.parts.frames_in_file).then(|| {
            format!("the points are those of one of its {} frames", self.parts.frames_in_file)
        });
        let remarks =
            [self.first.plane.remark(), self.first.is_guessed.then(|| guess.into()), frames];
        let mut warnings: Vec<String> = remarks.into_iter().flatten().collect();
        warnings.extend(self.first.table.contents.warnings.iter().cloned());
        for (index, part) in self.parts.list.iter().enumerate() {
            let open =
                || PointTable::open(&self.parts, index, self.dimension, Some(&self.first.plane));
            let later = (index > 0).then(open).transpose()?;
            let one = later.as_ref().unwrap_or(&self.first);
            if one.selection.time.is_some() != self.has_times() {
                return Err(Error::input("only some of its zones have times").at(&part.name));
            }
            let batch = |block: Block| work(one.points(&block)?);
            let outcome = one.table.for_blocks(&one.selection.picks(), batch, &mut take);
            warnings.extend(outcome.map_err(|error| error.at(&part.name))?);
        }
        Ok(warnings.iter().map(|text| format!("{}: {text}", self.parts.name())).collect())
    }
}

/// All the positions in a file, one after another.
pub(crate) fn read_points(
    path: &Path,
    dimension: usize,
    coordinates: Coordinates,
) -> Result<Vec<f64>> {
    let (mut all, options) = (Vec::new(), ReadOptions { coordinates, ..ReadOptions::default() });
    PointFile::open(path, &options, dimension)?.for_batches(Ok, |points| {
        all.extend(points.positions);
        Ok(())
    })?;
    Ok(all)
}
