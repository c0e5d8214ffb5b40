//! Which walls slip, stick, move or are open.

use std::collections::{BTreeMap, BTreeSet};

use super::format2::{MOST_SHARP_WALLS, SMOOTH_TURN};
use super::geometry::{Cell, Point, point};
use super::kinds::Shape;
use super::partition::with_cap_at;
use super::rules::{Rule, Rules, check_point};
use super::shape::Boundary;
use super::vector::{angle, describe, unit};
use super::{Domain, WallCondition, WallMotion};
use crate::algebra::number::Real;
use crate::{Error, Result};

/// How a normal or a point picks a wall.
struct Picking {
    /// A normal picks a wall within this many degrees, so two digits of it are enough.
    degrees: f64,
    /// It is ambiguous if another wall is within this many times the angle of the nearest.
    runner_up: f64,
    /// Distances tie within this share, and angles within this many radians.
    tie: f64,
    /// The most normals that a refusal lists.
    listed: usize,
}

const PICKING: Picking = Picking { degrees: 3.0, runner_up: 2.0, tie: 1e-9, listed: 12 };

/// Some of a domain's walls. A wall is a flat or smooth piece between corners.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Walls<'a> {
    /// All of the container's, but for the open ends of its mesh or mask. Obstacles with no
    /// condition of their own take the condition, but not the motion.
    All,
    /// The container's flat wall with this outward normal, which need not have unit length and may
    /// be a few degrees off.
    Facing(&'a [f64]),
    /// The one wall nearest this point, of the container or of the obstacles added so far.
    Near(&'a [f64]),
}

impl Domain {
    /// Sets the condition of the wall with this outward normal, which need not have unit length
    /// and may be a few degrees off.
    pub fn with_wall_condition(self, normal: &[f64], condition: WallCondition) -> Result<Self> {
        self.with_walls(Walls::Facing(normal), condition)
    }

    /// Sets the condition of every wall, but for obstacles that have their own.
    pub fn with_all_walls(self, condition: WallCondition) -> Self {
        self.with_rule_for_all(Rule::at_rest(condition))
    }

    /// Sets the condition of some walls. Later calls win.
    pub fn with_walls(self, walls: Walls, condition: WallCondition) -> Result<Self> {
        self.with_rule(walls, Rule::at_rest(condition))
    }

    /// Makes some walls no-slip, and moving. A motion that is not along them is refused when the
    /// domain is used.
    pub fn with_moving_walls(self, walls: Walls, motion: WallMotion) -> Result<Self> {
        let rule = Rule::moving(motion.checked(self.dimension)?);
        self.with_rule(walls, rule)
    }

    fn with_rule_for_all(self, rule: Rule) -> Self {
        self.with_rules(Rules { all: Some(rule), chosen: Vec::new() })
    }

    /// Gives a polyhedron's walls the condition of all, or opens them if they are lids.
    pub(super) fn with_rules(mut self, rules: Rules) -> Self {
        let lids = self.given.iter().flat_map(|given| {
            given
                .lids
                .iter()
                .map(|lid| lid.iter().map(|&i| given.cell(&given.cells[i]).area_normal()).sum())
        });
        let facing = |normal: Point| self.wall_facing(&normal.as_slice()[..self.dimension]).ok();
        let open = Vec::from_iter(lids.filter_map(facing));
        for (index, wall) in self.walls.iter_mut().enumerate() {
            let is_lid = open.contains(&index);
            wall.condition =
                if is_lid { WallCondition::Open } else { rules.all.unwrap_or_default().condition };
        }
        Self { rules, ..self }
    }

    fn with_rule(mut self, walls: Walls, rule: Rule) -> Result<Self> {
        let pick = walls;
        let (body, mut walls) = match pick {
            Walls::All => return Ok(self.with_rule_for_all(rule)),
            Walls::Facing(normal) => (0, vec![self.wall_facing(normal)?]),
            Walls::Near(at) => self.wall_near(at)?,
        };
        if body == 0 && rule.condition == WallCondition::Open {
            walls = self.carve_cap(pick, walls[0]).map_or(walls, |cap| vec![cap]);
        }
        for wall in walls {
            self.rules.chosen.push((body, wall, rule));
            if let Some(wall) = self.walls.get_mut(wall).filter(|_| body == 0) {
                wall.condition = rule.condition;
            }
        }
        Ok(self)
    }

    /// If a wall of a mesh was picked at a cap with a bevel, makes those a wall, and returns it.
    fn carve_cap(&mut self, pick: Walls, wall: usize) -> Option<usize> {
        let old = self.shape.as_ref()?.digitised()?;
        let seed = match pick {
            Walls::Near(at) => old.faces.shell.closest(&point(at)).0.cell,
            _ => old.faces.cells[wall][0],
        };
        let walls = with_cap_at(&old.faces, seed)?;
        Some(self.repartition(walls)?[seed])
    }

    /// Gives a mesh other walls, by a number for each cell, and returns each cell's new wall. The
    /// parts of a wall keep its rule.
    pub(super) fn repartition(&mut self, walls: Vec<usize>) -> Option<Vec<usize>> {
        let old = self.shape.as_ref()?.digitised()?;
        let new = old.with_walls(walls);
        let wall_of = new.faces.face_of.clone();
        let parts = |&(body, wall, rule): &(usize, usize, Rule)| {
            let walls = match body {
                0 => old.faces.cells[wall].iter().map(|&cell| wall_of[cell]).collect(),
                _ => BTreeSet::from([wall]),
            };
            walls.into_iter().map(move |wall| (body, wall, rule))
        };
        self.rules.chosen = self.rules.chosen.iter().flat_map(parts).collect();
        self.shape = Some(Shape::Digitised(new.into()));
        Some(wall_of)
    }

    /// A body, and those of its walls that make up the nearest. The container wins a tie.
    fn wall_near(&self, at: &[f64]) -> Result<(usize, Vec<usize>)> {
        check_point("point", at, self.dimension)?;
        let mut at = at.to_vec();
        at[0] += self.turns_from(|| Some(at[0]));
        let at = &at[..];
        let mut nearest: Option<(f64, usize, Vec<f64>)> = None;
        for body in 0..=self.obstacles.len() {
            let distances = self.body(body).wall_distances(at)?;
            let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
            if least < nearest.as_ref().map_or(f64::INFINITY, |best| best.0 * (1.0 - PICKING.tie)) {
                nearest = Some((least, body, distances));
            }
        }
        let (least, body, distances) =
            nearest.ok_or_else(|| Error::input("the domain has no walls"))?;
        let tie = least + PICKING.tie * distances.iter().copied().fold(0.0, f64::max);
        let tied: Vec<usize> =
            (0..distances.len()).filter(|&wall| distances[wall] <= tie).collect();
        let walls = self.body(body).smooth_wall_with(tied[0])?;
        if tied.iter().all(|wall| walls.contains(wall)) {
            return Ok((body, walls));
        }
        Err(Error::input(format!(
            "the point {} is as near to one wall as to another; give one by the middle of the wall",
            describe(at, 6)
        )))
    }

    fn wall_distances(&self, at: &[f64]) -> Result<Vec<f64>> {
        let to = |cell: &Cell| (cell.at(&cell.nearest(&point(at))) - point(at)).norm();
        if let Some(shape) = &self.shape {
            let least = |cells: &[Cell]| cells.iter().map(to).fold(f64::INFINITY, f64::min);
            return Ok(shape.sketch().iter().map(|(cells, _)| least(cells)).collect());
        }
        if !self.bounded || !matches!(self.dimension, 2 | 3) {
            let at: Vec<Real> = at.iter().map(|&x| Real::from_f64_exact(x)).collect();
            return Ok(self.walls.iter().map(|wall| wall.height(&at).abs()).collect());
        }
        let (polytope, mut distances) =
            (self.rounded(None)?, vec![f64::INFINITY; self.walls.len()]);
        let (boundary, facets) = Boundary::of_polytope(&polytope, false);
        for (cell, facet) in boundary.cells().zip(facets) {
            let least = &mut distances[polytope.facets[facet].wall.unwrap_or(0)];
            *least = least.min(to(&cell));
        }
        Ok(distances)
    }

    /// A wall alone, or all that make one smooth wall with it in a polyhedron that has very many.
    fn smooth_wall_with(&self, wall: usize) -> Result<Vec<usize>> {
        let may_be_smooth = self.bounded && !self.is_sharp && matches!(self.dimension, 2 | 3);
        if self.walls.len() <= MOST_SHARP_WALLS || !may_be_smooth {
            return Ok(vec![wall]);
        }
        let (mut found, mut rest): (Vec<_>, Vec<_>) =
            self.rounded(None)?.facets.into_iter().partition(|f| f.wall == Some(wall));
        let mut walls = Vec::new();
        while let Some(facet) = found.pop() {
            found.extend(rest.extract_if(.., |other| {
                let shared = other.vertices.iter().filter(|vertex| facet.vertices.contains(vertex));
                angle(&facet.normal, &other.normal).to_degrees() < SMOOTH_TURN
                    && shared.count() + 1 >= self.dimension
            }));
            walls.extend(facet.wall);
        }
        Ok(walls)
    }

    fn flat_normals(&self) -> BTreeMap<usize, Vec<f64>> {
        let Some(shape) = &self.shape else {
            return self.walls.iter().map(|wall| wall.unit_normal()).enumerate().collect();
        };
        let walls = shape.sketch().into_iter().enumerate();
        walls
            .filter_map(|(i, (_, normal))| Some((i, normal?.as_slice()[..self.dimension].to_vec())))
            .collect()
    }

    fn wall_facing(&self, normal: &[f64]) -> Result<usize> {
        let given = describe(normal, 6);
        if normal.len() != self.dimension {
            return Err(Error::input(format!(
                "mismatched dimensions: the normal {given} has {} numbers, but the domain has {} \
                 dimensions",
                normal.len(),
                self.dimension
            )));
        }
        let aim = unit(normal.to_vec());
        if !aim.iter().all(|x| x.is_finite()) {
            return Err(Error::input(format!("the normal {given} has no direction")));
        }
        let normals = self.flat_normals();
        let mut nearest: Vec<_> = normals.iter().map(|(&i, n)| (angle(n, &aim), i)).collect();
        nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        let problem = match nearest[..] {
            [] => return Err(Error::input("the domain has no walls that are flat")),
            [(best, _), ..] if best.to_degrees() > PICKING.degrees => "no wall has",
            [(best, _), (next, _), ..] if next <= PICKING.runner_up * best + PICKING.tie => {
                "more than one wall is near"
            }
            [(_, index), ..] => return Ok(index),
        };
        let listed = nearest.iter().take(PICKING.listed).map(|(_, i)| describe(&normals[i], 4));
        Err(Error::input(format!(
            "{problem} the outward normal {given}; the nearest are {}. A wall can also be picked by a point, with `near`",
            listed.collect::<Vec<_>>().join(", ")
        )))
    }
}
