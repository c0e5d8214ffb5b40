//! From a domain's description to its region.

use std::sync::Arc;

use super::queries::Region;
use super::{checks, guards};
use crate::Result;
use crate::domain::format2::{self, Construction, Contacts, MOST_SHARP_WALLS};
use crate::domain::kinds::Digitised;
use crate::domain::rules::Rule;
use crate::domain::shape::{Body, Boundary, RegionWall, Solids};
use crate::domain::{BoundingBox, Domain, Facet, Polytope, WallCondition};

impl Region {
    /// `clip` is needed, and used, only if the domain is unbounded.
    pub(crate) fn new(domain: &Domain, clip: Option<&BoundingBox>) -> Result<Self> {
        let mut region = Self::unguarded(domain, clip, Construction::Current)?;
        if let (Some(contacts), Some(all)) = (region.contacts.get(), region.level_sets.get_mut()) {
            guards::add_guards(&region.solids, contacts, all)?;
        }
        Ok(region)
    }

    /// The very region that the coefficients of a model of format 2 were fitted in.
    pub(crate) fn of_format_2(domain: &Domain, clip: Option<&BoundingBox>) -> Result<Self> {
        Self::unguarded(domain, clip, Construction::Format2)
    }

    fn unguarded(
        domain: &Domain,
        clip: Option<&BoundingBox>,
        construction: Construction,
    ) -> Result<Self> {
        let is_polytope = domain.shape.is_none() && !domain.is_taken_as_smooth();
        let hull = is_polytope.then(|| domain.rounded(clip)).transpose()?;
        let of_facet = |facet: &Facet| RegionWall {
            is_clip: facet.wall.is_none(),
            ..wall(domain.facet_rule(0, facet), 0)
        };
        let mut walls = Vec::from_iter(hull.iter().flat_map(|hull| &hull.facets).map(of_facet));
        let mut bodies = Vec::new();
        for index in usize::from(is_polytope)..=domain.obstacles.len() {
            let (body, own) = body(domain, index, clip.filter(|_| index == 0), construction)?;
            bodies.push(body);
            walls.extend(own);
        }
        let mut region = Self::assemble(domain, hull, bodies, walls);
        if region.polytope().is_none() {
            domain.check_any_method_serves()?;
            region.prepare_for_splines(domain)?;
        }
        let far = far_walls(domain, region.hull.as_deref());
        region.solids.walls.extend(far.map(|index| wall(domain.rule(0, index), 0)));
        region.check_coordinates()?;
        Ok(region)
    }

    /// `bodies` are the container, unless there is a `hull`, and then the obstacles.
    pub(super) fn assemble(
        domain: &Domain,
        hull: Option<Polytope>,
        mut bodies: Vec<Arc<Body>>,
        walls: Vec<RegionWall>,
    ) -> Self {
        let own = hull.iter().filter(|hull| matches!(hull.dimension(), 2 | 3));
        bodies.splice(..0, own.map(|hull| Arc::new(Body::of_polytope(hull))));
        let bounds = hull.as_ref().map(Polytope::bounding_box).unwrap_or_else(|| {
            let corners = [bodies[0].bounds.min, bodies[0].bounds.max];
            let [min, max] = corners.map(|p| p.as_slice()[..domain.dimension].to_vec());
            BoundingBox { min, max }
        });
        let far_walls = far_walls(domain, hull.as_ref())
            .flat_map(|index| Some(domain.walls[index].unit_form(&hull.as_ref()?.origin)))
            .collect();
        let (warnings, contacts, level_sets, homology) = Default::default();
        let mut region = Self {
            coordinates: domain.coordinates,
            solids: Solids::new(bodies, walls, &bounds),
            bounds,
            hull: hull.map(Arc::new),
            far_walls,
            names: domain.obstacle_names(),
            warnings,
            contacts,
            level_sets,
            homology,
        };
        region.mark_axis();
        region
    }

    /// Refuses walls that cannot be given level-set functions, and warns of awkward ones.
    fn prepare_for_splines(&mut self, domain: &Domain) -> Result<()> {
        let contacts = Contacts::new(&self.solids);
        self.warnings =
            checks::check_obstacles(&self.solids, &contacts, &self.names, !domain.bounded)?;
        checks::make_motions_tangent(&mut self.solids, &contacts)?;
        self.level_sets = format2::level_sets(&self.solids, &contacts)?.into();
        self.contacts = Arc::new(contacts).into();
        self.warnings.extend(domain.obstacle_warnings());
        self.warnings.extend(checks::narrow_gap(&self.solids, self.narrowest_gap()));
        self.warnings.extend(checks::missed_walls(&self.solids));
        self.warnings.extend(checks::separate_parts(&self.solids));
        Ok(())
    }
}

/// The walls of an unbounded domain that miss its box.
fn far_walls(domain: &Domain, hull: Option<&Polytope>) -> impl Iterator<Item = usize> {
    (0..domain.walls.len()).filter(move |&index| {
        hull.is_some_and(|hull| hull.facets.iter().all(|facet| facet.wall != Some(index)))
    })
}

fn wall(rule: Rule, body: usize) -> RegionWall {
    RegionWall {
        condition: rule.condition,
        motion: rule.motion,
        obstacle: body.checked_sub(1),
        is_clip: false,
        is_axis: false,
    }
}

/// The container for index 0, else an obstacle. A polyhedron with more walls than a polynomial
/// could follow is taken as samples of a smooth shape.
fn body(
    domain: &Domain,
    index: usize,
    clip: Option<&BoundingBox>,
    construction: Construction,
) -> Result<(Arc<Body>, Vec<RegionWall>)> {
    let own = domain.body(index);
    if let Some(shape) = &own.shape {
        let is_open = |face| domain.rule(index, face).condition == WallCondition::Open;
        let body = shape.body(index == 0, &is_open, construction)?;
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
    let is_smooth = own.walls.len() > MOST_SHARP_WALLS && !own.is_sharp;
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
    Ok((
        shape.body(index == 0, &|_| false, construction)?,
        shape.faces.cells.iter().map(|cells| of_face(cells[0])).collect(),
    ))
}
