//! The weight functions about an axis.

use super::ramp::{Ramp, SLOPE, guarded_inverse, is_no_slip, product, ramp_series};
use super::{Surroundings, WeightFunction};
use crate::jet::{Jet, Taylor};
use crate::spline::space::walls::Widths;

/// About an axis, a finer level's share is a jet along the whole wall. This makes it about as fast as
/// that level's splines, whose prior it has. Any faster, it follows the noise, and so does the wall shear.
const JET: f64 = 0.1;

impl<const D: usize, const N: usize> Surroundings<'_, D, N> {
    /// The distance from the axis, if there is one.
    pub(super) fn radius(&self) -> Option<Taylor<D, N>> {
        let scaling = &self.walls.scaling;
        scaling.coordinates.radius().map(|q| self.position[q] + scaling.center[q] / scaling.unit)
    }

    /// For φ, where r²φ is the stream function. The splines are divided by about r, so that their
    /// velocities are alike at all radii. A share still makes r²φ constant on its own walls, and those
    /// that touch the axis have none, since it is zero there.
    pub(super) fn revolved(
        &self,
        WeightFunction { flow, shares }: WeightFunction<Taylor<D, N>>,
        ramps: &[Ramp<Taylor<D, N>>],
        radius: Taylor<D, N>,
        widths: &Widths,
    ) -> WeightFunction<Taylor<D, N>> {
        let square = radius * radius;
        let shares =
            if widths.is_coarsest { self.pipe_shares(ramps, radius, widths) } else { shares };
        let share = |(boundary, share): (usize, Taylor<D, N>)| {
            let all = self.walls.region.level_sets().iter().zip(&self.walls.metrics.clearances);
            let own = all.filter(|(level_set, _)| level_set.boundary_component == boundary);
            let clear =
                own.map(|(_, clear)| *clear).reduce(f64::min).filter(|clear| *clear > 0.0)?;
            let spread = || share / (square + (-share + 1.0) * (clear * clear));
            Some((boundary, if widths.is_coarsest { share } else { spread() * JET } * clear))
        };
        WeightFunction {
            flow: flow.times((square + widths.amplitude.powi(2)).powf(-0.5)),
            shares: shares.into_iter().filter_map(share).collect(),
        }
    }

    /// Shares over r², which in a straight pipe give plug or Poiseuille flow. For a wall at the radius R,
    /// 1 − r²/R² takes the ramp's place.
    fn pipe_shares(
        &self,
        ramps: &[Ramp<Taylor<D, N>>],
        radius: Taylor<D, N>,
        widths: &Widths,
    ) -> Vec<(usize, Taylor<D, N>)> {
        let (one, zero) = (Taylor::constant(1.0), Taylor::constant(0.0));
        // For each boundary component, the product w of its heights, and (1 − w)/r².
        let mut products = vec![(one, zero); widths.is_subgrid.len()];
        let all = self.walls.region.level_sets().iter().zip(&self.walls.metrics.clearances);
        for ((level_set, &clear), (level, _)) in all.zip(&self.levels) {
            let (whole, rest) = &mut products[level_set.boundary_component];
            if clear > 0.0 && !widths.is_subgrid[level_set.boundary_component] {
                let wall = evened(radius, clear) + *level;
                let inverse = (wall * wall).recip();
                for _ in 0..=usize::from(is_no_slip(level_set)) {
                    *rest = *rest + *whole * inverse;
                    *whole = *whole * (one - radius * radius * inverse);
                }
            } else if let Some(own) =
                ramps.iter().find(|own| std::ptr::eq(own.level_set, level_set))
            {
                *whole = *whole * own.height * own.grip.unwrap_or(one);
            }
        }
        let others =
            |own| product(products.iter().enumerate().filter(|(j, _)| *j != own).map(|(_, w)| w.0));
        let parts = products.iter().enumerate().map(|(j, (whole, _))| others(j) * (one - *whole));
        let scale = guarded_inverse(parts.fold(others(usize::MAX), |sum, part| sum + part));
        products.iter().enumerate().map(|(j, (_, rest))| (j, others(j) * *rest * scale)).collect()
    }
}

/// The radius from the `clearance` on, and within that an even function whose slope is the ramp. The
/// distance from a pipe's wall has a cusp on the axis, and as a function of this it has none.
pub(super) fn evened<J: Jet>(radius: J, clearance: f64) -> J {
    if radius.value() >= clearance {
        return radius;
    }
    let (t, integral) = (radius / clearance, |s: f64| {
        SLOPE * s * (0.5 + s * (-1.0 / 3.0 + s * (1.0 / 5.0 + s * (-1.0 / 14.0 + s / 90.0))))
    });
    let [a, b, c, d, _] = ramp_series(t.value());
    let value = 1.0 - integral(1.0) + integral(t.value().powi(2));
    t.compose([value, a, b / 2.0, c / 3.0, d / 4.0]) * clearance
}
