//! A long record is fitted in windows that overlap, so that no solve grows with its length.
//!
//! Where two overlap, the field fades from one to the next. A blend in time of fields that obey the
//! walls and have no divergence is such a field again.

use std::collections::BTreeSet;
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::linalg::locked;
use crate::samples::Dataset;
use crate::{Error, Result};

/// The share of a window that the next one covers too.
const OVERLAP: f64 = 0.2;
/// The frames in a window, as long as it has a workable number of samples.
const FRAMES: [f64; 2] = [16.0, 128.0];
const SAMPLES: [f64; 2] = [8_000.0, 250_000.0];
/// The same with the momentum equation, whose factorisation grows quickly with a window.
const FRAMES_WITH_FLUID: f64 = 32.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Span {
    pub(super) start: f64,
    pub(super) end: f64,
}

impl Span {
    /// From 0 to 1.
    pub(super) fn local(self, time: f64) -> f64 {
        (time - self.start) / (self.end - self.start)
    }

    /// The inverse of [`Self::local`].
    pub(super) fn global(self, time: f64) -> f64 {
        self.start + time * (self.end - self.start)
    }

    pub(super) fn contains(self, time: f64) -> bool {
        (self.start..=self.end).contains(&time)
    }
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub(super) spans: Vec<Span>,
    /// The distinct times in one window.
    pub(super) frames: f64,
}

impl Schedule {
    pub(super) fn new(data: &Dataset, has_fluid: bool) -> Result<Self> {
        if let Some(source) = data.previews().position(|preview| preview.times.is_empty()) {
            let message =
                "an unsteady fit needs the time of each sample: a column `t`, or `time_step`";
            return Err(Error::input(message).at(data.name(source)));
        }
        let found = Mutex::new((f64::INFINITY, f64::NEG_INFINITY, BTreeSet::new()));
        data.scan(&|_, batch| {
            let (first, last, times) = &mut *locked(&found);
            for &time in batch.times.chunk_by(|a, b| a == b).map(|run| &run[0]) {
                (*first, *last) = (first.min(time), last.max(time));
                if times.len() < 100_000 {
                    times.insert(time.to_bits());
                }
            }
        })?;
        let (first, last, times) = std::mem::take(&mut *locked(&found));
        if first >= last {
            return Err(Error::input(format!(
                "an unsteady fit needs samples at several times, and all are at {first}"
            )));
        }
        let (frames, per_frame) = (times.len() as f64, data.len() as f64 / times.len() as f64);
        let (most, least) =
            if has_fluid { (FRAMES_WITH_FLUID, SAMPLES[0] / 8.0) } else { (FRAMES[1], SAMPLES[0]) };
        // Samples at scattered times are a frame each.
        let wanted = if per_frame < 8.0 {
            least / per_frame
        } else {
            (SAMPLES[1] / per_frame).clamp(FRAMES[0], most)
        };
        let count = ((frames / wanted - OVERLAP) / (1.0 - OVERLAP)).ceil().max(1.0);
        let share = 1.0 / (OVERLAP + count * (1.0 - OVERLAP));
        let stride = share * (last - first) * (1.0 - OVERLAP);
        let span = |k: usize| Span {
            start: first + k as f64 * stride,
            end: last - (count - 1.0 - k as f64) * stride,
        };
        Ok(Self { spans: (0..count as usize).map(span).collect(), frames: share * frames })
    }
}

/// A window's part in the field at a time. The parts sum to one, also beyond the record.
pub(super) fn share(spans: &[Span], window: usize, time: f64) -> f64 {
    let risen = |window: usize| match (window.checked_sub(1), spans.get(window)) {
        (None, _) => 1.0,
        (_, None) => 0.0,
        (Some(before), Some(span)) => {
            let t = Span { start: span.start, end: spans[before].end }.local(time).clamp(0.0, 1.0);
            t.powi(3) * (10.0 + t * (6.0 * t - 15.0))
        }
    };
    risen(window) - risen(window + 1)
}
