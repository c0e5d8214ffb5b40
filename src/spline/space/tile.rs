//! Rows of the design matrix in factored form, and their products with vectors.
//!
//! A row is a weighted sum of a few derivatives of each layer's spline at one point. Only those
//! weights are stored, and never the row itself, with hundreds of entries a layer.

use fearless_simd::{Level, Simd, dispatch};

use super::block::{self, Cover};
use super::kernel::{Kernel, Partial};
use super::lattice::Lattice;
use super::layer::TIME_WIDTH;
use crate::bspline::WIDTH;
use crate::linalg::{Real, Vector};

/// What one lattice adds to a few consecutive rows.
#[derive(Clone, Copy)]
pub(super) struct Stencil<S> {
    /// Of the cell, along each axis and in time.
    pub(super) fractions: [S; 4],
    /// See [`block::locate`].
    pub(super) block: u32,
    pub(super) cell: [u8; 3],
    /// Where they start in the tile: for each row and component, one for each of the `terms`.
    pub(super) weights: u32,
    pub(super) row: u16,
    pub(super) rows: u8,
    pub(super) lattice: u8,
    pub(super) terms: u8,
    pub(super) time_cell: u8,
    /// Whether the time derivative is meant.
    pub(super) is_rate: bool,
    /// Whether it has first derivatives at most, and none along a component's first axis.
    pub(super) is_lean: bool,
}

impl<S: Real> Stencil<S> {
    /// The same for all stencils of one block.
    #[inline(always)]
    fn block_key(&self) -> (u8, u8, u32, bool, u64) {
        (self.lattice, self.time_cell, self.block, self.is_rate, self.fractions[3].wide().to_bits())
    }

    /// Within a block, the same for stencils that one kernel can take.
    #[inline(always)]
    fn kernel_key(&self) -> ([u8; 3], u8, bool) {
        (self.cell, self.terms, self.is_lean)
    }
}

/// Some rows, stored as `S`.
#[derive(Default)]
pub(crate) struct Tile<S> {
    pub(super) stencils: Vec<Stencil<S>>,
    pub(super) weights: Vec<S>,
    /// What the moving walls add to each row, whatever the coefficients.
    pub(crate) offsets: Vec<f64>,
}

/// The most stencils that one [`Kernel`] takes.
const RUN: usize = 8;

/// Room for a block's coefficients and for a kernel's sums.
struct Workspace<V: Vector> {
    buffer: Vec<V>,
    partials: Vec<Partial<V>>,
}

impl<V: Vector> Workspace<V> {
    fn new(lattices: &[Lattice]) -> Self {
        Self { buffer: block::buffer(lattices), partials: vec![Partial::new(); RUN] }
    }
}

/// Runs [`Kernel`]s on each component of a block's stencils, with the splines along an axis and the
/// derivatives needed as constants.
macro_rules! specialised {
    ($tile:ident, $lattice:ident, $stencils:ident, $($call:tt)*) => {
        for cell in $stencils.chunk_by(|a, b| a.kernel_key() == b.kernel_key()) {
            for run in cell.chunks(RUN) {
                if !$lattice.layer.has_splines() {
                    specialised!(<1, 1, 1>, $tile, $lattice, run, $($call)*)
                } else if run[0].is_lean {
                    specialised!(<WIDTH, 2, 1>, $tile, $lattice, run, $($call)*)
                } else if run[0].terms <= 4 {
                    specialised!(<WIDTH, 2, 2>, $tile, $lattice, run, $($call)*)
                } else {
                    specialised!(<WIDTH, 4, 4>, $tile, $lattice, run, $($call)*)
                }
            }
        }
    };
    (<$($size:tt),*>, $tile:ident, $lattice:ident, $run:ident,
     $kernel:ident($simd:ident, $room:ident, $rows:expr)) => {{
        let mut kernel =
            Kernel::<_, _, $($size),*>::new($lattice, $run, &$tile.weights, &mut $room.partials);
        for component in 0..$lattice.components {
            kernel.$kernel($simd, component, &mut $room.buffer, $rows);
        }
    }};
}

impl<S: Real> Tile<S> {
    pub(crate) fn rows(&self) -> usize {
        self.offsets.len()
    }

    /// Multiplications in one product with a number, or as many as would take as long.
    pub(crate) fn work(&self, lattices: &[Lattice]) -> usize {
        /// For each coefficient, up to the first derivatives and beyond.
        const WORK: [usize; 2] = [3, 18];
        let of_stencil = |stencil: &Stencil<S>| {
            WORK[usize::from(stencil.terms > 4)]
                * lattices[stencil.lattice as usize].dofs_at_a_point()
        };
        self.stencils.iter().map(of_stencil).sum()
    }

    /// Visits the unknowns that the rows depend on, blanks too, each perhaps many times.
    pub(crate) fn for_each_unknown(&self, lattices: &[Lattice], mut visit: impl FnMut(usize)) {
        let mut previous = None;
        for stencil in &self.stencils {
            let key = Some((stencil.lattice, stencil.block, stencil.cell, stencil.time_cell));
            if std::mem::replace(&mut previous, key) != key {
                let lattice = &lattices[stencil.lattice as usize];
                let count = lattice.layer.instants().min(TIME_WIDTH) * lattice.components;
                let cell = lattice.basis_index(stencil.cell.map(usize::from));
                for dof in lattice.covered(stencil.block as usize + cell) {
                    let first = dof as usize + stencil.time_cell as usize * lattice.components;
                    (first..first + count).for_each(&mut visit);
                }
            }
        }
    }

    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = &[Stencil<S>]> {
        self.stencils.chunk_by(|a, b| a.block_key() == b.block_key())
    }

    /// The rows times the coefficients, without the offsets.
    pub(crate) fn gather<V: Vector>(&self, lattices: &[Lattice], coefficients: &[V]) -> Vec<V> {
        let (mut rows, mut room) = (vec![V::ZERO; self.rows()], Workspace::new(lattices));
        dispatch!(Level::new(), simd => for stencils in self.blocks() {
            let lattice = &lattices[stencils[0].lattice as usize];
            Cover::new(lattice, stencils).load(simd, coefficients, &mut room.buffer);
            specialised!(self, lattice, stencils, gather(simd, room, &mut rows));
        });
        rows
    }

    /// sum += the transposed product.
    pub(crate) fn add_scattered<V: Vector>(&self, lattices: &[Lattice], rows: &[V], sum: &mut [V]) {
        let mut room = Workspace::new(lattices);
        dispatch!(Level::new(), simd => for stencils in self.blocks() {
            self.scatter_block(simd, lattices, stencils, rows, &mut room).unload(
                &mut room.buffer,
                #[inline(always)]
                |unknown, factor, term| sum[unknown].add_scaled(simd, factor, term),
            );
        });
    }

    /// The same in pieces: `put` gets a stencil's first row, an unknown and a term.
    pub(crate) fn scatter(
        &self,
        lattices: &[Lattice],
        rows: &[[f64; 4]],
        mut put: impl FnMut(usize, usize, [f64; 4]),
    ) {
        let mut room = Workspace::new(lattices);
        dispatch!(Level::new(), simd => for stencils in self.stencils.chunks(1) {
            let row = stencils[0].row.into();
            self.scatter_block(simd, lattices, stencils, rows, &mut room).unload(
                &mut room.buffer,
                #[inline(always)]
                |unknown, f, [a, b, c, d]| put(row, unknown, [f * a, f * b, f * c, f * d]),
            );
        });
    }

    #[inline(always)]
    fn scatter_block<'a, V: Vector>(
        &self,
        simd: impl Simd,
        lattices: &'a [Lattice],
        stencils: &[Stencil<S>],
        rows: &[V],
        room: &mut Workspace<V>,
    ) -> Cover<'a, V::Real> {
        let lattice = &lattices[stencils[0].lattice as usize];
        specialised!(self, lattice, stencils, scatter(simd, room, rows));
        Cover::new(lattice, stencils)
    }
}

impl Tile<f64> {
    /// What the rows measure of the field with these coefficients.
    pub(crate) fn values(&self, lattices: &[Lattice], coefficients: &[f64]) -> Vec<f64> {
        let values = self.gather(lattices, coefficients).into_iter().zip(&self.offsets);
        values.map(|(value, offset)| value + offset).collect()
    }

    /// Brings the stencils of each block together.
    pub(crate) fn sort(&mut self) {
        self.stencils.sort_by_key(|stencil| (stencil.block_key(), stencil.kernel_key()));
    }

    /// The weights are laid out in the order of the stencils.
    pub(crate) fn into_single_precision(self, lattices: &[Lattice]) -> Tile<f32> {
        let mut all = Vec::with_capacity(self.weights.len());
        let narrow = |stencil: &Stencil<f64>| {
            let Stencil {
                block, cell, row, rows, lattice, terms, time_cell, is_rate, is_lean, ..
            } = *stencil;
            let (fractions, weights) = (stencil.fractions.map(f32::of), all.len() as u32);
            let count =
                usize::from(rows) * usize::from(terms) * lattices[lattice as usize].components;
            all.extend(self.weights[stencil.weights as usize..][..count].iter().map(|&w| w as f32));
            Stencil {
                fractions,
                block,
                cell,
                weights,
                row,
                rows,
                lattice,
                terms,
                time_cell,
                is_rate,
                is_lean,
            }
        };
        let stencils = self.stencils.iter().map(narrow).collect();
        Tile { stencils, weights: all, offsets: self.offsets }
    }
}
