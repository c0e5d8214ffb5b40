//! Conjugate gradients (Hestenes and Stiefel, 1952) for Ax = b, with A symmetric and positive
//! definite, and a diagonal preconditioner. Each of the `N` lanes of the vectors is a system of its
//! own. The caller takes the steps, and so decides when to stop.

use super::lanes::{LANES, Lanes, Real, Vector};
use super::threads::each;

/// The entries that a thread takes at one go.
const CHUNK: usize = 1 << 14;

/// An entry of `N` vectors side by side.
pub(crate) trait Entry<const N: usize>: Vector {
    fn lane(&self, k: usize) -> Self::Real;
    fn from_lanes(lane: impl Fn(usize) -> Self::Real) -> Self;
}

impl Entry<1> for f64 {
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    fn from_lanes(lane: impl Fn(usize) -> f64) -> Self {
        lane(0)
    }
}

impl Entry<LANES> for Lanes<f32> {
    #[inline(always)]
    fn lane(&self, k: usize) -> f32 {
        self.0[k]
    }

    #[inline(always)]
    fn from_lanes(lane: impl Fn(usize) -> f32) -> Self {
        Self::from_fn(lane)
    }
}

pub(crate) struct ConjugateGradients<V: Entry<N>, const N: usize> {
    solution: Vec<V>,
    residual: Vec<V>,
    direction: Vec<V>,
    /// The inverse of the preconditioner.
    scales: Vec<V::Real>,
    squared_residual: [f64; N],
}

impl<V: Entry<N>, const N: usize> ConjugateGradients<V, N> {
    /// `residual` is b − A·`start`.
    pub(crate) fn new(start: Vec<V>, residual: Vec<V>, scales: Vec<V::Real>) -> Self {
        let (direction, squared_residual) = (vec![V::ZERO; start.len()], [0.0; N]);
        let mut solver = Self { solution: start, residual, direction, scales, squared_residual };
        solver.turn();
        solver
    }

    /// In the norm of the inverse preconditioner.
    pub(crate) fn squared_residual(&self) -> [f64; N] {
        self.squared_residual
    }

    /// `multiply` applies A. Returns by how much xᵀAx − 2bᵀx has fallen.
    pub(crate) fn step<I: AsRef<[V]>>(&mut self, multiply: impl FnOnce(&[V]) -> I) -> [f64; N] {
        let (image, before) = (multiply(&self.direction), self.squared_residual);
        let pairs = || self.direction.chunks(CHUNK).zip(image.as_ref().chunks(CHUNK));
        let curvatures =
            each(pairs(), |(p, q)| sums(p.iter().zip(*q), |(p, q), k| q.lane(k) * p.lane(k)));
        let lengths: [V::Real; N] = ratios(before, total(curvatures));
        let changed = self.solution.chunks_mut(CHUNK).zip(self.residual.chunks_mut(CHUNK));
        each(changed.zip(pairs()), |((x, r), (p, q))| {
            for ((x, r), (p, q)) in x.iter_mut().zip(&mut **r).zip(p.iter().zip(*q)) {
                *x = V::from_lanes(|k| x.lane(k) + lengths[k] * p.lane(k));
                *r = V::from_lanes(|k| r.lane(k) - lengths[k] * q.lane(k));
            }
        });
        self.turn();
        std::array::from_fn(|k| lengths[k].wide() * before[k])
    }

    pub(crate) fn into_solution(self) -> Vec<V> {
        self.solution
    }

    /// Finds the next direction.
    fn turn(&mut self) {
        let scaled = || self.residual.chunks(CHUNK).zip(self.scales.chunks(CHUNK));
        let squared = total(each(scaled(), |(r, scales)| {
            sums(r.iter().zip(*scales), |(r, &scale), k| r.lane(k) * r.lane(k) * scale)
        }));
        let kept: [V::Real; N] = ratios(squared, self.squared_residual);
        each(self.direction.chunks_mut(CHUNK).zip(scaled()), |(p, (r, scales))| {
            for (p, (r, &scale)) in p.iter_mut().zip(r.iter().zip(*scales)) {
                *p = V::from_lanes(|k| r.lane(k) * scale + kept[k] * p.lane(k));
            }
        });
        self.squared_residual = squared;
    }
}

/// In double precision, whatever that of the terms.
#[inline(always)]
fn sums<I: Copy, T: Real, const N: usize>(
    items: impl Iterator<Item = I>,
    term: impl Fn(I, usize) -> T,
) -> [f64; N] {
    let mut sums = [0.0; N];
    for item in items {
        (0..N).for_each(|k| sums[k] += term(item, k).wide());
    }
    sums
}

fn total<const N: usize>(parts: Vec<[f64; N]>) -> [f64; N] {
    sums(parts.iter(), |part, k| part[k])
}

/// Zero for a lane that has nothing left to solve.
fn ratios<T: Real, const N: usize>(above: [f64; N], below: [f64; N]) -> [T; N] {
    std::array::from_fn(|k| T::of(if below[k] > 0.0 { above[k] / below[k] } else { 0.0 }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    #[test]
    fn as_many_steps_as_unknowns_solve_a_system_and_their_gains_add_up() {
        let (matrix, right) =
            ([[4.0, 1.0, 0.0], [1.0, 3.0, -1.0], [0.0, -1.0, 2.0]], [6.0, 4.0, 4.0]);
        let mut solver = ConjugateGradients::new(vec![0.0; 3], right.into(), vec![0.25, 0.3, 0.5]);
        let gains = [(); 3].map(|()| solver.step(|x| matrix.map(|row| dot(&row, x))));
        let solution = solver.into_solution();
        assert!(solution.iter().zip([1.0, 2.0, 3.0]).all(|(x, known)| (x - known).abs() < 1e-13));
        assert!((gains.map(|[gain]| gain).iter().sum::<f64>() - 26.0).abs() < 1e-12);
    }
}
