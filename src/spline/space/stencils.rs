//! From an observation operator at a point to stencils on the splines: Leibniz's rule for the
//! product of weight function and spline, transposed.

use std::cell::LazyCell;

use super::hierarchy::Space;
use super::kernel::{TERMS, TURNED};
use super::lattice::{Lattice, cell_of};
use super::layer::Role;
use super::operator::{Block, Form, Operator, Weights};
use super::tile::{Stencil, Tile};
use super::weight::{Factor, Surroundings, WeightFunction};
use super::{block, curvilinear};
use crate::functional::{ScalarField, Variable};
use crate::jet::{Jet, Taylor};
use crate::linalg::{self, dot};

/// The position, in the user's coordinates, and the time from 0 to 1 of each point.
pub(crate) type Places<'a> = &'a (dyn Fn(usize) -> ([f64; 3], f64) + Sync);

impl Space {
    /// What the operator measures at each of `count` points, of the field with these coefficients.
    pub(crate) fn values(
        &self,
        coefficients: &[f64],
        operator: &Operator,
        count: usize,
        places: Places,
    ) -> Vec<f64> {
        self.in_tiles(operator, count, places, &|tile| tile.values(&self.lattices, coefficients))
    }

    /// Writes the same rows at many points, and has `read` turn each tile of them into numbers.
    pub(crate) fn in_tiles(
        &self,
        operator: &Operator,
        count: usize,
        places: Places,
        read: &(dyn Fn(Tile<f64>) -> Vec<f64> + Sync),
    ) -> Vec<f64> {
        let pieces = linalg::in_pieces(count, 64, |piece| {
            let mut tile = Tile::default();
            piece
                .map(places)
                .for_each(|(point, time)| self.write(&point, time, operator, &mut tile));
            read(tile)
        });
        pieces.concat()
    }

    /// Appends rows at a point in the user's coordinates, and a time from 0 to 1.
    pub(crate) fn write(
        &self,
        point: &[f64; 3],
        time: f64,
        operator: &Operator,
        tile: &mut Tile<f64>,
    ) {
        let is_curved = !self.walls.scaling.coordinates.are_cartesian();
        let converted = is_curved.then(|| curvilinear::on_splines(&self.walls, point, operator));
        let (point, operator) =
            converted.as_ref().map_or((point, operator), |own| (&own.0, &own.1));
        let (first_row, blocks) = (tile.rows(), &operator.blocks);
        tile.offsets.resize(first_row + operator.rows(), 0.0);
        for (index, &Block { variable, .. }) in blocks.iter().enumerate() {
            if blocks[..index].iter().any(|done| done.variable == variable) {
                continue;
            }
            let blocks = [false, true].map(|in_time| {
                blocks.iter().find(|block| (block.variable, block.in_time) == (variable, in_time))
            });
            let mut writer = Writer { space: self, point, time, blocks, first_row, tile };
            match (self.dimension(), blocks.iter().flatten().fold(0, |most, b| b.order.max(most))) {
                (2, ..=1) => writer.write::<2, 3, 6>(variable),
                (2, 2) => writer.write::<2, 6, 10>(variable),
                (2, _) => writer.write::<2, 10, 15>(variable),
                (_, ..=1) => writer.write::<3, 4, 10>(variable),
                (_, 2) => writer.write::<3, 10, 20>(variable),
                _ => writer.write::<3, 20, 35>(variable),
            }
        }
    }
}

/// Writes the stencils of one field at one point.
struct Writer<'a> {
    space: &'a Space,
    point: &'a [f64; 3],
    time: f64,
    /// For the field, and for its derivative in time.
    blocks: [Option<&'a Block>; 2],
    first_row: usize,
    tile: &'a mut Tile<f64>,
}

/// A cell or a basis function of a lattice, and how many Taylor coefficients are taken there.
struct Place {
    lattice: usize,
    corner: usize,
    fractions: [f64; 3],
    terms: usize,
}

impl Writer<'_> {
    /// With `N` Taylor coefficients in `D` dimensions. `M` are one order more.
    fn write<const D: usize, const N: usize, const M: usize>(&mut self, variable: Variable) {
        let (walls, point) = (&*self.space.walls, self.point);
        let surroundings = || Surroundings::<D, N>::new::<M>(walls, point);
        match variable {
            Variable::Velocity if self.space.layers(Role::FLOW).next().is_none() => {}
            Variable::Velocity => self.velocity(&surroundings()),
            Variable::Scalar(field) => self.scalar(field, &LazyCell::new(surroundings)),
        }
    }

    fn velocity<const D: usize, const N: usize>(&mut self, here: &Surroundings<D, N>) {
        let (space, walls) = (self.space, &*self.space.walls);
        let measure = |row: &[Weights], field: &[Taylor<D, N>; 3]| -> f64 {
            row.iter().zip(field).map(|(weights, part)| dot(weights, &part.0)).sum()
        };
        if let Some(block) = self.blocks[0]
            && walls.region.level_sets().iter().any(|level_set| !level_set.motion.is_at_rest())
        {
            let lift = here.lift(&space.levels[0].widths);
            for (offset, row) in self.tile.offsets[self.first_row..].iter_mut().zip(block.rows()) {
                *offset = measure(row, &lift);
            }
        }
        for (number, level) in space.levels.iter().enumerate() {
            let (mut found, scale) = (None, level.widths.amplitude);
            for (index, lattice) in space.lattices.iter().enumerate() {
                let role = lattice.layer.role;
                if lattice.layer.level as usize != number || role.variable() != Variable::Velocity {
                    continue;
                }
                let (WeightFunction { flow, shares }, subgrid) =
                    found.get_or_insert_with(|| here.weight_function(&level.widths));
                let anchors = subgrid.iter().flat_map(|(boundary, share)| {
                    level.anchors[*boundary].as_ref().map(|anchor| (anchor, *share))
                });
                match role {
                    Role::Splines(_) => {
                        self.weighted(index, flow, scale);
                        for (anchor, share) in anchors {
                            let place = Place::of_point(index, lattice, anchor.point, 1);
                            self.stencils(place, |row, c, out| {
                                out[0] = scale * measure(row, &anchor.flow.map(|r| share * r[c]));
                            });
                        }
                    }
                    Role::Enrichment(_) => {
                        if let Some(sign) = here.enrichment(&level.widths, lattice.layer.direction)
                        {
                            self.weighted(index, &flow.times(sign), scale);
                        }
                    }
                    Role::Flux => {
                        let borrowed = anchors.flat_map(|(anchor, share)| {
                            anchor.shares.iter().map(move |&(other, there)| (other, share * there))
                        });
                        for (boundary, share) in shares.iter().copied().chain(borrowed) {
                            self.stencils(Place::of_index(index, boundary), |row, c, out| {
                                out[0] = scale * dot(&row[c], &share.0);
                            });
                        }
                        let potentials = here.flux_potentials(&level.widths, &level.cores);
                        for (potential, own) in potentials.iter().zip(walls.metrics.islands.len()..)
                        {
                            self.stencils(Place::of_index(index, own), |row, c, out| {
                                out[0] = if c == 0 { measure(row, potential) } else { 0.0 };
                            });
                        }
                    }
                }
            }
        }
    }

    /// Most layers of a scalar field need not know of the walls.
    fn scalar<'w, const D: usize, const N: usize>(
        &mut self,
        field: &'static ScalarField,
        here: &LazyCell<Surroundings<'w, D, N>, impl FnOnce() -> Surroundings<'w, D, N>>,
    ) {
        let (space, variable) = (self.space, Variable::Scalar(field));
        for (index, lattice) in space.lattices.iter().enumerate() {
            if lattice.layer.role.variable() != variable {
                continue;
            }
            if field.is_uniform {
                self.stencils(Place::of_index(index, 0), |row, _, out| out[0] = row[0][0]);
                continue;
            }
            let widths = &space.levels[lattice.layer.level as usize].widths;
            let mut factor = Factor::One;
            if field.is_zero_on_no_slip_walls
                && let (_, Some(sticking)) = here.depths(widths)
            {
                factor = factor.times(sticking);
            }
            if lattice.layer.role == Role::Enrichment(variable) {
                let Some(sign) = here.enrichment(widths, lattice.layer.direction) else { continue };
                factor = factor.times(sign);
            }
            self.weighted(index, &factor, 1.0);
        }
    }

    /// For `scale` times a factor times the splines of a lattice, and any mirror images of them.
    fn weighted<const D: usize, const N: usize>(
        &mut self,
        index: usize,
        factor: &Factor<Taylor<D, N>>,
        scale: f64,
    ) {
        let (lattice, walls) = (&self.space.lattices[index], &*self.space.walls);
        let (variable, mirror) = (lattice.layer.role.variable(), walls.scaling.mirror());
        let is_potential = variable == Variable::Velocity && walls.form == Form::Curl;
        for (point, flipped) in
            walls.scaling.images(walls.scaling.local(self.point)).zip([None, mirror])
        {
            // The splines' own Taylor coefficients have a cell for their unit.
            let mut cells = lattice.layer.spacings().map(f64::recip);
            flipped.into_iter().for_each(|q| cells[q] = -cells[q]);
            let [x, y, z] = cells.map(|n| [1.0, n, n * n, n * n * n]);
            let steps: [f64; N] = std::array::from_fn(|term| {
                let [i, j, k] = TERMS[D - 2][term];
                scale * x[i] * y[j] * z[k]
            });
            self.stencils(Place::of_point(index, lattice, point, N), |row, component, out| {
                let pulled = factor.pull_back(row, component);
                let is_negated =
                    flipped.is_some_and(|q| !is_potential && variable.is_odd(component, q));
                let sign = if is_negated { -1.0 } else { 1.0 };
                (0..N).for_each(|term| out[term] = pulled[term] * steps[term] * sign);
            });
        }
    }

    /// One for each block. `weigh` gives a row's weights for one component of the splines.
    fn stencils(&mut self, place: Place, weigh: impl Fn(&[Weights], usize, &mut Weights)) {
        let lattice = &self.space.lattices[place.lattice];
        if lattice.covered(place.corner).all(|dof| dof == 0) {
            return;
        }
        let cells = lattice.layer.time_cells();
        let ((time_cell, t), [x, y, z]) =
            (cell_of(self.time * cells as f64, cells.max(1)), place.fractions);
        let (origin, cell) = block::locate(lattice, place.corner);
        for block in self.blocks.into_iter().flatten().filter(|block| cells > 0 || !block.in_time) {
            let terms = match block.order {
                ..=1 => place.terms.min(1 + self.space.dimension()),
                _ => place.terms,
            };
            let (mut weights, unit) = (Weights::default(), if block.in_time { cells } else { 1 });
            let start = self.tile.weights.len();
            for row in block.rows() {
                for component in 0..lattice.components {
                    weigh(row, component, &mut weights);
                    let turned = &TURNED[block::turn(lattice, component)][..terms];
                    self.tile
                        .weights
                        .extend(turned.iter().map(|&term| weights[term] * unit as f64));
                }
            }
            let has_no_slope = |own: &[f64]| own.get(1).is_none_or(|weight| *weight == 0.0);
            self.tile.stencils.push(Stencil {
                fractions: [x, y, z, t],
                block: origin as u32,
                cell,
                weights: start as u32,
                row: self.first_row as u16,
                rows: (self.tile.rows() - self.first_row) as u8,
                lattice: place.lattice as u8,
                terms: terms as u8,
                time_cell: time_cell as u8,
                is_rate: block.in_time,
                is_lean: terms <= 4 && self.tile.weights[start..].chunks(terms).all(has_no_slope),
            });
        }
    }
}

impl Place {
    fn of_point(index: usize, lattice: &Lattice, point: [f64; 3], terms: usize) -> Self {
        let (corner, fractions) = lattice.locate(point);
        Self { lattice: index, corner, fractions, terms }
    }

    fn of_index(lattice: usize, corner: usize) -> Self {
        Self { lattice, corner, fractions: [0.0; 3], terms: 1 }
    }
}

impl<const D: usize, const N: usize> Factor<Taylor<D, N>> {
    /// The weights for a component of s that measure what `row` does of this factor times s.
    fn pull_back(&self, row: &[Weights], component: usize) -> [f64; N] {
        match self {
            Self::One => std::array::from_fn(|term| row[component][term]),
            Self::Scalar(scalar) => scalar.pull_back(&row[component]).0,
            Self::Matrix(matrix) => {
                let parts =
                    row.iter().zip(matrix).map(|(part, line)| line[component].pull_back(part));
                parts.fold(Taylor::constant(0.0), |sum, part| sum + part).0
            }
        }
    }
}
