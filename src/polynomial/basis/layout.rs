//! Fields as columns of coefficients. Row i·d + q belongs to polynomial i and component q, so a
//! field of lower degree is a prefix of the column.

use crate::linalg::{Matrix, View};

/// One component of the fields, as scalar polynomials.
pub(super) fn component(fields: View, d: usize, q: usize) -> Matrix {
    Matrix::from_fn(fields.nrows() / d, fields.ncols(), |i, j| fields[(i * d + q, j)])
}

pub(super) fn components(fields: View, d: usize) -> Vec<Matrix> {
    (0..d).map(|q| component(fields, d, q)).collect()
}

pub(super) fn interleave(components: &[Matrix]) -> Matrix {
    let (d, (rows, columns)) = (components.len(), components[0].shape());
    let mut fields = Matrix::zeros(d * rows, columns);
    for j in 0..columns {
        for (q, component) in components.iter().enumerate() {
            let slots = fields.col_as_slice_mut(j).iter_mut().skip(q).step_by(d);
            slots.zip(component.col_as_slice(j)).for_each(|(slot, value)| *slot = *value);
        }
    }
    fields
}
