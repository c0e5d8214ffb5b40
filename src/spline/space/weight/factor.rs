//! What multiplies the splines so that their field is tangent to the walls.

use super::ramp::{Ramp, guarded_inverse, is_no_slip, sticking};
use crate::jet::Jet;
use crate::spline::space::flux::inner;

#[derive(Clone, Copy)]
pub(in crate::spline::space) enum Factor<J> {
    One,
    Scalar(J),
    Matrix([[J; 3]; 3]),
}

impl<J: Jet> Factor<J> {
    pub(in crate::spline::space) fn entry(&self, i: usize, j: usize) -> Option<J> {
        match self {
            Self::One => (i == j).then(|| J::constant(1.0)),
            Self::Scalar(scalar) => (i == j).then_some(*scalar),
            Self::Matrix(matrix) => Some(matrix[i][j]),
        }
    }

    pub(in crate::spline::space) fn times(self, factor: J) -> Self {
        match self {
            Self::One => Self::Scalar(factor),
            Self::Scalar(scalar) => Self::Scalar(scalar * factor),
            Self::Matrix(matrix) => Self::Matrix(symmetric(|i, j| matrix[i][j] * factor)),
        }
    }
}

/// For a vector potential.
pub(super) fn normal_factor<J: Jet>(ramps: &[Ramp<J>]) -> Factor<J> {
    let mut whole = sticking(ramps);
    let mut matrix = symmetric(|i, j| whole * f64::from(i == j));
    for Ramp { level_set, normal, height, .. } in ramps {
        // At a crease the normal has no derivative, and no flow needs this part there.
        let share = (whole - whole * *height) * f64::from(!level_set.is_creased);
        let along = normal.map(|n| n * share);
        matrix = symmetric(|i, j| matrix[i][j] * *height + along[i] * normal[j]);
        whole = whole * *height;
    }
    Factor::Matrix(matrix)
}

/// Between two walls that face each other, the normal part of a vector potential has the weight
/// 1 − (1 − w₁)(1 − w₂), which fades with the gap. That part carries the flow along the gap, so the
/// weight is divided out. The cosine's fourth power lets this set in smoothly.
pub(super) fn gap_gains<J: Jet>(ramps: &[Ramp<J>]) -> impl Iterator<Item = J> {
    let pairs = ramps.iter().enumerate().flat_map(|(i, a)| ramps[..i].iter().map(move |b| (a, b)));
    pairs.filter_map(|(a, b)| {
        let (n, m) = (*a.normal, *b.normal);
        let facing = Some(inner(n, m)).filter(|own| own.value() < 0.0)?;
        let cosine = facing * 2.0 / (inner(n, n) + inner(m, m));
        let square = cosine * cosine;
        Some(guarded_inverse(-(square * square) * (-a.height + 1.0) * (-b.height + 1.0) + 1.0))
    })
}

/// The inverse is built wall by wall with the Sherman–Morrison formula, which stays finite on them.
pub(super) fn tangent_factor<J: Jet>(ramps: &[Ramp<J>]) -> Factor<J> {
    let slipping = ramps.iter().filter(|ramp| !is_no_slip(ramp.level_set));
    let matrix = slipping.fold(None, |matrix: Option<[[J; 3]; 3]>, Ramp { normal, height, .. }| {
        let matrix = matrix.unwrap_or_else(identity);
        let (image, rest) = (matrix.map(|row| inner(row, **normal)), -*height + 1.0);
        // The last term is for corners where more walls meet than there are dimensions.
        let scale = rest / (*height + rest * inner(image, **normal) + 1e-15);
        Some(symmetric(|i, j| matrix[i][j] - image[i] * image[j] * scale))
    });
    matrix.map_or(Factor::One, Factor::Matrix).times(sticking(ramps))
}

fn symmetric<J: Jet>(entry: impl Fn(usize, usize) -> J) -> [[J; 3]; 3] {
    let [a, b, c, d, e, f] =
        [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)].map(|(i, j)| entry(i, j));
    [[a, b, c], [b, d, e], [c, e, f]]
}

fn identity<J: Jet>() -> [[J; 3]; 3] {
    symmetric(|i, j| J::constant(f64::from(i == j)))
}
