//! Takes in the samples of a fit, and keeps what several fits in one domain share.

use std::sync::Arc;

use super::assess::{assess, describe_taps};
use super::robust::Solution;
use super::summary::Fit;
use super::{choice, diagnosis};
use crate::domain::{Coordinates, Domain};
use crate::method::{Container, FitOptions, Method};
use crate::polynomial::{PolynomialEstimator, Spaces};
use crate::samples::{self, Dataset, Quantity, SampleSource, Samples, Taps};
use crate::spline::SplineEstimator;
use crate::tangent::TangentModule;
use crate::{Error, ErrorKind, Result};

/// Fits many sets of samples in one domain, such as the frames of a recording. The algebra and each
/// basis are computed once, and threads may share it.
#[non_exhaustive]
pub struct Fitter {
    domain: Domain,
    /// None for an unbounded domain, whose region depends on the samples.
    container: Option<Arc<Container>>,
    options: FitOptions,
    /// None if the polynomial is ruled out.
    spaces: Option<Spaces>,
}

impl Fitter {
    /// Checks the options, and does the work that needs no samples.
    pub fn new(domain: &Domain, options: &FitOptions) -> Result<Self> {
        Self::with_module(domain, None, options)
    }

    /// Reconstructs a field from one or more sets of samples.
    pub fn fit(&self, samples: &[Samples]) -> Result<Fit> {
        self.fit_sources(&samples.iter().map(|samples| samples as _).collect::<Vec<_>>())
    }

    /// Keeps the algebra, and so the engine.
    pub(crate) fn with_options(&self, options: &FitOptions) -> Result<Self> {
        Self::with_module(&self.domain, self.spaces.as_ref().map(|s| s.module.clone()), options)
    }

    fn with_module(
        domain: &Domain,
        module: Option<Arc<TangentModule>>,
        options: &FitOptions,
    ) -> Result<Self> {
        let asked = options.asks_for_polynomial();
        let mut options = options.resolved(domain.dimension())?;
        let coordinates = domain.coordinates();
        if coordinates == Coordinates::Geographic && options.fluid.is_some() {
            return Err(Error::input(
                "a geographic flow has no pressure here, since the momentum equation lacks the Earth's \
                 rotation: leave out the fluid. The constraint \"divergence-free\" works without one",
            ));
        }
        let container = domain.is_bounded().then(|| Container::new(domain, None)).transpose()?;
        let support = container.as_ref().map(Container::support);
        // Splines are quicker between round walls, so there a polynomial must be asked for.
        if matches!(&support, Some(Ok(support)) if support.polytope().is_none()) && asked.is_none()
        {
            options.method = Method::Spline;
        }
        let refusal = support.and_then(Result::err);
        if let Some(reason) = refusal.or_else(|| coordinates.refusal_of_polynomials()) {
            if let Some(option) = asked.or(options.asks_for_polynomial()) {
                return Err(reason.at(format!("{option} means a polynomial")));
            }
            options.method = Method::Spline;
        }
        if container.iter().any(|known| choice::walls_call_for_spline(&known.region, &options)) {
            options.method = Method::Spline;
        }
        let compute = || TangentModule::compute(domain, &options.engine).map(Arc::new);
        let spaces = match options.method {
            Method::Spline => None,
            _ => Some(Spaces::new(domain, module.map_or_else(compute, Ok)?, &options)?),
        };
        Ok(Self { domain: domain.clone(), container: container.map(Arc::new), options, spaces })
    }

    /// Refuses a source that the options have no use for.
    fn check(&self, source: &dyn SampleSource) -> Result<()> {
        let refusal = match source.quantity() {
            Quantity::Pressure if self.options.fluid.is_none() => {
                "samples of the pressure need a fluid: give a viscosity".into()
            }
            other @ (Quantity::Vorticity | Quantity::Divergence | Quantity::Component)
                if self.options.average =>
            {
                format!("`average` takes velocities, and these samples are of {}", other.name())
            }
            _ => return Ok(()),
        };
        Err(Error::input(refusal).at(source.name()))
    }

    pub(crate) fn fit_sources(&self, all: &[&dyn SampleSource]) -> Result<Fit> {
        all.iter().try_for_each(|&source| self.check(source))?;
        let is_of_taps = |source: &&dyn SampleSource| source.quantity() == Quantity::Pressure;
        let (of_taps, sources): (Vec<_>, Vec<_>) = all.iter().copied().partition(is_of_taps);
        let sources = &sources[..];
        if sources.is_empty() {
            let besides = if of_taps.is_empty() { "" } else { ", but for those of the pressure" };
            return Err(Error::input(format!("there are no samples to fit{besides}")));
        }
        let container = match &self.container {
            Some(container) => container.clone(),
            None => {
                let clip = samples::box_around(sources, &self.domain)?;
                Arc::new(Container::new(&self.domain, Some(clip))?)
            }
        };
        let point = self.options.fluid.and_then(|fluid| fluid.reference?.point());
        if let Some(point) = point.filter(|point| !container.region.contains(point)) {
            return Err(Error::input(format!(
                "reference: the point {point:?} is not in the fluid"
            )));
        }
        // An unbounded domain shows only now whether polynomials can serve it.
        let serves = self.options.method != Method::Auto || container.region.polytope().is_some();
        let spaces = self.spaces.as_ref().filter(|_| serves);
        let mut polynomial = spaces
            .map(|spaces| PolynomialEstimator::new(spaces, &container, &self.options))
            .transpose()?;
        let data = match polynomial.as_mut().map_or(Ok(None), |p| p.own_survey(sources))? {
            Some(data) => data,
            // Instants are gone through only once more, so they need not be held.
            None if self.options.average => {
                Dataset::stream(sources, &container.region, &|_, _| {})?
            }
            None => Dataset::survey(sources, &container.region)?,
        };
        if let Some(domain) = diagnosis::with_open_ends(&container, &data) {
            return Self::new(&domain, &self.options)?.fit_sources(all);
        }
        let taps = of_taps.iter().map(|&source| Taps::read(source, &container.region));
        let taps = taps.collect::<Result<Vec<_>>>()?;
        let (mut estimator, Solution { estimate, robust_weights }) =
            choice::solve(polynomial, &container, &self.options, &data, &taps)?;

        let weighted = data.reweighted(robust_weights.as_ref().map(|weights| weights as _));
        let estimate = estimator.complete(&weighted, estimate)?;
        let mut fit = assess(&container, &self.options, &weighted, &taps, estimate)?;
        match SplineEstimator::out_of_plane(&container, &self.options, &weighted) {
            Err(error) if error.kind() != ErrorKind::Cancelled => {
                fit.summary
                    .warnings
                    .push(format!("the component across the plane was not fitted: {error}"));
            }
            found => fit.field = fit.field.with_out_of_plane(found?),
        }
        robust_weights.iter().try_for_each(|weights| weights.report(&data, &mut fit))?;
        for (place, taps) in (0..all.len()).filter(|&i| is_of_taps(&all[i])).zip(&taps) {
            let source = describe_taps(&fit.field, taps)?;
            fit.summary.warnings.extend(diagnosis::offset_of_taps(&fit.field, &source));
            fit.diagnostics.sources.insert(place, source);
        }
        let module = self.spaces.as_ref().map(|spaces| &spaces.module);
        fit.summary.engine = module.map_or("none", |module| module.engine_name()).into();
        let of_algebra = module.into_iter().flat_map(|module| module.warnings());
        let of_shape = self.domain.warnings().iter().chain(container.region.warnings());
        fit.summary.warnings.splice(..0, of_shape.chain(of_algebra).cloned());
        Ok(fit)
    }
}

impl std::fmt::Debug for Fitter {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Fitter").field("options", &self.options).finish_non_exhaustive()
    }
}
