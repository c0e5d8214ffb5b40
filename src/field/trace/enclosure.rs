//! The walls as a particle meets them. Positions are relative to the region's origin.

use super::runge_kutta::{State, Trial};
use crate::domain::WallCondition;
use crate::field::Field;
use crate::linalg::{dot, norm};

/// Within this fraction of the region's radius, a point counts as having reached a wall.
const REACH: f64 = 1e-11;
/// A start may be this far outside, as a fraction of the radius, and is then put on the wall.
const START_SLACK: f64 = 1e-9;

/// The half-space `normal · x + offset ≤ 0`, with a unit normal.
pub(super) struct Plane {
    normal: Vec<f64>,
    offset: f64,
}

impl Plane {
    fn height(&self, point: &[f64]) -> f64 {
        dot(&self.normal, point) + self.offset
    }

    fn move_to_height(&self, point: &mut [f64], height: f64) {
        let excess = self.height(point) - height;
        point.iter_mut().zip(&self.normal).for_each(|(x, n)| *x -= excess * n);
    }
}

pub(super) struct Enclosure<'a> {
    origin: &'a [f64],
    pub(super) radius: f64,
    middle: Vec<f64>,
    closed: Vec<Plane>,
    open: Vec<Plane>,
}

impl<'a> Enclosure<'a> {
    /// The walls come from the domain, since an unbounded one may have some beyond the region.
    pub(super) fn new(field: &'a Field) -> Self {
        let region = field.polytope();
        let (mut closed, mut open) = (Vec::new(), Vec::new());
        for wall in field.domain().walls() {
            let (normal, offset) = wall.unit_form(&region.origin);
            let kind = if wall.condition == WallCondition::Open { &mut open } else { &mut closed };
            kind.push(Plane { normal, offset });
        }
        Self {
            origin: &region.origin,
            radius: region.radius(),
            middle: region.middle(),
            closed,
            open,
        }
    }

    /// How far rounding can move a point's height, on its way into the user's coordinates and back.
    fn margin(&self, plane: &Plane, point: &[f64]) -> f64 {
        let term = |q: usize| plane.normal[q].abs() * (self.origin[q].abs() + point[q].abs());
        2.0 * f64::EPSILON * ((0..point.len()).map(term).sum::<f64>() + plane.offset.abs())
    }

    pub(super) fn distance_outside(&self, point: &[f64]) -> Option<f64> {
        let outside = |plane: &Plane| {
            Some(plane.height(point))
                .filter(|&h| h > START_SLACK * self.radius + self.margin(plane, point))
        };
        self.closed.iter().chain(&self.open).filter_map(outside).reduce(f64::max)
    }

    /// The closed walls that a point lies on. A particle that starts there never leaves them.
    pub(super) fn walls_under(&self, point: &[f64]) -> Vec<&Plane> {
        self.closed
            .iter()
            .filter(|plane| plane.height(point) >= -self.margin(plane, point))
            .collect()
    }

    /// Undoes rounding: keeps the point on the walls `held`, and just inside all closed ones.
    pub(super) fn confine(&self, point: &mut [f64], held: &[&Plane]) {
        held.iter().for_each(|plane| plane.move_to_height(point, -self.margin(plane, point)));
        for plane in &self.closed {
            let highest = -self.margin(plane, point);
            if plane.height(point) > highest {
                plane.move_to_height(point, highest);
            }
        }
        // In a sharp corner, leaving one wall crosses the other; the way to the middle crosses none.
        let pull = |plane: &Plane| {
            let height = plane.height(point);
            let excess = height + self.margin(plane, point) / 2.0;
            if excess > 0.0 { 2.0 * excess / (height - plane.height(&self.middle)) } else { 0.0 }
        };
        let pull = self.closed.iter().map(pull).fold(0.0, f64::max);
        point.iter_mut().zip(&self.middle).for_each(|(x, middle)| *x += pull * (middle - *x));
    }

    /// A step's error over what is allowed: in position, and in the distance to each closed wall.
    pub(super) fn error_ratio(&self, start: &State, trial: &Trial, tolerance: f64) -> f64 {
        let size = self.radius.max(norm(&start.position));
        let mut ratio = norm(&trial.error) / (tolerance * size);
        if !(ratio + norm(&trial.end.velocity)).is_finite() {
            return f64::INFINITY;
        }
        for plane in &self.closed {
            let (before, after) =
                (plane.height(&start.position), plane.height(&trial.end.position));
            let allowed = (30.0 * tolerance).min(0.01) * before.min(after).abs() + 1e-15 * size;
            ratio = ratio.max(dot(&plane.normal, &trial.error).abs() / allowed);
            if after > REACH * size {
                ratio = ratio.max(2.0);
            }
        }
        ratio
    }

    /// The fraction of a step at which it first passes an open wall, by cubic interpolation.
    pub(super) fn crossing(&self, start: &State, end: &State, time: f64) -> Option<f64> {
        let reach = REACH * self.radius;
        let cross = |plane: &Plane| {
            let [(h0, r0), (h1, r1)] = [start, end]
                .map(|s| (plane.height(&s.position), time * dot(&plane.normal, &s.velocity)));
            let height = |s: f64| {
                h0 + s
                    * (r0 + s * (3.0 * (h1 - h0) - 2.0 * r0 - r1 + s * (2.0 * (h0 - h1) + r0 + r1)))
            };
            let floor = h0.max(0.0);
            let beyond =
                (1..=16).map(|i| f64::from(i) / 16.0).find(|&s| height(s) > floor + reach)?;
            let level = if h0 < -reach { 0.0 } else { floor + 0.75 * reach };
            let bisect = |(low, high): (f64, f64), _| match low.midpoint(high) {
                middle if height(middle) > level => (low, middle),
                middle => (middle, high),
            };
            Some((0..50).fold((0.0, beyond), bisect).1)
        };
        self.open.iter().filter_map(cross).reduce(f64::min)
    }

    /// If the particle is going out through an open wall, puts it exactly there.
    pub(super) fn stops(&self, state: &mut State) -> bool {
        let reach = REACH * self.radius;
        let leaving = |plane: &&Plane| {
            let (height, rate) =
                (plane.height(&state.position), dot(&plane.normal, &state.velocity));
            rate > 0.0
                && (height > reach / 2.0 || height >= -reach && rate > 1e-6 * norm(&state.velocity))
        };
        let wall = self.open.iter().find(leaving);
        wall.inspect(|plane| plane.move_to_height(&mut state.position, 0.0)).is_some()
    }
}
