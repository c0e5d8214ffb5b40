//! The columns of single components of the velocity: alone, along a direction, or across a plane.

use super::found::Columns;
use crate::Result;
use crate::formats::samples::names::{Meaning, StressName};
use crate::formats::samples::role::Role;
use crate::samples::Quantity;

impl Columns<'_> {
    /// The axis and the column of the velocity's only component, where it should have more.
    pub(crate) fn lone_component(&self) -> Option<(usize, usize)> {
        let column = |axis: usize| {
            Some((axis, self.resolve(&[Role::Measured(Quantity::Velocity, axis)]).ok()?[0]))
        };
        let present =
            self.axes.iter().filter(|&&axis| self.has(&[Role::Measured(Quantity::Velocity, axis)]));
        match Vec::from_iter(present)[..] {
            [&axis] if self.axes.len() > 1 => column(axis),
            _ => None,
        }
    }

    /// Whether no column is left that could be another component under an unknown name.
    pub(crate) fn are_all_known(&self) -> bool {
        const OTHERS: [&str; 6] = ["", "p", "pressure", "index", "n", "temperature"];
        self.table.meanings.iter().zip(&self.table.names).enumerate().all(
            |(column, (name, text))| {
                name.meaning != Meaning::Unknown
                    || self.is_given(column)
                    || OTHERS.contains(&name.stem.as_str())
                    || StressName::parse(text).is_some()
                    || self.table.shapes.is_empty() && !self.table.holds_numbers(column)
            },
        )
    }

    /// Those of a direction: along `axes`, and then across their plane if it has one.
    pub(crate) fn directions(&self, axes: &[usize]) -> Result<Vec<usize>> {
        let mut roles = Vec::from_iter(axes.iter().map(|&axis| Role::Along(axis)));
        roles.extend(across(axes).map(Role::Along).filter(|role| self.has(&[*role])));
        self.resolve(&roles)
    }

    /// The third component of the velocity whose others, along `axes`, are in these columns.
    pub(crate) fn across_the_plane(&self, velocity: &[usize], axes: &[usize]) -> Option<usize> {
        let given = self.given(Role::Measured(Quantity::Velocity, across(axes)?));
        let kin = |column: usize| match &self.table.meanings.get(column)?.meaning {
            Meaning::Member { group, family, .. } => Some((*group, family, self.unit(column))),
            _ => None,
        };
        let own = kin(velocity[0]).filter(|_| kin(velocity[0]) == kin(velocity[1]));
        let is_third = |&column: &usize| {
            own.is_some()
                && kin(column) == own
                && !velocity.contains(&column)
                && !self.is_given(column)
        };
        let mut thirds = (0..self.table.width)
            .filter(is_third)
            .filter(|&c| self.table.holds_numbers(c) || !self.table.shapes.is_empty());
        given.or_else(|| thirds.next().filter(|_| thirds.next().is_none()))
    }
}

fn across(axes: &[usize]) -> Option<usize> {
    let &[a, b] = axes else { return None };
    (0..3).find(|axis| ![a, b].contains(axis)).filter(|_| a.max(b) < 3)
}
