//! From detections to samples.

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::detections::{Detections, Tracks, links};
use super::kalman::{self, Posterior};
use super::links::cut;
use super::model::{self, Model};
use super::{acceleration, thinning};
use crate::samples::batch::Samples;
use crate::{Error, Result};

/// Rounds of cutting and refitting: without its jumps the model is sharper, and may show smaller
/// ones.
const MOST_ROUNDS: usize = 4;
/// Kept velocities are at most this share of the tracks' extent apart.
const FARTHEST: f64 = 0.1;
/// So many tracks keep their first velocity, and so many their last, so that the samples span the
/// whole record in time.
const ANCHORS: usize = 3;

/// The velocities of tracks.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SmoothedTracks {
    /// Smoothed positions with their velocities, accelerations and times, and a sigma where the noise shows.
    pub samples: Samples,
    /// What was found on the way.
    pub summary: TrackSummary,
    pub(crate) first_split: Option<String>,
}

/// What smoothing found in some tracks.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrackSummary {
    /// How many particles there are.
    pub tracks: usize,
    /// How many velocities were kept: about one for each that is independent of its neighbours.
    pub velocities: usize,
    /// Tracks that were left out for having fewer than three positions.
    pub short_tracks: usize,
    /// Jumps at which a track was cut. A stray position makes two.
    pub wrong_links: usize,
    /// Tracks that were cut where they have two positions at one time.
    #[serde(default)]
    pub split_tracks: usize,
    /// Places where a track skips one or more steps of time.
    pub gaps: usize,
    /// The positions in short tracks, and in short pieces beside wrong links, and at splits.
    pub unused_positions: usize,
    /// The standard deviation of a coordinate, before any scaling.
    pub noise: Option<f64>,
}

impl std::fmt::Display for TrackSummary {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { tracks, velocities, short_tracks, wrong_links, gaps, .. } = self;
        write!(
            out,
            "tracks: {tracks}; too short: {short_tracks}; wrong links cut: {wrong_links}; gaps: \
             {gaps}; velocities kept: {velocities}"
        )?;
        if self.split_tracks > 0 {
            write!(out, "; split tracks cut: {}", self.split_tracks)?;
        }
        self.noise.map_or(Ok(()), |noise| write!(out, "; noise of a position: {noise:.1e}"))
    }
}

/// Smooths the tracks of particles, with the smoothing chosen from the data.
///
/// There is an id, a time and a position for each detection, in any order. `positions` holds them
/// one after another.
///
/// ```
/// let positions = [0.0, 1.0, 0.5, 1.0, 1.0, 1.0];
/// let smoothed = tangentfit::smooth_tracks(&[7, 7, 7], &[0.0, 0.25, 0.5], &positions)?;
/// assert!((smoothed.samples.values()[0] - 2.0).abs() < 1e-9);
/// # Ok::<(), tangentfit::Error>(())
/// ```
pub fn smooth_tracks(ids: &[i64], times: &[f64], positions: &[f64]) -> Result<SmoothedTracks> {
    let (count, dimension) = (ids.len(), positions.len() / ids.len().max(1));
    if times.len() != count || dimension == 0 || positions.len() != count * dimension {
        return Err(Error::input(format!(
            "{count} ids, {} times and {} coordinates are not one of each for every detection",
            times.len(),
            positions.len()
        )));
    }
    let is_finite = |(time, x): (&f64, &[f64])| x.iter().chain([time]).all(|x| x.is_finite());
    if let Some(i) = times.iter().zip(positions.chunks(dimension)).position(|row| !is_finite(row)) {
        return Err(Error::input(format!("row {}: the time and position must be finite", i + 1)));
    }
    let detections = Detections {
        dimension,
        ids: ids.iter().map(|&id| id as u64).collect(),
        times: times.to_vec(),
        positions: positions.to_vec(),
        lines: (1..=count as u64).collect(),
    };
    detections.smoothed(&|row| format!("row {row}"))
}

impl Detections {
    /// `place` names a line in a message. The samples are in the order of their lines.
    pub(crate) fn smoothed(&self, place: &dyn Fn(u64) -> String) -> Result<SmoothedTracks> {
        let all = Tracks::new(self, place)?;
        let (mut pieces, mut models) =
            (all.tracks.clone(), model::maximum_likelihood(&all, &all.tracks));
        for _ in 0..MOST_ROUNDS {
            crate::progress::check()?;
            match models.as_ref().map(|models| cut(&all, &pieces, models)) {
                Some(new) if new != pieces => pieces = new,
                _ => break,
            }
            models = model::maximum_likelihood(&all, &pieces).or(models);
        }
        // Nothing can check the one link of a pair, so pairs count only where they are the rule.
        let is_pair = |track: &&Range<usize>| track.len() == 2;
        let pairs = all.tracks.iter().filter(is_pair).count();
        let shortest = if 2 * pairs > links(&all.tracks).count() { 2 } else { 3 };
        let wrong_links = pieces.len() - all.tracks.len();
        pieces.retain(|piece| piece.len() > 2);
        pieces.extend(all.tracks.iter().filter(is_pair).filter(|_| shortest == 2).cloned());

        let farthest = (FARTHEST * all.extent()).max(f64::MIN_POSITIVE);
        let anchors = |key: &dyn Fn(&Range<usize>) -> f64| {
            let mut order = Vec::from_iter(0..pieces.len());
            order.sort_by(|&a, &b| key(&pieces[a]).total_cmp(&key(&pieces[b])));
            Vec::from_iter(order.into_iter().take(ANCHORS))
        };
        let anchors = [anchors(&|p| all.times[p.start]), anchors(&|p| -all.times[p.end - 1])];
        let parts = pieces.par_iter().enumerate().map(|(index, piece)| {
            let ends = anchors.each_ref().map(|anchors| anchors.contains(&index));
            velocities(&all, piece, models.as_deref(), farthest, ends)
        });
        let mut samples = Samples { dimension: self.dimension, ..Samples::default() };
        parts.collect::<Vec<_>>().iter().for_each(|part| samples.extend(part));
        let mut order = Vec::from_iter(0..samples.len());
        order.sort_by_key(|&i| samples.lines[i]);
        let mut samples = samples.select(order);
        let numbers = || samples.positions.iter().chain(&samples.values).chain(&samples.sigma);
        if samples.is_empty() || !numbers().all(|x| x.is_finite()) {
            return Err(Error::input("its tracks are too erratic to give velocities"));
        }
        // Exact tracks would leave the weights to rounding errors.
        let least = 1e-6 * crate::linalg::norm(&samples.values) / (samples.len() as f64).sqrt();
        samples.sigma.iter_mut().for_each(|sigma| *sigma = sigma.max(least));
        // A particle at a wall may be seen a little beyond it.
        samples.rounding = models.iter().flatten().map(|model| 3.0 * model.noise).collect();

        let noises = models.map(|models| Vec::from_iter(models.iter().map(|model| model.noise)));
        let summary = TrackSummary {
            tracks: all.particles,
            split_tracks: all.splits,
            velocities: samples.len(),
            short_tracks: all.tracks.iter().filter(|track| track.len() < shortest).count(),
            wrong_links,
            gaps: links(&all.tracks).filter(|&i| all.ages[i] - all.ages[i - 1] > 1.5).count(),
            unused_positions: self.ids.len() - pieces.iter().map(Range::len).sum::<usize>(),
            noise: noises.map(|each| crate::linalg::norm(&each) / (each.len() as f64).sqrt()),
        };
        Ok(SmoothedTracks { samples, summary, first_split: all.first_split })
    }
}

fn velocities(
    all: &Tracks,
    piece: &Range<usize>,
    models: Option<&[Model]>,
    farthest: f64,
    ends: [bool; 2],
) -> Samples {
    let (dimension, first) = (all.coordinates.len(), piece.start);
    let mut samples = Samples { dimension, ..Samples::default() };
    let models = models.unwrap_or(&[]);
    let smooth = |(model, x): (&Model, &Vec<f64>)| {
        kalman::smooth(model.motion, &all.ages[piece.clone()], &x[piece.clone()])
    };
    let axes: Vec<Vec<Posterior>> = models.iter().zip(&all.coordinates).map(smooth).collect();
    let sigma = |i: usize| {
        let variances =
            axes.iter().zip(models).map(|(x, m)| x[i].velocity_variance * m.noise.powi(2));
        (!axes.is_empty()).then(|| (variances.sum::<f64>() / dimension as f64).sqrt() / all.step)
    };
    if piece.len() == 2 {
        let (start, end) = (all.times[first], all.times[first + 1]);
        for x in &all.coordinates {
            samples.positions.push(x[first].midpoint(x[first + 1]));
            samples.values.push((x[first + 1] - x[first]) / (end - start));
        }
        samples.sigma.extend(sigma(0));
        samples.accelerations = vec![f64::NAN; dimension];
        (samples.times, samples.lines) = (vec![start.midpoint(end)], vec![all.lines[first]]);
        return samples;
    }
    let weight = |i: usize| axes.iter().map(|x| x[i].position_variance).fold(0.0, f64::max);
    let displacement = |i: usize| {
        let squares = axes.iter().map(|x| (x[i].position - x[i.max(1) - 1].position).powi(2));
        squares.sum::<f64>().sqrt() / farthest
    };
    let (weights, displacements): (Vec<f64>, Vec<f64>) =
        (0..piece.len()).map(|i| (weight(i), displacement(i))).unzip();
    let (kept, factor) = thinning::keep(&weights, &displacements, ends);
    // The parabolas of neighbours hardly overlap, so their errors are independent.
    let reach = (piece.len() / kept.len() / 2).max(1);
    for i in kept {
        let reach = reach.min(i).min(piece.len() - 1 - i);
        let window = first + i - reach..=first + i + reach;
        samples.accelerations.extend(all.coordinates.iter().map(|x| match reach {
            0 => f64::NAN,
            _ => {
                acceleration::of_parabola(&all.ages[window.clone()], &x[window.clone()])
                    / all.step.powi(2)
            }
        }));
        samples.positions.extend(axes.iter().map(|x| x[i].position));
        samples.values.extend(axes.iter().map(|x| x[i].velocity / all.step));
        samples.sigma.extend(sigma(i).map(|sigma| factor * sigma));
        samples.times.push(all.times[first + i]);
        samples.lines.push(all.lines[first + i]);
    }
    samples
}
