//! Which splines are in use, and how their unknowns are numbered.

use std::sync::Arc;

use super::envelope::{Envelope, Surroundings};
use super::lattice::{BLANKS, Lattice, Layer, Role, WIDTH};
use super::walls::{Reach, Walls};
use crate::jet::Jet;
use crate::linalg;

#[derive(Clone)]
pub(crate) struct Space {
    pub(crate) walls: Arc<Walls>,
    pub(crate) lattices: Vec<Lattice>,
    /// One for each level up to the finest in use.
    pub(super) levels: Vec<Level>,
    /// The blanks too.
    pub(crate) unknowns: usize,
}

#[derive(Clone)]
pub(super) struct Level {
    pub(super) reach: Reach,
    /// For each chain that is a speck, what the other walls make of the splines at its middle.
    pub(super) anchors: Vec<Option<Anchor>>,
    /// The mean depths along each filament.
    pub(super) on_filaments: Vec<[f64; 2]>,
}

#[derive(Clone)]
pub(super) struct Anchor {
    pub(super) point: [f64; 3],
    pub(super) flow: [[f64; 3]; 3],
    pub(super) shares: Vec<(usize, f64)>,
}

impl Space {
    pub(crate) fn new(walls: Arc<Walls>) -> Self {
        Self { walls, lattices: Vec::new(), levels: Vec::new(), unknowns: BLANKS }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.walls.frame.dimension
    }

    /// Of space, and of time if anything changes in it.
    pub(crate) fn axes(&self) -> usize {
        self.dimension() + usize::from(self.finest().time_level > 0)
    }

    /// A row with nothing in it yet.
    pub(crate) fn row(&self) -> super::functional::Row {
        super::functional::Row::new(self.dimension(), self.walls.form)
    }

    pub(crate) fn find(&self, layer: Layer) -> Option<usize> {
        self.lattices.iter().position(|lattice| lattice.layer == layer)
    }

    pub(crate) fn layers(&self, role: Role) -> impl Iterator<Item = Layer> {
        self.lattices.iter().map(|lattice| lattice.layer).filter(move |layer| layer.role == role)
    }

    /// The finest level and the finest time level of any spline.
    pub(crate) fn finest(&self) -> Layer {
        let layers = || self.layers(Role::Flow).chain(self.layers(Role::Pressure));
        Layer {
            role: Role::Flow,
            level: layers().map(|layer| layer.level).max().unwrap_or(0),
            time_level: layers().map(|layer| layer.time_level).max().unwrap_or(0),
        }
    }

    /// With no site in use.
    pub(crate) fn blank_lattice(&self, layer: Layer) -> Lattice {
        let flow = self.walls.form.components(self.dimension());
        let (counts, components) = match layer.role {
            Role::Flow | Role::Side => (layer.counts(&self.walls.frame), flow),
            Role::Pressure | Role::Jump => (layer.counts(&self.walls.frame), 1),
            Role::Flux => ([self.walls.flux_count(), 1, 1], flow),
            Role::Viscosity => ([1; 3], 1),
        };
        Lattice { layer, counts, components, slots: vec![0; counts.iter().product()] }
    }

    /// Those of the sites whose splines reach into the fluid.
    pub(crate) fn wetted(&self, lattice: &Lattice, sites: &[usize]) -> Vec<usize> {
        let (Walls { region, frame, .. }, d) = (&*self.walls, self.dimension());
        let radius = WIDTH as f64 / 2.0 * (d as f64).sqrt() * lattice.layer.spacing() * frame.unit;
        let is_wet = |&site: &usize| {
            !lattice.layer.has_splines()
                || region.distance(&frame.global(lattice.center(site))[..d]) > -radius
        };
        let pieces = linalg::in_pieces(sites.len(), 4096, |piece| {
            sites[piece].iter().copied().filter(is_wet).collect::<Vec<_>>()
        });
        pieces.concat()
    }

    /// Those of a lattice's sites that lie near a thin body.
    pub(crate) fn beside_thin_bodies(&self, lattice: &Lattice, sites: &[usize]) -> Vec<usize> {
        let Walls { region, frame, survey, .. } = &*self.walls;
        let thin = || region.barriers().iter().zip(&survey.across).filter(|(_, way)| way.is_some());
        let is_near = |&site: &usize| {
            let center = frame.global(lattice.center(site));
            thin().any(|(barrier, _)| {
                barrier.level(&center) < 2.0 * lattice.layer.spacing() * frame.unit
            })
        };
        sites.iter().copied().filter(is_near).collect()
    }

    /// Gives unknowns, after all the others, to sites that had none. Returns the lattice's index.
    pub(crate) fn add(&mut self, layer: Layer, sites: &[usize]) -> usize {
        while self.levels.len() <= layer.level as usize {
            let reach = self.walls.reach(self.levels.len() as u8);
            self.levels.push(match self.dimension() {
                2 => Level::new::<2, 3, 6>(&self.walls, reach),
                _ => Level::new::<3, 4, 10>(&self.walls, reach),
            });
        }
        let index = self.find(layer).unwrap_or_else(|| {
            self.lattices.push(self.blank_lattice(layer));
            self.lattices.len() - 1
        });
        let lattice = &mut self.lattices[index];
        for &site in sites {
            lattice.slots[site] = self.unknowns as u32;
            self.unknowns += lattice.unknowns_per_site();
        }
        index
    }
}

impl Level {
    fn new<const D: usize, const N: usize, const M: usize>(walls: &Walls, reach: Reach) -> Self {
        let seen_from = |point: &[f64; 3]| Surroundings::<D, N>::new::<M>(walls, point);
        let anchor = |(island, &is_speck): (&Option<([f64; 3], f64)>, &bool)| {
            let (middle, _) = island.filter(|_| is_speck)?;
            let Envelope { flow, shares } = seen_from(&middle).without_specks(&reach);
            Some(Anchor {
                point: walls.frame.local(&middle),
                flow: [0, 1, 2]
                    .map(|i| [0, 1, 2].map(|j| flow.entry(i, j).map_or(0.0, Jet::value))),
                shares: shares.into_iter().map(|(chain, share)| (chain, share.value())).collect(),
            })
        };
        let mean_depths = |points: &[[f64; 3]]| {
            let depths: Vec<_> = points.iter().map(|p| seen_from(p).depths(&reach)).collect();
            let mean =
                |k: usize| depths.iter().map(|d| d[k].value()).sum::<f64>() / depths.len() as f64;
            [0, 1].map(|k| if mean(k) > 0.0 { mean(k) } else { 1.0 })
        };
        Self {
            anchors: walls.survey.islands.iter().zip(&reach.is_speck).map(anchor).collect(),
            on_filaments: walls
                .survey
                .filaments
                .iter()
                .map(|f| mean_depths(&f.inner_points))
                .collect(),
            reach,
        }
    }
}
