//! The characteristic polynomial of the closed walls' hyperplanes, by deletion and restriction:
//! χ(A) = χ(A without H) − χ(A restricted to H).

use super::Hypersurfaces;
use super::hypersurfaces::eliminate;
use crate::Result;
use crate::algebra::integral;
use crate::algebra::number::{NumberField, Real};
use crate::syzygy::Deadline;

impl Hypersurfaces {
    /// Highest power first. None if a closed wall is curved.
    pub(super) fn characteristic_polynomial(&self, deadline: Deadline) -> Result<Option<Vec<i64>>> {
        let rows = self.closed().map(|wall| self.rows.get(wall).cloned()).collect::<Option<_>>();
        let mut sizes = vec![0; self.dimension + 1];
        let Some(rows) = rows else { return Ok(None) };
        count(&self.field, rows, &mut sizes, deadline)?;
        Ok(Some(sizes.iter().zip([1, -1].iter().cycle()).map(|(n, sign)| n * sign).collect()))
    }
}

/// The number of bounded regions is |χ(1)| (Zaslavsky, 1975), unless the normals fail to span. Then
/// χ(0) = 0, and no region is bounded.
pub(super) fn bounded_regions(characteristic: &[i64]) -> usize {
    match characteristic.last() {
        Some(0) => 0,
        _ => characteristic.iter().sum::<i64>().unsigned_abs() as usize,
    }
}

/// Adds the sizes of the coefficients of χ. Rows may repeat, or have no normal.
fn count(
    field: &NumberField,
    rows: Vec<Vec<Real>>,
    sizes: &mut [i64],
    deadline: Deadline,
) -> Result<()> {
    deadline.check()?;
    let pivot = |row: &[Real]| row[..row.len() - 1].iter().position(|c| !c.is_zero());
    let mut planes: Vec<(usize, Vec<Real>)> = Vec::new();
    for row in rows {
        if let Some(v) = pivot(&row) {
            let scale = row[v].inverse();
            let plane = (v, integral(&row.iter().map(|c| c * &scale).collect::<Vec<_>>()));
            if !planes.contains(&plane) {
                planes.push(plane);
            }
        }
    }
    sizes[0] += 1;
    planes.iter().enumerate().try_for_each(|(index, (v, cut))| {
        let restrict = |(_, plane): &(usize, Vec<Real>)| {
            let mut row = eliminate(field, (&cut[*v], plane), (&plane[*v], cut));
            row.remove(*v);
            row
        };
        // On a line, distinct points do not meet.
        let earlier = if cut.len() == 2 { &[] } else { &planes[..index] };
        count(field, earlier.iter().map(restrict).collect(), &mut sizes[1..], deadline)
    })
}
