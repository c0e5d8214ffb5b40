//! A domain as a container with obstacles, and which method can serve it.

use super::format2::MOST_SHARP_WALLS;
use super::kinds::Shape;
use super::rules::Rule;
use super::{Boundary, Domain, Facet, WallCondition, too_many_closed_walls};
use crate::limits::MAX_CLOSED_WALLS;
use crate::{Error, Result};

impl Domain {
    /// Takes a bounded shape out of the fluid. It may cross the container's walls or other
    /// obstacles. Its walls keep any conditions that were set on it, and else take that of
    /// [`Domain::with_all_walls`], whether that is called before or after.
    pub fn with_obstacle(mut self, obstacle: Domain) -> Result<Self> {
        let (d, own) = (self.dimension, obstacle.dimension);
        let fault = match () {
            () if d != own => {
                format!("mismatched dimensions: the obstacle has {own}, and the container {d}")
            }
            () if !matches!(d, 2 | 3) => {
                "there can be obstacles only in the plane and in space".into()
            }
            () if !obstacle.bounded => "an obstacle must be bounded".into(),
            () if !obstacle.obstacles.is_empty() => {
                "an obstacle cannot have obstacles of its own".into()
            }
            () => {
                self.obstacles.push(match self.turns_from(|| obstacle.some_longitude()) {
                    0.0 => obstacle,
                    turns => obstacle.shifted(&[turns, 0.0])?,
                });
                let names = self.obstacle_names();
                match names.split_last() {
                    Some((new, old)) if old.contains(new) => {
                        format!("two obstacles are named {new:?}")
                    }
                    Some((new, _)) if new.trim().is_empty() => "an obstacle's name is empty".into(),
                    _ => return Ok(self),
                }
            }
        };
        Err(Error::input(fault))
    }

    /// The name of its force, once it is an obstacle. By default that is "obstacle 1", ….
    pub fn with_name(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    pub(super) fn obstacle_names(&self) -> Vec<String> {
        let name = |(own, number): (&Self, usize)| {
            own.name.clone().unwrap_or(format!("obstacle {number}"))
        };
        self.obstacles.iter().zip(1..).map(name).collect()
    }

    pub(super) fn obstacle_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let are_open = self.rules.all.is_some_and(|all| all.condition == WallCondition::Open);
        for (own, name) in self.obstacles.iter().zip(self.obstacle_names()) {
            warnings.extend(own.warnings.iter().map(|warning| format!("{name}: {warning}")));
            if are_open && own.rules.all.is_none() {
                warnings.push(format!("{name} is open like all walls, so fluid may cross it; give it a condition of its own"));
            }
        }
        warnings
    }

    /// The container for 0, else an obstacle.
    pub(super) fn body(&self, index: usize) -> &Self {
        index.checked_sub(1).map_or(self, |obstacle| &self.obstacles[obstacle])
    }

    pub(super) fn rule(&self, body: usize, wall: usize) -> Rule {
        let own = &self.body(body).rules;
        let lids = self.shape.as_ref().and_then(Shape::digitised).map(|shape| &shape.lids);
        let is_lid = body == 0 && lids.is_some_and(|lids| lids.contains(&wall));
        let rule = self.rules.chosen(body, wall).or(own.chosen(0, wall));
        let rule = rule.or(is_lid.then_some(Rule::at_rest(WallCondition::Open))).or(own.all);
        let rule = rule.unwrap_or(Rule::at_rest(self.rules.all.unwrap_or_default().condition));
        // The exact walls of a container have their conditions with them.
        match self.walls.get(wall).filter(|wall| body == 0 && wall.condition != rule.condition) {
            Some(wall) => Rule::at_rest(wall.condition),
            None => rule,
        }
    }

    pub(super) fn facet_rule(&self, body: usize, facet: &Facet) -> Rule {
        facet.wall.map_or(Rule::at_rest(WallCondition::Open), |wall| self.rule(body, wall))
    }

    /// How many open ends its mesh or mask has.
    pub(crate) fn lid_count(&self) -> usize {
        self.boundary().map_or(0, |boundary| boundary.lids.len())
    }

    /// The size of its voxels, if it is a mask in space.
    pub(crate) fn voxel(&self) -> Option<f64> {
        let boundary = self.boundary().filter(|own| own.is_of_voxels())?;
        // Marching cubes cut about three triangles from each face's worth of surface.
        let area: f64 = boundary.cells().map(|cell| cell.measure()).sum();
        Some((3.0 * area / boundary.cells.len() as f64).sqrt())
    }

    /// The outline or mesh that it was made from.
    pub(super) fn boundary(&self) -> Option<&Boundary> {
        self.given.as_deref().or_else(|| Some(self.shape.as_ref()?.digitised()?.boundary()))
    }

    fn closed_walls(&self) -> usize {
        self.walls.iter().filter(|wall| wall.condition != WallCondition::Open).count()
    }

    /// How many closed flat sides it has, if it is convex and made of them, however smooth they look.
    pub(super) fn sides_if_convex(&self) -> Option<usize> {
        match &self.shape {
            Some(shape) => shape.digitised()?.faces.sides_if_convex(),
            None => Some(self.closed_walls()),
        }
    }

    /// Whether it has more closed walls than a polynomial can follow, or is no polyhedron.
    pub(crate) fn has_too_many_walls(&self) -> bool {
        self.closed_walls() > MAX_CLOSED_WALLS || self.shape.is_some()
    }

    /// Whether it is a polyhedron with so many walls that they must be samples of a smooth one.
    pub(super) fn is_taken_as_smooth(&self) -> bool {
        matches!(self.dimension, 2 | 3) && self.closed_walls() > MOST_SHARP_WALLS && !self.is_sharp
    }

    /// Splines serve the plane and space, and polynomials any dimension.
    pub(super) fn check_any_method_serves(&self) -> Result<()> {
        if matches!(self.dimension, 2 | 3) { Ok(()) } else { self.check_wall_count() }
    }

    /// Refuses obstacles, and coordinates in which no polynomial is fitted.
    pub(super) fn check_is_plain(&self) -> Result<()> {
        let obstacles = self.obstacles.first().map(|_| needs_polyhedron("has obstacles"));
        self.coordinates.refusal_of_polynomials().or(obstacles).map_or(Ok(()), Err)
    }

    /// Refuses what is no polyhedron that a polynomial within the limits could follow.
    pub(crate) fn check_wall_count(&self) -> Result<()> {
        self.check_is_plain()?;
        let closed =
            self.sides_if_convex().ok_or_else(|| needs_polyhedron("is curved or not convex"))?;
        if closed <= MAX_CLOSED_WALLS {
            return self.shape.as_ref().map_or(Ok(()), |_| Err(needs_polyhedron("is curved")));
        }
        let refusal = too_many_closed_walls(closed, self.dimension).to_string();
        let remarks = self.warnings.iter().filter(|_| self.dimension > 2);
        Err(Error::input(remarks.fold(refusal, |text, remark| format!("{text}\nnote: {remark}"))))
    }
}

pub(super) fn needs_polyhedron(fault: &str) -> Error {
    Error::input(format!(
        "polynomials need a convex domain with flat walls, or a `ball` or `cylinder`, at rest and with no \
         obstacles, and this one {fault}"
    ))
}
