//! The samples of one fit that lie in the domain: in memory if they are few, else read anew at
//! each pass.

use std::sync::{Mutex, OnceLock};

use super::sieve::Sieve;
use super::tally::{self, Tally};
use super::{Quantity, SampleSource, Samples};
use crate::domain::{BoundingBox, Domain, Polytope};
use crate::linalg::{self, locked};
use crate::progress::Progress;
use crate::{Error, Result};

/// Receives a batch with the index of its source, on any thread.
pub(super) type Visitor<'a> = &'a (dyn Fn(usize, &Samples) + Sync);

const HELD_BATCH: usize = 8192;

pub(super) struct Dataset<'a> {
    sources: &'a [&'a dyn SampleSource],
    sieve: Sieve<'a>,
    held: Option<Vec<(usize, Samples)>>,
    pub(super) tallies: Vec<Tally>,
}

impl<'a> Dataset<'a> {
    /// The first pass. It keeps the samples if told to `hold` them, and shows them to `visit`.
    pub(super) fn survey(
        sources: &'a [&'a dyn SampleSource],
        region: &'a Polytope,
        hold: bool,
        visit: Visitor,
    ) -> Result<Self> {
        let sieve = Sieve::new(region);
        let (tallies, held) =
            (Mutex::new(vec![Tally::default(); sources.len()]), Mutex::new(Vec::new()));
        read(sources, region.dimension(), &|source, batch| {
            let (bounds, used) = (tally::bounds_of(batch), sieve.inside(batch));
            locked(&tallies)[source].add(batch.len(), bounds, &used);
            if used.len() > 0 {
                visit(source, &used);
                if hold {
                    let pieces = (0..used.len()).step_by(HELD_BATCH);
                    let pieces: Vec<_> = pieces
                        .map(|i| (source, used.slice(i..used.len().min(i + HELD_BATCH))))
                        .collect();
                    locked(&held).extend(pieces);
                }
            }
        })?;
        let (mut tallies, mut held) =
            (std::mem::take(&mut *locked(&tallies)), std::mem::take(&mut *locked(&held)));
        held.sort_by_key(|(source, batch)| (*source, batch.lines[0]));
        for (source, tally) in sources.iter().zip(&mut tallies) {
            tally.finish();
            check_overlap(tally, region).map_err(|e| e.at(source.name()))?;
        }
        Ok(Self { sources, sieve, held: hold.then_some(held), tallies })
    }

    pub(super) fn scan(&self, visit: Visitor) -> Result<()> {
        let Some(held) = &self.held else {
            return read(self.sources, self.tallies[0].preview.dimension, &|source, batch| {
                let used = self.sieve.inside(batch);
                if used.len() > 0 {
                    visit(source, &used);
                }
            });
        };
        let progress = Progress::bar("fitting samples", held.len() as u64);
        linalg::in_pieces(held.len(), 1, |piece| {
            let (source, batch) = &held[piece.start];
            visit(*source, batch);
            progress.advance(1);
        });
        Ok(())
    }

    /// All the samples, if they are in memory and from one source.
    pub(super) fn only_source(&self) -> Option<Samples> {
        let held = self.held.as_ref().filter(|_| self.sources.len() == 1)?;
        let mut all = held.first()?.1.empty_like();
        held.iter().for_each(|(_, batch)| all.extend(batch));
        Some(all)
    }

    pub(super) fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub(super) fn name(&self, source: usize) -> String {
        self.sources[source].name()
    }

    pub(super) fn len(&self) -> usize {
        self.tallies.iter().map(|tally| tally.used).sum()
    }

    /// How many numbers the samples hold.
    pub(super) fn equations(&self) -> usize {
        (0..self.tallies.len()).map(|source| self.equations_of(source)).sum()
    }

    pub(super) fn equations_of(&self, source: usize) -> usize {
        self.tallies[source].used * self.tallies[source].preview.width()
    }

    /// Whether the samples are so many that a prior hardly matters.
    pub(super) fn is_plentiful(&self) -> bool {
        self.len() > 50_000
    }

    /// Whether the previews are all the samples.
    pub(super) fn is_small(&self) -> bool {
        self.tallies.iter().all(|tally| tally.used == tally.preview.len())
    }

    pub(super) fn has(&self, quantity: Quantity) -> bool {
        self.tallies.iter().any(|tally| tally.preview.quantity == quantity)
    }
}

fn read(sources: &[&dyn SampleSource], dimension: usize, visit: Visitor) -> Result<()> {
    let progress =
        Progress::bar("reading samples", sources.iter().map(|s| s.estimated_len() as u64).sum());
    for (index, source) in sources.iter().enumerate() {
        let mismatch = OnceLock::new();
        source.scan(&|batch| {
            if batch.dimension == dimension {
                visit(index, batch);
            } else {
                _ = mismatch.set(batch.dimension);
            }
            progress.advance(batch.len() as u64);
        })?;
        if let Some(found) = mismatch.get() {
            let message = format!(
                "the samples have {found} coordinates, but the domain has dimension {dimension}"
            );
            return Err(Error::input(message).at(source.name()));
        }
    }
    Ok(())
}

fn check_overlap(tally: &Tally, region: &Polytope) -> Result<()> {
    let Some(bounds) = &tally.bounds else {
        return Err(Error::input("there are no valid samples"));
    };
    if 2 * tally.used >= tally.read {
        return Ok(());
    }
    Err(mostly_outside(
        tally.read - tally.used,
        tally.read,
        bounds,
        &describe(&region.bounding_box()),
    ))
}

fn mostly_outside(outside: usize, read: usize, samples: &BoundingBox, domain: &str) -> Error {
    Error::input(format!(
        "{outside} of {read} samples are outside the domain. Do the two have the same units and origin?\n  \
         bounding box of the samples: {}\n  bounding box of the domain:  {domain}",
        describe(samples)
    ))
}

fn describe(bounds: &BoundingBox) -> String {
    // Twelve digits hide the rounding of a vertex without hiding a real difference.
    let tidy = |x: f64, size: f64| {
        let x = if x.abs() < 1e-12 * size { 0.0 } else { x };
        format!("{x:.11e}").parse().unwrap_or(x)
    };
    let sides = bounds
        .min
        .iter()
        .zip(&bounds.max)
        .map(|(&a, &b)| format!("[{}, {}]", tidy(a, b - a), tidy(b, b - a)));
    sides.collect::<Vec<_>>().join(" × ")
}

/// The box that cuts an unbounded domain down to where its samples are.
pub(super) fn box_around(sources: &[&dyn SampleSource], domain: &Domain) -> Result<BoundingBox> {
    let measure = |sieve: Option<&Sieve>| {
        let found = Mutex::new((0, None));
        read(sources, domain.dimension(), &|_, batch| {
            let bounds = sieve
                .map_or_else(|| tally::bounds_of(batch), |s| tally::bounds_of(&s.inside(batch)));
            let mut found = locked(&found);
            *found = (found.0 + batch.len(), tally::union(found.1.take(), bounds));
        })
        .map(|()| std::mem::take(&mut *locked(&found)))
    };
    let (count, all) = measure(None)?;
    let all =
        all.ok_or_else(|| Error::input("there are no valid samples").at(sources[0].name()))?;
    let none_inside = || {
        mostly_outside(count, count, &all, "unbounded, and not meeting them").at(sources[0].name())
    };
    let region = domain.region(Some(&padded(&all))).map_err(|_| none_inside())?;
    Ok(padded(&measure(Some(&Sieve::new(&region)))?.1.ok_or_else(none_inside)?))
}

/// A little larger, and with some extent along every axis.
fn padded(bounds: &BoundingBox) -> BoundingBox {
    const MARGIN: f64 = 0.02;
    let sides = || bounds.min.iter().zip(&bounds.max);
    let longest = sides().map(|(a, b)| b - a).fold(0.0, f64::max);
    let farthest = sides().map(|(a, _)| a.abs()).fold(0.0, f64::max);
    let fallback = [longest, farthest].into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
    let margin =
        |a: f64, b: f64| if b - a > 1e-6 * fallback { MARGIN * (b - a) } else { 0.5 * fallback };
    BoundingBox {
        min: sides().map(|(&a, &b)| a - margin(a, b)).collect(),
        max: sides().map(|(&a, &b)| b + margin(a, b)).collect(),
    }
}
