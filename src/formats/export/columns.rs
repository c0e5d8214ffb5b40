//! The columns of a table of values: position, velocity, and whatever else is asked for.

use crate::domain::Domain;
use crate::field::Field;
use crate::formats::text::push_number;
use crate::functional::Stress;
use crate::samples::Quantity;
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
    /// The pressure, of a model fitted with a fluid
    Pressure,
    /// The standard deviation of the pressure
    PressureStd,
    /// The pressure coefficient, of a model whose reference has a speed
    Cp,
    /// The Reynolds stresses, of a mean flow: uu, uv, vv, and in space ww, uw, vw
    Stress,
    /// The turbulent kinetic energy
    Tke,
    /// The component across the plane, of stereo samples; about an axis, the swirl
    W,
}

fn names(dimension: usize, letters: [&str; 3]) -> Vec<String> {
    let name = |q: usize| {
        if dimension > 3 { format!("{}{}", letters[0], q + 1) } else { letters[q].into() }
    };
    (0..dimension).map(name).collect()
}

pub(crate) fn axis_names(domain: &Domain) -> Vec<String> {
    names(domain.dimension(), domain.coordinates().names())
}

impl Extra {
    pub(super) fn names(self, d: usize) -> Vec<String> {
        let (axes, components) = (names(d, ["x", "y", "z"]), names(d, ["u", "v", "w"]));
        match self {
            Self::Divergence => vec!["divergence".into()],
            Self::Pressure => vec!["pressure".into()],
            Self::PressureStd => vec!["std_pressure".into()],
            Self::Cp => vec!["cp".into()],
            Self::Stress => Stress::all(d).iter().map(|stress| stress.name().into()).collect(),
            Self::W => vec!["w".into()],
            Self::Tke => vec!["tke".into()],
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
            Self::Pressure => field.pressures(points),
            Self::PressureStd => field.pressure_deviations(points),
            Self::Cp => field.pressure_coefficients(points),
            Self::Stress => field.stresses(points),
            Self::W => field.w(points),
            Self::Tke => field.turbulent_energies(points),
        }
    }

    /// The values with each point at its own time. Points of one time share a snapshot.
    fn values_when(self, field: &Field, points: &[f64], times: &[f64]) -> Result<Vec<f64>> {
        let d = field.dimension();
        let (width, mut order) = (self.names(d).len(), Vec::from_iter(0..times.len()));
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut values = vec![0.0; width * times.len()];
        for rows in order.chunk_by(|&a, &b| times[a] == times[b]) {
            let own: Vec<f64> =
                rows.iter().flat_map(|&row| &points[row * d..][..d]).copied().collect();
            let found = self.values(&field.at(times[rows[0]])?, &own)?;
            for (&row, found) in rows.iter().zip(found.chunks(width)) {
                values[row * width..][..width].copy_from_slice(found);
            }
        }
        Ok(values)
    }
}

pub(crate) struct Columns {
    axes: Vec<String>,
    pub(super) extras: Vec<Extra>,
}

impl Columns {
    /// Fails if the field lacks one of the extras.
    pub(crate) fn new(field: &Field, wanted: &[Extra]) -> Result<Self> {
        let steady = snapshot(field, field.time_range().map(|(first, _)| first))?;
        let mut extras = Vec::new();
        for extra in wanted {
            if !extras.contains(extra) {
                extra.values(&steady, &[])?;
                extras.push(*extra);
            }
        }
        Ok(Self { axes: axis_names(field.domain()), extras })
    }

    pub(crate) fn names(&self) -> Vec<String> {
        let d = self.axes.len();
        let extras = self.extras.iter().flat_map(|extra| extra.names(d));
        self.axes.iter().cloned().chain(names(d, ["u", "v", "w"])).chain(extras).collect()
    }

    /// The table for these points, row after row, with NaN for the values at those not `wanted`.
    /// An unsteady field needs `times`, which then open the rows.
    pub(crate) fn rows(
        &self,
        field: &Field,
        points: &[f64],
        times: &[f64],
        wanted: impl Fn(&[f64]) -> bool,
    ) -> Result<Vec<f64>> {
        let (d, is_timed) = (self.axes.len(), !times.is_empty());
        times.iter().try_for_each(|&time| field.checked_time(time).map(drop))?;
        let is_wanted: Vec<bool> = points.chunks(d).map(wanted).collect();
        let kept = |numbers: &[f64], width: usize| -> Vec<f64> {
            numbers
                .chunks(width)
                .zip(&is_wanted)
                .filter(|row| *row.1)
                .flat_map(|row| row.0)
                .copied()
                .collect()
        };
        let (there, then) = (kept(&field.region().wrapped(points), d), kept(times, 1));
        let mut blocks = vec![if is_timed {
            field.velocities_during(&there, &then)
        } else {
            field.velocities(&there)
        }];
        for extra in &self.extras {
            blocks.push(if is_timed {
                extra.values_when(field, &there, &then)?
            } else {
                extra.values(field, &there)?
            });
        }
        let each = |block: &Vec<f64>| (block.len() * d).checked_div(there.len()).unwrap_or(1);
        let mut blocks: Vec<_> = blocks.iter().map(|block| block.chunks(each(block))).collect();
        let width = self.names().len() + usize::from(is_timed);
        let mut rows = Vec::with_capacity(is_wanted.len() * width);
        for (i, point) in points.chunks(d).enumerate() {
            rows.extend(times.get(i).into_iter().chain(point));
            if is_wanted[i] {
                rows.extend(blocks.iter_mut().filter_map(Iterator::next).flatten());
            }
            rows.resize((i + 1) * width, f64::NAN);
        }
        Ok(rows)
    }
}

/// The field at the time that `--at` gives, which is needed exactly if it is unsteady.
pub(crate) fn snapshot(field: &Field, at: Option<f64>) -> Result<Field> {
    match (field.time_range(), at) {
        (None, None) => Ok(field.clone()),
        (Some(_), Some(time)) => field.at(time),
        (None, Some(_)) => {
            Err(Error::input("--at is for an unsteady model, and this one is steady"))
        }
        (Some((first, last)), None) => Err(Error::input(format!(
            "the model is unsteady: give a time from {first} to {last} with --at"
        ))),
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
