//! The flux basis fields: the net flux through a duct, which no potential that vanishes on the walls
//! can carry. There is one for each homology generator (Cantarella, DeTurck and Gluck, 2002).
//!
//! The Biot–Savart field of a filament along the duct has no curl away from the filament, and a
//! circulation of one around it. As a potential it carries a unit flux, all inside the filament.
//! Regularising its kernel (Rosenhead, 1930) by an amount that vanishes on the walls spreads that flux
//! over the duct, and leaves the walls exact. In a round pipe that gives plug or Poiseuille flow.
//!
//! The amount follows the duct's radius from point to point. A slit is first made round by a linear
//! map, under which the potential is pulled back as a differential form, and so stays without curl.

use serde::{Deserialize, Serialize};

use super::scaling::Scaling;
use super::weight::SLOPE;
use crate::domain::{HomologyGenerator, Region};
use crate::jet::Jet;
use crate::linalg::{cross, dot, norm};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FluxBasisField {
    /// In scaled coordinates.
    points: Vec<[f64; 3]>,
    /// Unless it is a loop, the directions in which its two ends go on for ever.
    tails: Option<[[f64; 3]; 2]>,
    /// The radius of the duct where it is narrowest, in the scaled unit.
    #[serde(rename = "clearance")]
    throat: f64,
    /// The map that makes the duct round, and the radius that it then has at each point. Before
    /// format 6 there was no map, and the throat's radius served everywhere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rounding: Option<[[f64; 3]; 3]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    radii: Vec<f64>,
    /// Whether the coarsest level undoes its ramps' bend. It did not before format 8.
    #[serde(default)]
    is_unbent: bool,
    /// Points of it inside the fluid, in the user's coordinates.
    inner_points: Vec<[f64; 3]>,
}

/// How one level of splines regularises a filament.
#[derive(Clone)]
pub(super) struct Core {
    /// The means of the two depths along the filament.
    typical: [f64; 2],
    /// At each point, the radius over the root of the softness there.
    radii: Vec<f64>,
    /// Whether the boundary layers fill the duct, whatever their thickness elsewhere.
    is_laminar: bool,
}

impl Core {
    /// Zero on the walls, from the product of all ramps and that of those without slip, if any are.
    fn softness<J: Jet>(&self, all: J, sticking: Option<J>) -> J {
        let all = all / self.typical[0];
        let sticking =
            sticking.map(|own| if self.is_laminar { all } else { own / self.typical[1] });
        sticking.map_or(all, |own| all * own / (own + 1.0))
    }
}

impl FluxBasisField {
    pub(super) fn new(path: &HomologyGenerator, region: &Region, scaling: &Scaling) -> Self {
        let points: Vec<[f64; 3]> = path.points.iter().map(|p| scaling.local(p)).collect();
        let last = points.len() - 1;
        let tails = (points[0] != points[last]).then(|| {
            [(0, 1), (last, last - 1)].map(|(end, before)| {
                way_out(points[end], between(points[before], points[end]), region, scaling)
            })
        });
        let along = |pair: &[[f64; 3]]| {
            let (start, step) = (pair[0], between(pair[0], pair[1]));
            (0..8).map(move |i| scaling.global(moved(start, step, (i as f64 + 0.5) / 8.0)))
        };
        let inner_points =
            points.windows(2).flat_map(along).filter(|p| region.contains_exactly(p)).collect();
        Self {
            points,
            tails,
            throat: path.throat / scaling.unit,
            rounding: Some(path.rounding.into()),
            radii: path.radii.iter().map(|radius| radius / scaling.unit).collect(),
            is_unbent: true,
            inner_points,
        }
    }

    /// Whether it could have been fitted, if it was read from a model.
    pub(super) fn is_consistent(&self) -> bool {
        self.points.len() > 1 && [0, self.points.len()].contains(&self.radii.len())
    }

    /// `depths` gives the two products of ramps at a point in the user's coordinates. The coarsest
    /// level has Poiseuille's profile, and the others that of the boundary layer.
    pub(super) fn core(
        &self,
        scaling: &Scaling,
        level: usize,
        depths: impl Fn(&[f64; 3]) -> (f64, Option<f64>),
    ) -> Core {
        let is_laminar = level == 0 && !self.radii.is_empty();
        let found =
            self.inner_points.iter().map(|point| (point, self.unbent(is_laminar, depths(point))));
        let found = Vec::from_iter(found);
        let sums = found
            .iter()
            .fold([0.0; 2], |[a, b], (_, (all, sticking))| [a + all, b + sticking.unwrap_or(1.0)]);
        let typical = sums.map(|sum| if sum > 0.0 { sum / found.len() as f64 } else { 1.0 });
        let even = Core { typical, radii: vec![self.throat; self.points.len()], is_laminar };
        let radius = |(point, radius): (&[f64; 3], &f64)| {
            let distance = |other: &[f64; 3]| norm(&between(*point, scaling.local(other)));
            let nearest = found.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
            // Half the softness makes the profile a parabola.
            let share = nearest.map_or(1.0, |&(_, (all, sticking))| {
                even.softness(all, sticking)
                    * if sticking.is_some() && even.is_laminar { 2.0 } else { 1.0 }
            });
            radius / if share > 0.0 { share.sqrt() } else { 1.0 }
        };
        let radii = Vec::from_iter(self.points.iter().zip(&self.radii).map(radius));
        if radii.is_empty() { even } else { Core { radii, ..even } }
    }

    /// The first depth through the series of the ramp's inverse. Only the level set itself makes the
    /// profile in a round pipe a parabola, as its viscous term needs.
    fn unbent<J: Jet>(&self, is_laminar: bool, (all, sticking): (J, Option<J>)) -> (J, Option<J>) {
        let square = all * all / (SLOPE * SLOPE);
        let straight = all * ((square * (62.0 / 15.0) + 4.0 / 3.0) * square + 1.0);
        (if is_laminar && self.is_unbent { straight } else { all }, sticking)
    }

    /// For a straight filament, t × r / (r² + softness · radius²), times the throat's radius squared.
    pub(super) fn potential<J: Jet>(
        &self,
        x: [J; 3],
        core: &Core,
        depths: (J, Option<J>),
    ) -> [J; 3] {
        let (all, sticking) = self.unbent(core.is_laminar, depths);
        let softness = core.softness(all, sticking);
        let rounded = |v: [J; 3]| {
            self.rounding
                .map_or(v, |map| map.map(|row| v[0] * row[0] + v[1] * row[1] + v[2] * row[2]))
        };
        let arm = |(point, &radius): (&[f64; 3], &f64)| {
            let arm = rounded([0, 1, 2].map(|q| x[q] - point[q]));
            (arm, (inner(arm, arm) + softness * (radius * radius)).sqrt(), radius)
        };
        let arms: Vec<([J; 3], J, f64)> = self.points.iter().zip(&core.radii).map(arm).collect();
        let mut sum = [J::constant(0.0); 3];
        let mut add = |a: [J; 3], b: [J; 3], factor: J| {
            let turned = cross(&a, &b);
            (0..3).for_each(|q| sum[q] = sum[q] + turned[q] * factor * 0.5);
        };
        for (&(a, to_a, at_a), &(b, to_b, at_b)) in arms.iter().zip(&arms[1..]) {
            let product = inner(a, b) + softness * (at_a * at_b);
            add(a, b, (to_a + to_b) / (to_a * to_b * (to_a * to_b + product)));
        }
        let ends = [(arms[0], -1.0), (arms[arms.len() - 1], 1.0)];
        for (way, ((a, to_a, _), sign)) in self.tails.iter().flatten().zip(ends) {
            let way = rounded(way.map(J::constant));
            let length = norm(&way.map(J::value));
            let way = way.map(|part| part / length);
            add(way, a, (to_a * (to_a - inner(way, a))).recip() * sign);
        }
        rounded(sum).map(|part| part * self.throat.powi(2))
    }
}

/// The direction nearest to `ahead` in which a ray does not meet the fluid again.
fn way_out(from: [f64; 3], ahead: [f64; 3], region: &Region, scaling: &Scaling) -> [f64; 3] {
    let unit = |v: [f64; 3]| v.map(|x| x / norm(&v));
    let compass =
        (0..27).filter(|&i| i != 13).map(|i| [i % 3, i / 3 % 3, i / 9].map(|k| k as f64 - 1.0));
    let mut ways: Vec<[f64; 3]> = [ahead].into_iter().chain(compass).map(unit).collect();
    ways.sort_by(|a, b| dot(b, &ahead).total_cmp(&dot(a, &ahead)));
    let is_clear = |way: &&[f64; 3]| {
        (1..200).all(|i| {
            !region.contains_exactly(&scaling.global(moved(from, **way, i as f64 / 100.0)))
        })
    };
    *ways.iter().find(is_clear).unwrap_or(&ways[0])
}

fn between(from: [f64; 3], to: [f64; 3]) -> [f64; 3] {
    moved(to, from, -1.0)
}

fn moved(start: [f64; 3], step: [f64; 3], times: f64) -> [f64; 3] {
    [0, 1, 2].map(|q| start[q] + times * step[q])
}

pub(super) fn inner<J: Jet>(a: [J; 3], b: [J; 3]) -> J {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
