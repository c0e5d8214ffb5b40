//! The three ways to a degree: given, by a tolerance, or from the samples.

use super::assess::{self, Estimate};
use super::dataset::Dataset;
use super::ladder::Ladder;
use super::problem::{self, Problem};
use super::reduce::Sums;
use super::robust::{self, Verdict};
use super::spaces::{Spaces, Workspace};
use super::{Fit, FitOptions, plain, prior, resolution, tolerance};
use crate::Result;
use crate::field::Setting;

/// An unpredicted share of the samples at which even few of them are worth the highest degree.
const WORTH_SECONDS_MORE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
enum Rung {
    Lower,
    LastUnlessPoor,
    Last,
}

pub(super) struct Job<'a> {
    pub(super) spaces: &'a Spaces,
    pub(super) setting: &'a Setting,
    pub(super) data: &'a Dataset<'a>,
    pub(super) options: &'a FitOptions,
}

impl Job<'_> {
    /// `sums` are the samples' in this space, if the first pass already made them.
    pub(super) fn in_space(&self, workspace: &Workspace, sums: Option<Vec<Sums>>) -> Result<Fit> {
        let mut verdict = None;
        let estimate = self.estimate(workspace, sums, &mut verdict)?;
        self.finish(workspace, &estimate, verdict.as_ref())
    }

    pub(super) fn within_tolerance(&self, bound: f64) -> Result<Fit> {
        let most = self.max_degree();
        self.in_space(
            &*tolerance::lowest_degree(self.spaces, self.setting, self.data, bound, most)?,
            None,
        )
    }

    /// Climbs while the samples show more detail than the degree holds.
    pub(super) fn automatically(&self) -> Result<Fit> {
        let rungs = self.ladder().rungs(self.options.max_degree);
        let (mut verdict, mut last) = (None, rungs[rungs.len() - 1]);
        for &degree in rungs.iter().filter(|&&degree| degree < last) {
            if self.spaces.dimensions(degree)?[degree] > 0
                && let Some(fit) = self.attempt(degree, Rung::Lower, &mut verdict)?
            {
                return Ok(fit);
            }
        }
        let reserve = self.max_degree();
        if reserve > last && self.options.smooths() && self.spaces.dimensions(last)?[last] > 0 {
            match self.attempt(last, Rung::LastUnlessPoor, &mut verdict)? {
                Some(fit) => return Ok(fit),
                None => last = reserve,
            }
        }
        Ok(self.attempt(last, Rung::Last, &mut verdict)?.expect("the last attempt gives a fit"))
    }

    /// None if a higher degree is called for, which the last attempt never does.
    fn attempt(
        &self,
        degree: usize,
        rung: Rung,
        verdict: &mut Option<Verdict>,
    ) -> Result<Option<Fit>> {
        let is_last = rung != Rung::Lower;
        let workspace = self.spaces.get(self.setting, degree)?;
        let estimate = self.estimate(&workspace, None, verdict)?;
        if !self.options.smooths() {
            let predicted =
                estimate.by_degree.iter().filter_map(|at| Some((at.predicted_rmse?, at.degree)));
            let lowest = workspace.space.dimensions.partition_point(|&dimension| dimension == 0);
            let best =
                predicted.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(lowest, |(_, best)| best);
            if best + 2 < degree || (is_last && best < degree) {
                return self.in_space(&*self.spaces.get(self.setting, best)?, None).map(Some);
            }
        }
        let wants_more = !self.options.smooths()
            || resolution::top_degrees_matter(Problem::new(&workspace, self.data), &estimate);
        if wants_more && !is_last {
            return Ok(None);
        }
        let mut fit = self.finish(&workspace, &estimate, verdict.as_ref())?;
        let is_poor = unpredicted_share(&fit).is_some_and(|share| share > WORTH_SECONDS_MORE);
        if wants_more && is_poor && rung == Rung::LastUnlessPoor {
            return Ok(None);
        }
        if resolution::residuals_have_structure(&fit) {
            if !is_last {
                return Ok(None);
            }
            fit.summary.warnings.push(format!(
                "the flow is finer than degree {degree}, the highest tried, can resolve: neighbouring samples miss the \
                 field in the same direction. Raise `max_degree`; wrong walls or constraints, and correlated noise, look the same"
            ));
        } else {
            fit.summary.warnings.extend(predicts_little(&fit));
        }
        Ok(Some(fit))
    }

    fn estimate(
        &self,
        workspace: &Workspace,
        sums: Option<Vec<Sums>>,
        verdict: &mut Option<Verdict>,
    ) -> Result<Estimate> {
        let solve = if self.options.smooths() { prior::estimate } else { plain::estimate };
        let problem = Problem::new(workspace, self.data);
        if !self.options.robust {
            return solve(problem, sums);
        }
        let (estimate, settled) =
            robust::refine(problem, verdict.take(), &|problem| solve(problem, None))?;
        *verdict = Some(settled);
        Ok(estimate)
    }

    fn finish(
        &self,
        workspace: &Workspace,
        estimate: &Estimate,
        verdict: Option<&Verdict>,
    ) -> Result<Fit> {
        let problem = Problem { reweigh: verdict, ..Problem::new(workspace, self.data) };
        let mut fit = assess::assess(problem, estimate)?;
        verdict.map_or(Ok(()), |verdict| verdict.report(problem, &mut fit))?;
        Ok(fit)
    }

    fn max_degree(&self) -> usize {
        self.options.max_degree.unwrap_or_else(|| self.ladder().highest())
    }

    fn ladder(&self) -> Ladder<'_> {
        Ladder { spaces: self.spaces, setting: self.setting, data: self.data }
    }
}

/// The cross-validated error over the samples' own size.
fn unpredicted_share(fit: &Fit) -> Option<f64> {
    let sources = &fit.diagnostics.sources;
    let squares: f64 =
        sources.iter().flat_map(|s| problem::squared_errors(&s.preview, &s.preview.values)).sum();
    let rms = (squares / sources.iter().map(|s| s.preview.len()).sum::<usize>() as f64).sqrt();
    Some(fit.summary.cross_validated_rmse? / rms)
}

/// Detail between the samples leaves no pattern in the residuals, only large ones.
fn predicts_little(fit: &Fit) -> Option<String> {
    const POOR: f64 = 0.5;
    let share = unpredicted_share(fit)?;
    (share > POOR).then(|| {
        format!(
            "the cross-validated error is {:.0}% of the samples' own size: the flow is finer than these samples and degree {} \
             can resolve, or mostly noise. More samples help; so does `robust`, if some are wild",
            100.0 * share,
            fit.summary.degree
        )
    })
}
