//! Gram sums for frames that have nearly the same sample positions.
//!
//! ΦᵀΦ of one frame is kept. Another frame subtracts the rows it lacks and adds those it has
//! besides, so a changing mask costs only its changes.

use std::collections::HashMap;

use super::Sums;
use crate::linalg::{self, Matrix};
use crate::polynomial::basis::Space;
use crate::samples::Samples;

pub(in crate::polynomial) struct SharedGrid {
    row_at: HashMap<Vec<u64>, usize>,
    values: Matrix,
    gram: Matrix,
}

impl SharedGrid {
    pub(in crate::polynomial) fn new(space: &Space, frame: &Samples) -> Self {
        let scalars = space.scalars();
        let pieces =
            scalars.in_pieces(&space.region.relative(&frame.positions), |_, values| values);
        let values = linalg::stack_owned(&pieces);
        let row_at = (0..frame.len())
            .map(|i| (frame.position(i).iter().map(|x| x.to_bits()).collect(), i))
            .collect();
        Self { row_at, gram: linalg::gram(values.as_ref()), values }
    }

    /// None if the frame has too little in common with the grid. Rows with a sigma other than one
    /// count as changes.
    pub(in crate::polynomial) fn sums(&self, space: &Space, frame: &Samples) -> Option<Sums> {
        let (rows, n) = self.values.shape();
        let (mut present, mut on_grid) = (vec![false; rows], Matrix::zeros(rows, frame.width()));
        let (mut extra, mut key) = (Vec::new(), Vec::new());
        for i in 0..frame.len() {
            key.clear();
            key.extend(frame.position(i).iter().map(|x| x.to_bits()));
            match self.row_at.get(&key) {
                Some(&row) if !present[row] && frame.root_weight(i) == 1.0 => {
                    present[row] = true;
                    frame
                        .value(i)
                        .iter()
                        .enumerate()
                        .for_each(|(c, &value)| on_grid[(row, c)] = value);
                }
                _ => extra.push(i),
            }
        }
        let missing: Vec<usize> = (0..rows).filter(|&row| !present[row]).collect();
        if 2 * (missing.len() + extra.len()) > frame.len() {
            return None;
        }
        let mut gram = self.gram.clone();
        let lacking = Matrix::from_fn(missing.len(), n, |i, j| self.values[(missing[i], j)]);
        linalg::add_lower_product(&mut gram, -1.0, lacking.as_ref(), lacking.as_ref());
        // Subtraction leaves the rounding of what it removed, which must not dwarf what remains.
        if 4.0 * linalg::trace(gram.as_ref()) < linalg::trace(self.gram.as_ref()) {
            return None;
        }
        let mut sums = Sums::zero(n, frame.width());
        sums.all.get_mut(..n, ..n).copy_from(gram);
        linalg::add_product(
            sums.all.get_mut(n.., ..n),
            1.0,
            on_grid.transpose(),
            self.values.as_ref(),
        );
        sums.all[(n, n)] = linalg::squared_norm(on_grid.as_ref());
        sums.add_samples(space, &frame.select(extra));
        linalg::mirror_lower(&mut sums.all);
        Some(sums)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Domain, Engine, FitOptions, Fitter};

    #[test]
    fn frames_with_changing_masks_fit_as_they_would_alone() {
        let frame = |mask: usize| {
            let kept = (0..900).filter(|i| i % 17 != mask);
            let points: Vec<[f64; 2]> =
                kept.map(|i| [i % 30, i / 30].map(|c| (c as f64 + 0.5) / 30.0)).collect();
            let values: Vec<[f64; 2]> =
                points.iter().map(|p| [(5.0 * p[1]).sin(), (p[0] * mask as f64).cos()]).collect();
            Samples::velocities(&points, &values).unwrap()
        };
        let square = Domain::cuboid(&[0.0, 0.0], &[1.0, 1.0]).unwrap();
        let options = FitOptions::default().with_degree(8).with_engine(Engine::Buchberger);
        let shared = Fitter::new(&square, &options).unwrap();
        for mask in 0..5 {
            let together = shared.fit(&[frame(mask)]).unwrap();
            let alone = crate::fit(&square, &[frame(mask)], &options).unwrap();
            let [a, b] =
                [&together, &alone].map(|fit| &fit.field.polynomial().unwrap().coefficients);
            assert!((a - b).amax() < 1e-13);
        }
    }
}
