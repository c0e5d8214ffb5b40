//! An array of numbers in a file, read a box at a time.

use std::ops::Range;
use std::sync::Arc;

use crate::formats::samples::table::Digits;
use crate::{Error, Result};

type ReadBox = dyn Fn(&[Range<usize>]) -> Result<Vec<f64>> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Array {
    /// The path to it, with slashes. Empty at the top.
    pub(crate) group: String,
    pub(crate) name: String,
    /// The name that gives its meaning, where the file's metadata say more than its own name.
    pub(crate) alias: Option<String>,
    pub(crate) unit: Option<String>,
    /// What the user should know if it is read.
    pub(super) remark: Option<String>,
    /// The last axis runs fastest.
    pub(crate) shape: Vec<usize>,
    /// The names of the axes, or none at all.
    pub(crate) dimensions: Vec<String>,
    /// For one of several arrays of the same path, its place among them.
    pub(crate) frame: Option<usize>,
    /// Whether the last axis is known to run over the components of a vector.
    pub(crate) has_components: bool,
    /// Whether the numbers are the codes of characters.
    pub(crate) is_text: bool,
    pub(crate) is_single: bool,
    pub(crate) digits: Digits,
    read: Arc<ReadBox>,
}

/// Numbers in memory, and how finely they were written.
#[derive(Clone, Default)]
pub(crate) struct Numbers {
    pub(crate) values: Vec<f64>,
    pub(crate) is_single: bool,
    pub(crate) digits: Digits,
}

impl Numbers {
    pub(crate) fn push(&mut self, (value, digits): (f64, Digits)) {
        self.values.push(value);
        self.digits.merge(digits);
    }

    pub(crate) fn with_values(&self, values: Vec<f64>) -> Self {
        Self { values, is_single: self.is_single, digits: self.digits }
    }
}

/// The number of entries in an array of this shape. It saturates, as a damaged file may claim any.
pub(crate) fn product(sizes: &[usize]) -> usize {
    sizes.iter().fold(1, |count, &size| count.saturating_mul(size))
}

/// The strides of a row-major array.
pub(super) fn strides(shape: &[usize], step: usize) -> Vec<usize> {
    (1..=shape.len()).map(|after| product(&shape[after..]).saturating_mul(step)).collect()
}

/// Where each entry of a box lies.
pub(super) fn offsets(ranges: &[Range<usize>], strides: &[usize]) -> Vec<usize> {
    ranges.iter().zip(strides).fold(vec![0], |outer, (range, &stride)| {
        let mut all = Vec::with_capacity(outer.len() * range.len());
        outer.iter().for_each(|at| all.extend(range.clone().map(|index| at + index * stride)));
        all
    })
}

impl Array {
    pub(super) fn new(
        name: impl Into<String>,
        shape: Vec<usize>,
        read: impl Fn(&[Range<usize>]) -> Result<Vec<f64>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            group: String::new(),
            name: name.into(),
            alias: None,
            unit: None,
            remark: None,
            shape,
            dimensions: Vec::new(),
            frame: None,
            has_components: false,
            is_text: false,
            is_single: false,
            digits: Digits::default(),
            read: Arc::new(read),
        }
    }

    /// A list along the named dimension, of vectors unless `width` is 1.
    pub(crate) fn listed(name: &str, dimension: &str, numbers: Numbers, width: usize) -> Self {
        let Numbers { values, is_single, digits } = numbers;
        let rank = if width == 1 { 1 } else { 2 };
        let shape = [values.len() / width.max(1), width][..rank].to_vec();
        let strides = strides(&shape, 1);
        let read = move |ranges: &[Range<usize>]| {
            Ok(offsets(ranges, &strides).into_iter().map(|at| values[at]).collect())
        };
        let dimensions = [dimension, "component"][..rank].iter().map(|&d| d.into()).collect();
        let has_components = rank == 2;
        Self { dimensions, has_components, is_single, digits, ..Self::new(name, shape, read) }
    }

    /// A column of a table that was read whole.
    pub(super) fn column(name: &str, unit: Option<&str>, values: Vec<f64>) -> Self {
        let unit = unit.filter(|unit| !unit.is_empty()).map(String::from);
        Self { unit, ..Self::listed(name, "row", Numbers { values, ..Numbers::default() }, 1) }
    }

    pub(super) fn path(&self) -> String {
        if self.group.is_empty() {
            return self.name.clone();
        }
        format!("{}/{}", self.group, self.name)
    }

    pub(super) fn len(&self) -> usize {
        product(&self.shape)
    }

    pub(super) fn read(&self, ranges: &[Range<usize>]) -> Result<Vec<f64>> {
        let values = (self.read)(ranges).map_err(|error| error.at(self.path()))?;
        if values.len() != ranges.iter().map(Range::len).product::<usize>() {
            return Err(Error::input("its numbers do not fill its shape").at(self.path()));
        }
        Ok(values)
    }

    /// All the numbers of an array that holds a setting, not data.
    pub(super) fn few(&self) -> Option<Vec<f64>> {
        let whole: Vec<_> = self.shape.iter().map(|&size| 0..size).collect();
        (1..=1000).contains(&self.len()).then(|| self.read(&whole).ok()).flatten()
    }

    /// One number of a list, as an array of its own.
    pub(super) fn entry(&self, index: usize) -> Option<Self> {
        let place = |&size: &usize| if size > 1 { index..index + 1 } else { 0..1 };
        let is_list = self.shape.contains(&self.len()) && index < self.len();
        let ranges: Vec<_> = is_list.then(|| self.shape.iter().map(place).collect())?;
        let whole = self.clone();
        let read = Arc::new(move |_: &[Range<usize>]| whole.read(&ranges));
        Some(Self { shape: Vec::new(), dimensions: Vec::new(), read, ..self.clone() })
    }

    pub(super) fn mapped(self, change: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        let inner = self.read.clone();
        let read =
            move |ranges: &[Range<usize>]| Ok(inner(ranges)?.into_iter().map(&change).collect());
        Self { read: Arc::new(read), ..self }
    }
}
