//! Products with a factor that is nearly all zeros, as the bases and derivatives in a box are. It is
//! stored like any other matrix, and recognised when it is used.

use super::{Matrix, View, ViewMut, add_scaled, in_pieces};

/// The dense kernels do about this many multiplications in the time of one here.
const ADVANTAGE_OF_DENSE: usize = 12;
/// With a thinner factor, looking for zeros costs as much as multiplying by them.
const LEAST_SIDE: usize = 24;
const ROWS_AT_ONCE: usize = 48;

/// sum += factor · left · right, if either is sparse. Returns whether one was.
pub(super) fn try_add_product(sum: ViewMut, factor: f64, left: View, right: View) -> bool {
    if left.nrows().min(left.ncols()).min(right.ncols()) < LEAST_SIDE {
        return false;
    }
    if let Some(entries) = sparse_entries(right) {
        add_product(sum, factor, left, &entries);
    } else if let Some(entries) = sparse_entries(left.transpose()) {
        add_product(sum.transpose_mut(), factor, right.transpose(), &entries);
    } else {
        return false;
    }
    true
}

/// Row, column and value of those that are not zero, unless they are too many.
fn sparse_entries(matrix: View) -> Option<Vec<(usize, usize, f64)>> {
    let (rows, columns) = matrix.shape();
    // A cross through the middle tells nearly every dense matrix at a glance.
    let cross = matrix.col(columns / 2).iter().chain(matrix.row(rows / 2).iter());
    if 4 * cross.filter(|x| **x != 0.0).count() > rows + columns {
        return None;
    }
    let by_rows = matrix.col_stride().abs() < matrix.row_stride().abs();
    let lines = if by_rows { matrix.transpose() } else { matrix };
    let mut entries = Vec::new();
    for (j, line) in lines.col_iter().enumerate() {
        for (i, &x) in line.iter().enumerate().filter(|(_, x)| **x != 0.0) {
            entries.push(if by_rows { (j, i, x) } else { (i, j, x) });
        }
        if entries.len() * ADVANTAGE_OF_DENSE > rows * columns {
            return None;
        }
    }
    Some(entries)
}

fn add_product(mut sum: ViewMut, factor: f64, dense: View, entries: &[(usize, usize, f64)]) {
    let width = sum.ncols();
    let panels = in_pieces(dense.nrows(), ROWS_AT_ONCE, |rows| {
        let (from, mut to) =
            (dense.get(rows.clone(), ..).to_owned(), Matrix::zeros(rows.len(), width));
        for &(i, j, value) in entries {
            let terms = to.col_as_slice_mut(j).iter_mut().zip(from.col_as_slice(i));
            terms.for_each(|(sum, x)| *sum += value * x);
        }
        (rows, to)
    });
    for (rows, panel) in panels {
        add_scaled(sum.as_mut().get_mut(rows, ..), factor, panel.as_ref());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparse_factor_on_either_side_gives_the_dense_product() {
        let dense = Matrix::from_fn(70, 70, |i, j| ((3 * i + j * j) as f64).sin());
        let sparse =
            Matrix::from_fn(70, 101, |i, j| f64::from((i + 2 * j) % 31 == 0) * dense[(i, 1)]);
        for (left, right) in
            [(dense.as_ref(), sparse.as_ref()), (sparse.transpose(), dense.transpose())]
        {
            let mut sum = left * right;
            assert!(try_add_product(sum.as_mut(), -1.0, left, right));
            assert!(sum.norm_max() < 1e-14);
        }
        assert!(!try_add_product(dense.clone().as_mut(), 1.0, dense.as_ref(), dense.as_ref()));
    }
}
