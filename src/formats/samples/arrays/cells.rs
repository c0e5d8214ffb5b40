//! The cells of a mesh, as far as it takes to find their centres.

use super::array::{Numbers, offsets, product};
use crate::{Error, Result};

pub(crate) enum Cells {
    /// The number of nodes along each axis. The first runs fastest.
    Lattice([usize; 3]),
    /// The nodes of all cells, counted from 0, and where each cell's end.
    Listed { nodes: Vec<usize>, ends: Vec<usize> },
}

impl Cells {
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Lattice(sizes) => product(&sizes.map(|size| size.max(2) - 1)),
            Self::Listed { ends, .. } => ends.len(),
        }
    }

    /// The mean over each cell's nodes, of `width` numbers a node.
    pub(crate) fn centres(&self, at_nodes: &Numbers, width: usize) -> Result<Numbers> {
        let faulty = || Error::input("the file is damaged: its cells do not match its nodes");
        let (count, mut centres) = (at_nodes.values.len() / width, Vec::new());
        let mut add = |first: usize, nodes: &[usize]| {
            if nodes.iter().any(|node| first.saturating_add(*node) >= count) {
                return Err(faulty());
            }
            let sum =
                |q| nodes.iter().map(|n| at_nodes.values[(first + n) * width + q]).sum::<f64>();
            centres.extend((0..width).map(|q| sum(q) / nodes.len() as f64));
            Ok(())
        };
        match self {
            Self::Lattice(sizes) if product(sizes) != count || count == 0 => return Err(faulty()),
            &Self::Lattice([i, j, k]) => {
                let (sizes, strides) = ([k, j, i], [i * j, i, 1]);
                let corners = offsets(&sizes.map(|size| 0..size.min(2)), &strides);
                let firsts = offsets(&sizes.map(|size| 0..size.max(2) - 1), &strides);
                firsts.into_iter().try_for_each(|first| add(first, &corners))?;
            }
            Self::Listed { nodes, ends } => {
                for (&start, &end) in [0].iter().chain(ends).zip(ends) {
                    add(0, nodes.get(start..end).ok_or_else(faulty)?)?;
                }
            }
        }
        Ok(at_nodes.with_values(centres))
    }
}
