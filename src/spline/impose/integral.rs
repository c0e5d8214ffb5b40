//! The scalar fields of an equation on a given velocity. For the pressure, that is the least-squares
//! integral of its gradient, so it does not depend on how strictly the velocity obeys the equation.
//!
//! Each draw of the velocity's error is integrated too, with an error of the equation itself. The
//! residual is the part of that error which is no gradient, and the part that is one, and so goes into
//! the pressure unseen, is taken to be alike. So the draws get the residual, turned by a right angle
//! and times a long random wave: a wild bootstrap (Wu, 1986) that keeps its correlations.

use super::residuals::{Purpose, Residuals};
use super::scalar_layers::ScalarLayers;
use super::{closure, collocation};
use crate::functional::{EDDY_VISCOSITY, Variable};
use crate::linalg::{self, LANES, Lanes, cross, dot};
use crate::spline::learn::normal;
use crate::spline::physics::Equation;
use crate::spline::solve::{
    Factor, Fronts, Iteration, Observation, System, Tolerance, add_up, tile_of,
};
use crate::spline::space::Space;
use crate::{Error, Result};

/// The rows are given this many times the precision that their residuals suggest, so that the prior
/// decides only what they leave open.
const PRECISION: f64 = 10.0;
/// With a factorisation. Conjugate gradients get one.
const REWEIGHTINGS: usize = 5;
/// On more than two axes: the multiplications of a factorisation beyond which conjugate gradients take
/// over, the finest level that will do as their coarsest, and their tolerance as a share of the misfit.
const AFFORDABLE: f64 = 1e10;
const ITERATIVE_BASE: u8 = 2;
const TOLERANCE: f64 = 1e-3;
/// The rms wave number of the bootstrap along each axis, in the scaled unit.
const WAVE_NUMBER: f64 = 4.0;

/// Replaces the varying scalar fields in each batch of lanes, and adds the splines that they need.
/// Returns the relative residual.
pub(crate) fn integrate(
    equation: &Equation,
    space: &mut Space,
    batches: &mut [Vec<Lanes<f64>>],
) -> Result<f64> {
    // With one more level, a spline that the walls nearly cut off falls back on a coarser one.
    let (base, top) = (space.complete_level().saturating_sub(1), collocation::top_level(space));
    let base = base.min(top).min(if space.axes() > 2 { ITERATIVE_BASE } else { u8::MAX });
    let layers = ScalarLayers { equation, base, top };
    for (layer, indices) in layers.missing(space) {
        let index = space.add(layer, &indices);
        for (layer, indices) in space.enrichments(index, &indices) {
            space.add(layer, &indices);
        }
    }
    if equation.scalar_fields().iter().any(|(field, _)| *field == EDDY_VISCOSITY) {
        for (layer, indices) in closure::layers(space, layers.base) {
            space.add(layer, &indices);
        }
    }
    batches.iter_mut().for_each(|lanes| lanes.resize(space.unknowns, Lanes::default()));
    Ok(solve(layers, space, batches, Purpose::Integral)?.relative())
}

/// The same in a space that has those splines.
pub(super) fn solve<'a>(
    layers: ScalarLayers<'a>,
    space: &Space,
    batches: &mut [Vec<Lanes<f64>>],
    purpose: Purpose,
) -> Result<Residuals<'a>> {
    let mut sought = space.clone();
    sought
        .lattices
        .retain(|l| l.layer.has_splines() && l.layer.role.variable() != Variable::Velocity);
    let mean = |lanes: &[Lanes<f64>]| Vec::from_iter(lanes.iter().map(|lanes| lanes.0[0]));
    let mut residuals =
        Residuals::new(layers.equation, space, &mean(&batches[0]), purpose, layers.top);
    let (mut precisions, mut unknowns) = (vec![1.0; space.unknowns], Vec::new());
    for lattice in &sought.lattices {
        let precision =
            (-layers.log_variance(lattice.layer, residuals.size_under(lattice.layer.level))).exp();
        for unknown in lattice.unknowns() {
            precisions[unknown] = precision;
            unknowns.push(unknown);
        }
    }
    let numbers = PRECISION * residuals.points.len() as f64;
    closure::set_prior(space, numbers, &mut precisions);
    let of_sought = |point: usize| {
        let whole = residuals.observation(space, 1.0, point);
        Observation { operator: whole.operator.without(Variable::Velocity).into(), ..whole }
    };
    let system = System::new(&sought, (0..residuals.points.len()).map(of_sought).collect());
    let fronts = Some(Fronts::new(&sought, &system))
        .filter(|own| space.axes() == 2 || own.multiplications < AFFORDABLE);
    let solver = |residuals: &Residuals| {
        let weight = numbers / residuals.penalty();
        let weights = Vec::from_iter(residuals.weights.iter().map(|own| weight * own));
        let roots =
            |tile| Vec::from_iter(system.rows(tile).map(|(o, _)| weights[o.line as usize].sqrt()));
        let roots = Vec::from_iter((0..system.tiles.len()).map(roots));
        let factor = fronts
            .as_ref()
            .map(|own| Factor::new(&sought, &system, own, &roots, &precisions))
            .transpose()?;
        let (sought, system, precisions) = (&sought, &system, &precisions);
        let solve = move |vector: &mut [Lanes<f64>]| match &factor {
            Some(factor) => {
                factor.solve(vector);
                Ok(())
            }
            None => {
                let tolerance = Tolerance { error: TOLERANCE * numbers, is_provisional: false };
                Iteration::new(sought, system, &roots, precisions).solve(vector, tolerance)
            }
        };
        Ok::<_, Error>((solve, weights))
    };
    // The robust weights need a first solution, and a few more to settle. The residual is linear in
    // the fields that are sought, so without them it is what they must cancel.
    if unknowns.iter().all(|&unknown| batches[0][unknown].0[0] == 0.0) {
        let without = Vec::from_iter(residuals.vectors());
        residuals.weights = residuals.points.iter().map(|point| point.share).collect();
        let count = match purpose {
            Purpose::Integral if fronts.is_some() => REWEIGHTINGS,
            _ => 1,
        };
        for _ in 0..count {
            let (solve, weights) = solver(&residuals)?;
            let sums = add_up(space, system.tiles.len(), |index, sum| {
                let row = |(o, r): (&Observation, usize)| {
                    -weights[o.line as usize] * without[o.line as usize][r]
                };
                system.tiles[index].add_scattered(
                    &sought.lattices,
                    &Vec::from_iter(system.rows(index).map(row)),
                    sum,
                );
            });
            let mut solution = Vec::from_iter(sums.iter().map(|&sum| Lanes::from_fn(|_| sum)));
            solve(&mut solution)?;
            residuals.update_within(&sought, &mean(&solution));
        }
    }
    let ((solve, weights), left) = (solver(&residuals)?, Vec::from_iter(residuals.vectors()));
    let waves = |batch: usize| {
        Vec::from_iter(
            (0..LANES as u64).map(|lane| Wave::new(space.dimension(), [batch as u64, lane])),
        )
    };
    let waves = Vec::from_iter((0..batches.len()).map(waves));
    for lanes in batches.iter_mut() {
        unknowns.iter().for_each(|&unknown| lanes[unknown] = Lanes::default());
    }
    // For each tile and batch. The velocity's stencils are large, so they are not kept.
    let rows = linalg::in_pieces(system.tiles.len(), 1, |piece| {
        let whole = system
            .in_tile(piece.start)
            .iter()
            .map(|o| residuals.observation(space, 1.0, o.line as usize));
        let tile = tile_of(space, &Vec::from_iter(whole));
        let of_batch = |(lanes, waves): (&Vec<Lanes<f64>>, &Vec<Wave>)| {
            let mut rows = tile.gather(&space.lattices, lanes);
            for ((row, offset), (o, r)) in
                rows.iter_mut().zip(&tile.offsets).zip(system.rows(piece.start))
            {
                let (point, line) = (space.walls.scaling.local(&o.position), o.line as usize);
                let mut wanted = Lanes::from_fn(|k| waves[k].error(point, &left[line])[r]);
                wanted.0[0] = o.values[r] - offset;
                *row = Lanes::from_fn(|k| weights[line] * (wanted.0[k] - row.0[k]));
            }
            rows
        };
        Vec::from_iter(batches.iter().zip(&waves).map(of_batch))
    });
    for (batch, lanes) in batches.iter_mut().enumerate() {
        let mut solution = add_up(space, system.tiles.len(), |index, sum| {
            system.tiles[index].add_scattered(&sought.lattices, &rows[index][batch], sum);
        });
        solve(&mut solution)?;
        unknowns.iter().for_each(|&unknown| lanes[unknown] = solution[unknown]);
    }
    residuals.update_within(&sought, &mean(&batches[0]));
    Ok(residuals)
}

/// How one draw turns and modulates the residual.
struct Wave {
    axis: [f64; 3],
    /// Along each axis, and then the phase.
    numbers: [f64; 4],
}

impl Wave {
    fn new(dimension: usize, [batch, lane]: [u64; 2]) -> Self {
        let random = |i: u64| normal([batch, lane, i]);
        let axis = if dimension == 2 {
            [0.0, 0.0, 1.0]
        } else {
            [0, 1, 2].map(|q| random(q) / 2f64.sqrt())
        };
        Self { axis, numbers: [3, 4, 5, 6].map(|i| WAVE_NUMBER * random(i)) }
    }

    fn error(&self, [x, y, z]: [f64; 3], residual: &[f64; 3]) -> [f64; 3] {
        let size = dot(&self.numbers, &[x, y, z, 1.0]).cos();
        cross(&self.axis, residual).map(|part| size * part)
    }
}
