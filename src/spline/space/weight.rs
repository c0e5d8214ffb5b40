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

use std::cell::LazyCell;

use super::flux::{Core, inner};
use super::operator::Form;
use super::walls::{Walls, Widths};
use crate::domain::{LevelSet, WallCondition};
use crate::jet::{Jet, Series, Taylor};
use crate::linalg::cross;

#[derive(Clone, Copy)]
pub(super) enum Factor<J> {
    One,
    Scalar(J),
    Matrix([[J; 3]; 3]),
}

/// The level sets as seen from one point, in scaled units.
pub(super) struct Surroundings<'a, const D: usize, const N: usize> {
    walls: &'a Walls,
    position: [Taylor<D, N>; 3],
    /// The value of each, and its gradient.
    levels: Vec<(Taylor<D, N>, [Taylor<D, N>; 3])>,
}

/// A level set whose ramp is below one at the point.
struct Ramp<'a, J> {
    level_set: &'a LevelSet,
    level: J,
    normal: &'a [J; 3],
    height: J,
    /// What no slip multiplies by: a ramp that rises within the boundary layer. One with slip.
    grip: Option<J>,
    width: f64,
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

    /// The distance from the axis, if there is one.
    fn radius(&self) -> Option<Taylor<D, N>> {
        let scaling = &self.walls.scaling;
        scaling.coordinates.radius().map(|q| self.position[q] + scaling.center[q] / scaling.unit)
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

    /// For φ, where r²φ is the stream function. The splines are divided by about r, so that their
    /// velocities are alike at all radii. A share still makes r²φ constant on its own walls, and those
    /// that touch the axis have none, since it is zero there.
    fn revolved(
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

impl<J: Jet> Factor<J> {
    pub(super) fn entry(&self, i: usize, j: usize) -> Option<J> {
        match self {
            Self::One => (i == j).then(|| J::constant(1.0)),
            Self::Scalar(scalar) => (i == j).then_some(*scalar),
            Self::Matrix(matrix) => Some(matrix[i][j]),
        }
    }

    pub(super) fn times(self, factor: J) -> Self {
        match self {
            Self::One => Self::Scalar(factor),
            Self::Scalar(scalar) => Self::Scalar(scalar * factor),
            Self::Matrix(matrix) => Self::Matrix(symmetric(|i, j| matrix[i][j] * factor)),
        }
    }
}

/// About an axis, a finer level's share is a jet along the whole wall. This makes it about as fast as
/// that level's splines, whose prior it has. Any faster, it follows the noise, and so does the wall shear.
const JET: f64 = 0.1;
/// Of a ramp at its wall.
const SLOPE: f64 = 315.0 / 128.0;

/// w/(w + a(1 − w)), which rises where w is about a. Times the distance it gives a velocity that
/// rises without overshoot, as no narrower ramp would. It has a pole a little behind the wall.
fn steepened<J: Jet>(height: J, thickness: f64) -> J {
    if thickness == 1.0 {
        return height;
    }
    let rise = height * (1.0 - thickness);
    height / (rise * rise.value().signum() + thickness)
}

/// Odd, with the slope c·(1 − t²)⁴ up to t = 1, where it reaches 1 with four derivatives zero.
fn ramp<J: Jet>(t: J) -> J {
    t.compose(ramp_series(t.value().max(-1.0)))
}

fn ramp_series(x: f64) -> Series {
    let c = SLOPE;
    let (s, rest) = (x * x, 1.0 - x * x);
    [
        c * x * (1.0 + s * (-4.0 / 3.0 + s * (6.0 / 5.0 + s * (-4.0 / 7.0 + s / 9.0)))),
        c * (rest * rest) * (rest * rest),
        -4.0 * c * x * rest * (rest * rest),
        4.0 / 3.0 * c * rest * rest * (7.0 * s - 1.0),
        2.0 * c * x * rest * (3.0 - 7.0 * s),
    ]
}

/// The radius from the `clearance` on, and within that an even function whose slope is the ramp. The
/// distance from a pipe's wall has a cusp on the axis, and as a function of this it has none.
fn evened<J: Jet>(radius: J, clearance: f64) -> J {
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

fn is_no_slip(level_set: &LevelSet) -> bool {
    level_set.condition == WallCondition::NoSlip
}

fn product<J: Jet>(factors: impl Iterator<Item = J>) -> J {
    factors.reduce(|a, b| a * b).unwrap_or(J::constant(1.0))
}

fn sticking<J: Jet>(ramps: &[Ramp<J>]) -> J {
    product(ramps.iter().filter_map(|ramp| ramp.grip))
}

fn symmetric<J: Jet>(entry: impl Fn(usize, usize) -> J) -> [[J; 3]; 3] {
    let [a, b, c, d, e, f] =
        [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)].map(|(i, j)| entry(i, j));
    [[a, b, c], [b, d, e], [c, e, f]]
}

fn identity<J: Jet>() -> [[J; 3]; 3] {
    symmetric(|i, j| J::constant(f64::from(i == j)))
}

fn component_heights<J: Jet>(ramps: &[Ramp<J>], squares: bool) -> Vec<(usize, J)> {
    let mut boundaries: Vec<(usize, J)> = Vec::new();
    for Ramp { level_set, height, grip, .. } in ramps {
        let height = grip.filter(|_| squares).map_or(*height, |grip| *height * grip);
        match boundaries.iter_mut().find(|(boundary, _)| *boundary == level_set.boundary_component)
        {
            Some((_, whole)) => *whole = *whole * height,
            None => boundaries.push((level_set.boundary_component, height)),
        }
    }
    boundaries
}

/// Across a channel a share is linear between slip walls, and where all stick it is the cubic of
/// Poiseuille's flow.
fn component_shares<J: Jet>(ramps: &[Ramp<J>], thickness: f64) -> Vec<(usize, J)> {
    let mut found = shares(&component_heights(ramps, true));
    if thickness > 0.0 {
        for ((_, share), (_, s)) in found.iter_mut().zip(shares(&component_heights(ramps, false))) {
            *share = *share * (1.0 - thickness) + s * s * (s * -2.0 + 3.0) * thickness;
        }
    }
    found
}

/// (1/w_j − 1) / (1 + Σ (1/w − 1)) for each height w_j, with the fractions cleared.
fn shares<J: Jet>(heights: &[(usize, J)]) -> Vec<(usize, J)> {
    if let [(only, height)] = heights {
        return vec![(*only, -*height + 1.0)];
    }
    let part = |&(own, height): &(usize, J)| {
        let others = heights.iter().filter(|(key, _)| *key != own).map(|(_, other)| *other);
        (own, product(others) * (-height + 1.0))
    };
    let parts: Vec<(usize, J)> = heights.iter().map(part).collect();
    let sum = parts.iter().fold(product(heights.iter().map(|h| h.1)), |sum, part| sum + part.1);
    let scale = guarded_inverse(sum);
    parts.into_iter().map(|(key, part)| (key, part * scale)).collect()
}

/// Zero in a corner, where the numerator vanishes too.
fn guarded_inverse<J: Jet>(denominator: J) -> J {
    if denominator.value().abs() < 1e-60 { J::constant(0.0) } else { denominator.recip() }
}

/// For a vector potential.
fn normal_factor<J: Jet>(ramps: &[Ramp<J>]) -> Factor<J> {
    let mut whole = sticking(ramps);
    let mut matrix = symmetric(|i, j| whole * f64::from(i == j));
    for Ramp { level_set, normal, height, .. } in ramps {
        // At a crease the normal has no derivative, and no flow needs this part there.
        let share = (whole - whole * *height) * f64::from(!level_set.is_creased);
        let along = normal.map(|n| n * share);
        matrix = symmetric(|i, j| matrix[i][j] * *height + along[i] * normal[j]);
        whole = whole * *height;
    }
    Factor::Matrix(matrix)
}

/// Between two walls that face each other, the normal part of a vector potential has the weight
/// 1 − (1 − w₁)(1 − w₂), which fades with the gap. That part carries the flow along the gap, so the
/// weight is divided out. The cosine's fourth power lets this set in smoothly.
fn gap_gains<J: Jet>(ramps: &[Ramp<J>]) -> impl Iterator<Item = J> {
    let pairs = ramps.iter().enumerate().flat_map(|(i, a)| ramps[..i].iter().map(move |b| (a, b)));
    pairs.filter_map(|(a, b)| {
        let (n, m) = (*a.normal, *b.normal);
        let facing = Some(inner(n, m)).filter(|own| own.value() < 0.0)?;
        let cosine = facing * 2.0 / (inner(n, n) + inner(m, m));
        let square = cosine * cosine;
        Some(guarded_inverse(-(square * square) * (-a.height + 1.0) * (-b.height + 1.0) + 1.0))
    })
}

/// The inverse is built wall by wall with the Sherman–Morrison formula, which stays finite on them.
fn tangent_factor<J: Jet>(ramps: &[Ramp<J>]) -> Factor<J> {
    let slipping = ramps.iter().filter(|ramp| !is_no_slip(ramp.level_set));
    let matrix = slipping.fold(None, |matrix: Option<[[J; 3]; 3]>, Ramp { normal, height, .. }| {
        let matrix = matrix.unwrap_or_else(identity);
        let (image, rest) = (matrix.map(|row| inner(row, **normal)), -*height + 1.0);
        // The last term is for corners where more walls meet than there are dimensions.
        let scale = rest / (*height + rest * inner(image, **normal) + 1e-15);
        Some(symmetric(|i, j| matrix[i][j] - image[i] * image[j] * scale))
    });
    matrix.map_or(Factor::One, Factor::Matrix).times(sticking(ramps))
}
