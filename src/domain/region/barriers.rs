//! Wall functions: smooth, positive in the fluid, and zero with slope one on their own walls only.
//!
//! Their product should vanish to first order on every closed wall. So walls that meet at a convex
//! corner have a function each, and those that meet at a re-entrant or a blunt one share one. Each
//! group takes the simplest form that stays clear of all other walls.

use std::collections::BTreeMap;

use super::level::{Level, Trim};
use super::solids::Solids;
use super::survey::Survey;
use crate::domain::geometry::{Plane, Point, Strip, place};
use crate::domain::shape::Surface;
use crate::domain::{Motion, WallCondition};
use crate::jet::Jet;
use crate::{Error, Result};

/// A flow passes a convex corner that turns by less than this many degrees almost at full speed,
/// where a product of wall functions would stop it.
const BLUNT_TURN: f64 = 40.5;
/// A solid whose corner turns by more than this many degrees is a thin wedge.
const THIN_TURN: f64 = 125.0;
/// On other walls a function must be this share of the distance from its own: at best, and at least.
const CLEAR: f64 = 0.1;
const BARELY_CLEAR: f64 = 0.005;
/// A function costs time for each of its walls at every point.
const MAX_WALLS: usize = 1000;

/// Closed walls with one condition, one motion and one function.
#[derive(Clone, Debug)]
pub(crate) struct Barrier {
    pub(crate) condition: WallCondition,
    pub(crate) motion: Motion,
    /// Which connected set of closed walls it is part of.
    pub(crate) chain: usize,
    /// Whether the function's gradient is singular somewhere on it.
    pub(crate) is_creased: bool,
    /// Indices into the region's walls.
    pub(crate) walls: Vec<usize>,
    form: Level,
    size: f64,
}

impl Barrier {
    /// About the distance from its walls.
    pub(crate) fn level<J: Jet>(&self, x: &[J; 3]) -> J {
        self.form.at(x, self.size)
    }
}

pub(super) fn barriers(
    solids: &Solids,
    survey: &Survey,
    chains: &[Vec<usize>],
) -> Result<Vec<Barrier>> {
    let rule = |wall: usize| (solids.walls[wall].condition, solids.walls[wall].motion);
    let groups = survey.groups(
        |wall| solids.is_closed(wall),
        |[a, b], turn| turn < BLUNT_TURN && rule(a) == rule(b),
    );
    let barrier = |walls: Vec<usize>| {
        let form = Group { solids, survey, walls: &walls }.level()?;
        let (condition, motion) = rule(walls[0]);
        let chain = chains.iter().position(|chain| chain.contains(&walls[0])).unwrap_or(0);
        Ok(Barrier {
            condition,
            motion,
            chain,
            is_creased: form.is_creased(),
            walls,
            form,
            size: solids.size,
        })
    };
    groups.into_iter().map(barrier).collect()
}

struct Group<'a> {
    solids: &'a Solids,
    survey: &'a Survey,
    walls: &'a [usize],
}

impl Group<'_> {
    fn level(&self) -> Result<Level> {
        let (solids, at) = (self.solids, self.survey.nodes[self.walls[0]][0]);
        let refusal = |why: String| {
            Error::input(format!("the wall at {} {why}", place(&at, solids.dimension)))
        };
        if self.walls.len() > MAX_WALLS {
            return Err(refusal(format!(
                "has {} faces with corners between them, above the limit of {MAX_WALLS}; give it fewer, or \
                 so many that it is taken as smooth",
                self.walls.len()
            )));
        }
        let is_flat = self.walls.iter().all(|&wall| solids.face(wall).is_polygon());
        let solid = |with_hidden: bool, with_tips: bool| {
            let neighbours = self.walls.iter().flat_map(|&wall| self.behind(wall));
            let hidden = neighbours.filter(|&wall| with_hidden && !self.survey.is_exposed(wall));
            let mut surfaces = self.surfaces(self.walls.iter().copied().chain(hidden).collect());
            surfaces.extend(with_tips.then(|| self.tips()).into_iter().flatten());
            Level::Solid(surfaces)
        };
        let first_clear = |levels: Vec<Level>, share| {
            levels.into_iter().find(|level| self.is_clear(level, share))
        };
        let share = if is_flat || self.walls.len() > 1 { CLEAR } else { BARELY_CLEAR };
        let found =
            first_clear(vec![solid(false, true), solid(false, false), solid(true, false)], share)
                .or_else(|| match solids.dimension {
                    2 if is_flat => Some(self.strips(Point::z())),
                    2 => first_clear(
                        vec![self.strips(Point::z()), self.trimmed(), solid(true, false)],
                        BARELY_CLEAR,
                    ),
                    _ if is_flat => {
                        let prism = self.axis().map(|axis| self.strips(axis));
                        first_clear(Vec::from_iter(prism), BARELY_CLEAR)
                            .or_else(|| Some(self.trimmed()))
                    }
                    _ => first_clear(vec![self.trimmed(), solid(true, false)], BARELY_CLEAR),
                });
        found.ok_or_else(|| {
            refusal(
                "is curved, and cannot be told apart from the walls that it runs into. Give them one \
                 condition and motion, or keep its corners with smooth = false"
                    .into(),
            )
        })
    }

    /// The planes across the tips of thin wedges, behind which their sides alone would be too small.
    fn tips(&self) -> Vec<Surface> {
        // In space, one for each pair of walls.
        let (mut tips, is_planar) = (BTreeMap::new(), self.solids.dimension == 2);
        for (body, start) in self.solids.bodies.iter().zip(&self.solids.starts) {
            for (index, crease) in
                body.creases.iter().enumerate().filter(|(_, c)| c.turn < -THIN_TURN)
            {
                let ([a, b], at) = (crease.faces.map(|face| start + face), crease.ends[0]);
                if self.walls.contains(&a)
                    && self.walls.contains(&b)
                    && !self.solids.face(a).surface.is(&self.solids.face(b).surface)
                {
                    let ahead = -self.solids.face(a).normal(&at) - self.solids.face(b).normal(&at);
                    let edge = (crease.ends[1] - at).try_normalize(0.0).unwrap_or_default();
                    let ahead = ahead - edge * ahead.dot(&edge);
                    tips.insert(([a.min(b), a.max(b)], is_planar.then_some(index)), (at, ahead));
                }
            }
        }
        let between = tips
            .into_values()
            .filter_map(|(at, ahead)| Some(Plane::new(at, ahead.try_normalize(0.0)?)));
        let mut planes: Vec<Plane> = between.collect();
        // A function that goes on past its rim does not go round its own tips there.
        if let all @ [_, _, ..] = &self.surfaces(self.walls.to_vec())[..] {
            for surface in all {
                if let Surface::Fitted(fitted) = surface {
                    planes.extend(fitted.tips());
                }
            }
        }
        planes.into_iter().map(Surface::Plane).collect()
    }

    /// The walls of its own body that meet a wall at a re-entrant corner.
    fn behind(&self, wall: usize) -> Vec<usize> {
        let body = self.solids.body_of(wall);
        let (start, creases) = (self.solids.starts[body], &self.solids.bodies[body].creases);
        let pairs = creases
            .iter()
            .filter(|crease| crease.turn < 0.0)
            .map(|crease| crease.faces.map(|f| f + start));
        pairs
            .filter(|&[a, b]| a != b && (a == wall || b == wall))
            .map(|[a, b]| a + b - wall)
            .collect()
    }

    fn surfaces(&self, mut walls: Vec<usize>) -> Vec<Surface> {
        walls.sort_unstable();
        walls.dedup();
        let mut surfaces: Vec<Surface> = Vec::new();
        for surface in walls.iter().map(|&wall| &self.solids.face(wall).surface) {
            surfaces
                .extend((!surfaces.iter().any(|known| known.is(surface))).then(|| surface.clone()));
        }
        surfaces
    }

    /// Whether a function is zero on the group's walls, and on the others at least `share` of the
    /// distance from them.
    fn is_clear(&self, level: &Level, share: f64) -> bool {
        let (solids, nodes) = (self.solids, &self.survey.nodes);
        let bulge = self.walls.iter().map(|&wall| solids.face(wall).bulge).fold(0.0, f64::max);
        let slack =
            |wall: usize| solids.bodies[solids.body_of(wall)].moved() + 1e3 * solids.rounding;
        let value = |node: &Point| level.at(&[node.x, node.y, node.z], solids.size);
        let is_zero =
            |&wall: &usize| nodes[wall].iter().all(|node| value(node).abs() <= 2.0 * slack(wall));
        if !self.walls.iter().all(is_zero) {
            return false;
        }
        let (own, any) = (self.survey.tree_of(self.walls), nodes[self.walls[0]][0]);
        (0..nodes.len()).filter(|wall| !self.walls.contains(wall)).all(|wall| {
            // Where walls meet, their cells leave it unclear which is which.
            let blur = 2.0 * (bulge + slack(wall) + slack(self.walls[0]));
            nodes[wall].iter().all(|node| {
                let reach = value(node).max(0.0) / share + blur;
                reach >= (node - any).norm() || own.closest(node, reach, |_| true).is_some()
            })
        })
    }

    /// The direction that all walls run along, if they are those of a prism.
    fn axis(&self) -> Option<Point> {
        let normals: Vec<Point> =
            self.walls.iter().map(|&wall| self.solids.face(wall).cells[0].normal()).collect();
        let crossed = normals.iter().map(|normal| normal.cross(&normals[0]));
        let axis = crossed.max_by(|a, b| a.norm().total_cmp(&b.norm()))?.try_normalize(1e-6)?;
        normals.iter().all(|normal| normal.dot(&axis).abs() < 1e-3).then_some(axis)
    }

    fn strips(&self, axis: Point) -> Level {
        let (solids, mut strips) = (self.solids, Vec::new());
        for &wall in self.walls {
            let (face, patches) = (solids.face(wall), self.survey.patches_of(wall));
            let mut own = Vec::new();
            for run in patches.chunk_by(|a, b| solids.dimension == 3 || solids.follows(a, b)) {
                let normal: Point = run.iter().map(|patch| patch.cell.area_normal()).sum();
                let along = axis.cross(&normal).try_normalize(0.0).unwrap_or(Point::x());
                let corners = || run.iter().flat_map(|patch| patch.cell.corners());
                let [start, end] = [-1.0, 1.0].map(|sign| {
                    let farthest =
                        corners().max_by(|a, b| (sign * (*a - *b).dot(&along)).total_cmp(&0.0));
                    let at = farthest.copied().unwrap_or_default();
                    let tangent = axis.cross(&face.normal(&at)) * sign;
                    at + tangent * self.depth_in_solid(&at, &tangent)
                });
                let strip =
                    Strip { start: Plane::new(start, along), length: (end - start).dot(&along) };
                own.push(strip);
            }
            strips.push((face.surface.clone(), own));
        }
        Level::Strips(strips)
    }

    /// How far a wall can go on past a convex corner and stay well clear of the fluid. That moves
    /// its singular end out of the way.
    fn depth_in_solid(&self, from: &Point, way: &Point) -> f64 {
        let (size, room) =
            (self.solids.size, |length: f64| self.survey.tree.distance(&(from + way * length)));
        let mut length = 1e-4 * size;
        let is_sharp = room(length) > BLUNT_TURN.to_radians().sin() * length;
        if !is_sharp || self.solids.distance(&(from + way * length)) > 0.1 * length {
            return 0.0;
        }
        while length < 100.0 * size && room(length) > 0.3 * length {
            length *= 1.25;
        }
        length / 2.0
    }

    fn trimmed(&self) -> Level {
        let (solids, mut parts) = (self.solids, Vec::<(Surface, Trim)>::new());
        for &wall in self.walls {
            let (body, surface) = (solids.body_of(wall), &solids.face(wall).surface);
            let mut behind = self.surfaces(self.behind(wall));
            behind.retain(|other| !other.is(surface));
            // A polygon would not quite meet a curved neighbour.
            let has_rim =
                solids.dimension == 3 && (behind.iter().all(Surface::is_flat) || behind.len() > 2);
            let rim =
                has_rim.then(|| solids.bodies[body].rim(wall - solids.starts[body])).flatten();
            if !parts.iter().any(|(known, _)| known.is(surface)) {
                parts.push((surface.clone(), rim.map_or(Trim::Surfaces(behind), Trim::Rim)));
            }
        }
        Level::Trimmed(parts)
    }
}
