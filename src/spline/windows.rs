//! A long record is fitted in windows that overlap, so that no solve grows with its length.
//!
//! Where two overlap, and in a gap between bursts, the field fades from one to the next. A blend in
//! time of fields that obey the walls and have no divergence is such a field again.

use serde::{Deserialize, Serialize};

use super::binning::{Batches, SourceScale, WindowSamples, collect, scan_held};
use super::bursts::{self, Burst};
use crate::samples::{Dataset, Visitor};
use crate::{Error, Result};

/// The share of a window that the next one covers too.
const OVERLAP: f64 = 0.2;
/// The frames in a window, as long as it has a workable number of samples.
const FRAMES: [f64; 2] = [16.0, 128.0];
const SAMPLES: [f64; 2] = [8_000.0, 250_000.0];
/// The same with the momentum equation, whose factorisation grows quickly with a window.
const FRAMES_WITH_FLUID: f64 = 32.0;
/// Samples of a long record that are read at one go.
const MOST_HELD: usize = 1_500_000;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Span {
    pub(super) start: f64,
    pub(super) end: f64,
}

impl Span {
    pub(super) fn length(self) -> f64 {
        self.end - self.start
    }

    /// From 0 to 1.
    pub(super) fn local(self, time: f64) -> f64 {
        (time - self.start) / self.length()
    }

    /// The inverse of [`Self::local`].
    pub(super) fn global(self, time: f64) -> f64 {
        self.start + time * self.length()
    }

    pub(super) fn contains(self, time: f64) -> bool {
        (self.start..=self.end).contains(&time)
    }
}

#[derive(Clone, Default)]
pub(super) struct Schedule {
    pub(super) spans: Vec<Span>,
    /// The distinct times in each.
    pub(super) frames: Vec<f64>,
}

impl Schedule {
    pub(super) fn new(data: &Dataset, has_fluid: bool) -> Result<Self> {
        if let Some(source) = data.previews().position(|preview| preview.times.is_empty()) {
            let message =
                "an unsteady fit needs the time of each sample: a column `t`, or `time_step`";
            return Err(Error::input(message).at(data.name(source)));
        }
        let (mut schedule, bursts) = (Self::default(), bursts::find(data)?);
        let per_frame = data.len() as f64 / bursts.iter().map(|burst| burst.frames).sum::<f64>();
        let (most, least) =
            if has_fluid { (FRAMES_WITH_FLUID, SAMPLES[0] / 4.0) } else { (FRAMES[1], SAMPLES[0]) };
        // Samples at scattered times are a frame each, and need many.
        let wanted = (SAMPLES[1] / per_frame).clamp(FRAMES[0], most).max(least / per_frame);
        for Burst { span, frames } in bursts {
            let count = ((frames / wanted - OVERLAP) / (1.0 - OVERLAP)).ceil().max(1.0);
            let share = 1.0 / (OVERLAP + count * (1.0 - OVERLAP));
            let stride = share * span.length() * (1.0 - OVERLAP);
            for k in (0..count as usize).map(|k| k as f64) {
                let (start, end) = (span.start + k * stride, span.end - (count - 1.0 - k) * stride);
                schedule.spans.push(Span { start, end });
                schedule.frames.push(share * frames);
            }
        }
        Ok(schedule)
    }

    /// In order. With no spans, all samples are one window.
    pub(super) fn for_each_window(
        &self,
        data: &Dataset,
        scales: &[SourceScale],
        work: &mut dyn FnMut(&WindowSamples) -> Result<()>,
    ) -> Result<()> {
        let scan = &|visit: Visitor| data.scan(visit);
        if self.spans.is_empty() {
            return work(&WindowSamples { scan, scales, count: data.len(), times: None });
        }
        let mut frames = self.frames.iter();
        for group in self.spans.chunks((self.spans.len() * MOST_HELD / data.len()).max(1)) {
            let held =
                within(scan, Span { start: group[0].start, end: group[group.len() - 1].end })?;
            for (&span, &frames) in group.iter().zip(&mut frames) {
                let batches = within(&|visit| scan_held(&held, visit), span)?;
                let count = batches.iter().map(|(_, batch)| batch.len()).sum();
                let scan = &|visit: Visitor| scan_held(&batches, visit);
                work(&WindowSamples { scan, scales, count, times: Some((span, frames)) })?;
            }
        }
        Ok(())
    }
}

fn within(scan: &dyn Fn(Visitor) -> Result<()>, span: Span) -> Result<Batches> {
    collect(scan, &|batch| {
        batch.select((0..batch.len()).filter(|&i| span.contains(batch.times[i])))
    })
}

/// A time from 0 to 1 in a window. In a gap, the windows beside it stay as they end.
pub(super) fn local(spans: &[Span], window: usize, time: f64) -> f64 {
    let earliest = if window > 0 { 0.0 } else { f64::NEG_INFINITY };
    let latest = if window + 1 < spans.len() { 1.0 } else { f64::INFINITY };
    spans[window].local(time).clamp(earliest, latest)
}

/// A window's part in the field at a time. The parts sum to one, also beyond the record.
pub(super) fn share(spans: &[Span], window: usize, time: f64) -> f64 {
    let risen = |window: usize| match (window.checked_sub(1), spans.get(window)) {
        (None, _) => 1.0,
        (_, None) => 0.0,
        (Some(before), Some(span)) => {
            let (a, b) = (span.start, spans[before].end);
            let t = Span { start: a.min(b), end: a.max(b) }.local(time).clamp(0.0, 1.0);
            t.powi(3) * (10.0 + t * (6.0 * t - 15.0))
        }
    };
    risen(window) - risen(window + 1)
}
