//! The weight functions that make splines obey the walls, with their derivatives at one point.
//!
//! Each level set has a gradient n and a ramp w, which rises from 0 on its walls to 1 at its width.
//!
//! | form | the splines s are multiplied by |
//! |---|---|
//! | stream function | W, the product of the ramps; twice over for no slip |
//! | vector potential | W·(I + Σ (1/w − 1) n nᵀ), which leaves only its normal part on a wall |
//! | velocity | (I + Σ (1/w − 1) n nᵀ)⁻¹ over the slip walls, times the others' ramps |
//!
//! A potential may also be any constant on each boundary component. The component's share, which is
//! 1 on it and 0 on the others, carries that constant into the fluid: a transfinite interpolation
//! (Rvachev, Sheiko, Shapiro and Tsukanov, 2001).

mod factor;
mod ramp;
mod revolved;
mod shares;

use std::cell::LazyCell;

pub(super) use self::factor::Factor;
use self::factor::{gap_gains, normal_factor, tangent_factor};
pub(super) use self::ramp::SLOPE;
use self::ramp::{Ramp, guarded_inverse, is_no_slip, product, ramp, steepened, sticking};
use self::revolved::evened;
use self::shares::{component_shares, shares};
use super::flux::{Core, inner};
use super::operator::Form;
use super::walls::{Walls, Widths};
use crate::domain::LevelSet;
use crate::jet::{Jet, Taylor};
use crate::linalg::cross;

/// The level sets as seen from one point, in scaled units.
pub(super) struct Surroundings<'a, const D: usize, const N: usize> {
    walls: &'a Walls,
    position: [Taylor<D, N>; 3],
    /// The value of each, and its gradient.
    levels: Vec<(Taylor<D, N>, [Taylor<D, N>; 3])>,
}

/// What one level of splines is multiplied by.
pub(super) struct WeightFunction<J> {
    pub(super) flow: Factor<J>,
    /// The share of each boundary component near the point.
    pub(super) shares: Vec<(usize, J)>,
}

impl<'a, const D: usize, const N: usize> Surroundings<'a, D, N> {
    /// `M` coefficients are one order more than `N`, which the gradients need.
    pub(super) fn new<const M: usize>(walls: &'a Walls, point: &[f64; 3]) -> Self {
        let (unit, units) = (walls.scaling.unit, walls.scaling.units());
        let mut x = Taylor::<D, M>::variables(point);
        (0..D).for_each(|q| x[q].0[1 + q] = units[q]);
        let level = |(index, level_set): (usize, &LevelSet)| {
            let mut x = x;
            if let Some(q) = walls.scaling.coordinates.radius() {
                x[q] = evened(x[q], walls.metrics.clearances[index] * unit);
            }
            let level = level_set.level(&x) / unit;
            (level.truncated(), [0, 1, 2].map(|q| level.derivative(q).truncated()))
        };
        let position = Taylor::variables(&walls.scaling.local(point));
        Self {
            walls,
            position,
            levels: walls.region.level_sets().iter().enumerate().map(level).collect(),
        }
    }

    /// How nearly a flux between two walls is that of Poiseuille's flow, from 0 to 1.
    fn parabolic(&self, widths: &Widths) -> f64 {
        let narrowest = widths.distances.iter().fold(self.walls.scaling.width(), |a, b| a.min(*b));
        let all_stick = self.walls.region.level_sets().iter().all(is_no_slip);
        if all_stick { self.thickness(narrowest) } else { 0.0 }
    }

    /// That of the boundary layer, as a share of the rise of a ramp with this width.
    fn thickness(&self, width: f64) -> f64 {
        self.walls.metrics.boundary_layer.map_or(1.0, |layer| layer / (layer + width / SLOPE))
    }

    fn ramps(&self, widths: &Widths) -> Vec<Ramp<'_, Taylor<D, N>>> {
        let all = self.walls.region.level_sets().iter().zip(&self.levels).zip(&widths.distances);
        (all.filter(|((_, (level, _)), width)| level.value() < **width))
            .map(|((level_set, (level, normal)), &width)| {
                let height = ramp(*level / width);
                let grip = is_no_slip(level_set).then(|| steepened(height, self.thickness(width)));
                Ramp { level_set, level: *level, normal, height, grip, width }
            })
            .collect()
    }

    /// Also returns the shares of the sub-grid obstacles. Forcing a potential to zero on one would
    /// make a vortex of it, so its share is to carry the value at its middle.
    pub(super) fn weight_function(
        &self,
        widths: &Widths,
    ) -> (WeightFunction<Taylor<D, N>>, Vec<(usize, Taylor<D, N>)>) {
        let ramps = self.ramps(widths);
        if self.walls.form == Form::Plain {
            return (
                WeightFunction { flow: tangent_factor(&ramps), shares: Vec::new() },
                Vec::new(),
            );
        }
        if !ramps.iter().any(|ramp| widths.is_subgrid[ramp.level_set.boundary_component]) {
            return (self.potential_weight(&ramps, widths), Vec::new());
        }
        let mut subgrid = component_shares(&ramps, self.parabolic(widths));
        subgrid.retain(|(boundary, _)| widths.is_subgrid[*boundary]);
        let rest = subgrid.iter().fold(Taylor::constant(1.0), |rest, (_, share)| rest - *share);
        let WeightFunction { flow, shares } = self.without_subgrid(widths);
        let shares = shares.into_iter().map(|(boundary, share)| (boundary, share * rest));
        (
            WeightFunction {
                flow: flow.times(rest),
                shares: shares.chain(subgrid.clone()).collect(),
            },
            subgrid,
        )
    }

    pub(super) fn without_subgrid(&self, widths: &Widths) -> WeightFunction<Taylor<D, N>> {
        let mut ramps = self.ramps(widths);
        ramps.retain(|ramp| !widths.is_subgrid[ramp.level_set.boundary_component]);
        self.potential_weight(&ramps, widths)
    }

    fn potential_weight(
        &self,
        ramps: &[Ramp<Taylor<D, N>>],
        widths: &Widths,
    ) -> WeightFunction<Taylor<D, N>> {
        let flow = match D {
            _ if ramps.is_empty() => Factor::One,
            2 => Factor::Scalar(product(ramps.iter().map(|ramp| ramp.height)) * sticking(ramps)),
            _ if self.walls.metrics.fills_gaps => {
                gap_gains(ramps).fold(normal_factor(ramps), Factor::times)
            }
            _ => normal_factor(ramps),
        };
        let planar =
            WeightFunction { flow, shares: component_shares(ramps, self.parabolic(widths)) };
        match self.radius() {
            Some(radius) => self.revolved(planar, ramps, radius, widths),
            None => planar,
        }
    }

    /// Near 1 on one face of a thin body and −1 on the other, and none far from any.
    pub(super) fn enrichment(&self, widths: &Widths, direction: u8) -> Option<Taylor<D, N>> {
        let all = self.levels.iter().enumerate().zip(&widths.distances);
        let sides = all.filter_map(|((own, (level, normal)), &width)| {
            let way =
                self.walls.metrics.across(own, direction).filter(|_| level.value() < width)?;
            Some(inner(*normal, way.map(Taylor::constant)) * (-ramp(*level / width) + 1.0))
        });
        sides.reduce(|a, b| a + b)
    }

    /// The product of the ramps, and that of those without slip, if any wall is.
    pub(super) fn depths(&self, widths: &Widths) -> (Taylor<D, N>, Option<Taylor<D, N>>) {
        let (ramps, all) = (self.ramps(widths), self.walls.region.level_sets());
        let sticking = all.iter().any(is_no_slip).then(|| sticking(&ramps));
        (product(ramps.iter().map(|ramp| ramp.height)), sticking)
    }

    /// One for each flux basis field.
    pub(super) fn flux_potentials(
        &self,
        widths: &Widths,
        cores: &[Core],
    ) -> Vec<[Taylor<D, N>; 3]> {
        let depths = LazyCell::new(|| self.depths(widths));
        let filaments = self.walls.metrics.filaments.iter().zip(cores);
        filaments.map(|(filament, core)| filament.potential(self.position, core, *depths)).collect()
    }

    /// The lifting of the boundary values: in the splines' form, a field that has each moving wall's
    /// velocity on that wall, and none on the others. Where two walls meet, the one at rest prevails.
    pub(super) fn lift(&self, widths: &Widths) -> [Taylor<D, N>; 3] {
        let (scaling, ramps) = (&self.walls.scaling, self.ramps(widths));
        let heights = ramps.iter().map(|ramp| ramp.grip.unwrap_or(ramp.height));
        let squares: Vec<_> = heights.map(|height| height * height).enumerate().collect();
        let mut sum = [Taylor::constant(0.0); 3];
        for (ramp, (_, share)) in ramps.iter().zip(shares(&squares)) {
            let motion = &ramp.level_set.motion;
            if motion.is_at_rest() {
                continue;
            }
            let turning =
                cross(&motion.spin.map(|s| Taylor::constant(s * scaling.unit)), &self.position);
            let at_center = motion.at(&scaling.center);
            let velocity = [0, 1, 2].map(|q| (turning[q] + at_center[q]) * share / scaling.speed);
            let (normal, depth) = (*ramp.normal, ramp.level / ramp.width);
            let scale = ramp.level / (inner(normal, normal) + depth * depth);
            // On the wall that is a division by the radius, and on the axis it is even.
            let scale = self
                .radius()
                .map_or(scale, |r| scale * r * guarded_inverse(r * r + ramp.level * ramp.level));
            let term = match self.walls.form {
                Form::Plain => velocity,
                Form::Curl if D == 2 => [cross(&velocity, &normal)[2] * scale; 3],
                Form::Curl => cross(&velocity, &normal).map(|a| a * scale),
            };
            (0..3).for_each(|q| sum[q] = sum[q] + term[q]);
        }
        sum
    }
}
