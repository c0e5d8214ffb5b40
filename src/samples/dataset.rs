//! The samples of one fit that lie in the domain: in memory if they are few, else read anew at
//! each pass.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use super::bounds::{bounds_of, describe, mostly_outside};
use super::source::read;
use super::survey::SourceSurvey;
use super::{DomainFilter, SampleSource, Samples, Visitor, repeats};
use crate::domain::Region;
use crate::linalg::{self, locked};
use crate::progress::Progress;
use crate::{Error, Result};

/// More samples than this are read anew at each pass.
const MOST_HELD: usize = 4_000_000;
const HELD_BATCH: usize = 8192;

/// A weight between zero and one for every sample, on top of its sigma.
pub(crate) trait Reweighting: Sync {
    fn weights(&self, source: usize, batch: &Samples) -> Vec<f64>;
}

#[derive(Clone)]
pub(crate) struct Dataset<'a> {
    sources: &'a [&'a dyn SampleSource],
    filter: DomainFilter<'a>,
    held: Option<Arc<[(usize, Samples)]>>,
    reweighting: Option<&'a dyn Reweighting>,
    /// One for each source, without the reweighting.
    pub(crate) surveys: Arc<[SourceSurvey]>,
}

impl<'a> Dataset<'a> {
    /// The first pass. Unless the samples are millions, it keeps them in memory and leaves out rows
    /// that only copy others.
    pub(crate) fn survey(sources: &'a [&'a dyn SampleSource], region: &'a Region) -> Result<Self> {
        Ok(Self::survey_with_repeats(sources, region)?.without_repeats(region.size()))
    }

    /// For plain least squares, where a row that is given twice counts twice.
    pub(crate) fn survey_with_repeats(
        sources: &'a [&'a dyn SampleSource],
        region: &'a Region,
    ) -> Result<Self> {
        if sources.iter().map(|source| source.estimated_len()).sum::<usize>() > MOST_HELD {
            return Self::stream(sources, region, &|_, _| {});
        }
        let held = Mutex::new(Vec::new());
        let data = Self::stream(sources, region, &|source, used| {
            let pieces: Vec<_> = (0..used.len())
                .step_by(HELD_BATCH)
                .map(|i| (source, used.slice(i..used.len().min(i + HELD_BATCH))))
                .collect();
            locked(&held).extend(pieces);
        })?;
        let mut held = std::mem::take(&mut *locked(&held));
        held.sort_by_key(|(source, batch)| (*source, batch.lines[0]));
        Ok(Self { held: Some(held.into()), ..data })
    }

    /// A first pass that shows the samples to `visit`, and does not keep them.
    pub(crate) fn stream(
        sources: &'a [&'a dyn SampleSource],
        region: &'a Region,
        visit: Visitor,
    ) -> Result<Self> {
        let filter = DomainFilter::new(region);
        let surveys = Mutex::new(vec![SourceSurvey::default(); sources.len()]);
        read(sources, region.dimension(), &|source, batch| {
            let (bounds, used) = (bounds_of(batch), filter.inside(batch));
            locked(&surveys)[source].add(batch.len(), bounds, &used);
            if !used.is_empty() {
                visit(source, &used);
            }
        })?;
        let mut surveys = std::mem::take(&mut *locked(&surveys));
        for (source, survey) in sources.iter().zip(&mut surveys) {
            survey.finish();
            check_overlap(survey, region).map_err(|e| e.at(source.name()))?;
        }
        Ok(Self { sources, filter, held: None, reweighting: None, surveys: surveys.into() })
    }

    fn without_repeats(self, size: f64) -> Self {
        let Some(held) = &self.held else { return self };
        let is_copy = repeats::find(&held.iter().map(|(_, batch)| batch).collect::<Vec<_>>(), size);
        if !is_copy.iter().any(|rows| rows.contains(&true)) {
            return self;
        }
        let (mut kept, mut surveys) =
            (Vec::new(), vec![SourceSurvey::default(); self.surveys.len()]);
        for ((source, batch), is_copy) in held.iter().zip(&is_copy) {
            let mut rows: Vec<usize> = (0..batch.len()).filter(|&i| !is_copy[i]).collect();
            // No source may end up empty.
            if rows.is_empty() && surveys[*source].used == 0 {
                rows.push(0);
            }
            let batch = batch.select(rows);
            surveys[*source].add(0, None, &batch);
            kept.extend((!batch.is_empty()).then_some((*source, batch)));
        }
        for (new, old) in surveys.iter_mut().zip(self.surveys.iter()) {
            (new.read, new.repeated, new.bounds) =
                (old.read, old.used - new.used, old.bounds.clone());
            new.finish();
        }
        Self { held: Some(kept.into()), surveys: surveys.into(), ..self }
    }

    /// The same samples under other weights, or under none.
    pub(crate) fn reweighted<'b>(&self, reweighting: Option<&'b dyn Reweighting>) -> Dataset<'b>
    where
        'a: 'b,
    {
        Dataset { reweighting, ..self.clone() }
    }

    pub(crate) fn is_reweighted(&self) -> bool {
        self.reweighting.is_some()
    }

    /// One pass over the samples, with the weights folded into their sigma.
    pub(crate) fn scan(&self, visit: Visitor) -> Result<()> {
        let Some(held) = &self.held else {
            return read(self.sources, self.surveys[0].preview.dimension, &|source, batch| {
                let used = self.filter.inside(batch);
                if !used.is_empty() {
                    visit(source, &self.weighted(source, &used));
                }
            });
        };
        let progress = Progress::bar("fitting samples", held.len() as u64);
        linalg::in_pieces(held.len(), 1, |piece| {
            progress.steps(0)?;
            let (source, batch) = &held[piece.start];
            visit(*source, &self.weighted(*source, batch));
            progress.step()
        })
        .into_iter()
        .collect()
    }

    /// Some samples of a source, such as its preview, with the weights folded into their sigma.
    pub(crate) fn weighted<'s>(&self, source: usize, batch: &'s Samples) -> Cow<'s, Samples> {
        if !self.is_reweighted() {
            return Cow::Borrowed(batch);
        }
        let weights = self.weights(source, batch).into_iter().enumerate();
        let sigma = weights.map(|(i, w)| 1.0 / (batch.root_weight(i) * w.sqrt())).collect();
        Cow::Owned(Samples { sigma, ..batch.clone() })
    }

    /// For each source, all its samples or an even selection of some thousands, unweighted.
    pub(crate) fn previews(&self) -> impl Iterator<Item = &Samples> {
        self.surveys.iter().map(|survey| &survey.preview)
    }

    pub(crate) fn preview_weights(&self, source: usize) -> Vec<f64> {
        self.weights(source, &self.surveys[source].preview)
    }

    /// The robust weights of some samples of a source.
    pub(crate) fn weights(&self, source: usize, batch: &Samples) -> Vec<f64> {
        self.reweighting.map_or_else(|| vec![1.0; batch.len()], |r| r.weights(source, batch))
    }

    /// The number of a source's equations, times their mean robust weight.
    pub(crate) fn weighted_equations(&self, source: usize) -> f64 {
        let weights = self.preview_weights(source);
        self.equations_of(source) as f64 * (weights.iter().sum::<f64>() / weights.len() as f64)
    }

    /// The root mean square of the values over their sigma, which compares with an rmse.
    pub(crate) fn rms_value(&self) -> f64 {
        let squares: f64 = self.previews().flat_map(|p| p.weighted_squares(&p.values)).sum();
        (squares / self.previews().map(Samples::len).sum::<usize>() as f64).sqrt()
    }

    /// The rms speed of the samples that tell it, under the robust weights.
    pub(crate) fn rms_speed(&self) -> Option<f64> {
        let (mut squares, mut count) = (0.0, 0.0);
        for (source, SourceSurvey { preview, used, .. }) in self.surveys.iter().enumerate() {
            for (speed, weight) in preview.speeds().zip(self.preview_weights(source)) {
                let share = weight * *used as f64 / preview.len() as f64;
                (squares, count) = (squares + share * speed * speed, count + share);
            }
        }
        (count > 0.0).then(|| (squares / count).sqrt())
    }

    pub(crate) fn is_held(&self) -> bool {
        self.held.is_some()
    }

    pub(crate) fn name(&self, source: usize) -> String {
        self.sources[source].name()
    }

    /// Whether Reynolds stresses stand beside some velocities, whether or not they are read.
    pub(crate) fn has_stresses(&self) -> bool {
        self.sources.iter().any(|source| source.has_stresses())
    }

    pub(crate) fn len(&self) -> usize {
        self.surveys.iter().map(|survey| survey.used).sum()
    }

    /// How many numbers the samples hold.
    pub(crate) fn equations(&self) -> usize {
        (0..self.surveys.len()).map(|source| self.equations_of(source)).sum()
    }

    pub(crate) fn equations_of(&self, source: usize) -> usize {
        self.surveys[source].used * self.surveys[source].preview.width()
    }

    /// Whether the samples are so many that a pass over them takes a while.
    pub(crate) fn is_plentiful(&self) -> bool {
        self.len() > 50_000
    }

    /// Whether the previews are all the samples.
    pub(crate) fn is_small(&self) -> bool {
        self.surveys.iter().all(|survey| survey.used == survey.preview.len())
    }
}

fn check_overlap(survey: &SourceSurvey, region: &Region) -> Result<()> {
    let Some(bounds) = &survey.bounds else {
        return Err(Error::input("there are no valid samples"));
    };
    if 2 * survey.used >= survey.read {
        return Ok(());
    }
    Err(mostly_outside(
        survey.read - survey.used,
        survey.read,
        bounds,
        &describe(region.bounding_box()),
    ))
}
