//! A block is a few cells of a lattice at one time. Its coefficients are copied to a buffer of fixed
//! shape, so the stencils in it find them in the cache, with no index to look up and no sum over time.

use fearless_simd::Simd;

use super::lattice::Lattice;
use super::layer::TIME_WIDTH;
use super::tile::Stencil;
use crate::bspline::{CUBIC, CUBIC_SCALE, WIDTH, taylor};
use crate::linalg::{Real, Vector};

/// Along each axis.
const CELLS: usize = 4;
/// The strides of a buffer. A plane is padded, so that no two fall on the same sets of the cache.
pub(super) const LINE: usize = CELLS + WIDTH - 1;
pub(super) const PLANE: usize = LINE * LINE + 5;

/// Room for the components of any of these lattices.
pub(super) fn buffer<V: Vector>(lattices: &[Lattice]) -> Vec<V> {
    let sizes = lattices.iter().map(|lattice| lattice.components * component_stride(lattice));
    vec![V::ZERO; sizes.max().unwrap_or(0)]
}

#[inline(always)]
fn component_stride(lattice: &Lattice) -> usize {
    if lattice.counts[2] == 1 { PLANE } else { LINE * PLANE }
}

/// The first basis index of a cell's block, and the cell's place in it. A basis function that is no
/// spline is a block of its own.
pub(super) fn locate(lattice: &Lattice, corner: usize) -> (usize, [u8; 3]) {
    let side = if lattice.layer.has_splines() { CELLS } else { 1 };
    let cell = lattice.multi_index(corner).map(|index| index % side);
    (corner - lattice.basis_index(cell), cell.map(|index| index as u8))
}

/// The axis that a component has first, in its buffer and its weights. The others follow in a cycle.
/// A curl has no derivative of a component along its own axis, which spares nearly half the work.
#[inline(always)]
pub(super) fn turn(lattice: &Lattice, component: usize) -> usize {
    if lattice.components == 3 { component } else { 0 }
}

/// Of x, y and z.
#[inline(always)]
fn strides(lattice: &Lattice, component: usize) -> [usize; 3] {
    [[1, LINE, PLANE], [PLANE, 1, LINE], [LINE, PLANE, 1]][turn(lattice, component)]
}

/// Where a component of a cell's coefficients starts in a buffer.
#[inline(always)]
pub(super) fn start(lattice: &Lattice, component: usize, [x, y, z]: [usize; 3]) -> usize {
    let [a, b, c] = strides(lattice, component);
    component * component_stride(lattice) + a * x + b * y + c * z
}

/// The part of a block that some stencils cover.
pub(super) struct Cover<'a, T> {
    lattice: &'a Lattice,
    origin: usize,
    low: [usize; 3],
    high: [usize; 3],
    first_instant: usize,
    /// The splines of time, or their derivatives.
    in_time: [T; TIME_WIDTH],
}

impl<'a, T: Real> Cover<'a, T> {
    /// The stencils are of one block.
    #[inline(always)]
    pub(super) fn new<S: Real>(lattice: &'a Lattice, stencils: &[Stencil<S>]) -> Self {
        let (first, widths) = (&stencils[0], lattice.widths());
        let (mut low, mut high) = ([CELLS; 3], [0; 3]);
        for stencil in stencils {
            for q in 0..3 {
                low[q] = low[q].min(stencil.cell[q].into());
                high[q] = high[q].max(usize::from(stencil.cell[q]) + widths[q]);
            }
        }
        let table = taylor(&CUBIC, CUBIC_SCALE, [T::of(first.fractions[3].wide()); TIME_WIDTH]);
        let in_time = table[usize::from(first.is_rate)];
        let (origin, first_instant) = (first.block as usize, first.time_cell.into());
        Self { lattice, origin, low, high, first_instant, in_time }
    }

    /// Visits each place in a buffer, with the unknown of its first instant.
    #[inline(always)]
    fn for_each_place(&self, mut visit: impl FnMut(usize, usize)) {
        let Self { lattice, low, high, .. } = self;
        for component in 0..lattice.components {
            let offset = self.first_instant * lattice.components + component;
            let [stride, ..] = strides(lattice, component);
            for z in low[2]..high[2] {
                for y in low[1]..high[1] {
                    let line = self.origin + lattice.basis_index([low[0], y, z]);
                    let mut place = start(lattice, component, [low[0], y, z]);
                    for &first_dof in &lattice.first_dofs[line..][..high[0] - low[0]] {
                        visit(place, (first_dof as usize).wrapping_add(offset));
                        place = place.wrapping_add(stride);
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn load<V: Vector<Real = T>>(&self, simd: impl Simd, all: &[V], buffer: &mut [V]) {
        let components = self.lattice.components;
        match self.lattice.layer.time_level {
            0 => self.for_each_place(
                #[inline(always)]
                |place, unknown| buffer[place] = all[unknown],
            ),
            _ => self.for_each_place(
                #[inline(always)]
                |place, unknown| {
                    let mut sum = V::ZERO;
                    for i in 0..TIME_WIDTH {
                        sum.add_scaled(simd, self.in_time[i], &all[unknown + i * components]);
                    }
                    buffer[place] = sum;
                },
            ),
        }
    }

    /// The transpose of [`Self::load`]: `add` gets an unknown, a factor and a term. Leaves zeros.
    #[inline(always)]
    pub(super) fn unload<V: Vector<Real = T>>(
        &self,
        buffer: &mut [V],
        mut add: impl FnMut(usize, T, &V),
    ) {
        let components = self.lattice.components;
        match self.lattice.layer.time_level {
            0 => self.for_each_place(
                #[inline(always)]
                |place, unknown| {
                    add(unknown, T::of(1.0), &std::mem::replace(&mut buffer[place], V::ZERO));
                },
            ),
            _ => self.for_each_place(
                #[inline(always)]
                |place, unknown| {
                    let term = std::mem::replace(&mut buffer[place], V::ZERO);
                    for i in 0..TIME_WIDTH {
                        add(unknown + i * components, self.in_time[i], &term);
                    }
                },
            ),
        }
    }
}
