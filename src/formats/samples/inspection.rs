//! All that can be said about a file of samples without a domain.

use std::path::Path;

use serde::Serialize;

use super::selection::Extent;
use super::{ReadOptions, Reading, Role, SampleFile};
use crate::Result;
use crate::fit::Samples;

#[derive(Serialize)]
pub(crate) struct Inspection {
    #[serde(flatten)]
    pub(crate) reading: Reading,
    /// The separator or shape, in words.
    pub(crate) layout: String,
    /// The names or numbers of the columns that were not read.
    pub(crate) unused: Vec<String>,
    /// The number of coordinates.
    pub(crate) dimension: usize,
    /// Position and then value, of the first valid row.
    pub(crate) first: Option<Vec<f64>>,
    /// The corners of the box around the valid rows.
    pub(crate) min: Option<Vec<f64>>,
    pub(crate) max: Option<Vec<f64>>,
    /// The axes along which the valid rows do not vary.
    pub(crate) constant: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

pub(crate) fn inspect(path: &Path, options: &ReadOptions) -> Result<Inspection> {
    let file = SampleFile::open(path, options, None)?;
    let dimension = file.dimension();
    let (mut first, mut extent) = (None, Extent::empty(dimension));
    let survey = |samples: Samples| {
        let mut extent = Extent::empty(dimension);
        samples.positions.chunks_exact(dimension).for_each(|point| extent.include(point));
        Ok(([samples.position(0), samples.value(0)].concat(), extent))
    };
    file.for_batches(survey, |(row, part)| {
        first.get_or_insert(row);
        extent.merge(&part);
    })?;
    let (contents, picks) = (&file.table.contents, file.choice.selection.picks());
    let label = |column: usize| match contents.name(column) {
        Some(name) => name.clone(),
        None => (column + 1).to_string(),
    };
    let unused = (0..contents.width).filter(|column| !picks.contains(column)).map(label);
    let constant =
        extent.constant_axes().into_iter().map(|q| Role::Position(q).key(dimension)).collect();
    let (min, max) = (!extent.is_empty()).then_some((extent.min, extent.max)).unzip();
    Ok(Inspection {
        reading: file.reading(),
        layout: contents.details.clone(),
        unused: unused.filter(|name| !name.is_empty()).collect(),
        dimension,
        first,
        min,
        max,
        constant,
        warnings: file.warnings(),
    })
}
