//! Which column holds what.

mod named;
mod role;
mod unnamed;

use std::collections::BTreeMap;

use self::named::{Doubt, Families};
pub(crate) use self::role::{Column, Role};
use super::names::{Axis, Meaning, Name, ValidIf};
use super::table::Contents;
use crate::fit::Quantity;
use crate::formats::text::excerpt;
use crate::limits::MAX_DIMENSION;
use crate::{Error, Result};

pub(super) struct Columns<'a> {
    table: &'a Contents,
    pub(super) names: Vec<Name>,
    /// What the user gave, and what the order of unnamed columns adds to it.
    given: Vec<(Role, usize)>,
    families: Families,
    /// Whether the order of the columns had to stand in for their names.
    pub(super) by_order: bool,
    /// The axes that have a coordinate.
    pub(super) axes: Vec<usize>,
    quantity: Option<Quantity>,
    dimension: Option<usize>,
}

impl<'a> Columns<'a> {
    /// Without a `quantity`, only positions are wanted.
    pub(super) fn new(
        table: &'a Contents,
        choices: &BTreeMap<Role, Column>,
        quantity: Option<Quantity>,
        dimension: Option<usize>,
    ) -> Result<Self> {
        let mut given: Vec<(Role, usize)> = Vec::new();
        for (role, column) in choices {
            let key = |role: &Role| role.key(dimension.unwrap_or(3));
            let refuse = |why: &dyn std::fmt::Display| {
                Error::input(format!(
                    "{} = {column} in `columns`: {why}\n{}",
                    key(role),
                    listing(table)
                ))
            };
            let index = column.find(&table.names, table.width).map_err(|error| refuse(&error))?;
            if let Some((other, _)) = given.iter().find(|(_, taken)| *taken == index) {
                return Err(refuse(&format!("that column is {} already", key(other))));
            }
            given.push((*role, index));
        }
        let named = table.names.iter().filter(|_| !table.is_unnamed);
        let names: Vec<Name> = named.map(|name| Name::parse(name)).collect();
        let by_order = table.is_unnamed && fill_by_order(table, &mut given, quantity, dimension);
        let families = Families::new(&names, &given, table.dialect.is_dantec);
        let axes = families.axes(dimension);
        Ok(Self { table, names, given, families, by_order, axes, quantity, dimension })
    }

    pub(super) fn positions(&self) -> Result<Vec<usize>> {
        if self.axes.is_empty() || self.axes.len() > MAX_DIMENSION {
            return Err(self.refusal("its names do not say which columns hold the position"));
        }
        let roles: Vec<Role> = self.axes.iter().map(|&axis| Role::Position(axis)).collect();
        self.settle(&roles)
    }

    /// The columns of a quantity, for positions along `axes`.
    pub(super) fn values(&self, quantity: Quantity, axes: &[usize]) -> Result<Vec<usize>> {
        quantity.components(axes.len())?;
        let roles = self.roles(quantity, axes);
        let is_crossed = |(role, column): &(Role, usize)| match (role, self.names.get(*column)) {
            (Role::Position(axis), Some(name)) if name.is_position() => {
                let Meaning::Member { axis: own, .. } = name.meaning else { return false };
                matches!(own, Axis::Lettered(own) if own != *axis)
            }
            _ => false,
        };
        let is_given = |role: &Role| self.given.iter().any(|(given, _)| given == role);
        if quantity != Quantity::Divergence
            && self.given.iter().any(is_crossed)
            && !roles.iter().all(is_given)
        {
            let name = quantity.name();
            return Err(
                self.refusal(&format!("`columns` renames an axis, so it must give the {name} too"))
            );
        }
        self.settle(&roles)
    }

    /// In a plane, the vorticity may be one of three components, unless the user says otherwise.
    pub(super) fn roles(&self, quantity: Quantity, axes: &[usize]) -> Vec<Role> {
        let usual = Role::components(quantity, axes);
        let (Quantity::Vorticity, &[a, b]) = (quantity, axes) else { return usual };
        let across = vec![Role::Measured(quantity, 3usize.saturating_sub(a + b))];
        let is_given = self.given.iter().any(|(role, _)| usual.contains(role));
        if !is_given && self.has(&across) { across } else { usual }
    }

    /// Whether there are columns for the quantity, along all the axes or in one of their planes.
    pub(super) fn offers(&self, quantity: Quantity) -> bool {
        let is_planar = self.axes.len() == 3 && self.dimension != Some(3);
        let planes = [&[0, 1][..], &[0, 2], &[1, 2]].into_iter().filter(|_| is_planar);
        planes.chain([&self.axes[..]]).any(|axes| {
            let is_defined = !axes.is_empty() && quantity.components(axes.len()).is_ok();
            is_defined && self.has(&self.roles(quantity, axes))
        })
    }

    pub(super) fn has(&self, roles: &[Role]) -> bool {
        self.families.find(roles, 0).map_or_else(|doubt| !doubt.guess.is_empty(), |_| true)
    }

    pub(super) fn sigma(&self) -> Result<Option<usize>> {
        self.has(&[Role::Sigma]).then(|| Ok(self.settle(&[Role::Sigma])?[0])).transpose()
    }

    /// The columns that mark rows invalid: the user's own, and unless ignored, the writer's.
    pub(super) fn flags(&self, ignores_own: bool) -> Vec<(usize, ValidIf)> {
        let holds_numbers = |column: usize| numeric_columns(self.table).contains(&column);
        let own = self.names.iter().enumerate().filter_map(|(column, name)| match name.meaning {
            _ if ignores_own || self.given.iter().any(|(_, given)| *given == column) => None,
            Meaning::Flag(rule) => Some((column, rule)),
            Meaning::Status if self.table.dialect.is_dantec => Some((column, ValidIf::Zero)),
            _ => None,
        });
        let given = self.given.iter().filter_map(|(role, column)| Some((*column, role.flag()?)));
        own.filter(|(column, _)| holds_numbers(*column)).chain(given).collect()
    }

    fn settle(&self, roles: &[Role]) -> Result<Vec<usize>> {
        self.families.find(roles, self.axes.len()).map_err(|doubt| self.refusal(&doubt.reason))
    }

    /// Shows the columns, and a line that would settle them.
    fn refusal(&self, reason: &str) -> Error {
        let count = numeric_columns(self.table).len();
        let likely = if count >= 6 { 3 } else { count.div_ceil(2).clamp(1, 2) };
        let own = Some(self.axes.len()).filter(|d| (1..=MAX_DIMENSION).contains(d));
        let dimension = self.dimension.or(own).unwrap_or(likely);
        let guess = self.guess(dimension);
        let entries = |equals: &str, comma: &str| {
            let entry = |(role, column): &(Role, usize)| {
                format!("{}{equals}{}", role.key(dimension), column + 1)
            };
            guess.iter().map(entry).collect::<Vec<_>>().join(comma)
        };
        let needed = dimension + self.quantity.map_or(0, |q| q.components(dimension).unwrap_or(0));
        let reason = match self.table.is_unnamed {
            _ if count < needed && self.dimension.is_some() => format!(
                "{reason}. In a domain of dimension {dimension} a row needs {needed} \
                 numbers, and these have {count}"
            ),
            true => format!("its {count} columns have no names, and their order is ambiguous"),
            false => reason.into(),
        };
        Error::input(format!(
            "{reason}\n{}\nSay which is which, by number or by name, with a line like this \
             in [[data]]:\n  \
             columns = {{ {} }}\nor with the flag\n  --columns {}",
            listing(self.table),
            entries(" = ", ", "),
            entries("=", ",")
        ))
    }

    /// The likeliest column for each role: by name, or else the first that is free.
    fn guess(&self, dimension: usize) -> Vec<(Role, usize)> {
        let axes: Vec<usize> = (0..dimension).collect();
        let positions: Vec<Role> = axes.iter().map(|&axis| Role::Position(axis)).collect();
        let values = self.quantity.map(|quantity| Role::components(quantity, &axes));
        let sigma = self.has(&[Role::Sigma]).then(|| vec![Role::Sigma]);
        let mut roles: Vec<(Role, Option<usize>)> = Vec::new();
        for group in [Some(positions), values, sigma].into_iter().flatten() {
            let likeliest = |roles: &[Role]| {
                self.families.find(roles, dimension).unwrap_or_else(|doubt: Doubt| doubt.guess)
            };
            let together = likeliest(&group);
            for (index, role) in group.into_iter().enumerate() {
                roles.push((
                    role,
                    together.get(index).copied().or(likeliest(&[role]).first().copied()),
                ));
            }
        }
        let mut candidates = numeric_columns(self.table);
        let spare = candidates.len().saturating_sub(roles.len());
        // Whole numbers in front are more often labels than coordinates.
        let is_whole = |column: &&usize| {
            self.table
                .examples
                .iter()
                .all(|row| row.get(**column).copied().flatten().is_none_or(|x| x.fract() == 0.0))
        };
        let labels = candidates.iter().take(2).take_while(is_whole).count();
        candidates.drain(..usize::from(labels == 1).min(spare));
        let taken: Vec<usize> = roles.iter().filter_map(|(_, column)| *column).collect();
        let mut free =
            candidates.into_iter().chain(self.table.width..).filter(|c| !taken.contains(c));
        roles
            .into_iter()
            .filter_map(|(role, column)| Some((role, column.or_else(|| free.next())?)))
            .collect()
    }
}

fn numeric_columns(table: &Contents) -> Vec<usize> {
    let holds_number =
        |&column: &usize| table.examples.iter().any(|row| matches!(row.get(column), Some(Some(_))));
    (0..table.width).filter(holds_number).collect()
}

/// Gives the roles that are still open to the free columns, in order, if that is beyond doubt.
fn fill_by_order(
    table: &Contents,
    given: &mut Vec<(Role, usize)>,
    quantity: Option<Quantity>,
    dimension: Option<usize>,
) -> bool {
    let is_vector = |role: &Role| matches!(role, Role::Position(_) | Role::Measured(..));
    let mut columns = numeric_columns(table);
    columns.retain(|column| given.iter().all(|(role, taken)| taken != column || is_vector(role)));
    let Some(count) = unnamed::coordinates(table, &columns, quantity, dimension) else {
        return false;
    };
    let axes: Vec<usize> = (0..count).collect();
    let values = quantity.map_or(Vec::new(), |quantity| Role::components(quantity, &axes));
    let usual: Vec<(Role, usize)> =
        axes.iter().map(|&q| Role::Position(q)).chain(values).zip(columns).collect();
    let vectors = given.iter().filter(|(role, _)| is_vector(role));
    let is_settled = vectors.clone().any(|(role, _)| matches!(role, Role::Measured(..)))
        && vectors.clone().count() >= 2 * count.min(2);
    if is_settled || !vectors.clone().all(|entry| usual.contains(entry)) {
        return false;
    }
    let open: Vec<_> = usual.into_iter().filter(|entry| !given.contains(entry)).collect();
    given.extend(&open);
    !open.is_empty()
}

fn listing(table: &Contents) -> String {
    const MOST: usize = 40;
    let line = |column: usize| {
        let name = table.name(column).map_or(String::new(), |n| excerpt(n));
        let values = table.examples.iter().take(3).filter_map(|row| *row.get(column)?);
        let values: Vec<String> =
            values.map(|value| format!("{value:?}").trim_end_matches(".0").to_string()).collect();
        format!("  {:>2}  {name:<12} {}", column + 1, values.join(", ")).trim_end().to_string()
    };
    let more = (table.width > MOST).then(|| format!("  and {} more", table.width - MOST));
    let lines: Vec<String> = (0..table.width.min(MOST)).map(line).chain(more).collect();
    format!("The columns and their first values are:\n{}", lines.join("\n"))
}
