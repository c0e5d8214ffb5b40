//! A spline fit from beginning to end.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use nalgebra::{DMatrix, DVector};

use super::field::SplineField;
use super::intake::{Intake, Scale};
use super::knob;
use super::learn::{Balance, Check, Equations, Growth, Guess, Limits, Momentum, Posterior};
use super::model::{Model, Piece};
use super::space::{BLANKS, FINEST_TIME_LEVEL, Form, Frame, LANES, Layer, Role, Space, Walls};
use super::windows::{self, Schedule, Span};
use crate::linalg::locked;
use crate::method::{Container, Estimate, Estimator, FitOptions, Fluid, Prediction};
use crate::progress::Progress;
use crate::samples::{Dataset, Samples, Visitor};
use crate::tangent::Constraint;
use crate::{Error, Result, limits};

/// Samples of a long record that are read at one go.
const MOST_HELD: usize = 1_500_000;
/// Numbers that a model may spend on draws of its error. It has at least one batch.
const DRAWN_NUMBERS: usize = 300_000;

pub(crate) struct SplineEstimator<'a> {
    options: &'a FitOptions,
    walls: Arc<Walls>,
    scales: Vec<Scale>,
    schedule: Option<Schedule>,
    limits: Limits,
    /// The layers up to this level cover the whole fluid, whatever the residuals say.
    full_level: u8,
    /// What each fit starts from: the layers and the prior of the one before.
    posterior: Posterior,
}

/// What is gathered from the windows of one fit.
#[derive(Default)]
struct Findings {
    pieces: Vec<Piece>,
    /// For the samples of the previews, by source and line.
    checks: HashMap<(usize, u64), Option<Check>>,
    noises: Vec<Vec<f64>>,
    freedom: f64,
    balances: Vec<Balance>,
}

impl<'a> SplineEstimator<'a> {
    pub(crate) fn new(
        container: &Container,
        options: &'a FitOptions,
        data: &Dataset,
    ) -> Result<Self> {
        let region = &container.region;
        let from_slopes =
            data.previews().map(|p| p.values.iter().fold(0.0, |m: f64, v| m.max(v.abs())));
        let speeds = [
            data.rms_speed().unwrap_or(0.0),
            Walls::top_speed(region),
            from_slopes.fold(0.0, f64::max) * region.size() / 16.0,
        ];
        let frame = Frame::new(
            region,
            options.spacing,
            speeds.into_iter().find(|speed| *speed > 0.0).unwrap_or(1.0),
        );
        let form = if options.constraints.contains(&Constraint::DivergenceFree) {
            Form::Curl
        } else {
            Form::Plain
        };
        let walls = Arc::new(Walls::new(region.clone(), frame, form));
        let space = Space::new(walls.clone());
        let scales: Vec<Scale> =
            (0..data.surveys.len()).map(|source| Scale::new(&space, data, source)).collect();
        let schedule =
            options.unsteady.then(|| Schedule::new(data, options.fluid.is_some())).transpose()?;
        let limits = Limits {
            level: options
                .spacing
                .map_or(20, |spacing| (frame.unit / spacing).log2().round().min(64.0) as u8 - 1),
            time_level: schedule
                .as_ref()
                .map_or(0, |s| (s.frames.log2().ceil() as u8 + 1).min(FINEST_TIME_LEVEL)),
            unknowns: if frame.dimension == 2 && schedule.is_none() { 100_000 } else { 320_000 }
                .min(2000 + knob("MOSTPER", 4.0) as usize * data.equations()),
        };
        let mut posterior = Posterior::new(space, scales.len());
        let full_level = first_level(&walls, options, data, limits)?;
        // The coarse layers' prior is learnt while a factorisation is cheap.
        for level in 0..=full_level.min(if frame.dimension == 2 { 5 } else { 1 }) {
            posterior.add_layer(Layer { role: Role::Flow, level, time_level: 0 }, Guess::Trend);
        }
        Ok(Self { options, walls, scales, schedule, limits, full_level, posterior })
    }

    /// Only a final fit has the momentum equation and the draws for its standard deviation.
    fn fit(&mut self, data: &Dataset, is_final: bool) -> Result<Estimate> {
        let lines = data
            .previews()
            .enumerate()
            .flat_map(|(s, p)| p.lines.iter().map(move |&line| ((s, line), None)));
        let mut findings = Findings { checks: lines.collect(), ..Findings::default() };
        let (scales, spans) =
            (self.scales.clone(), self.schedule.as_ref().map_or(Vec::new(), |s| s.spans.clone()));
        let Some(frames) = self.schedule.as_ref().map(|schedule| schedule.frames) else {
            let _progress = Progress::spinner("fitting splines");
            let intake = Intake {
                scan: &|visit| data.scan(visit),
                scales: &scales,
                count: data.len(),
                times: None,
            };
            self.fit_window(&intake, is_final, &mut findings)?;
            return Ok(self.summarise(data, findings, spans));
        };
        let progress = Progress::bar("fitting splines", spans.len() as u64);
        for group in spans.chunks((spans.len() * MOST_HELD / data.len()).max(1)) {
            let held = within(
                &|visit| data.scan(visit),
                Span { start: group[0].start, end: group[group.len() - 1].end },
            )?;
            for &span in group {
                let batches = within(&|visit| scan_held(&held, visit), span)?;
                let count = batches.iter().map(|(_, batch)| batch.len()).sum();
                let intake = Intake {
                    scan: &|visit| scan_held(&batches, visit),
                    scales: &scales,
                    count,
                    times: Some((span, frames)),
                };
                if spans.len() > 1 {
                    self.posterior.forget();
                }
                self.fit_window(&intake, is_final, &mut findings)?;
                progress.step()?;
            }
        }
        Ok(self.summarise(data, findings, spans))
    }

    fn fit_window(
        &mut self,
        intake: &Intake,
        is_final: bool,
        findings: &mut Findings,
    ) -> Result<()> {
        let mut equations = self.learn(intake)?;
        let mut posterior = self.posterior.clone();
        let is_binned = intake.is_binned(&posterior.space);
        if let Some(fluid) = self.options.fluid.filter(|_| is_final) {
            let Frame { unit, speed, .. } = self.walls.frame;
            let momentum = Momentum {
                viscosity: fluid.viscosity.map(|viscosity| viscosity / (unit * speed)),
                pace: intake.times.map(|(span, _)| unit / speed / (span.end - span.start)),
            };
            let samples = intake.observations(&posterior.space, &posterior.mean())?;
            let (balanced, balance) = momentum.fit(
                &mut posterior,
                &samples,
                Limits { unknowns: 60_000, ..self.limits },
            )?;
            equations = balanced;
            findings.balances.push(balance);
        }
        let (window, spans) =
            (findings.pieces.len(), self.schedule.as_ref().map_or(&[][..], |s| &s.spans));
        for check in if is_binned { Vec::new() } else { posterior.checks(&equations) } {
            let is_own = spans.get(window).is_none_or(|s| {
                windows::share(spans, window, s.start + check.time * (s.end - s.start)) > 0.4
            });
            findings
                .checks
                .entry((check.source, check.line))
                .and_modify(|old| *old = if is_own { Some(check) } else { *old });
        }
        let batches = (DRAWN_NUMBERS / ((LANES - 1) * posterior.space.unknowns))
            .clamp(1, if is_final { 8 } else { 1 });
        findings
            .noises
            .push((0..self.scales.len()).map(|source| posterior.noise(source)).collect());
        findings.freedom += posterior.freedom;
        findings.pieces.push(Piece {
            coefficients: posterior.mean(),
            draws: posterior.draws(&equations, batches)?,
            space: posterior.space,
        });
        Ok(())
    }

    /// Learns the prior and adds finer splines in turns.
    fn learn(&mut self, intake: &Intake) -> Result<Equations> {
        let posterior = &mut self.posterior;
        let mut stages = 0;
        'stages: loop {
            stages += 1;
            // Bins blur the flow itself until there is a field to take their residuals from.
            let is_blurred = intake.is_binned(&posterior.space) && stages == 1;
            let observations = intake.observations(&posterior.space, &posterior.mean())?;
            let equations = Equations::new(&posterior.space, observations);
            let rounds = if equations.cost().is_some() {
                [knob("FIRST", 3.0), knob("ROUNDS", 9.0)]
            } else {
                [knob("CGFIRST", 2.0), knob("CGROUNDS", 2.0)]
            };
            for rounds in rounds {
                let is_settled = posterior.settle(&equations, rounds as usize)?;
                let next = Layer {
                    level: posterior.space.finest().level + 1,
                    time_level: 0,
                    role: Role::Flow,
                };
                if next.level <= self.full_level {
                    posterior.add_layer(next, Guess::Trend);
                    continue 'stages;
                }
                let is_exact = (0..self.scales.len())
                    .all(|source| posterior.noise(source) < knob("EXACT", 3e-5));
                if stages < 12
                    && !is_exact
                    && posterior.grow(&equations, self.limits)? == Growth::Grown
                    || is_blurred
                {
                    continue 'stages;
                }
                if is_settled {
                    break;
                }
            }
            return Ok(equations);
        }
    }

    fn summarise(&self, data: &Dataset, findings: Findings, spans: Vec<Span>) -> Estimate {
        let Findings { pieces, checks, noises, freedom, balances } = findings;
        let Frame { unit, speed, .. } = self.walls.frame;
        let (windows, finest) =
            (pieces.len() as f64, pieces.iter().map(|p| p.space.finest()).max_by_key(|l| l.level));
        let spacing = finest.map_or(unit, |layer| layer.spacing() * unit);
        let unknowns = pieces.iter().map(|piece| piece.space.unknowns - BLANKS).sum();
        let worst = |figure: fn(&Balance) -> f64| balances.iter().map(figure).reduce(f64::max);
        let viscosity =
            balances.iter().map(|balance| balance.viscosity).sum::<f64>() / windows * unit * speed;
        let fluid = self.options.fluid.filter(|_| !balances.is_empty());
        let fluid = fluid.map(|fluid| {
            Fluid::new(fluid.viscosity.unwrap_or(viscosity)).with_density(fluid.density)
        });
        let overlap = spans.iter().map(|s| s.end - s.start).sum::<f64>()
            / spans.last().map_or(1.0, |last| last.end - spans[0].start);
        let field =
            SplineField::new(Model { walls: self.walls.clone(), pieces, spans, fluid }, None);
        let noise = |(source, scale): (usize, &Scale)| {
            scale.size
                * (noises.iter().map(|noises| noises[source].powi(2)).sum::<f64>() / windows).sqrt()
        };
        let predict = |(source, preview): (usize, &Samples)| {
            let (Scale { unit, size, .. }, weights) =
                (&self.scales[source], data.preview_weights(source));
            let prediction = |i: usize| {
                let (check, width, root_weight) =
                    (checks[&(source, preview.lines[i])]?, preview.width(), preview.root_weight(i));
                let residual =
                    DVector::from_fn(width, |r, _| check.residual[r] * unit * root_weight);
                let variance = check.variance * (root_weight * unit / size).powi(2);
                Some(Prediction::leaving_out(
                    residual,
                    DMatrix::identity(width, width) * variance,
                    weights[i],
                ))
            };
            (0..preview.len()).map(prediction).collect::<Option<Vec<_>>>()
        };
        Estimate {
            noise: self.scales.iter().enumerate().map(noise).collect(),
            smoothing: Some(format!(
                "layers of splines, with knots down to {} apart",
                short(spacing)
            )),
            predictions: data.previews().enumerate().map(predict).collect(),
            refinement: self
                .options
                .spacing
                .is_none()
                .then(|| format!("set `spacing` below {}, the finest tried", short(spacing))),
            momentum_imbalance: worst(|balance| balance.imbalance),
            ..Estimate::new(Arc::new(field), unknowns, freedom / overlap.max(1.0))
        }
    }
}

fn short(x: f64) -> f64 {
    format!("{x:.2e}").parse().unwrap_or(x)
}

impl Estimator for SplineEstimator<'_> {
    fn estimate(&mut self, data: &Dataset) -> Result<Estimate> {
        self.fit(data, !self.options.robust)
    }

    fn complete(&mut self, data: &Dataset, estimate: Estimate) -> Result<Estimate> {
        if self.options.robust { self.fit(data, true) } else { Ok(estimate) }
    }
}

/// The finest of the layers that cover the whole fluid from the start.
fn first_level(walls: &Walls, options: &FitOptions, data: &Dataset, limits: Limits) -> Result<u8> {
    let (frame, d) = (&walls.frame, walls.frame.dimension as i32);
    let rule = walls.region.quadrature(walls.region.size() / 8.0);
    let volume = rule.weights.iter().sum::<f64>() / frame.unit.powi(d);
    let Some(spacing) = options.spacing else {
        let cells = match (options.unsteady, options.fluid) {
            (true, _) => knob("TCELLS", 64.0),
            (_, Some(_)) => knob("PCELLS", 500.0),
            _ => (knob("CELLS", 4.0) * data.len() as f64)
                .clamp(knob("LEASTCELLS", 64.0), knob("MOSTCELLS", 1200.0)),
        };
        return Ok(((cells / volume).log2() / f64::from(d) - 1.0).round().clamp(1.0, 9.0) as u8);
    };
    let layer = Layer { role: Role::Flow, level: limits.level, time_level: 0 };
    let unknowns = volume / layer.spacing().powi(d) * walls.form.components(frame.dimension) as f64;
    let most = limits::MAX_SPLINE_UNKNOWNS;
    if unknowns > most as f64 || !layer.fits(frame) {
        return Err(Error::input(format!(
            "a `spacing` of {spacing} needs {unknowns:.1e} unknowns, above the limit of {most}"
        )));
    }
    Ok(limits.level)
}

type Batches = Vec<(usize, Samples)>;

fn scan_held(batches: &Batches, visit: Visitor) -> Result<()> {
    crate::linalg::in_pieces(batches.len(), 1, |piece| {
        visit(batches[piece.start].0, &batches[piece.start].1)
    });
    Ok(())
}

fn within(scan: &dyn Fn(Visitor) -> Result<()>, span: Span) -> Result<Batches> {
    let found = Mutex::new(Vec::new());
    scan(&|source, batch| {
        let part = batch.select((0..batch.len()).filter(|&i| span.contains(batch.times[i])));
        locked(&found).extend((!part.is_empty()).then_some((source, part)));
    })?;
    Ok(std::mem::take(&mut *locked(&found)))
}
