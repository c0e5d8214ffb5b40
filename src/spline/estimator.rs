//! A spline fit from beginning to end.

use std::sync::Arc;

use super::binning::{SourceScale, WindowSamples, collect_by_source};
use super::completion::Completion;
use super::findings::Findings;
use super::impose::Stage;
use super::learn::{Posterior, SampleErrors};
use super::limited::LimitedFit;
use super::material::MaterialSamples;
use super::out_of_plane::{self, OutOfPlane};
use super::physics::navier_stokes;
use super::plan::Plan;
use super::scalar::Setting;
use super::solve::Observation;
use super::space::{Expansion, Form, Scaling, Space, Walls};
use super::stages;
use super::turbulence::{Average, StressSamples};
use super::windows::{self, Schedule, Span};
use crate::Result;
use crate::method::{Container, Estimate, Estimator, FitOptions, Fluid};
use crate::progress::Progress;
use crate::samples::{Dataset, Samples, Taps, Visitor};
use crate::tangent::Constraint;

/// A window, and the distinct times in it.
type Times = Option<(Span, f64)>;

/// Numbers that a model may spend on draws of its error.
const DRAWN_NUMBERS: usize = 300_000;

pub(crate) struct SplineEstimator<'a> {
    options: &'a FitOptions,
    taps: &'a [Taps],
    scales: Arc<[SourceScale]>,
    /// Without spans if the fit is steady.
    schedule: Schedule,
    plan: Plan,
    /// What each fit starts from: the layers and the prior of the one before.
    posterior: Posterior,
    limited: LimitedFit,
    /// For each window, if the momentum equation needs it.
    swirl: Vec<Expansion>,
    /// Whether some samples have accelerations, and the coordinates let them be used.
    has_accelerations: bool,
}

impl Estimator for SplineEstimator<'_> {
    fn estimate(&mut self, data: &Dataset) -> Result<Estimate> {
        self.fit(data, !self.options.robust)
    }

    fn complete(&mut self, data: &Dataset, estimate: Estimate) -> Result<Estimate> {
        if self.options.robust { self.fit(data, true) } else { Ok(estimate) }
    }
}

impl<'a> SplineEstimator<'a> {
    pub(crate) fn new(
        container: &Container,
        options: &'a FitOptions,
        data: &Dataset,
        taps: &'a [Taps],
    ) -> Result<Self> {
        let region = &container.region;
        // Without velocities, take the samples for the slopes of eddies a sixteenth of the region across.
        let slopes = data
            .previews()
            .filter(|preview| preview.quantity.unit() == [1, -1])
            .flat_map(|preview| &preview.values)
            .fold(0.0, |most: f64, v| most.max(v.abs()));
        let swirl = region.coordinates().radius().and_then(|_| out_of_plane::mean_size(data));
        let speeds = [
            data.rms_speed().unwrap_or(0.0).hypot(swirl.unwrap_or(0.0)),
            Walls::top_speed(region),
            slopes * region.length() / 16.0,
        ];
        let scaling = Scaling::new(
            region,
            options.spacing,
            speeds.into_iter().find(|speed| *speed > 0.0).unwrap_or(1.0),
        );
        let is_solenoidal = options.constraints.contains(&Constraint::DivergenceFree);
        let mut walls = Walls::new(
            region.clone(),
            scaling,
            if is_solenoidal { Form::Curl } else { Form::Plain },
        );
        walls.voxel = container.domain.voxel();
        walls.expect_viscosity(options.fluid.and_then(|fluid| fluid.viscosity).unwrap_or(0.0));
        let schedule =
            options.unsteady.then(|| Schedule::new(data, options.fluid.is_some())).transpose()?;
        let plan = Plan::new(
            &walls,
            options,
            data,
            schedule.as_ref().map(|own| own.frames.iter().copied().fold(1.0, f64::max)),
        )?;
        let space = Space::new(Arc::new(walls));
        let limited =
            options.fluid.map_or(plan, |_| plan.for_equation(&space, options.spacing.is_some()));
        let plan =
            if options.spacing.is_some() { plan } else { Plan { limits: plan.limits, ..limited } };
        let scales: Arc<[SourceScale]> =
            data.previews().map(|preview| SourceScale::new(&space, preview)).collect();
        let posterior = Posterior::new(space, scales.len());
        let schedule = schedule.unwrap_or_default();
        let limited = LimitedFit::new(limited, posterior.clone(), schedule.spans.len());
        let has_accelerations = region.coordinates().are_cartesian()
            && data.previews().any(|preview| preview.accelerations().is_some());
        let swirl = Vec::new();
        Ok(Self {
            options,
            taps,
            scales,
            schedule,
            plan,
            posterior,
            limited,
            swirl,
            has_accelerations,
        })
    }

    /// Fits only the component across the plane, if the samples have one.
    pub(crate) fn out_of_plane(
        container: &Container,
        options: &'a FitOptions,
        data: &Dataset,
    ) -> Result<Option<OutOfPlane>> {
        if out_of_plane::mean_size(data).is_none() {
            return Ok(None);
        }
        let Self { posterior, plan, schedule, .. } = Self::new(container, options, data, &[])?;
        Ok(OutOfPlane::new(
            out_of_plane::fit(&posterior.space.walls, plan, &schedule, data)?,
            &schedule,
        ))
    }

    /// Only a final fit has the momentum equation and many draws for its standard deviation.
    fn fit(&mut self, data: &Dataset, is_final: bool) -> Result<Estimate> {
        let walls = &self.posterior.space.walls;
        if is_final && self.options.fluid.is_some() && walls.scaling.coordinates.radius().is_some()
        {
            self.swirl = out_of_plane::fit(walls, self.limited.plan, &self.schedule, data)?;
        }
        if self.options.average {
            return self.fit_average(data, is_final);
        }
        let (mut findings, scales) = (Findings::new(data), self.scales.clone());
        let schedule = self.schedule.clone();
        let may_hold_outliers = self.options.robust && !data.is_reweighted();
        let plan = if may_hold_outliers {
            self.plan.coarse(data, self.posterior.space.dimension())
        } else {
            self.plan
        };
        let progress = match schedule.spans.len() {
            ..=1 => Progress::spinner("fitting splines"),
            windows => Progress::bar("fitting splines", windows as u64),
        };
        schedule.for_each_window(data, &scales, &mut |samples| {
            if schedule.spans.len() > 1 {
                self.posterior.forget();
                self.limited.posterior.forget();
            }
            self.fit_window(samples, plan, is_final, &mut findings)?;
            progress.step()
        })?;
        Ok(findings.into_estimate(data, self.options, &scales, schedule.spans))
    }

    fn fit_window(
        &mut self,
        samples: &WindowSamples,
        plan: Plan,
        is_final: bool,
        findings: &mut Findings,
    ) -> Result<()> {
        let window = findings.pieces.len();
        let mut stage = self.learn(self.posterior.clone(), samples, plan, window == 0)?;
        self.posterior = stage.posterior.clone();
        let noises = (0..self.scales.len()).map(|source| self.posterior.noise(source).typical());
        findings.noises.push(noises.collect());
        if is_final {
            stage = self.sharpened(stage, samples, plan, window)?;
        }
        self.interpolate_if_asked(&mut stage, is_final)?;
        if !samples.is_binned(&stage.posterior.space) {
            let spans = &self.schedule.spans;
            for sample in stage.posterior.leave_one_out(&stage.equations) {
                // Of two windows that share a sample, the one that counts for more there.
                let is_own = samples.times.is_none_or(|(span, _)| {
                    windows::share(spans, window, span.global(sample.time)) > 0.4
                });
                if let Some(entry) =
                    findings.leave_one_out.get_mut(&(sample.source, sample.line)).filter(|_| is_own)
                {
                    *entry = Some(sample);
                }
            }
        }
        let stresses =
            (is_final && self.options.reads_stresses()).then(|| StressSamples::beside(samples));
        let mut completion = self.completion(samples.times, window, is_final);
        if is_final && self.has_accelerations && self.laminar_fluid().is_some() {
            completion.accelerations =
                collect_by_source(samples.scan, &Samples::accelerations_as_values)?;
        }
        completion.run(stage, stresses.transpose()?, None, findings)
    }

    /// From the samples alone.
    fn learn(
        &mut self,
        mut posterior: Posterior,
        samples: &WindowSamples,
        plan: Plan,
        is_first: bool,
    ) -> Result<Stage> {
        let is_laminar = self.laminar_fluid().is_some();
        let mut follow = |free: &Posterior| {
            if is_laminar {
                self.limited.follow(free);
            }
        };
        let equations =
            stages::learn_watched(&mut posterior, samples, plan, is_first, &mut follow)?;
        Ok(Stage::unaided(posterior, equations))
    }

    /// With any accelerations, if the velocities are then predicted better, and with the equation.
    fn sharpened(
        &mut self,
        plain: Stage,
        samples: &WindowSamples,
        plan: Plan,
        window: usize,
    ) -> Result<Stage> {
        if self.has_accelerations
            && self.options.smooths()
            && let Some(material) = MaterialSamples::new(samples, &plain)?
        {
            let scan = &|visit: Visitor| material.scan_after(samples, visit);
            let all = WindowSamples { scan, scales: &material.scales, ..*samples };
            let joint = self.learn(plain.posterior.clone(), &all, plan, false)?;
            let error = |own: &Stage| own.posterior.errors(&own.equations, samples.scales.len());
            if error(&joint).left_out < error(&plain).left_out {
                drop(plain);
                return self.with_equation(joint, &all, window);
            }
        }
        self.with_equation(plain, samples, window)
    }

    fn fit_average(&mut self, data: &Dataset, is_final: bool) -> Result<Estimate> {
        let (mut findings, _progress) = (Findings::new(data), Progress::spinner("averaging"));
        let (average, equations) = Average::learn(data, &mut self.posterior, self.plan)?;
        let (white, errors) = average.errors(&self.posterior.space)?;
        let others = &|_, observation: &Observation, row: usize| errors[&observation.line][row];
        let (mut stage, errors) =
            (Stage::unaided(self.posterior.clone(), equations), SampleErrors { white, others });
        self.interpolate_if_asked(&mut stage, is_final)?;
        let stresses = is_final.then(|| average.stresses());
        self.completion(None, 0, is_final).run(stage, stresses, Some(errors), &mut findings)?;
        let mut estimate = findings.into_estimate(data, self.options, &self.scales, Vec::new());
        let is_plain = !data.is_reweighted() && data.previews().all(|own| own.sigma.is_empty());
        estimate.sse = is_plain.then(|| average.squared_residuals());
        estimate.warnings.extend(average.warning());
        Ok(Estimate { scatter: Some(average.scatter_for_outliers()), ..estimate })
    }

    fn interpolate_if_asked(&self, stage: &mut Stage, is_final: bool) -> Result<()> {
        match is_final && !self.options.smooths() {
            true => stage.posterior.interpolate(&stage.equations),
            false => Ok(()),
        }
    }

    /// Only a laminar flow is held strictly to its equation.
    fn laminar_fluid(&self) -> Option<Fluid> {
        self.options.fluid.filter(|fluid| !fluid.turbulent)
    }

    /// From a fit of the samples alone.
    fn with_equation(
        &mut self,
        free: Stage,
        samples: &WindowSamples,
        window: usize,
    ) -> Result<Stage> {
        let Some(fluid) = self.laminar_fluid() else {
            return Ok(free);
        };
        let (scaling, duration) =
            (&self.posterior.space.walls.scaling, samples.times.map(|(span, _)| span.length()));
        let equation = navier_stokes::equation(fluid, scaling, duration, self.swirl.get(window));
        self.limited.impose(&equation, free, samples)
    }

    fn completion(&self, times: Times, window: usize, is_final: bool) -> Completion<'_> {
        Completion {
            setting: Setting { walls: &self.posterior.space.walls, plan: self.limited.plan, times },
            fluid: self.options.fluid.filter(|_| is_final),
            swirl: self.swirl.get(window),
            taps: self.taps,
            accelerations: Vec::new(),
            drawn_numbers: if is_final {
                DRAWN_NUMBERS / self.schedule.spans.len().max(1)
            } else {
                0
            },
        }
    }
}
