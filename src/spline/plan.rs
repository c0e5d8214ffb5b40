//! How fine a fit starts, and how fine it may get.

use std::collections::HashSet;

use super::learn::{Limits, check_memory};
use super::space::{BLANKS, FINEST_TIME_LEVEL, Layer, Scaling, Space, Walls};
use crate::method::FitOptions;
use crate::samples::Dataset;
use crate::{Error, Result, limits};

struct Budget {
    /// The cells of the finest layer that covers the whole fluid, for each sample and within bounds.
    /// It is finer than sparse samples, so that the band knows of the detail between them.
    cells_by_sample: f64,
    cells: [f64; 2],
    /// With the momentum equation, which makes them dearer but needs them however few the samples
    /// are: those for each sample, and the least.
    cells_with_fluid: (f64, f64),
    samples_by_coarse_cell: f64,
    /// The share of the cells with samples, from which layers that are long gain nothing.
    occupied: f64,
    /// The unknowns up to which finer layers are added, in the plane, in the plane and in time, and in
    /// space.
    unknowns: [usize; 3],
    /// The same for a fit with the momentum equation, which is always factorised: in the plane, and on
    /// more axes.
    unknowns_with_fluid: [usize; 2],
    /// The same for each measured number, in the plane and in space, beyond a start that few samples
    /// get too.
    unknowns_by_number: [usize; 2],
    unknowns_anyway: usize,
    /// The multiplications of one factorisation with the momentum equation, up to which that adds
    /// splines: in the plane, in space, and for a record.
    multiplications: [f64; 3],
    /// The windows of a record share theirs, up to this many.
    sharing_windows: usize,
}

const BUDGET: Budget = Budget {
    cells_by_sample: 4.0,
    cells: [64.0, 1200.0],
    cells_with_fluid: (2.0, 500.0),
    samples_by_coarse_cell: 3.0,
    occupied: 0.5,
    unknowns: [100_000, 320_000, 1_200_000],
    unknowns_with_fluid: [16_000, 9_000],
    unknowns_by_number: [4, 7],
    unknowns_anyway: 4000,
    multiplications: [3e9, 8e10, 4e10],
    sharing_windows: 2,
};

#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The layers up to this level cover the whole fluid, whatever the residuals say.
    pub(super) full_level: u8,
    pub(super) limits: Limits,
    /// Whether to start with layers that are long along each axis too, as a turbulent mean flow is.
    /// Refinement seeks them only in what the others leave, and between profiles they leave nothing.
    pub(super) is_slender: bool,
    /// Whether to stop as soon as no finer splines are found, before the prior has settled.
    pub(super) is_rough: bool,
}

impl Plan {
    /// `frames` are the distinct times in a window, if the fit is unsteady.
    pub(super) fn new(
        walls: &Walls,
        options: &FitOptions,
        data: &Dataset,
        frames: Option<f64>,
    ) -> Result<Self> {
        let (scaling, d) = (&walls.scaling, walls.scaling.dimension as i32);
        let rule = walls.region.quadrature(walls.region.size() / 8.0);
        let volume = rule.weights.iter().sum::<f64>() * scaling.aspect() / scaling.unit.powi(d);
        let is_turbulent = options.average || options.reads_stresses();
        let plan = |full_level: u8, limits| {
            let cell = Layer::steady(full_level).spacing();
            let has_gaps =
                || (occupied(scaling, data, cell) as f64) < BUDGET.occupied * volume / cell.powi(d);
            Ok(Self { full_level, limits, is_slender: is_turbulent && has_gaps(), is_rough: false })
        };
        let mut limits = Limits {
            level: 20,
            time_level: frames.map_or(0, |n| (n.log2().ceil() as u8 + 1).min(FINEST_TIME_LEVEL)),
            unknowns: BUDGET.unknowns[if d > 2 { 2 } else { usize::from(frames.is_some()) }].min(
                BUDGET.unknowns_anyway
                    + BUDGET.unknowns_by_number[d as usize - 2] * data.equations(),
            ),
        };
        let Some(spacing) = options.spacing else {
            let ([least, most], count) = (BUDGET.cells, data.len() as f64);
            let (by_sample, least_with_fluid) = BUDGET.cells_with_fluid;
            let cells = match (frames, options.fluid) {
                (Some(_), _) => least,
                (_, Some(_)) => (by_sample * count).clamp(least_with_fluid, most),
                _ => (BUDGET.cells_by_sample * count).clamp(least, most),
            };
            let level =
                ((cells / volume).log2() / f64::from(d) - 1.0).round().clamp(1.0, 12.0) as u8;
            let fits = |&level: &u8| Layer::steady(level).fits(scaling);
            return plan((1..=level).rfind(fits).unwrap_or(1), limits);
        };
        limits.level = (scaling.unit / spacing).log2().round().min(64.0) as u8 - 1;
        let unknowns = volume
            * (scaling.unit / spacing).powi(d)
            * walls.form.components(scaling.dimension) as f64;
        let most = limits::MAX_SPLINE_UNKNOWNS;
        if unknowns > most as f64 || !Layer::steady(limits.level).fits(scaling) {
            let least = spacing * (unknowns / most as f64).powf(f64::from(d).recip());
            return Err(Error::input(format!(
                "a `spacing` of {spacing} needs {unknowns:.1e} unknowns, and the limit is {most}: give more \
                 than {:.1e}, or leave it to the samples",
                1.1 * least.max(spacing)
            )));
        }
        // Dense samples are binned in half cells.
        let bins = (unknowns as usize / walls.form.components(scaling.dimension)) << d;
        check_memory(unknowns as usize, data.len().min(bins), usize::from(limits.level) + 1, 0.0)?;
        plan(limits.level, limits)
    }

    /// With no more unknowns than a factorisation with the momentum equation allows. In a thin duct,
    /// most splines reach in from outside, so they far outnumber the cells.
    pub(super) fn for_equation(self, space: &Space, has_spacing: bool) -> Self {
        let more_axes = usize::from(space.dimension() > 2 || self.limits.time_level > 0);
        let most =
            if has_spacing { limits::MAX_FLUID_UNKNOWNS } else { BUDGET.unknowns_with_fluid }
                [more_axes];
        let unknowns = if has_spacing { most } else { self.limits.unknowns.min(most) };
        let components = space.walls.form.components(space.dimension());
        let totals = (0..=self.full_level).scan(0, |total, level| {
            *total += components * space.whole(Layer::steady(level)).1.len();
            Some(*total)
        });
        let levels = totals.take_while(|&total| total <= unknowns).count() as u8;
        let full_level = levels.saturating_sub(1).max(1).min(self.full_level);
        Self { full_level, limits: Limits { unknowns, ..self.limits }, ..self }
    }

    /// The dearest factorisation that the momentum equation may call for. A steady fit has no windows.
    pub(super) fn affordable(dimension: usize, windows: usize) -> f64 {
        match windows {
            0 => BUDGET.multiplications[dimension - 2],
            _ => BUDGET.multiplications[2] / windows.min(BUDGET.sharing_windows) as f64,
        }
    }

    /// Finer layers are added only up to these many unknowns.
    pub(super) fn with_unknowns(self, most: usize) -> Self {
        let unknowns = self.limits.unknowns.min(BLANKS + most);
        Self { limits: Limits { unknowns, ..self.limits }, ..self }
    }

    /// For the first round of a robust fit: too coarse to follow single samples, so that outliers
    /// stand out.
    pub(super) fn coarse(self, data: &Dataset, dimension: usize) -> Self {
        let cells = data.len() as f64 / BUDGET.samples_by_coarse_cell;
        let level = (cells.log2() / dimension as f64 - 1.0).max(1.0) as u8;
        Self { full_level: self.full_level.min(level), ..self.with_unknowns(2 * cells as usize) }
    }
}

/// How many cells of this side have samples.
fn occupied(scaling: &Scaling, data: &Dataset, side: f64) -> usize {
    let points = data.previews().flat_map(|own| own.positions.chunks(own.dimension));
    HashSet::<_>::from_iter(points.map(|p| scaling.local(p).map(|x| (x / side).floor() as i64)))
        .len()
}
