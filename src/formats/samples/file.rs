//! A file of samples, streamed anew whenever a fit asks for them.

use std::path::Path;
use std::sync::OnceLock;

use super::census::{Census, Reading};
use super::columns::Columns;
use super::plane::Plane;
use super::selection::Selection;
use super::table::{Block, Digits, Table};
use super::transform::Affine;
use super::units::{self, Unit};
use super::{ReadOptions, Role};
use crate::fit::{Quantity, SampleSource, Samples};
use crate::formats::text::excerpt;
use crate::{Error, Result};

const QUANTITIES: [Quantity; 3] = [Quantity::Velocity, Quantity::Vorticity, Quantity::Divergence];

pub(crate) struct SampleFile {
    pub(super) table: Table,
    pub(super) selection: Selection,
    quantity: Quantity,
    /// Every quantity that the file has columns for.
    pub(crate) offered: Vec<Quantity>,
    plane: Plane,
    to_position: Affine,
    to_value: Affine,
    pub(crate) position_unit: Unit,
    pub(crate) value_unit: Unit,
    /// Of the positions in the first block, which speak for blocks with rounder numbers.
    digits: Vec<Digits>,
    estimated_len: usize,
    /// What was assumed or noticed on opening.
    remarks: Vec<String>,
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
        let in_file = |error: Error| error.at(path.display());
        let mut remarks = Vec::new();
        let (columns, quantity, offered) =
            find_columns(&table, options, dimension).map_err(in_file)?;
        if options.kind.is_none() && quantity != Quantity::Velocity {
            remarks.push(format!("it has no velocities, so its {} was read", quantity.name()));
        }
        let mut selection = Selection {
            positions: columns.positions().map_err(in_file)?,
            flags: columns.flags(options.ignore_flags),
            ..Selection::default()
        };
        let dimension = dimension.unwrap_or(columns.axes.len());
        // Rows whose values are missing may lack a position too, and then must not tilt the plane.
        selection.values = columns.values(quantity, &columns.axes).unwrap_or_default();
        let plane = Plane::find(&table, &selection, &columns.axes, dimension)?;
        let axes: Vec<usize> = plane.kept.iter().map(|&place| columns.axes[place]).collect();
        selection.values = columns.values(quantity, &axes).map_err(in_file)?;
        selection.sigma = columns.sigma().map_err(in_file)?;
        selection.zero_is_masked = table.contents.dialect.zero_is_masked
            && quantity == Quantity::Velocity
            && !options.ignore_flags;

        let to_position = options.transform.of_positions(dimension).map_err(in_file)?;
        let mut to_value = options.transform.of_values(quantity, dimension).map_err(in_file)?;
        if quantity == Quantity::Vorticity && axes == [0, 2] {
            // x, z and y are a left-handed triple.
            to_value.factors[0] *= -1.0;
        }
        let mut unit_of = |picked: &[usize], fallback: &Option<String>, map: &Affine| {
            let found: Vec<&String> =
                picked.iter().filter_map(|&c| columns.names.get(c)?.unit.as_ref()).collect();
            let scale = map.uniform_scale();
            if let Some(other) = found
                .iter()
                .find(|unit| !unit.eq_ignore_ascii_case(found[0]))
                .filter(|_| scale.is_some())
            {
                let (one, other) = (excerpt(found[0]), excerpt(other));
                remarks.push(format!("the components of one vector have different units, {one} and {other}; scale each axis to mend that"));
            }
            Unit {
                in_file: found
                    .first()
                    .map(|unit| excerpt(unit))
                    .or_else(|| fallback.as_deref().map(excerpt)),
                scale,
            }
        };
        let kept: Vec<usize> = plane.kept.iter().map(|&place| selection.positions[place]).collect();
        let position_unit = unit_of(&kept, &table.contents.length_unit, &to_position);
        let value_unit = unit_of(&selection.values, &None, &to_value);
        if quantity == Quantity::Velocity {
            remarks.extend(units::mismatch(&position_unit, &value_unit));
        }
        remarks.extend(plane.remark());
        let by_order = columns.by_order;
        let (first, estimated_len) = table.first_block(&selection.picks())?;
        let mut file = Self {
            table,
            selection,
            quantity,
            offered,
            plane,
            to_position,
            to_value,
            position_unit,
            value_unit,
            digits: first.digits,
            estimated_len,
            remarks,
            census: OnceLock::new(),
        };
        if by_order {
            let line = file.reading().columns_line();
            file.remarks.push(format!(
                "its columns have no names, and were read as columns = {{ {line} }}"
            ));
        }
        Ok(file)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.plane.kept.len()
    }

    pub(crate) fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The valid rows of a block, in the user's coordinates.
    fn samples(&self, block: &Block) -> Result<(Samples, Census)> {
        let (quantity, dimension) = (self.quantity, self.dimension());
        let (coordinates, width) = (self.selection.positions.len(), self.selection.values.len());
        let (mut samples, mut census) =
            (Samples { quantity, dimension, ..Samples::default() }, Census::default());
        samples.positions.reserve(block.lines.len() * dimension);
        samples.values.reserve(block.lines.len() * width);
        samples.lines.reserve(block.lines.len());
        let sigma_scale = self.to_value.rms_scale();
        for (line, row) in block.rows() {
            if let Some(reason) = self.selection.fault(row) {
                census.drop_row(reason, line);
                continue;
            }
            self.plane.check(row).map_err(|error| error.at(self.table.place(line)))?;
            samples.positions.extend(self.plane.kept.iter().map(|&place| row[place]));
            samples.values.extend(row[coordinates..][..width].iter().copied());
            samples.lines.push(line);
            if self.selection.sigma.is_some() {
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
        let place = self.plane.kept[axis];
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
            self.table.for_blocks(&self.selection.picks(), batch, |(result, census)| {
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
        let contents = &self.table.contents;
        let label =
            |column: usize| match contents.names.get(column).filter(|_| !contents.is_unnamed) {
                Some(name) if contents.names.iter().filter(|other| *other == name).count() == 1 => {
                    name.as_str().into()
                }
                _ => serde_json::Value::from(column + 1),
            };
        let (d, axes) = (self.dimension(), Vec::from_iter(0..self.dimension()));
        let positions = self
            .plane
            .kept
            .iter()
            .enumerate()
            .map(|(q, &place)| (Role::Position(q), self.selection.positions[place]));
        let values = Role::components(self.quantity, &axes)
            .into_iter()
            .zip(self.selection.values.iter().copied());
        let roles =
            positions.chain(values).chain(self.selection.sigma.map(|column| (Role::Sigma, column)));
        let census = self.census.get().cloned().unwrap_or_default();
        Reading {
            file: self.name(),
            format: contents.dialect.name.into(),
            kind: self.quantity.name().into(),
            columns: roles.map(|(role, column)| (role.key(d), label(column))).collect(),
            position_unit: self.position_unit.in_file.clone(),
            value_unit: self.value_unit.in_file.clone(),
            rows: census.rows(),
            valid: census.valid,
            dropped: census.reasons(&self.table),
        }
    }

    /// What was assumed or is amiss, apart from dropped rows. The sentences do not name the file.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let counted = self.census.get().into_iter().flat_map(|census| &census.warnings);
        self.remarks.iter().chain(counted).cloned().collect()
    }

    /// The dropped rows in words, if there are any.
    pub(crate) fn losses(&self) -> Option<String> {
        self.census.get()?.losses(&self.table)
    }
}

/// The columns, the quantity to read, and all that could be.
fn find_columns<'a>(
    table: &'a Table,
    options: &ReadOptions,
    dimension: Option<usize>,
) -> Result<(Columns<'a>, Quantity, Vec<Quantity>)> {
    let for_quantity =
        |quantity| Columns::new(&table.contents, &options.columns, Some(quantity), dimension);
    let columns = for_quantity(options.kind.unwrap_or_default())?;
    let axes = Vec::from_iter(0..dimension.unwrap_or(columns.axes.len()));
    let is_offered = |quantity: &Quantity| {
        let has = |axes: &[usize]| {
            !axes.is_empty()
                && quantity.components(axes.len()).is_ok()
                && columns.has(&Role::components(*quantity, axes))
        };
        has(&axes) || has(&columns.axes)
    };
    let offered: Vec<Quantity> = QUANTITIES.into_iter().filter(is_offered).collect();
    match (options.kind, &offered[..]) {
        (None, &[only]) if !columns.has(&[Role::Measured(Quantity::Velocity, 0)]) => {
            Ok((for_quantity(only)?, only, offered))
        }
        (kind, _) => Ok((columns, kind.unwrap_or_default(), offered)),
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
