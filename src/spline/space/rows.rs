//! From what is measured at a point to stencils: the product rule, run backwards.

use super::envelope::{Envelope, Factor, Surroundings};
use super::functional::{Covector, Row, degree_of};
use super::lanes::Real;
use super::lattice::{Lattice, Role, cell_of};
use super::layers::Space;
use super::tile::{Stencil, Tile};
use crate::jet::{Jet, Taylor};
use crate::linalg::{self, dot};

/// The position, in the user's coordinates, and the time from 0 to 1 of each point.
type Places<'a> = &'a (dyn Fn(usize) -> ([f64; 3], f64) + Sync);

impl Space {
    /// What the rows measure at each of `count` points, of the field with these coefficients.
    pub(crate) fn values(
        &self,
        coefficients: &[f64],
        rows: &[Row],
        count: usize,
        places: Places,
    ) -> Vec<f64> {
        self.in_tiles(rows, count, places, &|tile: &Tile<f64>| {
            let values = tile.gather(&self.lattices, coefficients).into_iter().zip(&tile.offsets);
            values.map(|(value, offset)| value + offset).collect()
        })
    }

    /// Writes the same rows at many points, and has `read` turn each tile of them into numbers.
    pub(crate) fn in_tiles<S: Real>(
        &self,
        rows: &[Row],
        count: usize,
        places: Places,
        read: &(dyn Fn(&Tile<S>) -> Vec<f64> + Sync),
    ) -> Vec<f64> {
        let pieces = linalg::in_pieces(count, 64, |piece| {
            let mut tile = Tile::default();
            piece.map(places).for_each(|(point, time)| self.write(&point, time, rows, &mut tile));
            read(&tile)
        });
        pieces.concat()
    }

    /// Appends rows at a point in the user's coordinates, and a time from 0 to 1.
    pub(crate) fn write<S: Real>(
        &self,
        point: &[f64; 3],
        time: f64,
        rows: &[Row],
        tile: &mut Tile<S>,
    ) {
        let mut writer = Writer { space: self, time, rows, first_row: tile.rows(), tile };
        writer.tile.offsets.resize(writer.first_row + rows.len(), 0.0);
        let order = rows.iter().filter(|row| row.has_flow).map(|row| row.order).max();
        match (self.dimension(), order) {
            (_, None) => {}
            (2, Some(..=1)) => writer.flow::<2, 3, 6>(point),
            (2, Some(2)) => writer.flow::<2, 6, 10>(point),
            (2, _) => writer.flow::<2, 10, 15>(point),
            (_, Some(..=1)) => writer.flow::<3, 4, 10>(point),
            (_, Some(2)) => writer.flow::<3, 10, 20>(point),
            _ => writer.flow::<3, 20, 35>(point),
        }
        match self.dimension() {
            2 => writer.fluid::<2, 3, 6>(point),
            _ => writer.fluid::<3, 4, 10>(point),
        }
    }
}

struct Writer<'a, S> {
    space: &'a Space,
    time: f64,
    rows: &'a [Row],
    first_row: usize,
    tile: &'a mut Tile<S>,
}

/// A site or cell of a lattice, and how many derivatives are taken there.
struct Place {
    lattice: usize,
    corner: usize,
    fractions: [f64; 3],
    terms: usize,
}

impl<S: Real> Writer<'_, S> {
    fn flow<const D: usize, const N: usize, const M: usize>(&mut self, point: &[f64; 3]) {
        let (space, walls) = (self.space, &*self.space.walls);
        let (here, local) =
            (Surroundings::<D, N>::new::<M>(walls, point), walls.frame.local(point));
        let parts = walls.form.components(D);
        let measure = |covector: &Covector, field: &[Taylor<D, N>; 3]| -> f64 {
            (0..parts).map(|i| dot(&covector[i], &field[i].0)).sum()
        };
        if walls.region.barriers().iter().any(|barrier| !barrier.motion.is_at_rest()) {
            let lift = here.lift(&space.levels[0].reach);
            for (offset, row) in self.tile.offsets[self.first_row..].iter_mut().zip(self.rows) {
                *offset = measure(&row.flow, &lift);
            }
        }
        for (number, level) in space.levels.iter().enumerate() {
            let (mut found, scale) = (None, level.reach.amplitude);
            for (index, lattice) in space.lattices.iter().enumerate() {
                let role = lattice.layer.role;
                if lattice.layer.level as usize != number
                    || !matches!(role, Role::Flow | Role::Side | Role::Flux)
                {
                    continue;
                }
                let (Envelope { flow, shares }, specks) =
                    found.get_or_insert_with(|| here.envelope(&level.reach));
                let anchors = specks.iter().flat_map(|(chain, share)| {
                    level.anchors[*chain].as_ref().map(|anchor| (anchor, *share))
                });
                if role != Role::Flux {
                    let side = (role == Role::Side).then(|| here.side(&level.reach));
                    let flow = match side {
                        None => *flow,
                        Some(Some(side)) => flow.times(side),
                        Some(None) => continue,
                    };
                    let steps = steps::<N>(D, lattice, scale);
                    self.flow_stencils(
                        Place::of_point(index, lattice, local, N),
                        |covector, c, out| {
                            let pulled = flow.pull_back(&covector[..parts], c);
                            (0..N).for_each(|term| out[term] = pulled[term] * steps[term]);
                        },
                    );
                    for (anchor, share) in anchors.filter(|_| role == Role::Flow) {
                        self.flow_stencils(
                            Place::of_point(index, lattice, anchor.point, 1),
                            |covector, c, out| {
                                out[0] = scale
                                    * measure(covector, &anchor.flow.map(|row| share * row[c]));
                            },
                        );
                    }
                    continue;
                }
                let borrowed = anchors.flat_map(|(anchor, share)| {
                    anchor.shares.iter().map(move |&(chain, there)| (chain, share * there))
                });
                for (chain, share) in shares.iter().copied().chain(borrowed) {
                    self.flow_stencils(Place::of_site(index, chain), |covector, c, out| {
                        out[0] = scale * dot(&covector[c], &share.0);
                    });
                }
                for (passage, potential) in
                    here.passages(&level.reach, &level.on_filaments).iter().enumerate()
                {
                    self.flow_stencils(
                        Place::of_site(index, walls.survey.islands.len() + passage),
                        |covector, c, out| {
                            out[0] = if c == 0 { measure(covector, potential) } else { 0.0 };
                        },
                    );
                }
            }
        }
    }

    /// The pressure and the viscosity, which obey no walls.
    fn fluid<const D: usize, const N: usize, const M: usize>(&mut self, point: &[f64; 3]) {
        let (space, mut here) = (self.space, None);
        let has_pressure = self.rows.iter().any(|row| row.pressure.is_some());
        for (index, lattice) in space.lattices.iter().enumerate() {
            match lattice.layer.role {
                role @ (Role::Pressure | Role::Jump) if has_pressure => {
                    let factor = match role {
                        Role::Pressure => Some(Taylor::constant(1.0)),
                        _ => (here.get_or_insert_with(|| {
                            Surroundings::<D, N>::new::<M>(&space.walls, point)
                        }))
                        .side(&space.levels[lattice.layer.level as usize].reach),
                    };
                    let Some(factor) = factor else { continue };
                    let place = Place::of_point(index, lattice, space.walls.frame.local(point), N);
                    let steps = steps::<N>(D, lattice, 1.0);
                    self.stencil(&place, false, |row, _, out| {
                        let pulled = factor.pull_back(&row.pressure.unwrap_or_default());
                        (0..N).for_each(|q| out[q] = pulled.0[q] * steps[q]);
                    });
                }
                Role::Viscosity if self.rows.iter().any(|row| row.viscosity != 0.0) => {
                    self.stencil(&Place::of_site(index, 0), false, |row, _, out| {
                        out[0] = row.viscosity
                    });
                }
                _ => {}
            }
        }
    }

    /// One for the flow and, if rows ask for it, one for its rate of change.
    fn flow_stencils(&mut self, place: Place, weigh: impl Fn(&Covector, usize, &mut [f64; 20])) {
        self.stencil(&place, false, |row, component, out| weigh(&row.flow, component, out));
        let cells = self.space.lattices[place.lattice].layer.time_cells() as f64;
        if cells > 0.0 && self.rows.iter().any(|row| row.rate.is_some()) {
            let terms = place.terms.min(1 + self.space.dimension());
            self.stencil(&Place { terms, ..place }, true, |row, component, out| {
                weigh(&row.rate.unwrap_or_default(), component, out);
                out.iter_mut().for_each(|weight| *weight *= cells);
            });
        }
    }

    fn stencil(
        &mut self,
        place: &Place,
        is_rate: bool,
        weigh: impl Fn(&Row, usize, &mut [f64; 20]),
    ) {
        let lattice = &self.space.lattices[place.lattice];
        if lattice.covered(place.corner).all(|slot| slot == 0) {
            return;
        }
        let cells = lattice.layer.time_cells().max(1);
        let ((time_cell, t), [x, y, z]) =
            (cell_of(self.time * cells as f64, cells), place.fractions);
        self.tile.stencils.push(Stencil {
            fractions: [x, y, z, t].map(S::of),
            corner: place.corner as u32,
            weights: self.tile.weights.len() as u32,
            row: self.first_row as u16,
            rows: self.rows.len() as u8,
            lattice: place.lattice as u8,
            terms: place.terms as u8,
            time_cell: time_cell as u8,
            is_rate,
        });
        let mut weights = [0.0; 20];
        for row in self.rows {
            for component in 0..lattice.components {
                weigh(row, component, &mut weights);
                self.tile
                    .weights
                    .extend(weights[..place.terms].iter().map(|&weight| S::of(weight)));
            }
        }
    }
}

impl Place {
    fn of_point(index: usize, lattice: &Lattice, point: [f64; 3], terms: usize) -> Self {
        let (corner, fractions) = lattice.locate(point);
        Self { lattice: index, corner, fractions, terms }
    }

    fn of_site(lattice: usize, corner: usize) -> Self {
        Self { lattice, corner, fractions: [0.0; 3], terms: 1 }
    }
}

/// Turns Taylor coefficients in cells into ones in the frame's unit, times `scale`.
fn steps<const N: usize>(dimension: usize, lattice: &Lattice, scale: f64) -> [f64; N] {
    let n = lattice.layer.spacing().recip();
    let powers = [scale, scale * n, scale * n * n, scale * n * n * n];
    std::array::from_fn(|term| powers[degree_of(dimension, term)])
}

impl<const D: usize, const N: usize> Factor<Taylor<D, N>> {
    /// The weights for a component of s that measure what `covector` does of this factor times s.
    fn pull_back(&self, covector: &[[f64; 20]], component: usize) -> [f64; N] {
        match self {
            Self::One => std::array::from_fn(|term| covector[component][term]),
            Self::Scalar(scalar) => scalar.pull_back(&covector[component]).0,
            Self::Matrix(matrix) => {
                let parts =
                    covector.iter().zip(matrix).map(|(part, row)| row[component].pull_back(part));
                parts.fold(Taylor::constant(0.0), |sum, part| sum + part).0
            }
        }
    }
}
