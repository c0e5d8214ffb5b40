//! Takes in the samples of a fit, and keeps what several fits in one domain share.

use std::sync::Arc;

use super::dataset::{self, Dataset};
use super::job::Job;
use super::reduce::Summing;
use super::spaces::Spaces;
use super::{Fit, FitOptions, SampleSource};
use crate::domain::{Domain, Polytope};
use crate::field::Setting;
use crate::tangent::TangentModule;
use crate::{Error, Result};

/// Up to this many samples stay in memory for a fit that needs one pass, and for one that needs several.
const HELD_FOR_ONE_PASS: usize = 200_000;
const HELD_FOR_MANY_PASSES: usize = 4_000_000;

/// Safe to share between threads. The algebra and each basis are computed once.
pub(crate) struct Fitter {
    domain: Domain,
    /// None for an unbounded domain, whose region depends on the samples.
    region: Option<Arc<Polytope>>,
    options: FitOptions,
    spaces: Spaces,
}

impl Fitter {
    pub(crate) fn new(domain: &Domain, options: &FitOptions) -> Result<Self> {
        options.validate(domain.dimension())?;
        Self::with_module(
            domain,
            Arc::new(TangentModule::compute(domain, &options.engine)?),
            options,
        )
    }

    /// Keeps the algebra, and so the engine.
    pub(crate) fn with_options(&self, options: &FitOptions) -> Result<Self> {
        options.validate(self.domain.dimension())?;
        Self::with_module(&self.domain, self.spaces.module.clone(), options)
    }

    fn with_module(
        domain: &Domain,
        module: Arc<TangentModule>,
        options: &FitOptions,
    ) -> Result<Self> {
        let mut options = options.clone();
        options.constraints.sort();
        options.constraints.dedup();
        let spaces = Spaces::new(module, &options.constraints);
        if let Some(degree) = options.degree
            && spaces.dimensions(degree)?[degree] == 0
        {
            return Err(spaces.explain_empty(domain.dimension(), degree));
        }
        let region = domain.is_bounded().then(|| domain.region(None).map(Arc::new)).transpose()?;
        Ok(Self { domain: domain.clone(), region, options, spaces })
    }

    pub(crate) fn fit(&self, sources: &[&dyn SampleSource]) -> Result<Fit> {
        if sources.is_empty() {
            return Err(Error::input("there are no samples to fit"));
        }
        let (setting, options) = (self.setting(sources)?, &self.options);
        let expected: usize = sources.iter().map(|source| source.estimated_len()).sum();
        let given = options.degree.map(|degree| self.spaces.get(&setting, degree)).transpose()?;
        let held = if given.is_some() && !options.robust {
            HELD_FOR_ONE_PASS
        } else {
            HELD_FOR_MANY_PASSES
        };
        // Samples that will not stay in memory are reduced while they are first read.
        let summing = given
            .as_ref()
            .filter(|_| expected > held && !options.robust)
            .map(|w| Summing::new(&w.space, sources.len(), expected));
        let reduce =
            |source, batch: &_| summing.iter().for_each(|summing| summing.add(source, batch));
        let data = Dataset::survey(sources, &setting.region, expected <= held, &reduce)?;
        let sums = summing.map(Summing::finish);

        let job = Job { spaces: &self.spaces, setting: &setting, data: &data, options };
        let (mut fit, choice) = match (&given, options.tolerance) {
            (Some(workspace), _) => (job.in_space(workspace, sums)?, "given"),
            (None, Some(bound)) => (job.within_tolerance(bound)?, "tolerance"),
            (None, None) => (job.automatically()?, "automatic"),
        };
        fit.summary.degree_choice = choice.into();
        fit.summary.engine = self.spaces.module.engine_name().into();
        fit.summary.warnings.splice(
            ..0,
            self.domain.warnings().iter().chain(self.spaces.module.warnings()).cloned(),
        );
        Ok(fit)
    }

    fn setting(&self, sources: &[&dyn SampleSource]) -> Result<Setting> {
        let clip = self
            .region
            .is_none()
            .then(|| dataset::box_around(sources, &self.domain))
            .transpose()?;
        let region = self
            .region
            .clone()
            .map_or_else(|| self.domain.region(clip.as_ref()).map(Arc::new), Ok)?;
        Ok(Setting {
            domain: self.domain.clone(),
            clip,
            region,
            constraints: self.options.constraints.clone(),
        })
    }
}
