//! From a cycle of the lattice to a centreline: a polyline through the middle of the cross-sections
//! on its way, which is extended beyond its openings.

use nalgebra::Matrix3;

use super::lattice::Node;
use crate::domain::geometry::{Bvh, Point};
use crate::domain::shape::Solids;

/// A spacing is the lattice's, and a clearance is a distance from the closed walls.
struct Settings {
    /// A cycle is thinned to points this share of their clearance apart.
    stride: f64,
    /// Its tangent is the chord between the nodes this many before and after.
    tangent_nodes: usize,
    /// The steps of the search that centres a point, in spacings.
    centring_steps: [f64; 7],
    /// A step is taken if it gains this share of its length in clearance.
    least_gain: f64,
    /// A gap goes on sideways while its clearance changes by less than this factor.
    evenness: f64,
    /// A chord may miss the middle and the clearance of a cross-section by this share of its size.
    short_cut: f64,
    /// A path goes on beyond an opening by this many times its clearance there.
    overrun: f64,
    /// It must keep this share of its least clearance, or else both are halved, for this many tries.
    accepted: f64,
    tries: i32,
    /// Samples along a segment are this share of their clearance apart,
    sample_step: f64,
    /// which leaves at least this share of it between them.
    between_samples: f64,
    /// Sampling stops at a clearance of this many spacings.
    blocked: f64,
}

const SETTINGS: Settings = Settings {
    stride: 0.4,
    tangent_nodes: 4,
    centring_steps: [0.4, 0.3, 0.2, 0.1, 0.05, 0.025, 0.012],
    least_gain: 0.05,
    evenness: 0.8,
    short_cut: 0.1,
    overrun: 1.2,
    accepted: 0.4,
    tries: 6,
    sample_step: 0.2,
    between_samples: 0.99,
    blocked: 1e-4,
};

/// A polyline from beyond one opening to beyond another, or a loop that repeats its first point.
#[derive(Clone, Debug)]
pub(crate) struct HomologyGenerator {
    pub(crate) points: Vec<[f64; 3]>,
    /// A symmetric map that makes its narrowest cross-sections about round.
    pub(crate) rounding: Matrix3<f64>,
    /// The radius of the cross-section at each point, after that map.
    pub(crate) radii: Vec<f64>,
    /// The radius of a disc with the area of the smallest cross-section.
    pub(crate) throat: f64,
}

/// A cross-section, taken for an ellipse.
#[derive(Clone, Copy)]
struct Section {
    middle: Point,
    /// The half-axes: towards the nearest wall, and sideways.
    thin: Point,
    wide: Point,
}

impl Section {
    fn clearance(&self) -> f64 {
        self.thin.norm()
    }

    fn radius_after(&self, map: &Matrix3<f64>) -> f64 {
        (map * self.thin).cross(&(map * self.wide)).norm().sqrt()
    }

    /// The identity for a disc. For a slit, it shrinks the slit's own plane by its aspect ratio squared.
    fn metric(&self) -> Matrix3<f64> {
        let along = self.thin * self.thin.transpose() / self.thin.norm_squared();
        along + (Matrix3::identity() - along) * self.thin.norm_squared() / self.wide.norm_squared()
    }

    fn is_met_by(&self, from: &Self, to: &Self) -> bool {
        let chord = to.middle - from.middle;
        let share =
            ((self.middle - from.middle).dot(&chord) / chord.norm_squared()).clamp(0.0, 1.0);
        let miss = from.middle + chord * share - self.middle;
        let clearance = from.clearance() + share * (to.clearance() - from.clearance());
        let misses = [miss.dot(&(self.metric() * miss)).sqrt(), clearance - self.clearance()];
        misses.iter().all(|miss| miss.abs() <= SETTINGS.short_cut * self.clearance())
    }
}

pub(super) struct Centrelines<'a> {
    pub(super) solids: &'a Solids,
    pub(super) closed: Bvh,
    pub(super) bulge: f64,
    pub(super) spacing: f64,
}

impl Centrelines<'_> {
    /// The distance from the closed walls, to within their bulge.
    pub(super) fn clearance(&self, point: &Point) -> f64 {
        match self.solids.nearest(point) {
            (wall, found) if found.distance > 0.0 && self.solids.is_closed(wall) => found.distance,
            _ => self.closed.distance(point),
        }
    }

    /// A lower bound on a segment's clearance: no wall enters the balls round its samples.
    fn clearance_along(&self, a: &Point, b: &Point) -> f64 {
        let (length, mut done, mut least) = ((b - a).norm(), 0.0, self.clearance(b));
        while done < length && least > SETTINGS.blocked * self.spacing {
            let here = self.clearance(&a.lerp(b, done / length));
            (done, least) = (done + SETTINGS.sample_step * here, least.min(here));
        }
        SETTINGS.between_samples * least - self.bulge
    }

    pub(super) fn generator(&self, nodes: &[Node]) -> Option<HomologyGenerator> {
        let inner: Vec<&Node> = nodes.iter().filter(|node| !node.is_outside).collect();
        let (mut path, mut next) = (Vec::new(), 0);
        while next < inner.len() {
            let before = next.saturating_sub(SETTINGS.tangent_nodes);
            let after = (next + SETTINGS.tangent_nodes).min(inner.len() - 1);
            let along = inner[after].position - inner[before].position;
            path.push((self.centred(inner[next].position, along), along));
            let stride = (SETTINGS.stride * inner[next].clearance / self.spacing).max(1.0) as usize;
            next = if next + 1 == inner.len() {
                next + 1
            } else {
                (next + stride).min(inner.len() - 1)
            };
        }
        let sections = path.iter().map(|(point, along)| self.section(point, along));
        let sections: Vec<Section> = sections.collect::<Option<_>>()?;
        // The middles of wide sections may not see one another, as the points of the cycle do.
        let unmoved = sections.iter().zip(&path).map(|(own, at)| Section { middle: at.0, ..*own });
        let unmoved = Vec::from_iter(unmoved);
        let points = (0..SETTINGS.tries).find_map(|halvings| {
            let attempt = |sections| self.polyline(sections, nodes, 0.5f64.powi(halvings));
            attempt(&sections).or_else(|| attempt(&unmoved))
        })?;
        // Each section counts as its resistance to a viscous flow does.
        let resistance = |own: &Section| (own.clearance().powi(3) * own.wide.norm()).recip();
        let metric: Matrix3<f64> = sections.iter().map(|own| own.metric() * resistance(own)).sum();
        let mut rounding = metric.symmetric_eigen();
        let aspects = (rounding.eigenvalues / rounding.eigenvalues.max()).map(f64::sqrt);
        // A slit that is made wholly round gets a field that peaks at its corners. So it is left twice
        // as wide as it is thick, and the filament's core keeps the thickness for its size.
        rounding.eigenvalues = aspects.map(|aspect| aspect * (2.0 - aspect));
        let widening = 2.0 - aspects.min();
        let (rounding, given) = (rounding.recompose(), Matrix3::identity());
        Some(HomologyGenerator {
            radii: points.iter().map(|own| own.radius_after(&rounding) / widening.sqrt()).collect(),
            throat: sections.iter().map(|own| own.radius_after(&given)).reduce(f64::min)?,
            points: points.iter().map(|own| own.middle.into()).collect(),
            rounding,
        })
    }

    /// Closed, or with ends beyond the openings of the cycle's `nodes`. With a smaller `share` they
    /// lie less far out, where another wall is in the way. None unless it keeps clear of the walls.
    fn polyline(&self, sections: &[Section], nodes: &[Node], share: f64) -> Option<Vec<Section>> {
        let (first, (last, others)) = (*sections.first()?, sections.split_last()?);
        let beyond = |outside: &Node, from: &Section| {
            let found = self.solids.nearest(&outside.position).1;
            let depth = (from.middle - outside.position).dot(&found.direction) + found.distance;
            let overrun = SETTINGS.overrun * share * from.clearance();
            [Section { middle: from.middle - found.direction * (depth + overrun), ..*from }]
        };
        let whole = match nodes[0].is_outside {
            true => [&beyond(&nodes[0], &first), sections, &beyond(nodes.last()?, last)].concat(),
            false => [others, &[first]].concat(),
        };
        let least = sections.iter().map(Section::clearance).reduce(f64::min)?;
        let is_clear = |from: usize, to: usize| {
            self.clearance_along(&whole[from].middle, &whole[to].middle)
                > SETTINGS.accepted * share * least
        };
        // Each chord grows a point at a time, so none jumps an obstacle.
        let (mut kept, mut from) = (Vec::new(), 0);
        while from + 1 < whole.len() {
            let is_met = |&to: &usize| {
                whole[from + 1..to].iter().all(|own| own.is_met_by(&whole[from], &whole[to]))
            };
            let farthest = (from + 1..whole.len()).take_while(is_met).last()?;
            kept.push(whole[from]);
            from = (from + 1..=farthest).rfind(|&to| is_clear(from, to))?;
        }
        kept.push(whole[from]);
        Some(kept)
    }

    /// Moves a point away from the walls by a pattern search, across the path and by no more than
    /// about one spacing.
    fn centred(&self, start: Point, along: Point) -> Point {
        let Some(along) = along.try_normalize(0.0) else { return start };
        let first = along.cross(&Point::ith(along.iamin(), 1.0)).normalize();
        let (second, mut best) = (along.cross(&first), (start, self.clearance(&start)));
        for step in SETTINGS.centring_steps.map(|share| share * self.spacing.min(best.1)) {
            let from = best.0;
            for (sin, cos) in (0..8).map(|k| (f64::from(k) * std::f64::consts::FRAC_PI_4).sin_cos())
            {
                let point = from + (first * cos + second * sin) * step;
                let clearance = self.clearance(&point);
                if clearance > best.1 + SETTINGS.least_gain * step {
                    best = (point, clearance);
                }
            }
        }
        best.0
    }

    /// Through a point that is midway between its nearest walls.
    fn section(&self, point: &Point, along: &Point) -> Option<Section> {
        let foot = self.closed.closest(point, f64::INFINITY, |_| true)?.foot;
        let (across, clearance) = ((foot - point).try_normalize(0.0)?, self.clearance(point));
        // How far the gap goes on, and the normal of the opening if it ends in one.
        let extent = |way: Point| {
            let (mut done, mut rest) = (0.0_f64, clearance);
            loop {
                let step = SETTINGS.sample_step * done.max(clearance).min(2.0 * self.spacing);
                let next = point + way * (done + step);
                let (wall, found) = self.solids.nearest(&next);
                let (share, is_out) = (self.clearance(&next) / clearance, found.distance < 0.0);
                if is_out || share.min(share.recip()) < SETTINGS.evenness {
                    let is_opening = is_out && !self.solids.is_closed(wall);
                    return (done + rest, is_opening.then_some(found.direction));
                }
                (done, rest) = (done + step, clearance * share.min(1.0));
            }
        };
        let cut_across = |along: Point| {
            let ways = [along, Point::ith(across.iamin(), 1.0)];
            let sideways = ways.iter().find_map(|way| way.cross(&across).try_normalize(0.0))?;
            Some((sideways, [sideways, -sideways].map(extent)))
        };
        // Beside an opening, a section lies along it.
        let (sideways, [(ahead, _), (behind, _)]) = match cut_across(*along)? {
            (_, [(_, Some(normal)), _] | [_, (_, Some(normal))]) => cut_across(normal)?,
            whole => whole,
        };
        Some(Section {
            middle: point + sideways * ((ahead - behind) / 2.0),
            thin: across * clearance,
            wide: sideways * ahead.midpoint(behind),
        })
    }
}
