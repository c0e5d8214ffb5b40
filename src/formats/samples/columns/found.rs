//! The columns of a table, by what the user says, by their names, or by their order.

use std::collections::BTreeMap;

use super::advice::{how_to_choose, listing};
use super::named::Families;
use super::unnamed;
use crate::formats::samples::names::{Confidence, Group, Meaning};
use crate::formats::samples::options::SampleKind;
use crate::formats::samples::role::{Column, Role};
use crate::formats::samples::selection::Selection;
use crate::formats::samples::table::Contents;
use crate::limits::MAX_DIMENSION;
use crate::samples::{Quantity, Tensor};
use crate::{Error, Result};

const PRESSURE: Role = Role::Measured(Quantity::Pressure, 0);

/// The only free column with the name of a pressure. Such a name counts only where a pressure is
/// sought, since most files that have one are read for something else.
fn pressure_column(table: &Contents, given: &[(Role, usize)]) -> Option<usize> {
    const NAMES: [&str; 9] = [
        "p",
        "pressure",
        "staticpressure",
        "pstatic",
        "pmean",
        "meanpressure",
        "pavg",
        "ppa",
        "pressurepa",
    ];
    let names = table.meanings.iter().enumerate().filter(|(_, name)| NAMES.contains(&&*name.stem));
    let mut free = names.map(|(column, _)| column).filter(|c| given.iter().all(|own| own.1 != *c));
    free.next().filter(|_| free.next().is_none())
}

pub(crate) struct Columns<'a> {
    pub(super) table: &'a Contents,
    /// What the user gave, and what the order of unnamed columns adds to it.
    pub(super) given: Vec<(Role, usize)>,
    families: Families,
    /// Whether the order of the columns had to stand in for their names.
    pub(crate) by_order: bool,
    /// The axes that have a coordinate.
    pub(crate) axes: Vec<usize>,
    kind: Option<SampleKind>,
    dimension: Option<usize>,
}

impl<'a> Columns<'a> {
    /// Without a `kind`, only positions are wanted.
    pub(crate) fn new(
        table: &'a Contents,
        choices: &BTreeMap<Role, Column>,
        kind: Option<SampleKind>,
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
        if kind == Some(SampleKind::Pressure) && given.iter().all(|(role, _)| *role != PRESSURE) {
            given.extend(pressure_column(table, &given).map(|column| (PRESSURE, column)));
        }
        let by_order = table.is_unnamed && unnamed::fill(table, &mut given, kind, dimension);
        let families = Families::new(&table.meanings, &given, table.writer.is_dantec);
        let axes = families.axes(dimension);
        Ok(Self { table, given, families, by_order, axes, kind, dimension })
    }

    pub(super) fn is_given(&self, column: usize) -> bool {
        self.given.iter().any(|(_, given)| *given == column)
    }

    pub(super) fn given(&self, role: Role) -> Option<usize> {
        self.given.iter().find(|(given, _)| *given == role).map(|(_, column)| *column)
    }

    pub(crate) fn unit(&self, column: usize) -> Option<String> {
        self.table.meanings.get(column)?.unit.clone()
    }

    pub(crate) fn positions(&self) -> Result<Vec<usize>> {
        if self.axes.is_empty() || self.axes.len() > MAX_DIMENSION {
            return Err(self.refusal("its names do not say which columns hold the position"));
        }
        let roles: Vec<Role> = self.axes.iter().map(|&axis| Role::Position(axis)).collect();
        self.resolve(&roles)
    }

    /// The columns of a quantity, for positions along `axes`.
    pub(crate) fn values(&self, quantity: Quantity, axes: &[usize]) -> Result<Vec<usize>> {
        quantity.components(axes.len())?;
        let roles = self.roles(quantity, axes);
        let is_crossed = |&(role, column): &(Role, usize)| {
            let name = self.table.meanings.get(column).filter(|name| name.is_position());
            let own = name.and_then(|name| name.lettered_axis()).map(Role::Position);
            matches!(role, Role::Position(_)) && own.is_some_and(|own| own != role)
        };
        let is_given = |role: &Role| self.given.iter().any(|(given, _)| given == role);
        if quantity.tensor() != Tensor::Scalar
            && self.given.iter().any(is_crossed)
            && !roles.iter().all(is_given)
        {
            let name = quantity.name();
            return Err(
                self.refusal(&format!("`columns` renames an axis, so it must give the {name} too"))
            );
        }
        self.resolve(&roles)
    }

    pub(crate) fn mean_velocity(&self, axes: &[usize]) -> Option<Vec<usize>> {
        self.families.mean_velocity(axes)
    }

    /// In a plane, the vorticity may be one of three components, unless the user says otherwise.
    pub(crate) fn roles(&self, quantity: Quantity, axes: &[usize]) -> Vec<Role> {
        let usual = Role::components(quantity, axes);
        let (Tensor::Pseudovector, &[a, b]) = (quantity.tensor(), axes) else { return usual };
        let across = vec![Role::Measured(quantity, 3usize.saturating_sub(a + b))];
        let is_given = self.given.iter().any(|(role, _)| usual.contains(role));
        if !is_given && self.has(&across) { across } else { usual }
    }

    /// Whether there are columns for the quantity, along all the axes or in one of their planes.
    pub(crate) fn offers(&self, quantity: Quantity) -> bool {
        let is_planar = self.axes.len() == 3 && self.dimension != Some(3);
        let planes = [&[0, 1][..], &[0, 2], &[1, 2]].into_iter().filter(|_| is_planar);
        planes.chain([&self.axes[..]]).any(|axes| {
            let is_defined = !axes.is_empty() && quantity.components(axes.len()).is_ok();
            let along = Vec::from_iter(axes.iter().map(|&axis| Role::Along(axis)));
            is_defined
                && self.has(&self.roles(quantity, axes))
                && (quantity != Quantity::Component || self.has(&along))
        })
    }

    pub(crate) fn has(&self, roles: &[Role]) -> bool {
        self.families.find(roles, 0).map_or_else(|error| !error.guess.is_empty(), |_| true)
    }

    pub(crate) fn sigma(&self) -> Result<Option<usize>> {
        self.has(&[Role::Sigma]).then(|| Ok(self.resolve(&[Role::Sigma])?[0])).transpose()
    }

    /// The column that the user gave the role, or else the free one whose name is surest.
    fn scalar(
        &self,
        role: Role,
        confidence: fn(&Meaning) -> Option<Confidence>,
    ) -> Option<(usize, Confidence)> {
        let is_free = |&(column, _): &(usize, Confidence)| {
            !self.is_given(column) && (role == Role::Id || self.table.holds_numbers(column))
        };
        let names = self.table.meanings.iter().enumerate().rev();
        let named = names.filter_map(|(column, name)| Some((column, confidence(&name.meaning)?)));
        let given = self.given(role).map(|column| (column, Confidence::Sure));
        given.or_else(|| named.filter(is_free).max_by_key(|(_, confidence)| *confidence))
    }

    /// Of the times and the frames, the user's choice of one rules out the other.
    pub(crate) fn time(&self) -> Option<(usize, Confidence)> {
        let confidence =
            |meaning: &Meaning| if let Meaning::Time(s) = meaning { Some(*s) } else { None };
        self.scalar(Role::Time, confidence).filter(|_| self.given(Role::Frame).is_none())
    }

    pub(crate) fn frame(&self) -> Option<usize> {
        let confidence =
            |meaning: &Meaning| (*meaning == Meaning::Frame).then_some(Confidence::Sure);
        let is_ruled_out = self.given(Role::Time).is_some() && self.given(Role::Frame).is_none();
        Some(self.scalar(Role::Frame, confidence).filter(|_| !is_ruled_out)?.0)
    }

    fn id(&self) -> Option<(usize, Confidence)> {
        self.scalar(Role::Id, |meaning| if let Meaning::Id(s) = meaning { Some(*s) } else { None })
    }

    pub(crate) fn suggests_tracks(&self) -> bool {
        let has_times = self.time().is_some() || self.frame().is_some();
        let has_particles =
            self.id().is_some_and(|(_, confidence)| has_times || confidence == Confidence::Sure);
        !self.axes.is_empty() && (has_particles || self.table.writer.links_rows)
    }

    /// Whether it has a pressure, and no room for a velocity under unknown names.
    pub(crate) fn suggests_taps(&self) -> bool {
        let is_alone = self.table.width <= 2 * self.axes.len();
        let named = pressure_column(self.table, &self.given).filter(|_| is_alone);
        self.given(PRESSURE).or(named).is_some()
    }

    /// The column of particles, or the two of links. If `may_lack`, perhaps none.
    pub(crate) fn ids(&self, may_lack: bool) -> Result<Vec<usize>> {
        match self.id() {
            _ if self.table.writer.links_rows => Ok(vec![0, 1]),
            None if !may_lack => {
                Err(self.refusal("its names do not say which column holds the particle's id"))
            }
            id => Ok(id.into_iter().map(|(column, _)| column).collect()),
        }
    }

    /// A column that can stand for sigma, if there is none of that name.
    pub(crate) fn uncertainty(&self, selection: &Selection) -> Option<usize> {
        let confidence =
            |meaning: &Meaning| (*meaning == Meaning::Uncertainty).then_some(Confidence::Sure);
        let (column, _) =
            self.scalar(Role::Sigma, confidence).filter(|_| selection.sigma.is_none())?;
        let units = self.unit(column).zip(self.unit(*selection.values.first()?));
        units.is_none_or(|(own, speeds)| own == speeds).then_some(column)
    }

    /// A warning, if some of these coordinates are not Cartesian.
    pub(crate) fn curvature_warning(&self, positions: &[usize]) -> Option<String> {
        positions.iter().enumerate().find_map(|(place, &column)| {
            let name = self.table.meanings.get(column)?;
            let is_angle = ["lon", "lat", "longitude", "latitude"].contains(&name.stem.as_str())
                || name.unit.as_ref().is_some_and(|unit| unit.starts_with("degree"));
            let axis = if place == 0 { "y" } else { "x" };
            let (what, key) = match name.stem.as_str() {
                "r" | "radius" => ("a coordinate is a radius", format!("axisymmetric = \"{axis}\" in [domain] (--axisymmetric {axis})")),
                _ if is_angle => ("its coordinates are angles", "geographic = true in [domain] (--geographic)".into()),
                _ => return None,
            };
            Some(format!(
                "{what}, but the flow is fitted as in a plane, whose divergence and walls are not its \
                 own. For the true ones, set {key}"
            ))
        })
    }

    /// A warning, if a table is read along one axis although its velocity has more components.
    pub(crate) fn lone_axis_warning(&self) -> Option<String> {
        let velocity = Some(Group::Measured(Quantity::Velocity));
        let components = self.table.meanings.iter().filter(|name| name.group() == velocity);
        let is_planar = self.axes.len() == 1 && self.dimension.is_none() && components.count() > 1;
        (is_planar && self.given.is_empty()).then(|| {
            "only one coordinate was found by name, so it was read in one dimension. `columns` \
             (--columns) names the others"
                .into()
        })
    }

    pub(super) fn resolve(&self, roles: &[Role]) -> Result<Vec<usize>> {
        self.families.find(roles, self.axes.len()).map_err(|error| self.refusal(&error.reason))
    }

    /// Shows the columns, and how to settle them.
    fn refusal(&self, reason: &str) -> Error {
        let count = if self.table.shapes.is_empty() {
            self.table.numeric_columns().len()
        } else {
            usize::MAX
        };
        let own = Some(self.axes.len()).filter(|d| (1..=MAX_DIMENSION).contains(d));
        let dimension = self.dimension.or(own).unwrap_or(count.div_ceil(2).clamp(1, 2));
        let axes = match own {
            Some(own) if own == dimension => self.axes.clone(),
            _ => Vec::from_iter(0..dimension),
        };
        let mut groups: Vec<Vec<Role>> =
            vec![axes.iter().map(|&axis| Role::Position(axis)).collect()];
        match self.kind {
            Some(SampleKind::Tracks) => groups.push(vec![Role::Id, Role::Time]),
            kind => groups.extend(kind.map(|kind| Role::components(kind.quantity(), &axes))),
        }
        if self.kind == Some(SampleKind::Component) {
            groups.push(axes.iter().map(|&axis| Role::Along(axis)).collect());
        }
        let needed = groups.iter().map(Vec::len).sum::<usize>();
        groups.extend(self.has(&[Role::Sigma]).then(|| vec![Role::Sigma]));
        let reason = match self.table.is_unnamed {
            _ if count < needed && self.dimension.is_some() => format!(
                "{reason}. In a domain of dimension {dimension} a row needs {needed} \
                 numbers, and these have {count}"
            ),
            true => format!("its {count} columns have no names, and their order is ambiguous"),
            false => reason.into(),
        };
        let advice = how_to_choose(self.table, &self.families, &groups, dimension);
        Error::input(format!("{reason}\n{}\n{advice}", listing(self.table)))
    }
}
