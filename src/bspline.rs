//! Uniform B-splines (de Boor, 2001), as polynomials in the position within one knot interval.

use crate::linalg::Real;

/// The knot intervals that a quartic covers, and so the splines that are not zero on one.
pub(crate) const WIDTH: usize = 5;

/// A row for each power and a column for each spline, to be multiplied by [`QUARTIC_SCALE`].
pub(crate) const QUARTIC: [[f64; WIDTH]; WIDTH] = [
    [1., 11., 11., 1., 0.],
    [-4., -12., 12., 4., 0.],
    [6., -6., -6., 6., 0.],
    [-4., 12., -12., 4., 0.],
    [1., -4., 6., -4., 1.],
];
pub(crate) const QUARTIC_SCALE: f64 = 1.0 / 24.0;

pub(crate) const CUBIC: [[f64; 4]; 4] =
    [[1., 4., 1., 0.], [-3., 0., 3., 0.], [3., -6., 3., 0.], [-1., 3., -3., 1.]];
pub(crate) const CUBIC_SCALE: f64 = 1.0 / 6.0;

/// The Taylor coefficients at `t` of polynomials given power by power, times `scale`, by repeated
/// use of Horner's rule. They are laid out as the powers are.
#[inline(always)]
pub(crate) fn taylor<T: Real, const N: usize, const M: usize>(
    powers: &[[f64; M]; N],
    scale: f64,
    t: [T; M],
) -> [[T; M]; N] {
    let mut table = [[T::of(0.0); M]; N];
    for k in 0..N {
        for i in 0..M {
            table[k][i] = T::of(powers[k][i] * scale);
        }
    }
    for done in 0..N - 1 {
        for k in (done..N - 1).rev() {
            let above = table[k + 1];
            for i in 0..M {
                table[k][i] += above[i] * t[i];
            }
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check<const N: usize>(powers: &[[f64; N]; N], scale: f64) {
        for (order, row) in taylor(powers, scale, [0.3; N]).iter().enumerate() {
            assert!((row.iter().sum::<f64>() - f64::from(order == 0)).abs() < 1e-15);
        }
        // Each piece ends where the one before it in the table starts.
        let [start, end] = [0.0, 1.0].map(|t| taylor(powers, 1.0, [t; N]));
        for (start, end) in start.iter().zip(end).take(N - 1) {
            assert_eq!((&end[1..], end[0], start[N - 1]), (&start[..N - 1], 0.0, 0.0));
        }
    }

    #[test]
    fn the_splines_sum_to_one_and_join_with_all_but_their_last_derivative() {
        check(&QUARTIC, QUARTIC_SCALE);
        check(&CUBIC, CUBIC_SCALE);
    }
}
