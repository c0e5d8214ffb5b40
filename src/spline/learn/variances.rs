//! A network of log-variances, and how the evidence moves it.
//!
//! A node is its mean, plus a weighted sum of earlier nodes, plus a Gaussian innovation of its own.
//! MacKay's rule multiplies a variance by what the data have used of it over what they were expected
//! to use. That is the minimum of ½(expected·Δ + used·e^−Δ) over the change Δ of its logarithm, and
//! here the sum of those terms is minimised together with the innovations' ½ξ².

use crate::linalg::dot;

/// The evidence on one node, as sums of squares over the variance.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub(super) used: f64,
    pub(super) expected: f64,
}

impl std::ops::AddAssign for Usage {
    fn add_assign(&mut self, other: Self) {
        self.used += other.used;
        self.expected += other.expected;
    }
}

/// Neighbours share what they use, so the plain rule falls short. Twice its step would not settle.
const STRIDE: f64 = 1.5;
/// The minimum need not be exact, since the next round moves it anyway.
const NEWTON_STEPS: usize = 3;
const INNER_STEPS: usize = 30;

#[derive(Clone, Default)]
pub(super) struct Variances {
    spreads: Vec<f64>,
    innovations: Vec<f64>,
    /// Child, parent and weight, in the order of the children.
    links: Vec<(u32, u32, f32)>,
    logarithms: Vec<f64>,
}

impl Variances {
    pub(super) fn add(&mut self, mean: f64, spread: f64, parents: &[(usize, f64)]) -> usize {
        let node = self.len();
        self.links
            .extend(parents.iter().map(|&(parent, w)| (node as u32, parent as u32, w as f32)));
        let inherited: f64 = parents.iter().map(|&(parent, w)| w * self.logarithms[parent]).sum();
        self.logarithms.push(mean + inherited);
        self.spreads.push(spread);
        self.innovations.push(0.0);
        node
    }

    pub(super) fn len(&self) -> usize {
        self.spreads.len()
    }

    pub(super) fn logarithm(&self, node: usize) -> f64 {
        self.logarithms[node]
    }

    /// Moves a node that has no children.
    pub(super) fn shift(&mut self, node: usize, change: f64) {
        self.logarithms[node] += change;
    }

    /// Takes one step, and returns about how much the log-evidence gains by it.
    pub(super) fn update(&mut self, usage: &[Usage]) -> f64 {
        let (mut change, mut shift) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        let used = |node: usize, shift: &[f64]| usage[node].used * (-shift[node] / STRIDE).exp();
        for _ in 0..NEWTON_STEPS {
            let nodes = || 0..self.len();
            let pulls = nodes().map(|n| (used(n, &shift) - usage[n].expected) / 2.0).collect();
            let curvatures: Vec<f64> =
                nodes().map(|n| used(n, &shift).max(usage[n].expected) / (2.0 * STRIDE)).collect();
            let mut descent = self.collected(pulls);
            nodes().for_each(|n| descent[n] -= self.innovations[n] + change[n]);
            change
                .iter_mut()
                .zip(self.newton_step(&curvatures, descent))
                .for_each(|(c, s)| *c += s);
            shift = self.inherited(&change);
        }
        let mut gain = 0.0;
        for (node, &Usage { used: before, expected }) in usage.iter().enumerate() {
            let (old, new) = (self.innovations[node], self.innovations[node] + change[node]);
            gain += STRIDE * (before - used(node, &shift)) - expected * shift[node] + old * old
                - new * new;
        }
        self.innovations.iter_mut().zip(change).for_each(|(innovation, c)| *innovation += c);
        self.logarithms.iter_mut().zip(shift).for_each(|(logarithm, s)| *logarithm += s);
        gain / 2.0
    }

    /// What innovations add to each node.
    fn inherited(&self, innovations: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> =
            innovations.iter().zip(&self.spreads).map(|(x, s)| x * s).collect();
        for &(child, parent, weight) in &self.links {
            values[child as usize] += f64::from(weight) * values[parent as usize];
        }
        values
    }

    /// The transpose of [`Self::inherited`].
    fn collected(&self, mut values: Vec<f64>) -> Vec<f64> {
        for &(child, parent, weight) in self.links.iter().rev() {
            values[parent as usize] += f64::from(weight) * values[child as usize];
        }
        values.iter_mut().zip(&self.spreads).for_each(|(value, spread)| *value *= spread);
        values
    }

    /// By conjugate gradients.
    fn newton_step(&self, curvatures: &[f64], mut residual: Vec<f64>) -> Vec<f64> {
        let bounds = self.collected(curvatures.to_vec());
        let scales: Vec<f64> =
            bounds.iter().zip(&self.spreads).map(|(b, s)| (1.0 + b * s).recip()).collect();
        let (mut step, mut direction, mut size) =
            (vec![0.0; self.len()], vec![0.0; self.len()], f64::INFINITY);
        for _ in 0..INNER_STEPS {
            let next_size: f64 = residual.iter().zip(&scales).map(|(r, scale)| r * r * scale).sum();
            if next_size < 1e-3 {
                break;
            }
            let keep = next_size / std::mem::replace(&mut size, next_size);
            (0..self.len())
                .for_each(|n| direction[n] = residual[n] * scales[n] + keep * direction[n]);
            let bent = self.inherited(&direction).into_iter().zip(curvatures).map(|(x, c)| x * c);
            let mut image = self.collected(bent.collect());
            image.iter_mut().zip(&direction).for_each(|(q, p)| *q += p);
            let length = size / dot(&image, &direction);
            for n in 0..self.len() {
                step[n] += length * direction[n];
                residual[n] -= length * image[n];
            }
        }
        step
    }
}
