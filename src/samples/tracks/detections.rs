//! Detections of particles, put in order.

use std::ops::Range;

use crate::statistics::median;
use crate::{Error, Result};

/// Where each particle was seen and when, in any order. All numbers are finite.
#[derive(Default)]
pub(crate) struct Detections {
    pub(crate) dimension: usize,
    pub(crate) ids: Vec<u64>,
    pub(crate) times: Vec<f64>,
    pub(crate) positions: Vec<f64>,
    /// No two alike.
    pub(crate) lines: Vec<u64>,
}

/// Detections sorted by particle and then by time.
pub(super) struct Tracks {
    /// The median time from one detection to the next.
    pub(super) step: f64,
    pub(super) times: Vec<f64>,
    /// The time since the track began, in steps.
    pub(super) ages: Vec<f64>,
    /// A list for each axis.
    pub(super) coordinates: Vec<Vec<f64>>,
    pub(super) lines: Vec<u64>,
    pub(super) tracks: Vec<Range<usize>>,
    /// How many particles there are, and how many of them split or merge.
    pub(super) particles: usize,
    pub(super) splits: usize,
    /// Names the first place where one does.
    pub(super) first_split: Option<String>,
}

/// Each detection of these tracks that follows another.
pub(super) fn links(tracks: &[Range<usize>]) -> impl Iterator<Item = usize> {
    tracks.iter().flat_map(|track| track.start + 1..track.end)
}

impl Tracks {
    /// `place` names a line in a message. Where a particle has two positions at once, its track
    /// splits or merges. Nothing tells which branch is its own, so it is cut there.
    pub(super) fn new(seen: &Detections, place: &dyn Fn(u64) -> String) -> Result<Self> {
        let Detections { dimension, ids, times, positions, lines } = seen;
        let mut order = Vec::from_iter(0..ids.len());
        order.sort_by(|&a, &b| ids[a].cmp(&ids[b]).then(times[a].total_cmp(&times[b])));
        let is_clash =
            |pair: &&[usize]| (ids[pair[0]], times[pair[0]]) == (ids[pair[1]], times[pair[1]]);
        let first_split =
            order.windows(2).filter(is_clash).min_by_key(|pair| lines[pair[1]]).map(|pair| {
                let [a, b] = [0, 1].map(|k| place(lines[pair[k]]));
                format!(
                    "{a} and {b} give one particle two positions at the same time, {}",
                    times[pair[0]]
                )
            });
        let (mut tracks, mut kept, mut particles, mut splits) = (Vec::new(), Vec::new(), 0, 0);
        for own in order.chunk_by(|&a, &b| ids[a] == ids[b]) {
            let instants = Vec::from_iter(own.chunk_by(|&a, &b| times[a] == times[b]));
            (particles, splits) = (particles + 1, splits + usize::from(instants.len() < own.len()));
            for piece in
                instants.split(|instant| instant.len() > 1).filter(|piece| !piece.is_empty())
            {
                tracks.push(kept.len()..kept.len() + piece.len());
                kept.extend(piece.concat());
            }
        }
        // The ids or the times are then not what they seem.
        if let Some(clash) = first_split.as_ref().filter(|_| 2 * splits >= particles) {
            return Err(Error::input(clash));
        }
        let order = kept;
        let times: Vec<f64> = order.iter().map(|&i| times[i]).collect();
        let step = median(links(&tracks).map(|i| times[i] - times[i - 1]))
            .ok_or_else(|| Error::input("no particle is seen twice, so there are no velocities"))?;
        let ages =
            tracks.iter().flat_map(|track| track.clone().map(|i| times[i] - times[track.start]));
        let along = |axis| order.iter().map(|&i| positions[i * dimension + axis]).collect();
        Ok(Self {
            step,
            ages: ages.map(|age| age / step).collect(),
            coordinates: (0..*dimension).map(along).collect(),
            lines: order.iter().map(|&i| lines[i]).collect(),
            times,
            tracks,
            particles,
            splits,
            first_split,
        })
    }

    /// The distance from the detection before to this one.
    pub(super) fn displacement(&self, i: usize) -> f64 {
        self.coordinates.iter().map(|x| (x[i] - x[i - 1]).powi(2)).sum::<f64>().sqrt()
    }

    /// The longest side of the box around all detections.
    pub(super) fn extent(&self) -> f64 {
        let side = |x: &Vec<f64>| {
            x.iter().fold(f64::MIN, |a, &b| a.max(b)) - x.iter().fold(f64::MAX, |a, &b| a.min(b))
        };
        self.coordinates.iter().map(side).fold(0.0, f64::max)
    }
}
