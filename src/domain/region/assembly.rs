//! From a domain's description to its bodies and their walls.

use std::sync::Arc;

use super::solids::{RegionWall, Solids};
use crate::Result;
use crate::domain::rules::Rule;
use crate::domain::shape::{Body, Boundary, Digitised};
use crate::domain::{BoundingBox, Domain, Facet, Polytope};
use crate::limits::MAX_CLOSED_WALLS;

impl Solids {
    /// With no obstacles yet. In other than 2 or 3 dimensions there is no body.
    pub(super) fn within(
        body: Option<Arc<Body>>,
        walls: Vec<RegionWall>,
        bounds: &BoundingBox,
    ) -> Self {
        let size = bounds.min.iter().zip(&bounds.max).map(|(a, b)| b - a).fold(0.0, f64::max);
        let farthest =
            bounds.min.iter().chain(&bounds.max).fold(0.0, |most: f64, x| most.max(x.abs()));
        let (bodies, starts) = (Vec::from_iter(body), vec![0, walls.len()]);
        let rounding = 1e-12 * size + 16.0 * f64::EPSILON * farthest;
        Self { dimension: bounds.min.len(), bodies, walls, starts, size, rounding }
    }

    pub(super) fn of_polytope(polytope: &Polytope, rule: impl Fn(&Facet) -> Rule) -> Self {
        let body =
            matches!(polytope.dimension(), 2 | 3).then(|| Arc::new(Body::of_polytope(polytope)));
        let wall =
            |facet: &Facet| RegionWall { is_clip: facet.wall.is_none(), ..wall(rule(facet), 0) };
        Self::within(body, polytope.facets.iter().map(wall).collect(), &polytope.bounding_box())
    }

    pub(super) fn add_obstacles(&mut self, domain: &Domain) -> Result<()> {
        for index in 1..=domain.obstacles.len() {
            let (body, walls) = body(domain, index, None)?;
            self.bodies.push(body);
            self.walls.extend(walls);
            self.starts.push(self.walls.len());
        }
        Ok(())
    }
}

pub(super) fn wall(rule: Rule, body: usize) -> RegionWall {
    RegionWall {
        condition: rule.condition,
        motion: rule.motion,
        obstacle: body.checked_sub(1),
        is_clip: false,
    }
}

/// The container for index 0, else an obstacle. A polyhedron with more walls than a polynomial
/// could follow is taken as samples of a smooth shape.
pub(super) fn body(
    domain: &Domain,
    index: usize,
    clip: Option<&BoundingBox>,
) -> Result<(Arc<Body>, Vec<RegionWall>)> {
    let own = domain.body(index);
    if let Some(shape) = &own.shape {
        let body = shape.body(index == 0)?;
        let walls =
            (0..body.faces.len()).map(|face| wall(domain.rule(index, face), index)).collect();
        return Ok((body, walls));
    }
    let polytope = own.rounded(clip)?;
    let walls: Vec<_> = polytope
        .facets
        .iter()
        .map(|facet| (domain.facet_rule(index, facet), facet.wall.is_none()))
        .collect();
    let is_smooth = own.walls.len() > MAX_CLOSED_WALLS && !own.is_sharp;
    let (boundary, facet_of) = Boundary::of_polytope(&polytope, is_smooth);
    let label = |&facet: &usize| {
        walls.iter().position(|w| is_smooth && *w == walls[facet]).unwrap_or(facet)
    };
    let labels: Vec<usize> = facet_of.iter().map(label).collect();
    let shape = Digitised::new(boundary, Some(&labels))?;
    let of_face = |cell: usize| RegionWall {
        is_clip: walls[labels[cell]].1,
        ..wall(walls[labels[cell]].0, index)
    };
    Ok((shape.body(index == 0)?, shape.first_cells().map(of_face).collect()))
}
