//! Samples with more coordinates than the domain has, the extra ones being constant.

use super::role::Role;
use super::selection::{Extent, Selection};
use super::table::Table;
use crate::{Error, Result};

#[derive(Clone, Debug, Default)]
pub(super) struct Plane {
    /// The coordinates that vary, by their places in a row.
    pub(super) kept: Vec<usize>,
    /// The place, name and value of each that does not.
    constants: Vec<(usize, String, f64)>,
    slack: f64,
}

impl Plane {
    /// `axes` are those of the selection's positions.
    pub(super) fn find(
        table: &Table,
        selection: &Selection,
        axes: &[usize],
        dimension: usize,
    ) -> Result<Self> {
        if axes.len() == dimension {
            return Ok(Self { kept: (0..dimension).collect(), ..Self::default() });
        }
        let name = |place: usize| Role::Position(axes[place]).key(axes.len());
        let mismatch = |detail: &str| {
            let names: Vec<String> = (0..axes.len()).map(name).collect();
            let message = format!(
                "mismatched dimensions: its positions have dimension {} ({}), but the \
                 domain has dimension {dimension}{detail}",
                axes.len(),
                names.join(", ")
            );
            Error::input(message)
        };
        let extra = axes.len().checked_sub(dimension).ok_or_else(|| mismatch(""))?;
        let mut extent = selection.extent(&table.first_block(&selection.picks())?.0);
        if extent.is_empty() || extent.constant_axes().len() > extra {
            extent = selection.whole_extent(table)?;
        }
        let mut constant = extent.constant_axes();
        // Samples along a line do not show their plane; the usual one is that of the first axes.
        if constant.len() > extra && (dimension..axes.len()).all(|q| constant.contains(&q))
            || extent.is_empty()
        {
            constant = (dimension..axes.len()).collect();
        }
        match constant.len().cmp(&extra) {
            std::cmp::Ordering::Equal => Ok(Self::through(&extent, &constant, name)),
            std::cmp::Ordering::Less => Err(mismatch(
                ", and they do not lie in a plane of constant coordinates. To project \
                 them, name only the wanted ones in `columns`",
            )),
            std::cmp::Ordering::Greater => Err(mismatch(
                ", and too many coordinates are constant to tell which to leave out. Name \
                 the wanted ones in `columns`",
            )),
        }
    }

    /// The same plane, for a later table with these axes.
    pub(super) fn for_axes(&self, axes: &[usize]) -> Result<Self> {
        let (own, first) = (axes.len(), self.kept.len() + self.constants.len());
        (own == first).then(|| self.clone()).ok_or_else(|| {
            Error::input(format!("it has {own} coordinates, and the first frame {first}"))
        })
    }

    fn through(extent: &Extent, constant: &[usize], name: impl Fn(usize) -> String) -> Self {
        Self {
            kept: (0..extent.min.len()).filter(|q| !constant.contains(q)).collect(),
            constants: constant.iter().map(|&q| (q, name(q), extent.min[q])).collect(),
            slack: extent.slack(),
        }
    }

    /// The plane was judged from the first rows, so every row is held to it.
    #[inline]
    pub(super) fn check(&self, row: &[f64]) -> Result<()> {
        match self
            .constants
            .iter()
            .find(|(place, _, value)| (row[*place] - value).abs() > 2.0 * self.slack)
        {
            None => Ok(()),
            Some((place, name, value)) => Err(Error::input(format!(
                "mismatched dimensions: {name} is {} here and {value} in the first rows, \
                 so the samples \
                 do not lie in one plane, and the domain has only dimension {}",
                row[*place],
                self.kept.len()
            ))),
        }
    }

    pub(super) fn remark(&self) -> Option<String> {
        let constants: Vec<String> =
            self.constants.iter().map(|(_, name, value)| format!("{name} = {value}")).collect();
        (!constants.is_empty()).then(|| {
            format!(
                "the data are planar, at constant {}, and were read in {} dimensions",
                constants.join(", "),
                self.kept.len()
            )
        })
    }
}
