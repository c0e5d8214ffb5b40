//! The columns that are read, and which of their rows are valid.

use super::names::ValidIf;
use super::table::{Block, Picks, Table};
use crate::Result;
use crate::formats::text::excerpt;

/// A row of a block holds the positions, values, sigma, stresses, directions, w, time, ids and flags,
/// in that order.
#[derive(Clone, Default)]
pub(super) struct Selection {
    pub(super) positions: Vec<usize>,
    pub(super) values: Vec<usize>,
    pub(super) sigma: Option<usize>,
    /// Whether a row is valid without its sigma.
    pub(super) sigma_may_lack: bool,
    /// A row is valid without them.
    pub(super) stresses: Vec<usize>,
    pub(super) directions: Vec<usize>,
    /// The component across the plane. A row is valid without it.
    pub(super) w: Option<usize>,
    pub(super) time: Option<usize>,
    /// The particle of a track, or its links to the frames before and after.
    pub(super) ids: Vec<usize>,
    pub(super) flags: Vec<(usize, ValidIf)>,
    pub(super) zero_is_masked: bool,
}

/// Why a row is no sample. Of several reasons, the first in this order counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    /// By the flag in this column.
    Flagged(usize),
    /// NaN in every component, as programs mark a masked vector.
    Missing,
    Incomplete,
    Unlinked,
    Sentinel,
    ZeroVector,
}

impl Reason {
    pub(super) fn describe(self, names: &[String]) -> String {
        match self {
            Self::Flagged(column) => match names.get(column) {
                Some(name) => format!("marked invalid by {}", excerpt(name)),
                None => format!("marked invalid by column {}", column + 1),
            },
            Self::Missing | Self::Incomplete => "NaN, infinite or missing".into(),
            Self::Unlinked => "in no track".into(),
            Self::Sentinel => "filled with a sentinel value".into(),
            Self::ZeroVector => "masked as a zero vector".into(),
        }
    }
}

/// TSI's mark, a common fill value, NetCDF's, and the largest single and double.
const SENTINELS: [f64; 5] = [9.99e9, 1e30, 9.969_21e36, f32::MAX as f64, f64::MAX];
/// These could be measured, so they count only if they fill a whole vector.
const VECTOR_SENTINELS: [f64; 5] = [-999.0, -9999.0, -99999.0, 9999.0, 99999.0];

fn is_sentinel(value: &f64) -> bool {
    SENTINELS.iter().any(|mark| (value.abs() / mark - 1.0).abs() < 2e-6)
}

fn or_missing(x: &f64) -> f64 {
    if x.is_infinite() || is_sentinel(x) || VECTOR_SENTINELS.contains(x) { f64::NAN } else { *x }
}

impl Selection {
    pub(super) fn picks(&self) -> Picks {
        let numbers = self.positions.iter().chain(&self.values).chain(&self.sigma);
        let numbers =
            numbers.chain(&self.stresses).chain(&self.directions).chain(&self.w).chain(&self.time);
        let flags = self.flags.iter().map(|(column, _)| column);
        let columns = numbers.chain(&self.ids).chain(flags).copied().collect();
        Picks { columns, labels: self.ids.first().copied() }
    }

    #[inline]
    pub(super) fn time_in(&self, row: &[f64]) -> Option<f64> {
        self.time.map(|_| row[row.len() - self.flags.len() - self.ids.len() - 1])
    }

    /// What follows the sigma.
    fn beside<'a>(&self, row: &'a [f64]) -> &'a [f64] {
        &row[self.positions.len() + self.values.len() + usize::from(self.sigma.is_some())..]
    }

    /// With NaN for what is missing.
    pub(super) fn stresses_in(&self, row: &[f64]) -> impl Iterator<Item = f64> {
        self.beside(row)[..self.stresses.len()].iter().map(or_missing)
    }

    pub(super) fn direction_in<'a>(&self, row: &'a [f64]) -> &'a [f64] {
        &self.beside(row)[self.stresses.len()..][..self.directions.len()]
    }

    /// NaN if it is missing.
    pub(super) fn w_in(&self, row: &[f64]) -> f64 {
        self.w.map_or(f64::NAN, |_| {
            or_missing(&self.beside(row)[self.stresses.len() + self.directions.len()])
        })
    }

    pub(super) fn ids_in<'a>(&self, row: &'a [f64]) -> &'a [f64] {
        &row[row.len() - self.flags.len() - self.ids.len()..][..self.ids.len()]
    }

    /// The mean of a further column's positive values, over the valid rows.
    pub(super) fn mean_of_positive(&self, table: &Table, column: usize) -> Result<Option<f64>> {
        let (mut picks, mut sum, mut count) = (self.picks(), 0.0, 0.0);
        picks.columns.insert(0, column);
        table.for_blocks(&picks, Ok, |block| {
            let valid = block.rows().filter(|(_, row)| self.fault(&row[1..]).is_none());
            for (_, row) in valid.filter(|(_, row)| row[0] > 0.0 && row[0] < SENTINELS[0]) {
                (sum, count) = (sum + row[0], count + 1.0);
            }
            Ok(())
        })?;
        Ok((count > 0.0).then(|| sum / count))
    }

    #[inline]
    pub(super) fn fault(&self, row: &[f64]) -> Option<Reason> {
        let flags = &row[row.len() - self.flags.len()..];
        for (&(column, rule), &flag) in self.flags.iter().zip(flags) {
            let is_valid = match rule {
                ValidIf::Positive => flag > 0.0,
                ValidIf::Zero => flag == 0.0,
                ValidIf::NotZero => flag.abs() > 0.0,
            };
            if !is_valid {
                return Some(Reason::Flagged(column));
            }
        }
        // MyPTV gives the id -1, and TrackMate none, to a particle that was not linked.
        if matches!(*self.ids_in(row), [id] if id == -1.0 || id.is_nan()) {
            return Some(Reason::Unlinked);
        }
        if self.time_in(row).is_some_and(|time| !time.is_finite())
            || self.direction_in(row).iter().any(|x| !x.is_finite())
        {
            return Some(Reason::Incomplete);
        }
        let needs_sigma = self.sigma.is_some() && !self.sigma_may_lack;
        let numbers = &row[..self.positions.len() + self.values.len() + usize::from(needs_sigma)];
        let (position, rest) = numbers.split_at(self.positions.len());
        let values = &rest[..self.values.len()];
        if !numbers.iter().all(|x| x.abs() < 999.0) {
            if !numbers.iter().all(|x| x.is_finite()) {
                let is_masked =
                    position.iter().all(|x| x.is_finite()) && values.iter().all(|x| x.is_nan());
                return Some(if is_masked { Reason::Missing } else { Reason::Incomplete });
            }
            let fills = |mark: &f64| values.len() > 1 && values.iter().all(|value| value == mark);
            let is_huge = |x: &&f64| x.abs() > 9e9;
            if numbers.iter().filter(is_huge).any(is_sentinel) || VECTOR_SENTINELS.iter().any(fills)
            {
                return Some(Reason::Sentinel);
            }
        }
        (self.zero_is_masked && values.iter().all(|&value| value == 0.0))
            .then_some(Reason::ZeroVector)
    }

    /// The least and greatest of each coordinate in the valid rows.
    pub(super) fn extent(&self, block: &Block) -> Extent {
        let mut extent = Extent::empty(self.positions.len());
        for (_, row) in block.rows().filter(|(_, row)| self.fault(row).is_none()) {
            extent.include(row);
        }
        extent
    }

    pub(super) fn whole_extent(&self, table: &Table) -> Result<Extent> {
        let mut whole = Extent::empty(self.positions.len());
        let merge = |part| {
            whole.merge(&part);
            Ok(())
        };
        table.for_blocks(&self.picks(), |block| Ok(self.extent(&block)), merge)?;
        Ok(whole)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Extent {
    pub(super) min: Vec<f64>,
    pub(super) max: Vec<f64>,
}

impl Extent {
    pub(super) fn empty(dimension: usize) -> Self {
        Self { min: vec![f64::INFINITY; dimension], max: vec![f64::NEG_INFINITY; dimension] }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.min[0] > self.max[0]
    }

    /// Widens the extent to a row, whose coordinates come first.
    pub(super) fn include(&mut self, row: &[f64]) {
        for ((min, max), &x) in self.min.iter_mut().zip(&mut self.max).zip(row) {
            (*min, *max) = (min.min(x), max.max(x));
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        if !other.is_empty() {
            self.include(&other.min);
            self.include(&other.max);
        }
    }

    /// How far a coordinate may stray and still count as constant.
    pub(super) fn slack(&self) -> f64 {
        1e-5 * self.min.iter().zip(&self.max).map(|(min, max)| max - min).fold(0.0, f64::max)
    }

    pub(super) fn constant_axes(&self) -> Vec<usize> {
        let is_constant =
            |&q: &usize| !self.is_empty() && self.max[q] - self.min[q] <= self.slack();
        (0..self.min.len()).filter(is_constant).collect()
    }
}
