//! What to read from a table of samples.

use super::columns::Columns;
use super::plane::Plane;
use super::selection::Selection;
use super::table::Table;
use super::{ReadOptions, Role};
use crate::fit::Quantity;
use crate::{Error, Result};

const QUANTITIES: [Quantity; 3] = [Quantity::Velocity, Quantity::Vorticity, Quantity::Divergence];

pub(super) struct Choice {
    pub(super) quantity: Quantity,
    /// Every quantity that the table has columns for.
    pub(super) offered: Vec<Quantity>,
    pub(super) selection: Selection,
    pub(super) plane: Plane,
    /// The y component of a vorticity, in the plane of x and z, which turns the other way.
    pub(super) is_left_handed: bool,
    /// Whether the order of the columns had to stand in for their names.
    pub(super) by_order: bool,
    pub(super) position_units: Vec<String>,
    pub(super) value_units: Vec<String>,
}

impl Choice {
    /// Without a `dimension`, the table's own is taken.
    pub(super) fn new(
        table: &Table,
        options: &ReadOptions,
        dimension: Option<usize>,
    ) -> Result<Self> {
        let columns = |quantity| {
            let found = Columns::new(&table.contents, &options.columns, Some(quantity), dimension);
            found.map_err(|error| error.at(table.path().display()))
        };
        let likely = columns(options.kind.unwrap_or_default())?;
        let offered: Vec<Quantity> = QUANTITIES.into_iter().filter(|&q| likely.offers(q)).collect();
        let (columns, quantity) = match (options.kind, &offered[..]) {
            (None, &[only]) if !likely.has(&[Role::Measured(Quantity::Velocity, 0)]) => {
                (columns(only)?, only)
            }
            (kind, _) => (likely, kind.unwrap_or_default()),
        };
        let attempt = |dimension| Self::within(table, options, &columns, quantity, dimension);
        let choice = attempt(dimension.unwrap_or(columns.axes.len())).or_else(|error| {
            // A plane in space often comes without the third component.
            let may_be_planar = dimension.is_none() && columns.axes.len() == 3;
            may_be_planar.then(|| attempt(2).ok()).flatten().ok_or(error)
        })?;
        Ok(Self { offered, ..choice })
    }

    fn within(
        table: &Table,
        options: &ReadOptions,
        columns: &Columns,
        quantity: Quantity,
        dimension: usize,
    ) -> Result<Self> {
        let in_file = |error: Error| error.at(table.path().display());
        let masks_zero = table.contents.dialect.zero_is_masked && !options.ignore_flags;
        let mut selection = Selection {
            positions: columns.positions().map_err(in_file)?,
            // Until the plane is known, these only keep invalid rows from tilting it.
            values: columns.values(quantity, &columns.axes).unwrap_or_default(),
            sigma: columns.sigma().map_err(in_file)?,
            flags: columns.flags(options.ignore_flags),
            zero_is_masked: false,
        };
        let plane = Plane::find(table, &selection, &columns.axes, dimension)?;
        let axes: Vec<usize> = plane.kept.iter().map(|&place| columns.axes[place]).collect();
        selection.values = columns.values(quantity, &axes).map_err(in_file)?;
        selection.zero_is_masked = masks_zero && quantity == Quantity::Velocity;
        let unit = |&column: &usize| columns.names.get(column)?.unit.clone();
        let length = |&place: &usize| {
            unit(&selection.positions[place]).or(table.contents.length_unit.clone())
        };
        Ok(Self {
            quantity,
            offered: Vec::new(),
            is_left_handed: columns.roles(quantity, &axes)
                == [Role::Measured(Quantity::Vorticity, 1)],
            by_order: columns.by_order,
            position_units: plane.kept.iter().filter_map(length).collect(),
            value_units: selection.values.iter().filter_map(unit).collect(),
            selection,
            plane,
        })
    }

    /// Each column that is read, apart from flags and constant coordinates.
    pub(super) fn roles(&self) -> impl Iterator<Item = (Role, usize)> {
        let Selection { positions, values, sigma, .. } = &self.selection;
        let axes = Vec::from_iter(0..self.plane.kept.len());
        let kept = self.plane.kept.iter().enumerate();
        kept.map(|(axis, &place)| (Role::Position(axis), positions[place]))
            .chain(Role::components(self.quantity, &axes).into_iter().zip(values.iter().copied()))
            .chain(sigma.map(|column| (Role::Sigma, column)))
    }
}
