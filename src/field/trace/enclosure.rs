//! Walls during tracing: error control and projection at closed walls, and event location at open
//! ones.

use super::runge_kutta::{State, Trial};
use crate::domain::{NearestWall, Region, RegionWall, WallCondition};
use crate::linalg::{dot, norm};

/// Within this fraction of the region's radius, a point counts as having reached a wall.
const CONTACT: f64 = 1e-11;
/// A start may be this far outside, as a fraction of the radius, and is then put on the wall.
const START_SLACK: f64 = 1e-9;

pub(super) struct Enclosure<'a> {
    region: &'a Region,
    /// Half the diagonal of the bounding box.
    pub(super) radius: f64,
    middle: Vec<f64>,
}

fn separation(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

fn move_to_depth(point: &mut [f64], wall: &NearestWall, depth: f64) {
    point.iter_mut().zip(&wall.normal).for_each(|(x, n)| *x += (wall.distance - depth) * n);
}

impl<'a> Enclosure<'a> {
    pub(super) fn new(region: &'a Region) -> Self {
        let (min, max) = (&region.bounding_box().min, &region.bounding_box().max);
        let middle = min.iter().zip(max).map(|(a, b)| a.midpoint(*b)).collect();
        Self { region, radius: separation(min, max) / 2.0, middle }
    }

    fn closed(&self, point: &[f64]) -> Option<NearestWall> {
        self.region.nearest_among(point, |wall| wall.condition != WallCondition::Open)
    }

    fn open(&self, point: &[f64]) -> Option<NearestWall> {
        let is_exit = |wall: &RegionWall| {
            wall.condition == WallCondition::Open && !wall.is_clip && !wall.is_axis
        };
        self.region.nearest_among(point, is_exit)
    }

    fn own(&self, point: &[f64], wall: &RegionWall) -> Option<NearestWall> {
        self.region.nearest_among(point, |other| std::ptr::eq(other, wall))
    }

    /// How far rounding can change a point's distance from a wall.
    fn margin(&self, wall: &NearestWall, point: &[f64]) -> f64 {
        let along: f64 = wall.normal.iter().zip(point).map(|(n, x)| (n * x).abs()).sum();
        2.0 * f64::EPSILON * (along + 2.0 * self.radius)
    }

    pub(super) fn distance_from_middle(&self, point: &[f64]) -> f64 {
        separation(point, &self.middle)
    }

    pub(super) fn distance_outside(&self, point: &[f64]) -> Option<f64> {
        let slack = START_SLACK * self.radius + self.region.rounding();
        Some(-self.region.distance_unclipped(point)).filter(|&gap| gap > slack)
    }

    /// The closed walls that a point lies on. A particle that starts there never leaves them.
    pub(super) fn walls_under(&self, point: &[f64]) -> Vec<&'a RegionWall> {
        let touches = |near: NearestWall| near.distance <= self.margin(&near, point);
        if !self.closed(point).is_some_and(touches) {
            return Vec::new();
        }
        let closed = self.region.walls().iter().filter(|w| w.condition != WallCondition::Open);
        let is_near = |near: &NearestWall| {
            near.distance >= -2.0 * START_SLACK * self.radius - self.region.rounding()
        };
        closed.filter(|wall| self.own(point, wall).filter(is_near).is_some_and(touches)).collect()
    }

    /// Undoes rounding: keeps the point on the walls `held`, and just inside all closed ones.
    pub(super) fn confine(&self, point: &mut [f64], held: &[&RegionWall], before: &[f64]) {
        for wall in held {
            if let Some(near) = self.own(point, wall) {
                move_to_depth(point, &near, self.margin(&near, point));
            }
        }
        let crossed = |point: &[f64]| {
            self.closed(point).filter(|near| near.distance < self.margin(near, point) / 2.0)
        };
        for _ in 0..8 {
            let Some(near) = crossed(point) else { return };
            move_to_depth(point, &near, self.margin(&near, point));
        }
        // In a sharp corner, leaving one wall crosses the other; the way back crosses none.
        for share in (-52..=0).map(|power| 2f64.powi(power)) {
            if crossed(point).is_some() {
                point.iter_mut().zip(before).for_each(|(x, b)| *x = b + (1.0 - share) * (*x - b));
            }
        }
    }

    fn size_at(&self, point: &[f64]) -> f64 {
        self.radius.max(self.distance_from_middle(point))
    }

    /// A step's error in position, over what is allowed.
    pub(super) fn position_error(&self, start: &State, trial: &Trial, tolerance: f64) -> f64 {
        let ratio = norm(&trial.error) / (tolerance * self.size_at(&start.position));
        if (ratio + norm(&trial.end.velocity)).is_finite() { ratio } else { f64::INFINITY }
    }

    /// A step's error in the distance to the nearest closed wall, over what is allowed.
    pub(super) fn wall_error(&self, start: &State, trial: &Trial, tolerance: f64) -> f64 {
        let (from, to) = (&start.position, &trial.end.position);
        let Some((before, after)) = self.closed(from).zip(self.closed(to)) else { return 0.0 };
        let size = self.size_at(from);
        // Along a curved wall, no step keeps the distance to the last digit.
        let least = self.margin(&after, to) + 1e-5 * tolerance.min(1e-5) * size;
        let ratio = |wall: &NearestWall| {
            let allowed = (30.0 * tolerance).min(0.01) * wall.distance.abs() + least;
            dot(&wall.normal, &trial.error).abs() / allowed
        };
        let contact = (CONTACT * size).max(8.0 * least);
        // If the nearest wall's normal reverses over a long step, it may have jumped an obstacle.
        let may_have_jumped = dot(&before.normal, &after.normal) < 0.0
            && separation(from, to) > before.distance + after.distance + 4.0 * contact;
        let is_wrong = may_have_jumped || after.distance < before.distance.min(0.0) - contact;
        ratio(&before).max(ratio(&after)).max(if is_wrong { 4.0 } else { 0.0 })
    }

    fn contact(&self) -> f64 {
        (CONTACT * self.radius).max(self.region.rounding())
    }

    /// The fraction of a step at which it first passes an open wall, by bisection on the cubic
    /// Hermite interpolant.
    pub(super) fn crossing(&self, start: &State, end: &State, time: f64) -> Option<f64> {
        let height = |s: f64| {
            let along = |q: usize| {
                let (x, change) = (start.position[q], end.position[q] - start.position[q]);
                let (r0, r1) = (time * start.velocity[q], time * end.velocity[q]);
                x + s * (r0 + s * (3.0 * change - 2.0 * r0 - r1 + s * (r0 + r1 - 2.0 * change)))
            };
            self.open(&Vec::from_iter((0..self.middle.len()).map(along))).map(|wall| -wall.distance)
        };
        let (first, contact) = (height(0.0)?, self.contact());
        let longest = time * (norm(&start.velocity) + norm(&end.velocity));
        if first + longest + separation(&start.position, &end.position) < 0.0 {
            return None;
        }
        let floor = first.max(0.0);
        let beyond =
            (1..=16).map(|i| f64::from(i) / 16.0).find(|&s| height(s) > Some(floor + contact))?;
        let level = Some(if first < -contact { 0.0 } else { floor + 0.75 * contact });
        let bisect = |(low, high): (f64, f64), _| match low.midpoint(high) {
            middle if height(middle) > level => (low, middle),
            middle => (middle, high),
        };
        Some((0..50).fold((0.0, beyond), bisect).1)
    }

    /// If the particle is going out through an open wall, puts it exactly there.
    pub(super) fn stops(&self, state: &mut State) -> bool {
        let is_leaving = |wall: &NearestWall| {
            let (height, rate) =
                (-wall.distance / self.contact(), dot(&wall.normal, &state.velocity));
            rate > 0.0 && (height > 0.5 || height >= -1.0 && rate > 1e-6 * norm(&state.velocity))
        };
        let wall = self.open(&state.position).filter(is_leaving);
        wall.inspect(|wall| move_to_depth(&mut state.position, wall, 0.0)).is_some()
    }
}
