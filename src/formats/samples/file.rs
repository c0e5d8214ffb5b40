//! A file of samples, streamed anew whenever a fit asks for them.

use std::path::Path;
use std::sync::OnceLock;

use super::ReadOptions;
use super::census::{Census, Reading};
use super::choice::Choice;
use super::table::{Block, Digits, Table};
use super::transform::Affine;
use super::units::{self, Unit};
use crate::fit::{Quantity, SampleSource, Samples};
use crate::{Error, Result};

pub(crate) struct SampleFile {
    pub(super) table: Table,
    pub(super) choice: Choice,
    is_kind_given: bool,
    to_position: Affine,
    to_value: Affine,
    /// Of the first block, which speak for blocks with rounder numbers.
    digits: Vec<Digits>,
    estimated_len: usize,
    /// Known after the first pass.
    census: OnceLock<Census>,
}

impl SampleFile {
    /// Without a `dimension`, the file's own is taken.
    pub(crate) fn open(
        path: &Path,
        options: &ReadOptions,
        dimension: Option<usize>,
    ) -> Result<Self> {
        let table = Table::open(path, options.decimal)?;
        let choice = Choice::new(&table, options, dimension)?;
        let (in_file, d) = (|error: Error| error.at(path.display()), choice.plane.kept.len());
        let to_position = options.transform.of_positions(d).map_err(in_file)?;
        let mut to_value = options.transform.of_values(choice.quantity, d).map_err(in_file)?;
        if choice.is_left_handed {
            to_value.factors[0] *= -1.0;
        }
        let (Block { digits, .. }, estimated_len) = table.first_block(&choice.selection.picks())?;
        let (is_kind_given, census) = (options.kind.is_some(), OnceLock::new());
        Ok(Self {
            table,
            choice,
            is_kind_given,
            to_position,
            to_value,
            digits,
            estimated_len,
            census,
        })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.choice.plane.kept.len()
    }

    pub(crate) fn quantity(&self) -> Quantity {
        self.choice.quantity
    }

    /// Every quantity that the file has columns for.
    pub(crate) fn offered(&self) -> &[Quantity] {
        &self.choice.offered
    }

    pub(crate) fn position_unit(&self) -> Unit<'_> {
        Unit { of_columns: &self.choice.position_units, scale: self.to_position.uniform_scale() }
    }

    pub(crate) fn value_unit(&self) -> Unit<'_> {
        Unit { of_columns: &self.choice.value_units, scale: self.to_value.uniform_scale() }
    }

    /// The valid rows of a block, in the user's coordinates.
    fn samples(&self, block: &Block) -> Result<(Samples, Census)> {
        let (quantity, dimension) = (self.quantity(), self.dimension());
        let Choice { selection, plane, .. } = &self.choice;
        let (coordinates, width) = (selection.positions.len(), selection.values.len());
        let (mut samples, mut census) =
            (Samples { quantity, dimension, ..Samples::default() }, Census::default());
        samples.positions.reserve(block.lines.len() * dimension);
        samples.values.reserve(block.lines.len() * width);
        samples.lines.reserve(block.lines.len());
        let sigma_scale = self.to_value.rms_scale();
        for (line, row) in block.rows() {
            if let Some(reason) = selection.fault(row) {
                census.drop_row(reason, line);
                continue;
            }
            plane.check(row).map_err(|error| error.at(self.table.place(line)))?;
            samples.positions.extend(plane.kept.iter().map(|&place| row[place]));
            samples.values.extend(row[coordinates..][..width].iter().copied());
            samples.lines.push(line);
            if selection.sigma.is_some() {
                let sigma = row[coordinates + width];
                if !(sigma * sigma_scale).is_normal() || sigma < 0.0 {
                    let message = format!("sigma must be positive, not {sigma}");
                    return Err(Error::input(message).at(self.table.place(line)));
                }
                samples.sigma.push(sigma * sigma_scale);
            }
        }
        samples.rounding = (0..dimension).map(|axis| self.rounding(block, axis)).collect();
        self.to_position.apply(&mut samples.positions);
        self.to_value.apply(&mut samples.values);
        if !samples.positions.iter().chain(&samples.values).all(|x| x.is_finite()) {
            return Err(Error::input("scaling makes its numbers overflow"));
        }
        census.valid = samples.len();
        Ok((samples, census))
    }

    fn rounding(&self, block: &Block, axis: usize) -> f64 {
        let place = self.choice.plane.kept[axis];
        block.rounding(place, Some(self.digits[place])) * self.to_position.factors[axis].abs()
            + 2.0 * f64::EPSILON * self.to_position.offsets[axis].abs()
    }

    /// Does `work` on batches of valid samples in parallel, and hands its results over in order.
    pub(crate) fn for_batches<T: Send>(
        &self,
        work: impl Fn(Samples) -> Result<T> + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        let mut whole = Census::default();
        let batch = |block: Block| {
            let (samples, census) = self.samples(&block)?;
            Ok(((census.valid > 0).then(|| work(samples)).transpose()?, census))
        };
        let warnings =
            self.table.for_blocks(&self.choice.selection.picks(), batch, |(result, census)| {
                result.into_iter().for_each(&mut take);
                whole.merge(census);
                Ok(())
            })?;
        whole.warnings = warnings;
        if self.census.get_or_init(|| whole.clone()).rows() != whole.rows() {
            return Err(Error::input("the file changed while it was being read").at(self.name()));
        }
        Ok(())
    }

    /// The counts are zero until the file has been gone through.
    pub(crate) fn reading(&self) -> Reading {
        let (contents, d) = (&self.table.contents, self.dimension());
        let is_unique = |name: &&String| contents.names.iter().filter(|n| n == name).count() == 1;
        let label = |column: usize| match contents.name(column).filter(is_unique) {
            Some(name) => name.as_str().into(),
            None => serde_json::Value::from(column + 1),
        };
        let census = self.census.get().cloned().unwrap_or_default();
        Reading {
            file: self.name(),
            format: contents.dialect.name.into(),
            kind: self.quantity().name().into(),
            columns: self.choice.roles().map(|(role, c)| (role.key(d), label(c))).collect(),
            position_unit: self.position_unit().in_file(),
            value_unit: self.value_unit().in_file(),
            rows: census.rows(),
            valid: census.valid,
            dropped: census.reasons(&self.table),
        }
    }

    /// What was assumed or is amiss, apart from dropped rows. The sentences do not name the file.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let (position, value) = (self.position_unit(), self.value_unit());
        let remarks = [
            self.choice.by_order.then(|| {
                let line = self.reading().columns_line();
                format!("its columns have no names, and were read as columns = {{ {line} }}")
            }),
            match self.quantity() {
                Quantity::Velocity => units::mismatch(&position, &value),
                _ if self.is_kind_given => None,
                other => Some(format!("it has no velocities, so its {} was read", other.name())),
            },
            self.table.contents.numbered_header(),
            position.mixture(),
            value.mixture(),
            self.choice.plane.remark(),
        ];
        let counted = self.census.get().into_iter().flat_map(|census| &census.warnings);
        remarks.into_iter().flatten().chain(counted.cloned()).collect()
    }

    /// The dropped rows in words, if there are any.
    pub(crate) fn losses(&self) -> Option<String> {
        self.census.get()?.losses(&self.table)
    }
}

impl SampleSource for SampleFile {
    fn name(&self) -> String {
        self.table.path().display().to_string()
    }

    fn estimated_len(&self) -> usize {
        self.estimated_len
    }

    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()> {
        let show = |samples: Samples| {
            visit(&samples);
            Ok(())
        };
        self.for_batches(show, drop)?;
        match self.losses().filter(|_| self.census.get().is_some_and(|census| census.valid == 0)) {
            Some(losses) => {
                Err(Error::input(format!("there are no valid samples; {losses}")).at(self.name()))
            }
            None => Ok(()),
        }
    }
}
