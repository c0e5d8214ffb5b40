//! The domain of samples that come without one: a box around them, open on every side.

use std::sync::Mutex;

use super::data::Data;
use crate::domain::{Coordinates, Domain};
use crate::linalg::{in_pieces, locked};
use crate::progress::Progress;
use crate::samples::{SampleSource, Samples};
use crate::{Error, ErrorKind, Result};

/// The margin is half the samples' spacing, but at most this much of the side.
const WIDEST_MARGIN: f64 = 0.05;
/// A side this much shorter than the longest is only rounding.
const FLAT: f64 = 1e-9;

impl Domain {
    /// A box a little larger than the samples, with every wall open.
    pub fn window(samples: &[Samples]) -> Result<Self> {
        Self::window_in(samples, Coordinates::Cartesian)
    }

    /// The same in these coordinates. It reaches to an axis that the samples come near, and takes
    /// the short way round the Earth.
    pub fn window_in(samples: &[Samples], coordinates: Coordinates) -> Result<Self> {
        let mut extent = Extent::empty(coordinates);
        for samples in samples {
            extent.merge(&Extent::of(samples, coordinates)?)?;
        }
        extent.window()
    }
}

/// One window for all frames. Files in space whose samples lie in a plane of the axes get a window
/// in that plane. A bad frame of a series is left for its fit to report.
pub(crate) fn window_around(data: &[Data], coordinates: Coordinates) -> Result<Domain> {
    let progress =
        Progress::bar("finding the window", data.iter().map(Data::frames).sum::<usize>() as u64);
    let mut whole = Extent::empty(coordinates);
    for data in data {
        let data = data.in_coordinates(coordinates);
        let measure = |frame: usize| {
            progress.step()?;
            let file = data.open(frame, None)?;
            Ok::<_, Error>((Extent::of(&file, coordinates)?.without_flat_axis(), file.name()))
        };
        let found = in_pieces(data.frames(), 1, |frames| measure(frames.start));
        let is_any_good = found.iter().any(Result::is_ok);
        for frame in found {
            let merged =
                frame.and_then(|(extent, name)| whole.merge(&extent).map_err(|e| e.at(name)));
            match merged {
                Err(error)
                    if data.is_series() && is_any_good && error.kind() == ErrorKind::Input => {}
                other => other?,
            }
        }
    }
    whole.window()
}

#[derive(Default)]
struct Extent {
    coordinates: Coordinates,
    /// The least and greatest coordinate along each axis.
    sides: Vec<(f64, f64)>,
    /// The samples of the largest source.
    count: usize,
}

impl Extent {
    fn empty(coordinates: Coordinates) -> Self {
        Self { coordinates, ..Self::default() }
    }

    fn of(source: &dyn SampleSource, coordinates: Coordinates) -> Result<Self> {
        let whole = Mutex::new(Self::empty(coordinates));
        source.scan(&|batch| {
            let mut part = Self::empty(coordinates);
            (0..batch.len()).for_each(|i| part.widen(batch.position(i).iter().map(|&x| (x, x))));
            let mut whole = locked(&whole);
            whole.widen(part.sides.into_iter());
            whole.count += batch.len();
        })?;
        Ok(std::mem::take(&mut locked(&whole)))
    }

    fn widen(&mut self, sides: impl Iterator<Item = (f64, f64)>) {
        for (axis, (low, high)) in sides.enumerate() {
            match self.sides.get_mut(axis) {
                Some(side) => {
                    let turns = if axis == 0 { self.coordinates.turns(low, side.0) } else { 0.0 };
                    *side = (side.0.min(low + turns), side.1.max(high + turns));
                }
                None => self.sides.push((low, high)),
            }
        }
    }

    fn merge(&mut self, other: &Self) -> Result<()> {
        let (d, others) = (self.sides.len(), other.sides.len());
        if d != others && d.min(others) > 0 {
            return Err(Error::input(format!(
                "mismatched dimensions: these samples have dimension {others}, and those before {d}"
            )));
        }
        self.widen(other.sides.iter().copied());
        self.count = self.count.max(other.count);
        Ok(())
    }

    fn longest(&self) -> f64 {
        self.sides.iter().map(|(low, high)| high - low).fold(0.0, f64::max)
    }

    fn without_flat_axis(mut self) -> Self {
        let flat = FLAT * self.longest();
        let wide: Vec<_> =
            self.sides.iter().copied().filter(|(low, high)| high - low > flat).collect();
        if (self.sides.len(), wide.len()) == (3, 2) {
            self.sides = wide;
        }
        self
    }

    fn window(&self) -> Result<Domain> {
        if self.count == 0 {
            return Err(Error::input("there are no samples to put a window around"));
        }
        let farthest = self.sides.iter().map(|side| side.0.abs()).fold(0.0, f64::max);
        let size = [self.longest(), farthest].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
        let d = self.sides.len() as f64;
        let cell = self.sides.iter().map(|(low, high)| (high - low).powf(1.0 / d)).product::<f64>();
        let spacing = cell / (self.count as f64).powf(1.0 / d);
        let padded = |&(low, high): &(f64, f64)| {
            let margin = match high - low {
                side if side <= FLAT * size => 0.5 * size,
                side => (0.5 * spacing).clamp(1e-3 * side, WIDEST_MARGIN * side),
            };
            (rounded(low - margin, margin), rounded(high + margin, margin))
        };
        let mut sides = self.sides.clone();
        if self.coordinates == Coordinates::Geographic {
            // Whichever sample came first.
            let (west, east) = sides[0];
            let turns = 360.0 * (f64::from(west < -180.0) - f64::from(east > 360.0));
            sides[0] = (west + turns, east + turns);
        }
        let (mut min, mut max): (Vec<f64>, Vec<f64>) = sides.iter().map(padded).unzip();
        if let Some(q) = self.coordinates.radius().filter(|_| sides.len() == 2) {
            let (low, high) = sides[q];
            if low < 0.0 {
                max[q] = max[q].max(-min[q]);
                min[q] = -max[q];
            } else if min[q] < (high - low) / 2.0 {
                min[q] = 0.0;
            }
        }
        Domain::cuboid(&min, &max)?.opened().with_coordinates(self.coordinates)
    }
}

/// The short decimal that is less than half the margin away.
fn rounded(x: f64, margin: f64) -> f64 {
    let exponent = margin.log10().floor();
    format!("{}e{exponent}", (x / 10f64.powf(exponent)).round()).parse().unwrap_or(x)
}
