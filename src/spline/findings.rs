//! What the windows of a fit have found, and the estimate that they make together.

use std::collections::HashMap;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::field::SplineField;
use super::intake::Scale;
use super::learn::{Balance, Check};
use super::model::{Model, Piece};
use super::space::{BLANKS, Walls};
use super::windows::Span;
use crate::method::{Estimate, FitOptions, Fluid, Prediction};
use crate::samples::{Dataset, Samples};

/// The share of the momentum equation's terms above which the samples are said to break it.
const UNBALANCED: f64 = 0.06;
/// The share of an estimated viscosity by which it may be off and still be called determined.
const DOUBTFUL: f64 = 0.25;

/// A sample that is left out has still shaped the prior, so it is predicted too well. On test flows
/// the shortfall was about this times the square of the parameters determined for each number.
const OPTIMISM: f64 = 0.35;

/// A wild sample makes the prior rough around itself, and would then pass for tame. So no prediction
/// may claim a variance of more than this many times the median.
const UNUSUAL: f64 = 4.0;

/// The lists have an entry for each window.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) pieces: Vec<Piece>,
    /// Of each source, as a share of its size.
    pub(super) noises: Vec<Vec<f64>>,
    pub(super) balances: Vec<Balance>,
    pub(super) freedom: f64,
    /// For the samples of the previews, by source and line.
    pub(super) checks: HashMap<(usize, u64), Option<Check>>,
}

impl Findings {
    pub(super) fn new(data: &Dataset) -> Self {
        let lines = data
            .previews()
            .enumerate()
            .flat_map(|(s, p)| p.lines.iter().map(move |&line| (s, line)));
        Self { checks: lines.map(|key| (key, None)).collect(), ..Self::default() }
    }

    pub(super) fn into_estimate(
        self,
        data: &Dataset,
        options: &FitOptions,
        scales: &[Scale],
        spans: Vec<Span>,
    ) -> Estimate {
        let (walls, windows) = (self.pieces[0].space.walls.clone(), self.pieces.len() as f64);
        let noise = |(source, scale): (usize, &Scale)| {
            scale.size
                * (self.noises.iter().map(|noises| noises[source].powi(2)).sum::<f64>() / windows)
                    .sqrt()
        };
        let noise = scales.iter().enumerate().map(noise).collect();
        let length = spans.last().map_or(1.0, |last| last.end - spans[0].start);
        let overlap = spans.iter().map(|span| span.end - span.start).sum::<f64>() / length;
        let freedom = self.freedom / overlap.max(1.0);
        let caution = 1.0 + OPTIMISM * (freedom / data.equations() as f64).powi(2);
        let predict = |(source, preview)| {
            self.predictions(
                source,
                preview,
                &scales[source],
                &data.preview_weights(source),
                caution,
            )
        };
        let predictions = data.previews().enumerate().map(predict).collect();
        let finest = self.pieces.iter().map(|piece| piece.space.finest().spacing());
        let spacing = short(finest.fold(1.0, f64::min) * walls.frame.unit);
        let unknowns = self.pieces.iter().map(|piece| piece.space.unknowns - BLANKS).sum();

        let (fluid, warnings) = options.fluid.and_then(|fluid| self.fluid(fluid, &walls)).unzip();
        let field = SplineField::new(Model { walls, pieces: self.pieces, spans, fluid }, None);
        Estimate {
            noise,
            predictions,
            smoothing: options
                .smooths()
                .then(|| format!("layers of splines, with knots down to {spacing} apart")),
            refinement: options
                .spacing
                .is_none()
                .then(|| format!("set `spacing` below {spacing}, the finest used")),
            momentum_imbalance: self
                .balances
                .iter()
                .map(|balance| balance.imbalance)
                .reduce(f64::max),
            warnings: warnings.unwrap_or_default(),
            ..Estimate::new(Arc::new(field), unknowns, freedom)
        }
    }

    /// None if the samples were binned.
    fn predictions(
        &self,
        source: usize,
        preview: &Samples,
        scale: &Scale,
        weights: &[f64],
        caution: f64,
    ) -> Option<Vec<Prediction>> {
        let prediction = |i: usize| {
            let check = self.checks[&(source, preview.lines[i])]?;
            let (width, factor) = (preview.width(), preview.root_weight(i) * scale.unit);
            let residual = DVector::from_fn(width, |r, _| caution * check.residual[r] * factor);
            let covariance =
                DMatrix::identity(width, width) * check.variance * (factor / scale.size).powi(2);
            Some(Prediction::leaving_out(residual, covariance, weights[i]))
        };
        let mut all: Vec<Prediction> = (0..preview.len()).map(prediction).collect::<Option<_>>()?;
        let mut spreads: Vec<f64> = all.iter().map(|prediction| prediction.covariance[0]).collect();
        let most = UNUSUAL * *spreads.select_nth_unstable_by(all.len() / 2, f64::total_cmp).1;
        all.iter_mut().for_each(|p| p.covariance *= (most / p.covariance[0]).min(1.0));
        Some(all)
    }

    /// With the viscosity used, and what to say of it. None before the equation has been fitted.
    fn fluid(&self, asked: Fluid, walls: &Walls) -> Option<(Fluid, Vec<String>)> {
        let mean = |figure: fn(&Balance) -> f64| {
            self.balances.iter().map(figure).sum::<f64>() / self.balances.len() as f64
        };
        let imbalance = self.balances.iter().map(|balance| balance.imbalance).reduce(f64::max)?;
        let estimated = mean(|balance| balance.viscosity) * walls.frame.unit * walls.frame.speed;
        let mut warnings = Vec::new();
        if imbalance > UNBALANCED {
            warnings.push(format!(
                "the samples do not obey the momentum equation: {:.0}% of its terms stay unbalanced, so the pressure and \
                 the forces are not to be trusted. A wrong viscosity or unit, buoyancy, turbulence, a flow that changes \
                 in time, or a plane cut through a flow in space would do that. The velocity does not rely on the equation",
                100.0 * imbalance
            ));
        } else if !self.balances.iter().all(|balance| balance.has_converged) {
            warnings.push("the iteration on the momentum equation did not converge. Its best fit is kept, but the pressure may be off".into());
        }
        if asked.viscosity.is_none()
            && (imbalance > UNBALANCED || mean(|b| b.doubt / b.viscosity) > DOUBTFUL)
        {
            warnings.push(format!(
                "the samples cannot determine the viscosity: {:e} is only a guess, and the pressure and the forces depend \
                 on it. Give it as a number",
                short(estimated)
            ));
        }
        Some((
            Fluid::new(asked.viscosity.unwrap_or(estimated)).with_density(asked.density),
            warnings,
        ))
    }
}

fn short(x: f64) -> f64 {
    format!("{x:.2e}").parse().unwrap_or(x)
}
