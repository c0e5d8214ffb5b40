//! The hyperprior: a Gaussian network of log-variances, and how the evidence moves it.
//!
//! A node is its mean, plus a weighted sum of earlier nodes, plus a Gaussian innovation ξ of its own.
//! The rule of MacKay (1992) multiplies a variance by an observed sum of squares over the expected
//! one. That is the minimum of ½(expected·Δ + observed·e^−Δ) over the change Δ of its logarithm, and
//! here the sum of those terms is minimised together with the innovations' ½ξ².

use crate::linalg::ConjugateGradients;

/// The evidence on one node: the sum of squares of the posterior means that it governs, over their
/// variance, and what the model expects of that sum.
#[derive(Clone, Copy, Default)]
pub(super) struct Squares {
    pub(super) observed: f64,
    pub(super) expected: f64,
}

impl std::ops::AddAssign for Squares {
    fn add_assign(&mut self, other: Self) {
        self.observed += other.observed;
        self.expected += other.expected;
    }
}

/// Over-relaxation. Overlapping splines share their signal, so the plain rule falls short; twice
/// its step would not converge.
const STRIDE: f64 = 1.5;
/// The minimum need not be exact, since the next round moves it anyway.
const NEWTON_STEPS: usize = 3;
/// The nodes that the inner steps of one of those may visit in all, within these counts of steps.
const INNER_VISITS: usize = 3_000_000;
const INNER_STEPS: [usize; 2] = [10, 30];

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

    /// Takes one step, and returns about how much the log-evidence gains by it.
    pub(super) fn update(&mut self, squares: &[Squares]) -> f64 {
        let (mut change, mut shift) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        let observed =
            |node: usize, shift: &[f64]| squares[node].observed * (-shift[node] / STRIDE).exp();
        for _ in 0..NEWTON_STEPS {
            let nodes = || 0..self.len();
            let slopes =
                nodes().map(|n| (observed(n, &shift) - squares[n].expected) / 2.0).collect();
            let curvatures: Vec<f64> = nodes()
                .map(|n| observed(n, &shift).max(squares[n].expected) / (2.0 * STRIDE))
                .collect();
            let mut descent = self.collected(slopes);
            nodes().for_each(|n| descent[n] -= self.innovations[n] + change[n]);
            change
                .iter_mut()
                .zip(self.newton_step(&curvatures, descent))
                .for_each(|(c, s)| *c += s);
            shift = self.inherited(&change);
        }
        let mut gain = 0.0;
        for (node, &Squares { observed: before, expected }) in squares.iter().enumerate() {
            let (old, new) = (self.innovations[node], self.innovations[node] + change[node]);
            gain += STRIDE * (before - observed(node, &shift)) - expected * shift[node] + old * old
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
    fn newton_step(&self, curvatures: &[f64], descent: Vec<f64>) -> Vec<f64> {
        let bounds = self.collected(curvatures.to_vec());
        let scales: Vec<f64> =
            bounds.iter().zip(&self.spreads).map(|(b, s)| (1.0 + b * s).recip()).collect();
        let multiply = |direction: &[f64]| {
            let bent = self.inherited(direction).into_iter().zip(curvatures).map(|(x, c)| x * c);
            let mut image = self.collected(bent.collect());
            image.iter_mut().zip(direction).for_each(|(q, p)| *q += p);
            image
        };
        let mut solver = ConjugateGradients::new(vec![0.0; self.len()], descent, scales);
        for _ in 0..(INNER_VISITS / self.len()).clamp(INNER_STEPS[0], INNER_STEPS[1]) {
            if solver.squared_residual() < [1e-3] {
                break;
            }
            solver.step(multiply);
        }
        solver.into_solution()
    }
}
