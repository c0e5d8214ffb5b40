//! The columns of a table of values: position, velocity, and whatever else is asked for.

use crate::field::{Field, Quantity};
use crate::formats::text::push_number;
use crate::{Error, Result};

/// What to write besides the velocity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Extra {
    /// The exact divergence
    Divergence,
    /// The exact curl, in two and three dimensions
    Vorticity,
    /// All first derivatives
    Gradient,
    /// The posterior standard deviation of each component
    Std,
}

fn names(dimension: usize, letters: [&str; 3]) -> Vec<String> {
    let name = |q: usize| {
        if dimension > 3 { format!("{}{}", letters[0], q + 1) } else { letters[q].into() }
    };
    (0..dimension).map(name).collect()
}

pub(crate) fn axis_names(dimension: usize) -> Vec<String> {
    names(dimension, ["x", "y", "z"])
}

impl Extra {
    pub(super) fn names(self, d: usize) -> Vec<String> {
        let (axes, components) = (axis_names(d), names(d, ["u", "v", "w"]));
        match self {
            Self::Divergence => vec!["divergence".into()],
            Self::Vorticity if d == 3 => axes.iter().map(|x| format!("vorticity_{x}")).collect(),
            Self::Vorticity => vec!["vorticity".into()],
            Self::Gradient => components
                .iter()
                .flat_map(|u| axes.iter().map(move |x| format!("d{u}_d{x}")))
                .collect(),
            Self::Std => components.iter().map(|u| format!("std_{u}")).collect(),
        }
    }

    pub(super) fn values(self, field: &Field, points: &[f64]) -> Result<Vec<f64>> {
        match self {
            Self::Divergence => field.values_of(Quantity::Divergence, points),
            Self::Vorticity => field.values_of(Quantity::Vorticity, points),
            Self::Gradient => Ok(field.gradients(points)),
            Self::Std => field.standard_deviations(points),
        }
    }
}

pub(crate) struct Columns<'a> {
    pub(super) field: &'a Field,
    pub(super) extras: Vec<Extra>,
}

impl<'a> Columns<'a> {
    /// Fails if the field lacks one of the extras.
    pub(crate) fn new(field: &'a Field, wanted: &[Extra]) -> Result<Self> {
        let mut extras = Vec::new();
        for extra in wanted {
            if !extras.contains(extra) {
                extra.values(field, &[])?;
                extras.push(*extra);
            }
        }
        Ok(Self { field, extras })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let d = self.field.dimension();
        let extras = self.extras.iter().flat_map(|extra| extra.names(d));
        axis_names(d).into_iter().chain(names(d, ["u", "v", "w"])).chain(extras).collect()
    }

    /// The table for these points, row after row, with NaN for the values at those not `wanted`.
    pub(crate) fn rows(&self, points: &[f64], wanted: impl Fn(&[f64]) -> bool) -> Result<Vec<f64>> {
        let (d, width) = (self.field.dimension(), self.names().len());
        let marked: Vec<(&[f64], bool)> = points.chunks(d).map(|p| (p, wanted(p))).collect();
        let kept: Vec<f64> = marked.iter().filter(|m| m.1).flat_map(|m| m.0).copied().collect();
        let mut blocks = vec![self.field.velocities(&kept)];
        for extra in &self.extras {
            blocks.push(extra.values(self.field, &kept)?);
        }
        let each = |block: &Vec<f64>| (block.len() * d).checked_div(kept.len()).unwrap_or(1);
        let mut blocks: Vec<_> = blocks.iter().map(|block| block.chunks(each(block))).collect();
        let mut rows = Vec::with_capacity(marked.len() * width);
        for (i, (point, is_wanted)) in marked.into_iter().enumerate() {
            rows.extend_from_slice(point);
            if is_wanted {
                rows.extend(blocks.iter_mut().filter_map(Iterator::next).flatten());
            }
            rows.resize((i + 1) * width, f64::NAN);
        }
        Ok(rows)
    }
}

pub(crate) fn push_csv_rows(text: &mut Vec<u8>, rows: &[f64], width: usize) {
    push_rows(text, rows, width, b',');
}

pub(super) fn push_rows(text: &mut Vec<u8>, rows: &[f64], width: usize, separator: u8) {
    for row in rows.chunks(width) {
        for (&value, column) in row.iter().zip(1..) {
            push_number(text, value);
            text.push(if column == width { b'\n' } else { separator });
        }
    }
}

pub(super) fn check_size(count: f64, limit: f64, what: &str) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!(
            "that resolution gives {count:.1e} {what}, above the limit of {limit:e}; lower --resolution"
        )));
    }
    Ok(())
}
