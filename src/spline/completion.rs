//! What follows the velocity in each window: draws of its error, the Reynolds stresses, the pressure,
//! and its correction by accelerations and taps.

use super::findings::Findings;
use super::impose::{Stage, integrate, modelled_stresses, weakly, widen_pressure};
use super::learn::SampleErrors;
use super::model::{DRAWS, Piece};
use super::physics::{Compliance, navier_stokes, reynolds};
use super::scalar::Setting;
use super::space::{Expansion, Role};
use super::turbulence::StressSamples;
use super::{accelerations, taps};
use crate::Result;
use crate::functional::{VISCOSITY, Variable};
use crate::linalg::Lanes;
use crate::method::Fluid;
use crate::samples::{Samples, Taps};

/// Of draws. More would hardly sharpen a standard deviation.
const MOST_BATCHES: usize = 8;

pub(super) struct Completion<'a> {
    pub(super) setting: Setting<'a>,
    pub(super) fluid: Option<Fluid>,
    pub(super) swirl: Option<&'a Expansion>,
    pub(super) taps: &'a [Taps],
    pub(super) accelerations: Vec<Samples>,
    /// What the window may spend on draws. It gets one batch anyway.
    pub(super) drawn_numbers: usize,
}

impl Completion<'_> {
    /// Adds the window's piece to the findings.
    pub(super) fn run(
        self,
        Stage { posterior, equations, coefficients, has_converged }: Stage,
        stresses: Option<StressSamples>,
        errors: Option<SampleErrors>,
        findings: &mut Findings,
    ) -> Result<()> {
        let Setting { walls, times, plan } = self.setting;
        let batches =
            (self.drawn_numbers / (DRAWS * posterior.space.unknowns)).clamp(1, MOST_BATCHES);
        let (mut draws, mut space) =
            (posterior.draws(&equations, batches, errors)?, posterior.space.clone());
        findings.effective_dof += posterior.effective_dof;
        let stresses = stresses.map_or(Ok(Vec::new()), |samples| samples.fit(self.setting))?;
        if let Some(mut fluid) = self.fluid {
            let found = coefficients.iter().find(|own| own.field == VISCOSITY);
            let viscosity = found
                .map(|own| own.value * walls.scaling.unit_of(VISCOSITY.unit))
                .or(fluid.viscosity);
            // A finer fit than the one that found it has no unknown for it.
            if space.layers(Role::Splines(Variable::Scalar(VISCOSITY))).next().is_none() {
                fluid.viscosity = viscosity;
            }
            let laminar = || {
                let duration = times.map(|(span, _)| span.length());
                navier_stokes::equation(fluid, &walls.scaling, duration, self.swirl)
            };
            let averaged =
                |modelled: &[_]| reynolds::averaged(laminar(), &walls.scaling, &stresses, modelled);
            let mut modelled = Vec::new();
            if fluid.turbulent {
                // In space the weak constraint doubles the memory, and gains little but in gaps.
                let is_useful = walls.scaling.dimension == 2 || plan.is_slender;
                let mean = match is_useful && space.unknowns <= plan.limits.unknowns {
                    true => weakly(&averaged(&[]), &posterior, &equations)?,
                    false => posterior.mean(),
                };
                // The draws stay those of the samples alone, since the equation's errors are not white.
                draws[0].iter_mut().zip(&mean).for_each(|(lanes, mean)| lanes.0[0] = *mean);
                modelled = modelled_stresses(&space, &mean, &stresses);
            }
            drop((posterior, equations));
            // A laminar flow has no stresses of either kind.
            let relative_residual = integrate(&averaged(&modelled), &mut space, &mut draws)?;
            widen_pressure(&space, &modelled, &mut draws);
            findings.compliances.push(Compliance {
                relative_residual,
                has_converged,
                coefficients,
            });
            if !self.accelerations.is_empty() {
                let known = (viscosity.unwrap_or(0.0), relative_residual);
                accelerations::correct(
                    self.setting,
                    self.accelerations,
                    known,
                    &mut space,
                    &mut draws,
                )?;
            }
            if !self.taps.is_empty() {
                findings.warnings.extend(taps::correct(
                    self.setting,
                    self.taps,
                    fluid.density,
                    &mut space,
                    &mut draws,
                )?);
                findings.has_taps = true;
            }
        }
        let narrowed =
            |batch: &Vec<Lanes<f64>>| batch.iter().map(|lanes| lanes.scaled(1.0)).collect();
        findings.pieces.push(Piece {
            coefficients: draws[0].iter().map(|lanes| lanes.0[0]).collect(),
            draws: draws.iter().map(narrowed).collect(),
            space,
            stresses,
        });
        Ok(())
    }
}
