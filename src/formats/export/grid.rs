//! A regular grid over the domain's bounding box, as CSV or `.npy`. Values outside are NaN.

use std::io::{self, Write};

use super::{Columns, MAX_POINTS, check_size, push_csv_rows};
use crate::domain::BoundingBox;
use crate::progress::Progress;
use crate::{Error, Result};

const POINTS_AT_ONCE: usize = 1 << 14;

pub(crate) struct Grid<'a> {
    columns: Columns<'a>,
    bounds: BoundingBox,
    shape: Vec<usize>,
}

impl<'a> Grid<'a> {
    /// `resolution` is the number of points along each axis. A single number is for the longest,
    /// and the others get about the same spacing.
    pub(crate) fn new(columns: Columns<'a>, resolution: &[usize]) -> Result<Self> {
        let (d, bounds) = (columns.field.dimension(), columns.field.polytope().bounding_box());
        let extents: Vec<f64> =
            bounds.max.iter().zip(&bounds.min).map(|(max, min)| max - min).collect();
        let longest = extents.iter().copied().fold(0.0, f64::max);
        let evenly = |most: usize| {
            let count = |extent: &f64| ((most - 1) as f64 * extent / longest).round() as usize;
            extents.iter().map(|extent| count(extent).saturating_add(1).max(most.min(5))).collect()
        };
        let shape: Vec<usize> = match *resolution {
            [] => evenly(*[201, 101, 33, 13, 7].get(d - 1).unwrap_or(&3)),
            [most] => evenly(most),
            _ if resolution.len() == d => resolution.to_vec(),
            _ => {
                return Err(Error::input(format!(
                    "--resolution has {} numbers, but the model has {d} dimensions",
                    resolution.len()
                )));
            }
        };
        check_size(shape.iter().map(|&n| n as f64).product(), MAX_POINTS, "points")?;
        Ok(Self { columns, bounds, shape })
    }

    pub(crate) fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let names = self.columns.names();
        writeln!(out, "{}", names.join(","))?;
        self.write_rows(out, |bytes, rows| push_csv_rows(bytes, rows, names.len()))
    }

    /// One array, with an index for each axis and a last one for the CSV's columns.
    pub(crate) fn write_npy(&self, out: &mut dyn Write) -> io::Result<()> {
        let shape: String = self.shape.iter().map(|n| format!("{n}, ")).collect();
        let width = self.columns.names().len();
        let header =
            format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}{width}), }}");
        // The data start at a multiple of 64 bytes, after ten of preamble and a line end.
        let padded = (header.len() + 11).next_multiple_of(64) - 11;
        out.write_all(b"\x93NUMPY\x01\x00")?;
        out.write_all(&(padded as u16 + 1).to_le_bytes())?;
        writeln!(out, "{header:padded$}")?;
        self.write_rows(out, |bytes, rows| bytes.extend(rows.iter().flat_map(|x| x.to_le_bytes())))
    }

    fn write_rows(
        &self,
        out: &mut dyn Write,
        encode: impl Fn(&mut Vec<u8>, &[f64]),
    ) -> io::Result<()> {
        let count: usize = self.shape.iter().product();
        let progress = Progress::bar("exporting", count as u64);
        for start in (0..count).step_by(POINTS_AT_ONCE) {
            let points: Vec<_> =
                (start..count.min(start + POINTS_AT_ONCE)).map(|i| self.point(i)).collect();
            let mut bytes = Vec::new();
            encode(&mut bytes, &self.rows(&points).map_err(io::Error::other)?);
            out.write_all(&bytes)?;
            progress.advance(points.len() as u64);
        }
        Ok(())
    }

    /// The last axis runs fastest.
    fn point(&self, mut index: usize) -> Vec<f64> {
        let mut point = self.bounds.max.clone();
        for (q, &count) in self.shape.iter().enumerate().rev() {
            let (min, step) = (self.bounds.min[q], index % count);
            if step < count - 1 {
                point[q] = min + (point[q] - min) * step as f64 / (count - 1) as f64;
            }
            index /= count;
        }
        point
    }

    fn rows(&self, points: &[Vec<f64>]) -> Result<Vec<f64>> {
        let region = self.columns.field.polytope();
        // Points on a wall are inside, wherever rounding puts them.
        let farthest = region.origin.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        let slack = 1e-12 * region.radius() + 4.0 * f64::EPSILON * farthest;
        let is_inside =
            |point: &&Vec<f64>| region.facets.iter().all(|f| region.height(f, point) <= slack);
        let inside: Vec<f64> = points.iter().filter(is_inside).flatten().copied().collect();
        let (values, width) = (self.columns.rows(&inside)?, self.columns.names().len());
        let mut values = values.chunks(width);
        let mut rows = Vec::with_capacity(points.len() * width);
        for point in points {
            match is_inside(&point).then(|| values.next()).flatten() {
                Some(row) => rows.extend_from_slice(row),
                None => rows
                    .extend(point.iter().copied().chain(std::iter::repeat(f64::NAN)).take(width)),
            }
        }
        Ok(rows)
    }
}
