//! Where an equation needs finer splines: in the fewest cells that hold most of its penalty
//! (Dörfler, 1996).

use std::collections::BTreeSet;

use super::residuals::Residuals;
use crate::spline::learn::Limits;
use crate::spline::space::{Lattice, Layer, MOST_LATTICES, Patch, Space};

/// The share of the penalty that those cells hold.
const BULK: f64 = 0.7;

/// Of the velocity, coarse ones first. The unknowns are counted twice, for the scalar fields.
pub(super) fn finer_splines(space: &Space, residuals: &Residuals, limits: Limits) -> Vec<Patch> {
    let mut penalties = residuals.penalties();
    let cells = residuals.points.chunk_by(|a, b| a.cell.0 == b.cell.0);
    let mut cells =
        Vec::from_iter(cells.map(|cell| (penalties.by_ref().take(cell.len()).sum::<f64>(), cell)));
    cells.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut left, mut unknowns) =
        (BULK * cells.iter().map(|cell| cell.0).sum::<f64>(), space.unknowns);
    let mut patches: Vec<(Lattice, BTreeSet<usize>)> = Vec::new();
    for (penalty, points) in cells {
        if left <= 0.0
            || unknowns >= limits.unknowns
            || 2 * (space.lattices.len() + 5 * patches.len()) > MOST_LATTICES
        {
            break;
        }
        left -= penalty;
        let layer = finer(points[0].finest, limits);
        if layer.level > limits.level || !layer.fits(&space.walls.scaling) {
            continue;
        }
        let index = patches.iter().position(|(own, _)| own.layer == layer).unwrap_or_else(|| {
            patches.push((space.inactive_lattice(layer), BTreeSet::new()));
            patches.len() - 1
        });
        let (lattice, indices) = &mut patches[index];
        let scaling = &space.walls.scaling;
        let covering = points.iter().flat_map(|p| lattice.covering(scaling.local(&p.position)));
        let covering = covering.filter(|&index| scaling.is_on_active_side(&lattice.center(index)));
        for basis_index in space.inactive_among(layer, covering) {
            unknowns += 2 * lattice.dofs_per_index() * usize::from(indices.insert(basis_index));
        }
    }
    patches.sort_by_key(|(lattice, _)| lattice.layer.level);
    patches.retain(|(_, indices)| !indices.is_empty());
    patches.into_iter().map(|(lattice, indices)| (lattice.layer, Vec::from_iter(indices))).collect()
}

/// Halves a cell's longest side. Finer eddies pass sooner, so its time step is halved too.
fn finer(Layer { level, stretch, time_level, .. }: Layer, limits: Limits) -> Layer {
    let time_level = limits.time_level.min(time_level + u8::from(time_level > 0));
    Layer { time_level, ..Layer::steady(level + 1 - stretch.into_iter().fold(0, u8::max)) }
}
