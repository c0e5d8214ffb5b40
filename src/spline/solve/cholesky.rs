//! The normal equations by multifrontal Cholesky factorisation (Duff and Reid, 1983; Liu, 1992), on
//! the dissection's tree.
//!
//! An unknown is eliminated at the lowest node that has all its rows. A node's front is what it
//! eliminates and then what it shares with the rest of the tree, and all its work is dense.

use std::ops::Range;
use std::sync::OnceLock;

use super::system::System;
use crate::linalg::{self, LANES, Lanes, Matrix};
use crate::spline::space::{BLANKS, Space};
use crate::{Error, Result, progress};

const UNUSED: u32 = u32::MAX;

/// The shape of a factorisation, which does not depend on weights or prior.
pub(crate) struct Fronts {
    /// The unknowns that have rows, in the order of their elimination.
    order: Vec<u32>,
    /// Each unknown's place in that order.
    places: Vec<u32>,
    /// For each node, the places of its front, ascending, and those that it eliminates.
    fronts: Vec<(Vec<u32>, Range<usize>)>,
    pub(crate) multiplications: f64,
}

impl Fronts {
    pub(crate) fn new(space: &Space, system: &System) -> Self {
        let (nodes, mut spans) = (&system.tree.nodes, vec![(UNUSED, UNUSED); space.unknowns]);
        let mut columns = vec![Vec::new(); system.tiles.len()];
        for ((tile, columns), leaf) in system.tiles.iter().zip(&mut columns).zip(0..) {
            tile.for_each_unknown(&space.lattices, |unknown| {
                let (first, last) = spans[unknown];
                if last != leaf && unknown >= BLANKS {
                    spans[unknown] = (first.min(leaf), leaf);
                    columns.push(unknown);
                }
            });
        }
        let mut owned = vec![Vec::new(); nodes.len()];
        for (&(first, last), unknown) in spans.iter().zip(0..).filter(|(span, _)| span.0 != UNUSED)
        {
            let holds =
                |&n: &usize| [first, last].iter().all(|&l| nodes[n].leaves.contains(&(l as usize)));
            let descent = std::iter::successors(Some(nodes.len() - 1), |&node| {
                nodes[node].children?.into_iter().find(holds)
            });
            owned[descent.last().unwrap_or(0)].push(unknown);
        }
        let (order, mut places) = (owned.concat(), vec![UNUSED; space.unknowns]);
        order.iter().zip(0..).for_each(|(&unknown, place)| places[unknown as usize] = place);
        let mut whole = Self { order, places, fronts: Vec::new(), multiplications: 0.0 };
        for (node, own) in nodes.iter().zip(&owned) {
            let mut front: Vec<u32> = match node.children {
                Some(children) => children.map(|child| whole.shared(child)).concat(),
                None => columns[node.leaves.start].iter().map(|&u| whole.places[u]).collect(),
            };
            front.sort();
            front.dedup();
            let rows = node.children.map_or(system.tiles[node.leaves.start].rows(), |_| 0);
            let (size, rest) = (front.len() as f64, (front.len() - own.len()) as f64);
            whole.multiplications +=
                (size.powi(3) - rest.powi(3)) / 6.0 + size * size * rows as f64 / 2.0;
            let start = whole.fronts.last().map_or(0, |(_, before)| before.end);
            whole.fronts.push((front, start..start + own.len()));
        }
        whole
    }

    /// Of a factor, and of the largest update on the way to it.
    pub(crate) fn bytes(&self) -> f64 {
        let panels: usize = self.fronts.iter().map(|(front, own)| front.len() * own.len()).sum();
        let updates = (0..self.fronts.len()).map(|node| self.shared(node).len().pow(2));
        (size_of::<f64>() * (panels + updates.max().unwrap_or(0))) as f64
    }

    /// The places that a node hands up to its parent.
    fn shared(&self, node: usize) -> &[u32] {
        let (front, own) = &self.fronts[node];
        &front[own.len()..]
    }
}

pub(crate) struct Factor<'a> {
    fronts: &'a Fronts,
    precisions: &'a [f64],
    /// For each node, the columns of the triangle that it eliminates, with a row for its front.
    panels: Vec<OnceLock<Matrix>>,
}

struct Assembly<'a, 'f> {
    factor: Factor<'f>,
    space: &'a Space,
    system: &'a System,
    root_weights: &'a [Vec<f64>],
    /// The share by which the diagonal is raised, to outweigh rounding.
    ridge: f64,
}

impl<'a> Factor<'a> {
    /// Of AᵀWA + diag(`precisions`).
    pub(crate) fn new(
        space: &Space,
        system: &System,
        fronts: &'a Fronts,
        root_weights: &[Vec<f64>],
        precisions: &'a [f64],
    ) -> Result<Self> {
        for ridge in [1e-14, 1e-12, 1e-9] {
            progress::check()?;
            let panels = vec![OnceLock::new(); fronts.fronts.len()];
            let factor = Self { fronts, precisions, panels };
            let assembly = Assembly { factor, space, system, root_weights, ridge };
            if assembly.eliminate(fronts.fronts.len() - 1).is_some() {
                return Ok(assembly.factor);
            }
        }
        Err(Error::failure(
            "the spline's equations are beyond double precision; rescale the samples",
        ))
    }

    /// Replaces the right-hand sides by the solutions.
    pub(crate) fn solve(&self, vector: &mut [Lanes<f64>]) {
        let Fronts { order, places, fronts, .. } = self.fronts;
        let mut ordered: Vec<Lanes<f64>> = order.iter().map(|&u| vector[u as usize]).collect();
        let nodes = || {
            fronts.iter().zip(&self.panels).flat_map(|(front, panel)| Some((front, panel.get()?)))
        };
        let passes =
            nodes().map(|node| (node, true)).chain(nodes().rev().map(|node| (node, false)));
        for (((front, own), panel), is_forward) in
            passes.filter(|(((_, own), _), _)| !own.is_empty())
        {
            let mut part =
                Matrix::from_fn(front.len(), LANES, |i, k| ordered[front[i] as usize].0[k]);
            let (mut top, mut rest) = part.split_at_row_mut(own.len());
            let (triangle, below) = panel.split_at_row(own.len());
            if is_forward {
                linalg::solve_lower(triangle, top.as_mut());
                linalg::add_product(rest.as_mut(), -1.0, below, top.as_ref());
            } else {
                linalg::add_product(top.as_mut(), -1.0, below.transpose(), rest.as_ref());
                linalg::solve_upper(triangle.transpose(), top);
            }
            for (i, &place) in
                front.iter().enumerate().take(if is_forward { usize::MAX } else { own.len() })
            {
                ordered[place as usize] = Lanes::from_fn(|k| part[(i, k)]);
            }
        }
        for ((entry, &place), precision) in vector.iter_mut().zip(places).zip(self.precisions) {
            *entry =
                ordered.get(place as usize).copied().unwrap_or(entry.scaled(precision.recip()));
        }
    }
}

impl Assembly<'_, '_> {
    /// Factorises a subtree. Returns the lower triangle of what it adds to the places it shares.
    fn eliminate(&self, node: usize) -> Option<Matrix> {
        let Factor { fronts, precisions, panels } = &self.factor;
        let ((front, own), children) =
            (&fronts.fronts[node], self.system.tree.nodes[node].children);
        let updates =
            children.map(|[a, b]| linalg::both(|| self.eliminate(a), || self.eliminate(b)));
        let (count, rest) = (own.len(), front.len() - own.len());
        let (mut panel, mut update) =
            (Matrix::zeros(front.len(), count), Matrix::zeros(rest, rest));
        match children.zip(updates) {
            Some((children, (first, second))) => {
                for (child, part) in children.into_iter().zip([first?, second?]) {
                    extend_add(&part, fronts.shared(child), front, &mut panel, &mut update);
                }
            }
            None => self.add_rows(node, &mut panel, &mut update),
        }
        for (i, &unknown) in fronts.order[own.clone()].iter().enumerate() {
            panel[(i, i)] += precisions[unknown as usize];
        }
        let (mut triangle, mut below) = panel.split_at_row_mut(count);
        linalg::cholesky_in_place(triangle.as_mut())?;
        linalg::solve_lower(triangle.as_ref(), below.as_mut().transpose_mut());
        linalg::add_lower_square(update.as_mut(), -1.0, below.as_ref());
        panels[node].set(panel).ok()?;
        Some(update)
    }

    fn add_rows(&self, node: usize, panel: &mut Matrix, update: &mut Matrix) {
        let (fronts, tile) = (self.factor.fronts, self.system.tree.nodes[node].leaves.start);
        let (front, rows) = (&fronts.fronts[node].0, self.system.tiles[tile].rows());
        // Blanks go to a last column, and the rows that an observation lacks add zeros to the next.
        let mut columns = vec![front.len() as u32; self.space.unknowns];
        front
            .iter()
            .zip(0..)
            .for_each(|(&place, i)| columns[fronts.order[place as usize] as usize] = i);
        let height = rows + 4;
        let mut entries = vec![0.0; (front.len() + 1) * height];
        self.system.entries(
            &self.space.lattices,
            tile,
            &self.root_weights[tile],
            #[inline(always)]
            |row, unknown, terms| {
                let entries = &mut entries[columns[unknown] as usize * height + row..][..4];
                (0..4).for_each(|k| entries[k] += terms[k]);
            },
        );
        let count = panel.ncols();
        let (own, shared) =
            linalg::rows(&entries, height).get(..front.len(), ..rows).split_at_row(count);
        let (triangle, below) = panel.split_at_row_mut(count);
        linalg::add_lower_square(triangle, 1.0, own);
        linalg::add_product(below, 1.0, shared, own.transpose());
        linalg::add_lower_square(update.as_mut(), 1.0, shared);
        (0..count).for_each(|i| panel[(i, i)] *= 1.0 + self.ridge);
        (0..update.ncols()).for_each(|i| update[(i, i)] *= 1.0 + self.ridge);
    }
}

/// Adds a child's update, on the places `from`, to the two parts of its parent's front.
fn extend_add(part: &Matrix, from: &[u32], front: &[u32], panel: &mut Matrix, update: &mut Matrix) {
    let (count, mut at) = (panel.ncols(), 0);
    let find = |place: &u32| {
        at += front[at..].iter().take_while(|other| *other < place).count();
        at
    };
    let targets: Vec<usize> = from.iter().map(find).collect();
    for (j, &target) in targets.iter().enumerate() {
        let (column, top) = match target.checked_sub(count) {
            Some(shared) => (update.col_as_slice_mut(shared), count),
            None => (panel.col_as_slice_mut(target), 0),
        };
        for (i, entry) in targets[j..].iter().zip(&part.col_as_slice(j)[j..]) {
            column[i.wrapping_sub(top)] += entry;
        }
    }
}
