//! Measurements: what was observed, where, and how precisely.

use super::Quantity;
use crate::functional::Stress;
use crate::linalg::{dot, norm};
use crate::{Error, Result};

/// Samples of one quantity at scattered positions.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Samples {
    pub(crate) quantity: Quantity,
    pub(crate) dimension: usize,
    /// `dimension` finite numbers a sample.
    pub(crate) positions: Vec<f64>,
    /// `quantity.components(dimension)` finite numbers a sample.
    pub(crate) values: Vec<f64>,
    /// One positive number a sample, or none at all.
    pub(crate) sigma: Vec<f64>,
    /// One finite number a sample, or none at all.
    pub(crate) times: Vec<f64>,
    /// For each velocity the numbers of [`Stress::all`], or none at all. One that was not measured
    /// is NaN.
    pub(crate) stresses: Vec<f64>,
    /// For each component, the unit vector that it is along. For a derivative, any vector.
    pub(crate) directions: Vec<f64>,
    /// For each velocity in the plane its component across that, or NaN; or none at all.
    pub(crate) w: Vec<f64>,
    /// For each velocity its particle's acceleration, or all NaN; or none at all.
    pub(crate) accelerations: Vec<f64>,
    /// Each sample's 1-based line in its file (its row, where there are no lines). No two alike.
    pub(crate) lines: Vec<u64>,
    /// For each axis, how far printing may have moved a coordinate. Empty means not at all.
    pub(crate) rounding: Vec<f64>,
}

impl Samples {
    /// Velocities, one for each position.
    pub fn velocities<P: AsRef<[f64]>, V: AsRef<[f64]>>(
        positions: &[P],
        values: &[V],
    ) -> Result<Self> {
        Self::new(Quantity::Velocity, positions, values)
    }

    /// Values of any quantity, one row for each position.
    pub fn new<P: AsRef<[f64]>, V: AsRef<[f64]>>(
        quantity: Quantity,
        positions: &[P],
        values: &[V],
    ) -> Result<Self> {
        let dimension = positions.first().map_or(0, |p| p.as_ref().len());
        if dimension == 0 {
            return Err(Error::input("there are no sample positions"));
        }
        if positions.len() != values.len() {
            let (p, v) = (positions.len(), values.len());
            return Err(Error::input(format!("there are {p} positions but {v} values")));
        }
        let values = flatten(values, quantity.components(dimension)?, quantity.name())?;
        Self::from_flat(quantity, dimension, flatten(positions, dimension, "position")?, values)
    }

    /// From positions of `dimension` coordinates, stored one after another, as their values are.
    pub fn from_flat(
        quantity: Quantity,
        dimension: usize,
        positions: Vec<f64>,
        values: Vec<f64>,
    ) -> Result<Self> {
        if dimension == 0 || positions.is_empty() {
            return Err(Error::input("there are no sample positions"));
        }
        let (count, width) = (positions.len().div_ceil(dimension), quantity.components(dimension)?);
        check_rows(&positions, count, dimension, "position")?;
        check_rows(&values, count, width, quantity.name())?;
        let lines = (1..=count as u64).collect();
        Ok(Self { quantity, dimension, positions, values, lines, ..Self::default() })
    }

    /// Gives each sample a standard deviation. The fit weights it by the inverse square.
    pub fn with_sigma(mut self, sigma: &[f64]) -> Result<Self> {
        check_length(sigma, self.len(), 1, "sigma")?;
        if let Some(i) = sigma.iter().position(|s| !(s.is_finite() && *s > 0.0)) {
            return Err(Error::input(format!(
                "sample {}: sigma must be positive, not {}",
                i + 1,
                sigma[i]
            )));
        }
        self.sigma = sigma.to_vec();
        Ok(self)
    }

    /// Gives each sample a time. Only an unsteady fit looks at it.
    pub fn with_times(mut self, times: &[f64]) -> Result<Self> {
        check_rows(times, self.len(), 1, "time")?;
        self.times = times.to_vec();
        Ok(self)
    }

    /// Gives each mean velocity its Reynolds stresses +⟨u′ᵢu′ⱼ⟩, one sample after another: uu, uv
    /// and vv, and in space then ww, uw and vw. NaN stands for one that was not measured. Only a
    /// turbulent fit looks at them.
    pub fn with_stresses(mut self, stresses: &[f64]) -> Result<Self> {
        let (count, width) = (self.len(), Stress::all(self.dimension).len());
        if self.quantity != Quantity::Velocity || width == 0 {
            return Err(Error::input("stresses go with velocities in the plane or in space"));
        }
        check_length(stresses, count, width, "stresses")?;
        self.stresses =
            stresses.iter().map(|&x| if x.is_finite() { x } else { f64::NAN }).collect();
        Ok(self)
    }

    /// Gives each sample of [`Quantity::Component`] the direction that it is along, one after
    /// another. Their lengths do not matter.
    pub fn with_directions(mut self, directions: &[f64]) -> Result<Self> {
        if self.quantity != Quantity::Component {
            return Err(Error::input("directions go with samples of one component"));
        }
        check_rows(directions, self.len(), self.dimension, "direction")?;
        self.directions = directions.to_vec();
        for (direction, number) in self.directions.chunks_mut(self.dimension).zip(1..) {
            let length = norm(direction);
            if !length.is_normal() {
                return Err(Error::input(format!("sample {number}: the direction is zero")));
            }
            direction.iter_mut().for_each(|part| *part /= length);
        }
        Ok(self)
    }

    /// Gives each velocity in the plane its component across that, as stereo PIV measures it; about
    /// an axis, the swirl. NaN stands for one that was not measured.
    pub fn with_w(mut self, w: &[f64]) -> Result<Self> {
        if (self.quantity, self.dimension) != (Quantity::Velocity, 2) {
            return Err(Error::input("a component across the plane goes with velocities in it"));
        }
        check_length(w, self.len(), 1, "w")?;
        self.w = w.iter().map(|&x| if x.is_finite() { x } else { f64::NAN }).collect();
        Ok(self)
    }

    /// Gives each velocity the acceleration of its particle, one after another. One with a NaN was
    /// not measured. Only splines look at them, for the velocity and for a laminar pressure.
    pub fn with_accelerations(mut self, accelerations: &[f64]) -> Result<Self> {
        let (count, d) = (self.len(), self.dimension);
        if self.quantity != Quantity::Velocity {
            return Err(Error::input("accelerations go with velocities"));
        }
        check_length(accelerations, count, d, "accelerations")?;
        self.accelerations = accelerations.to_vec();
        let rows = self.accelerations.chunks_mut(d);
        rows.filter(|row| !row.iter().all(|a| a.is_finite())).for_each(|row| row.fill(f64::NAN));
        Ok(self)
    }

    /// Says how far rounding, as to single precision, may have moved a position along each axis.
    /// A sample that is outside the domain by no more is kept.
    pub fn with_rounding(mut self, rounding: &[f64]) -> Result<Self> {
        check_rows(rounding, 1, self.dimension, "rounding")?;
        self.rounding = rounding.iter().map(|distance| distance.abs()).collect();
        Ok(self)
    }

    /// What was measured.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// The number of coordinates of a position.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of samples.
    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// The positions, one after another.
    pub fn positions(&self) -> &[f64] {
        &self.positions
    }

    /// The values, one after another.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each sample's standard deviation, if they have one.
    pub fn sigma(&self) -> Option<&[f64]> {
        Some(&self.sigma[..]).filter(|sigma| !sigma.is_empty())
    }

    /// Each sample's time, if they have one.
    pub fn times(&self) -> Option<&[f64]> {
        Some(&self.times[..]).filter(|times| !times.is_empty())
    }

    /// The samples' Reynolds stresses, as [`Samples::with_stresses`] takes them, if they have any.
    pub fn stresses(&self) -> Option<&[f64]> {
        Some(&self.stresses[..]).filter(|stresses| !stresses.is_empty())
    }

    /// The unit vectors that components are along, one after another.
    pub fn directions(&self) -> Option<&[f64]> {
        Some(&self.directions[..]).filter(|directions| !directions.is_empty())
    }

    /// Each sample's component across the plane, if they have one.
    pub fn w(&self) -> Option<&[f64]> {
        Some(&self.w[..]).filter(|w| !w.is_empty())
    }

    /// The accelerations of the samples' particles, one after another, if they have any.
    pub fn accelerations(&self) -> Option<&[f64]> {
        Some(&self.accelerations[..]).filter(|accelerations| !accelerations.is_empty())
    }

    /// That of one sample, or none.
    pub(crate) fn acceleration(&self, i: usize) -> &[f64] {
        self.accelerations.get(i * self.dimension..(i + 1) * self.dimension).unwrap_or_default()
    }

    pub(crate) fn with_known_acceleration(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&i| self.acceleration(i).first().is_some_and(|a| !a.is_nan()))
    }

    /// Those that have one, with it in place of their velocity.
    pub(crate) fn accelerations_as_values(&self) -> Self {
        let mut own = self.select(self.with_known_acceleration());
        own.values = std::mem::take(&mut own.accelerations);
        own
    }

    /// That of one sample, or none.
    pub(crate) fn direction(&self, i: usize) -> &[f64] {
        self.directions.get(i * self.dimension..(i + 1) * self.dimension).unwrap_or_default()
    }

    /// Their values, less what a field gives for the quantity's functionals.
    pub(crate) fn minus(&self, mut fitted: Vec<f64>) -> Vec<f64> {
        if self.quantity == Quantity::Component {
            let velocities = fitted.chunks(self.dimension).enumerate();
            fitted = velocities.map(|(i, velocity)| dot(velocity, self.direction(i))).collect();
        }
        self.values.iter().zip(fitted).map(|(measured, fitted)| measured - fitted).collect()
    }

    /// The speed at each sample, if they tell it. A component stands for a velocity whose others
    /// are as large.
    pub(crate) fn speeds(&self) -> impl Iterator<Item = f64> {
        let factor = (self.dimension as f64 / self.width() as f64).sqrt();
        let count = if self.quantity.is_speed() { self.len() } else { 0 };
        (0..count).map(move |i| factor * norm(self.value(i)))
    }

    /// Those of one sample, or none.
    pub(crate) fn stress(&self, i: usize) -> &[f64] {
        let width = Stress::all(self.dimension).len();
        self.stresses.get(i * width..(i + 1) * width).unwrap_or_default()
    }

    /// How many numbers one sample holds.
    pub(crate) fn width(&self) -> usize {
        self.quantity.components(self.dimension).unwrap_or(0)
    }

    pub(crate) fn position(&self, i: usize) -> &[f64] {
        &self.positions[i * self.dimension..][..self.dimension]
    }

    pub(crate) fn value(&self, i: usize) -> &[f64] {
        let width = self.width();
        &self.values[i * width..][..width]
    }

    /// No samples, but the same quantity, dimension and rounding.
    pub(crate) fn empty_like(&self) -> Self {
        let rounding = self.rounding.clone();
        Self { quantity: self.quantity, dimension: self.dimension, rounding, ..Self::default() }
    }

    /// Without the stresses, the component across the plane and the accelerations.
    pub(crate) fn without_extras(self) -> Self {
        Self { stresses: Vec::new(), w: Vec::new(), accelerations: Vec::new(), ..self }
    }

    /// Appends sample `i` of `other`.
    pub(crate) fn push_from(&mut self, other: &Self, i: usize) {
        self.positions.extend_from_slice(other.position(i));
        self.values.extend_from_slice(other.value(i));
        self.sigma.extend(other.sigma.get(i));
        self.times.extend(other.times.get(i));
        self.stresses.extend_from_slice(other.stress(i));
        self.directions.extend_from_slice(other.direction(i));
        self.w.extend(other.w.get(i));
        self.accelerations.extend_from_slice(other.acceleration(i));
        self.lines.push(other.lines[i]);
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.positions.extend(&other.positions);
        self.values.extend(&other.values);
        self.sigma.extend(&other.sigma);
        self.times.extend(&other.times);
        self.stresses.extend(&other.stresses);
        self.directions.extend(&other.directions);
        self.w.extend(&other.w);
        self.accelerations.extend(&other.accelerations);
        self.lines.extend(&other.lines);
    }

    pub(crate) fn slice(&self, rows: std::ops::Range<usize>) -> Self {
        let part = |all: &[f64], width: usize| all[rows.start * width..rows.end * width].to_vec();
        Self {
            positions: part(&self.positions, self.dimension),
            values: part(&self.values, self.width()),
            sigma: part(&self.sigma, usize::from(!self.sigma.is_empty())),
            times: part(&self.times, usize::from(!self.times.is_empty())),
            stresses: part(&self.stresses, self.stress(0).len()),
            directions: part(&self.directions, self.direction(0).len()),
            w: part(&self.w, usize::from(!self.w.is_empty())),
            accelerations: part(&self.accelerations, self.acceleration(0).len()),
            lines: self.lines[rows.clone()].to_vec(),
            ..self.empty_like()
        }
    }

    /// 1 / sigma, or one where there is none.
    pub(crate) fn root_weight(&self, i: usize) -> f64 {
        self.sigma.get(i).map_or(1.0, |sigma| sigma.recip())
    }

    /// For each sample, the squared length of its row of `errors`, divided by its sigma squared.
    pub(crate) fn weighted_squares(&self, errors: &[f64]) -> impl Iterator<Item = f64> {
        let rows = errors.chunks_exact(self.width()).enumerate();
        rows.map(|(i, error)| error.iter().map(|e| (e * self.root_weight(i)).powi(2)).sum())
    }

    /// The distances and rows of the `count` samples nearest a point, in order.
    pub(crate) fn nearest(&self, point: &[f64], count: usize) -> Vec<(f64, usize)> {
        let square = |p: &[f64]| p.iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let mut found: Vec<(f64, usize)> = Vec::with_capacity(count + 1);
        for (row, square) in self.positions.chunks_exact(self.dimension).map(square).enumerate() {
            if found.len() < count || square < found[count - 1].0 {
                found.insert(found.partition_point(|near| near.0 <= square), (square, row));
                found.truncate(count);
            }
        }
        found.into_iter().map(|(square, row)| (square.sqrt(), row)).collect()
    }

    pub(crate) fn select(&self, rows: impl IntoIterator<Item = usize>) -> Self {
        let mut chosen = self.empty_like();
        rows.into_iter().for_each(|i| chosen.push_from(self, i));
        chosen
    }
}

fn flatten<R: AsRef<[f64]>>(rows: &[R], width: usize, what: &str) -> Result<Vec<f64>> {
    let rows = rows.iter().map(AsRef::as_ref);
    match rows.clone().zip(1..).find(|(row, _)| row.len() != width) {
        Some((row, number)) => Err(bad_row(number, row, width, what)),
        None => Ok(rows.flatten().copied().collect()),
    }
}

fn check_length(flat: &[f64], count: usize, width: usize, what: &str) -> Result<()> {
    if flat.len() != count * width {
        return Err(Error::input(format!(
            "for their {what}, {count} samples take {} numbers, not {}",
            count * width,
            flat.len()
        )));
    }
    Ok(())
}

fn check_rows(flat: &[f64], count: usize, width: usize, what: &str) -> Result<()> {
    check_length(flat, count, width, what)?;
    let bad = flat.chunks(width).zip(1..).find(|(row, _)| !row.iter().all(|x| x.is_finite()));
    bad.map_or(Ok(()), |(row, number)| Err(bad_row(number, row, width, what)))
}

fn bad_row(number: usize, row: &[f64], width: usize, what: &str) -> Error {
    let amount =
        if width == 1 { "a finite number".into() } else { format!("{width} finite numbers") };
    Error::input(format!("sample {number}: the {what} must be {amount}, not {row:?}"))
}
