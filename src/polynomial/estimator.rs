//! The polynomial estimator. Its degree is given, set by a tolerance, or chosen from the samples.

use std::sync::Arc;

use super::basis::Space;
use super::degrees::DegreeChoice;
use super::field::{PolynomialField, Uncertainty};
use super::reduce::{GramAccumulator, GramSums};
use super::regression::Fitted;
use super::spaces::{CachedSpace, Spaces};
use super::{leave_one_out, plain, prior, tolerance};
use crate::Result;
use crate::domain::Support;
use crate::linalg::{self, Matrix};
use crate::method::{Container, Estimate, Estimator, FitOptions};
use crate::samples::{Dataset, SampleSource};

/// The relative cross-validated error above which even few samples get the highest degree.
const POOR_PREDICTION: f64 = 0.2;

pub(crate) struct PolynomialEstimator<'a> {
    spaces: &'a Spaces,
    container: &'a Container,
    support: Arc<Support>,
    options: &'a FitOptions,
    /// The Gram sums, if the first pass made them.
    sums: Option<Vec<GramSums>>,
    /// New robust weights never lower the degree of a smoothed fit, so the search resumes here.
    degree_reached: usize,
    is_trial: bool,
    wants_higher_degree: bool,
    latest: Option<LatestFit>,
}

/// The latest fit, kept so that only the final one pays for its standard deviations.
struct LatestFit {
    cached: Arc<CachedSpace>,
    weights: Matrix,
    covariance_root: Option<(Matrix, f64)>,
}

impl Estimator for PolynomialEstimator<'_> {
    fn estimate(&mut self, data: &Dataset) -> Result<Estimate> {
        let (cached, Fitted { estimate, weights, covariance_root }) =
            match (self.options.degree, self.options.tolerance) {
                (Some(degree), _) => self.at_degree(degree, data)?,
                (None, Some(bound)) => {
                    let (spaces, most) = (self.spaces, self.max_degree(data));
                    let degree =
                        tolerance::lowest_degree(spaces, self.container, data, bound, most)?;
                    self.at_degree(degree, data)?
                }
                (None, None) => {
                    let (cached, mut fitted) = self.at_automatic_degree(data)?;
                    fitted.estimate.refinement = Some(format!(
                        "raise `max_degree` above {}, the highest tried",
                        self.degree_reached
                    ));
                    (cached, fitted)
                }
            };
        self.latest = Some(LatestFit { cached, weights, covariance_root });
        Ok(estimate)
    }

    fn complete(&mut self, _: &Dataset, estimate: Estimate) -> Result<Estimate> {
        let Some(LatestFit { cached, weights, covariance_root: Some((covariance_root, scale)) }) =
            self.latest.take()
        else {
            return Ok(estimate);
        };
        let uncertainty =
            Uncertainty::new(&cached.space.components, covariance_root.as_ref(), scale);
        let field = PolynomialField::in_space(&cached.space, weights.as_ref());
        Ok(Estimate { field: Arc::new(field.with_uncertainty(Some(uncertainty))), ..estimate })
    }
}

impl<'a> PolynomialEstimator<'a> {
    pub(crate) fn new(
        spaces: &'a Spaces,
        container: &'a Container,
        options: &'a FitOptions,
    ) -> Result<Self> {
        let support = container.support()?;
        Ok(Self {
            spaces,
            container,
            support,
            options,
            sums: None,
            degree_reached: 0,
            is_trial: false,
            wants_higher_degree: false,
            latest: None,
        })
    }

    /// The first pass, where a degree or a tolerance calls for its own. Plain least squares counts
    /// every row, and many samples are reduced while they are first read, and never kept.
    pub(crate) fn own_survey(
        &mut self,
        sources: &'a [&'a dyn SampleSource],
    ) -> Result<Option<Dataset<'a>>> {
        const WORTH_STREAMING: usize = 200_000;
        let expected: usize = sources.iter().map(|source| source.estimated_len()).sum();
        let streams = expected > WORTH_STREAMING && !self.options.robust;
        let Some(degree) = self.options.degree.filter(|_| streams) else {
            let is_plain = !self.options.smooths()
                && (self.options.degree.is_some() || self.options.tolerance.is_some());
            let survey = || Dataset::survey_with_repeats(sources, &self.container.region);
            return is_plain.then(survey).transpose();
        };
        let cached = self.spaces.get(self.container, degree)?;
        let accumulator = GramAccumulator::new(&cached.space, sources.len(), expected);
        let data = Dataset::stream(sources, &self.container.region, &|source, batch| {
            accumulator.add(source, batch)
        })?;
        self.sums = Some(accumulator.finish());
        Ok(Some(data))
    }

    /// A trial fit takes one quick degree, and never raises it.
    pub(crate) fn set_trial(&mut self, is_trial: bool) {
        self.is_trial = is_trial;
    }

    /// Whether the top degrees of the latest estimate carry signal.
    pub(crate) fn wants_higher_degree(&self) -> bool {
        self.wants_higher_degree
    }

    /// Raises the degree while the samples show more detail than it holds.
    fn at_automatic_degree(&mut self, data: &Dataset) -> Result<(Arc<CachedSpace>, Fitted)> {
        let mut candidates = self.degree_choice(data).candidates(self.options.max_degree);
        let (usual_top, reserve) = (candidates[candidates.len() - 1], self.max_degree(data));
        let smooths = self.options.smooths();
        candidates.extend((reserve > usual_top && smooths).then_some(reserve));
        if self.is_trial {
            candidates = vec![self.degree_choice(data).quick()];
        }
        let top = candidates[candidates.len() - 1];
        for degree in candidates {
            if degree < self.degree_reached
                || (degree < top && self.spaces.dimensions(degree)?[degree] == 0)
            {
                continue;
            }
            self.degree_reached = degree;
            let (cached, fitted) = self.at_degree(degree, data)?;
            let estimate = &fitted.estimate;
            let wants_more = top_degrees_matter(&cached.space, &fitted);
            self.wants_higher_degree = wants_more;
            if !smooths {
                let best = best_plain_degree(&cached.space, estimate);
                if best + 2 < degree || (degree == top && best < degree) {
                    return self.at_degree(best, data);
                }
            }
            let goes_higher = if degree < usual_top.min(top) {
                !smooths || wants_more || estimate.leaves_a_pattern(data)
            } else {
                degree < top
                    && wants_more
                    && estimate.cross_validated_rmse(data) > POOR_PREDICTION * data.rms_value()
            };
            if !goes_higher {
                return Ok((cached, fitted));
            }
        }
        unreachable!("the highest candidate ends the loop")
    }

    fn at_degree(&mut self, degree: usize, data: &Dataset) -> Result<(Arc<CachedSpace>, Fitted)> {
        crate::progress::check()?;
        let cached = self.spaces.get(self.container, degree)?;
        let (regression, smooths) = (cached.regression(data), self.options.smooths());
        let mut fitted = if smooths {
            prior::estimate(regression, &*cached.dictionary()?, self.sums.take())?
        } else {
            plain::estimate(regression, self.sums.take())?
        };
        if data.is_small() && (smooths || self.options.robust) {
            let predict = |source| leave_one_out::predictions(regression, &fitted, source);
            fitted.estimate.predictions = (0..data.surveys.len()).map(predict).collect();
        }
        Ok((cached, fitted))
    }

    fn max_degree(&self, data: &Dataset) -> usize {
        self.options.max_degree.unwrap_or_else(|| self.degree_choice(data).highest())
    }

    fn degree_choice<'d>(&'d self, data: &'d Dataset<'d>) -> DegreeChoice<'d> {
        DegreeChoice { spaces: self.spaces, support: &self.support, data }
    }
}

/// The degree whose least-squares field has the least predicted error.
fn best_plain_degree(space: &Space, estimate: &Estimate) -> usize {
    let predicted =
        estimate.by_degree.iter().filter_map(|at| Some((at.predicted_rmse?, at.degree)));
    let lowest = space.dimensions.partition_point(|&dimension| dimension == 0);
    predicted.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(lowest, |(_, best)| best)
}

/// Whether the highest degrees carry clearly more than their own uncertainty, so that the next ones
/// probably would too.
fn top_degrees_matter(space: &Space, fitted: &Fitted) -> bool {
    /// Symmetric flows leave every second degree empty.
    const TOP_DEGREES: usize = 2;
    const ROUNDING: f64 = 1e-14;
    let Some((covariance_root, scale)) = &fitted.covariance_root else { return false };
    let first =
        space.degree().checked_sub(TOP_DEGREES).map_or(0, |degree| space.dimensions[degree]);
    let signal = linalg::squared_norm(fitted.weights.get(first.., ..));
    let uncertainty = scale * scale * linalg::squared_norm(covariance_root.get(.., first..));
    signal > 2.0 * uncertainty + ROUNDING * linalg::squared_norm(fitted.weights.as_ref())
}
