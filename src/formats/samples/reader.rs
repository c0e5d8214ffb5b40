//! From the rows of one table to samples.

use std::collections::BTreeMap;

use super::choice::Choice;
use super::options::SampleKind;
use super::parts::Parts;
use super::row_counts::{Dropped, RowCounts};
use super::selection::Reason;
use super::table::{Block, Digits, Table, Writer};
use super::transform::Affine;
use super::units;
use crate::domain::Coordinates;
use crate::formats::text::excerpt;
use crate::functional::Stress;
use crate::linalg::norm;
use crate::samples::{Quantity, Samples};
use crate::{Error, Result};

/// An uncertainty this far below the usual one was rounded to nothing, and would take all weight.
const LEAST_UNCERTAINTY: f64 = 0.01;

pub(super) struct TableReader {
    /// The table's index among the parts.
    index: usize,
    name: String,
    /// Whether a place must say which part it is in.
    is_one_of_many: bool,
    pub(super) table: Table,
    pub(super) choice: Choice,
    pub(super) to_position: Affine,
    pub(super) to_value: Affine,
    to_stress: Option<Affine>,
    to_w: f64,
    coordinates: Coordinates,
    /// The digits of the first block, which stand in for those of blocks with rounder numbers.
    digits: Vec<Digits>,
    pub(super) estimated_len: usize,
}

impl TableReader {
    /// A later part is read as the `first` was.
    pub(super) fn open(parts: &Parts, index: usize, first: Option<&Self>) -> Result<Self> {
        let (table, part) = (parts.table(index)?, &parts.list[index]);
        let attempt = || {
            let mut choice = Choice::new(&table, parts, part, first.map(|first| &first.choice))?;
            let (transform, d) = (&parts.options.transform, choice.plane.kept.len());
            let to_position = transform.of_positions(d)?;
            let mut to_value = match choice.kind {
                SampleKind::Tracks => transform.of_track_velocities(d)?,
                kind => transform.of_values(kind.quantity(), d)?,
            };
            if choice.is_left_handed {
                to_value.factors[0] *= -1.0;
            }
            let mut to_stress =
                (!choice.stresses.is_empty()).then(|| transform.of_stresses(d)).transpose()?;
            let coordinates = parts.options.coordinates;
            if coordinates == Coordinates::Geographic && !transform.scales_values() {
                let factor = metres_a_second(&mut choice);
                to_value.factors.iter_mut().for_each(|own| *own *= factor);
                to_stress
                    .iter_mut()
                    .flat_map(|own| &mut own.factors)
                    .for_each(|own| *own *= factor * factor);
            }
            let to_w = transform.sign_across() * to_value.rms_scale();
            let picks = choice.selection.picks();
            let (Block { digits, .. }, estimated_len) = match first {
                None => table.first_block(&picks)?,
                Some(first) => (Block::new(picks.columns.len()), first.estimated_len),
            };
            let (name, is_one_of_many) = (part.name.clone(), parts.list.len() > 1);
            Ok(Self {
                index,
                name,
                is_one_of_many,
                table,
                choice,
                to_position,
                to_value,
                to_stress,
                to_w,
                coordinates,
                digits,
                estimated_len,
            })
        };
        attempt().map_err(|error: Error| error.at(&part.name))
    }

    /// Does `work` on every block in parallel, and hands the results over in order.
    pub(super) fn for_blocks<T: Send>(
        &self,
        work: impl Fn(&Block) -> Result<(T, RowCounts)> + Sync,
        mut take: impl FnMut(T),
    ) -> Result<RowCounts> {
        let (mut whole, picks) = (RowCounts::default(), self.choice.selection.picks());
        let merge = |(result, counts)| {
            take(result);
            whole.merge(counts);
            Ok(())
        };
        let warnings = self.table.for_blocks(&picks, |block| work(&block), merge);
        let placed =
            |text| if self.is_one_of_many { format!("{}: {text}", self.name) } else { text };
        whole.warnings = warnings.map_err(|e| e.at(&self.name))?.into_iter().map(placed).collect();
        Ok(whole)
    }

    /// Shows each valid row to `visit`, with a key for its line.
    pub(super) fn valid_rows(
        &self,
        block: &Block,
        mut visit: impl FnMut(u64, &[f64]) -> Result<()>,
    ) -> Result<RowCounts> {
        let (mut counts, mut faults) =
            (RowCounts::default(), BTreeMap::<Reason, (usize, u64)>::new());
        for (line, row) in block.rows() {
            if let Some(reason) = self.choice.selection.fault(row) {
                faults.entry(reason).or_insert((0, line)).0 += 1;
                continue;
            }
            let key = Parts::line_key(self.index, line);
            let outcome = self.choice.plane.check(row).and_then(|()| visit(key, row));
            outcome.map_err(|error| error.at(self.table.place(line)))?;
            counts.valid += 1;
        }
        let contents = &self.table.contents;
        for (reason, (count, line)) in faults {
            let of_part =
                if self.is_one_of_many { format!(" of {}", self.name) } else { String::new() };
            // Programs mark with NaN what they could not measure, but people leave cells out.
            let is_suspect =
                reason == Reason::Incomplete && contents.writer.name == Writer::PLAIN_TEXT.name;
            let dropped = Dropped { count, place: self.table.place(line) + &of_part, is_suspect };
            counts.drop_rows(reason.describe(&contents.names), dropped);
        }
        Ok(counts)
    }

    pub(super) fn time(&self, row: &[f64]) -> Option<f64> {
        Some(self.choice.clock.as_ref()?.time(self.choice.selection.time_in(row)))
    }

    /// The valid rows of a block, in the user's coordinates.
    pub(super) fn samples(&self, block: &Block) -> Result<(Samples, RowCounts)> {
        let Choice { selection, plane, kind, usual_sigma, stresses, .. } = &self.choice;
        let (coordinates, width) = (selection.positions.len(), selection.values.len());
        let (quantity, dimension) = (kind.quantity(), plane.kept.len());
        let mut samples = Samples { quantity, dimension, ..Samples::default() };
        samples.positions.reserve(block.lines.len() * dimension);
        samples.values.reserve(block.lines.len() * width);
        samples.lines.reserve(block.lines.len());
        let counts = self.valid_rows(block, |line, row| {
            samples.positions.extend(plane.kept.iter().map(|&place| row[place]));
            samples.values.extend(row[coordinates..][..width].iter().copied());
            samples.times.extend(self.time(row));
            samples.lines.push(line);
            if !stresses.is_empty() {
                let start = samples.stresses.len();
                samples.stresses.resize(start + Stress::all(dimension).len(), f64::NAN);
                for (own, number) in stresses.iter().zip(selection.stresses_in(row)) {
                    samples.stresses[start + own.place] = own.stress(number);
                }
            }
            samples.w.extend(self.choice.has_w.then(|| self.to_w * selection.w_in(row)));
            if quantity == Quantity::Component {
                samples.directions.extend(self.direction(row)?);
            }
            if selection.sigma.is_some() {
                let given = row[coordinates + width];
                let is_sound = |usual: &f64| given.is_finite() && given > LEAST_UNCERTAINTY * usual;
                let sigma = usual_sigma.filter(|usual| !is_sound(usual)).unwrap_or(given);
                if !sigma.is_normal() || sigma < 0.0 {
                    return Err(Error::input(format!("sigma must be positive, not {sigma}")));
                }
                samples.sigma.push(sigma);
            }
            Ok(())
        })?;
        samples.rounding =
            plane.kept.iter().map(|&at| block.rounding(at, Some(self.digits[at]))).collect();
        self.transform(&mut samples)?;
        Ok((samples, counts))
    }

    /// The part in the samples' plane of a row's unit vector.
    fn direction(&self, row: &[f64]) -> Result<Vec<f64>> {
        let (given, d) = (self.choice.selection.direction_in(row), self.choice.plane.kept.len());
        match self.choice.along {
            Some(own) => Ok((0..d).map(|axis| f64::from(axis == own)).collect()),
            None if norm(&given[..d]).is_normal() => {
                Ok(given[..d].iter().map(|x| x / norm(given)).collect())
            }
            None => Err(Error::input(
                "its direction is zero, or has no part in the plane of the domain",
            )),
        }
    }

    /// From the file's coordinates to the user's.
    pub(super) fn transform(&self, samples: &mut Samples) -> Result<()> {
        let Affine { factors, offsets } = &self.to_position;
        for (axis, rounding) in samples.rounding.iter_mut().enumerate() {
            *rounding = *rounding * factors[axis].abs() + 2.0 * f64::EPSILON * offsets[axis].abs();
        }
        self.to_position.apply(&mut samples.positions);
        if self.choice.kind == SampleKind::Tracks && self.coordinates == Coordinates::Geographic {
            on_the_ground(samples);
            samples.accelerations.clear();
        }
        for row in samples.accelerations.chunks_mut(samples.dimension.max(1)) {
            // A scale of the velocities beyond that of the positions is one of time.
            let axes = row.iter_mut().zip(&self.to_value.factors).zip(factors);
            axes.for_each(|((a, speed), length)| *a *= speed * (speed / length).abs());
        }
        self.to_stress.iter().for_each(|affine| affine.apply(&mut samples.stresses));
        if samples.quantity == Quantity::Component {
            for (i, along) in samples.directions.chunks_mut(samples.dimension).enumerate() {
                let scale = self.to_value.apply_along(&mut samples.values[i], along);
                samples.sigma.get_mut(i).into_iter().for_each(|sigma| *sigma *= scale);
            }
        } else {
            self.to_value.apply(&mut samples.values);
            let scale = self.to_value.rms_scale();
            samples.sigma.iter_mut().for_each(|sigma| *sigma *= scale);
        }
        let mut numbers = samples.positions.iter().chain(&samples.values).chain(&samples.times);
        if !numbers.all(|x| x.is_finite())
            || !samples.sigma.iter().all(|sigma| sigma.is_normal())
            || samples
                .stresses
                .iter()
                .chain(&samples.w)
                .chain(&samples.accelerations)
                .any(|x| x.is_infinite())
        {
            return Err(Error::input("scaling makes its numbers overflow"));
        }
        Ok(())
    }
}

/// In the unit of the samples' speeds. It is one, with a warning, if that is not understood.
fn metres_a_second(choice: &mut Choice) -> f64 {
    let is_measured = choice.kind != SampleKind::Tracks && choice.kind.quantity().is_speed();
    let Some(unit) = choice.value_units.first().filter(|_| is_measured) else { return 1.0 };
    let size =
        units::metres_a_second(unit).filter(|_| choice.value_units.iter().all(|own| own == unit));
    choice.warnings.extend(size.is_none().then(|| {
        let units = excerpt(&choice.value_units.join(" and "));
        format!("its speeds are in {units}, and were taken for m/s. `velocity_scale` converts them")
    }));
    size.unwrap_or(1.0)
}

/// From the rates at which longitude and latitude change to velocities.
fn on_the_ground(samples: &mut Samples) {
    let (d, degree) = (samples.dimension, Coordinates::Geographic.unit_length());
    for (i, rates) in samples.values.chunks_mut(d).enumerate().filter(|_| d > 1) {
        let aspect = Coordinates::Geographic.aspect(&samples.positions[i * d..]);
        (rates[0], rates[1]) = (rates[0] * degree * aspect, rates[1] * degree);
        samples.sigma.get_mut(i).into_iter().for_each(|sigma| *sigma *= degree * aspect.sqrt());
    }
}
