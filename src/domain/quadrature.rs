//! Positive quadrature rules on a polytope and its facets, exact up to a given degree.
//!
//! Every cell is the image of a cube, under a map that is linear along each axis, and carries a
//! product of Gauss rules. Parallelepipeds and quadrilaterals are one cell; all else is simplices,
//! with the conical product rule (Stroud, 1971): collapsing the cube has the Jacobian
//! Π(1−tₖ)^(d−k), whose factors are the weights of Gauss–Jacobi rules. Their nodes are the
//! eigenvalues of the Jacobi matrix (Golub and Welsch, 1969), refined by a Newton step.

use nalgebra::{DMatrix, DVector};

use super::{Facet, Polytope};

/// A parallelepiped's corners are the sums of its edges to within this share of the radius.
const SAME_CORNER: f64 = 16.0 * f64::EPSILON;

/// Nodes relative to the polytope's origin, and weights that sum to one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub(crate) nodes: Vec<f64>,
    pub(crate) weights: Vec<f64>,
}

type Vector = DVector<f64>;

impl Rule {
    pub(crate) fn on_polytope(polytope: &Polytope, degree: usize) -> Self {
        let all: Vec<usize> = (0..polytope.vertices.len()).collect();
        Self::on_face(polytope, &all, &polytope.simplices, degree)
    }

    pub(crate) fn on_facet(polytope: &Polytope, facet: &Facet, degree: usize) -> Self {
        Self::on_face(polytope, &facet.vertices, &facet.simplices, degree)
    }

    /// In the user's coordinates, with weights that sum to the measure of some simplices.
    pub(super) fn placed(mut self, polytope: &Polytope, simplices: &[Vec<usize>]) -> Self {
        self.nodes.iter_mut().zip(polytope.origin.iter().cycle()).for_each(|(x, o)| *x += o);
        let measure = polytope.measure(simplices);
        self.weights.iter_mut().for_each(|w| *w *= measure);
        self
    }

    pub(crate) fn root_weights(&self) -> Vec<f64> {
        self.weights.iter().map(|w| w.sqrt()).collect()
    }

    fn on_face(
        polytope: &Polytope,
        vertices: &[usize],
        simplices: &[Vec<usize>],
        degree: usize,
    ) -> Self {
        // In units of the radius, so that volumes neither overflow nor vanish.
        let radius = polytope.radius();
        let points = |indices: &[usize]| -> Vec<Vector> {
            indices
                .iter()
                .map(|&i| Vector::from_column_slice(&polytope.vertices[i]) / radius)
                .collect()
        };
        let (corners, dimension) = (points(vertices), simplices[0].len() - 1);
        let mut rule = Self::default();
        if let Some(edges) = parallelepiped_edges(polytope, vertices, &corners, dimension) {
            let factors = vec![gauss_jacobi(degree, 0); dimension];
            rule.add_cell(&factors, |t| (&corners[0] + &edges * Vector::from_column_slice(t), 1.0));
        } else if dimension == 2 && polytope.dimension() <= 3 {
            // These polygons list their vertices in order. A last odd cell is a triangle.
            for i in (1..corners.len() - 1).step_by(2) {
                let last = corners.get(i + 2).unwrap_or(&corners[0]);
                rule.add_quadrilateral([&corners[0], &corners[i], &corners[i + 1], last], degree);
            }
        } else {
            let factors: Vec<_> =
                (0..dimension).rev().map(|power| gauss_jacobi(degree, power)).collect();
            simplices.iter().for_each(|simplex| rule.add_simplex(&points(simplex), &factors));
        }
        let total: f64 = rule.weights.iter().sum();
        rule.weights.iter_mut().for_each(|w| *w /= total);
        rule.nodes.iter_mut().for_each(|x| *x *= radius);
        rule
    }

    fn add_quadrilateral(&mut self, [a, b, c, d]: [&Vector; 4], degree: usize) {
        // The Jacobian is linear along each axis, which costs one degree.
        self.add_cell(&vec![gauss_jacobi(degree + 1, 0); 2], |t| {
            let (bottom, top) = (a.lerp(b, t[0]), d.lerp(c, t[0]));
            let edges = DMatrix::from_columns(&[(b - a).lerp(&(c - d), t[1]), &top - &bottom]);
            (bottom.lerp(&top, t[1]), volume(edges))
        });
    }

    /// Collapses the cube onto the simplex. The Jacobian's powers of 1 − t are in the Gauss weights.
    fn add_simplex(&mut self, corners: &[Vector], factors: &[Vec<(f64, f64)>]) {
        let size = volume(edges_from_first(corners, 1..corners.len()));
        self.add_cell(factors, |t| {
            let towards = corners[1..].iter().zip(t).rev();
            (towards.fold(corners[0].clone(), |point, (corner, &t)| point.lerp(corner, t)), size)
        });
    }

    /// `place` maps a point of the unit cube to its node and Jacobian.
    fn add_cell(&mut self, factors: &[Vec<(f64, f64)>], place: impl Fn(&[f64]) -> (Vector, f64)) {
        let mut at = vec![0.0; factors.len()];
        for mut index in 0..factors.iter().map(Vec::len).product() {
            let mut weight = 1.0;
            for (t, factor) in at.iter_mut().zip(factors) {
                let (node, share) = factor[index % factor.len()];
                (*t, weight, index) = (node, weight * share, index / factor.len());
            }
            let (node, jacobian) = place(&at);
            self.nodes.extend(node.iter());
            self.weights.push(weight * jacobian);
        }
    }
}

fn edges_from_first(corners: &[Vector], ends: impl Iterator<Item = usize>) -> DMatrix<f64> {
    let ends: Vec<usize> = ends.collect();
    DMatrix::from_fn(corners[0].len(), ends.len(), |q, j| corners[ends[j]][q] - corners[0][q])
}

/// The volume that the columns span.
fn volume(edges: DMatrix<f64>) -> f64 {
    edges.qr().r().diagonal().product().abs()
}

/// The edges at the first corner, if the corners are exactly the sums of those edges.
fn parallelepiped_edges(
    polytope: &Polytope,
    vertices: &[usize],
    corners: &[Vector],
    dimension: usize,
) -> Option<DMatrix<f64>> {
    if corners.len() != 1 << dimension {
        return None;
    }
    let shared_facets = |i: usize| {
        let holds_both =
            |f: &&Facet| f.vertices.contains(&vertices[0]) && f.vertices.contains(&vertices[i]);
        polytope.facets.iter().filter(holds_both).count()
    };
    let neighbours = (1..corners.len()).filter(|&i| shared_facets(i) + 1 >= polytope.dimension());
    let edges = edges_from_first(corners, neighbours);
    let is_corner = |choice: usize| {
        let sum =
            &corners[0] + &edges * Vector::from_fn(dimension, |j, _| (choice >> j & 1) as f64);
        corners.iter().any(|corner| (corner - &sum).amax() < SAME_CORNER)
    };
    (edges.ncols() == dimension && (0..corners.len()).all(is_corner)).then_some(edges)
}

/// Nodes and weights on [0, 1] for the weight (1 − t)^power, exact up to `degree`.
pub(super) fn gauss_jacobi(degree: usize, power: usize) -> Vec<(f64, f64)> {
    let (count, a) = (degree / 2 + 1, power as f64);
    // The recurrence of the orthonormal Jacobi polynomials on [−1, 1].
    let centre = |i: usize| {
        let s = 2.0 * i as f64 + a;
        if power == 0 { 0.0 } else { -a * a / (s * (s + 2.0)) }
    };
    let coupling = |i: usize| {
        let (i, s) = (i as f64, 2.0 * i as f64 + a);
        if i == 0.0 { 0.0 } else { 2.0 * i * (i + a) / (s * (s * s - 1.0).sqrt()) }
    };
    // The Newton step towards a zero of the last polynomial, and the sum of the others' squares.
    let newton_step = |x: f64| {
        let (mut values, mut slopes, mut squares) = ([0.0, 1.0], [0.0, 0.0], 0.0);
        for i in 0..count {
            let next = |[before, last]: [f64; 2], extra: f64| {
                [last, ((x - centre(i)) * last - coupling(i) * before + extra) / coupling(i + 1)]
            };
            squares += values[1] * values[1];
            (values, slopes) = (next(values, 0.0), next(slopes, values[1]));
        }
        (values[1] / slopes[1], squares)
    };
    let jacobi = DMatrix::from_fn(count, count, |i, j| match i.abs_diff(j) {
        0 => centre(i),
        1 => coupling(i.max(j)),
        _ => 0.0,
    });
    let zeros = jacobi.symmetric_eigenvalues();
    zeros
        .iter()
        .map(|&x| x - newton_step(x).0)
        .map(|x| (0.5 * (x + 1.0), 1.0 / newton_step(x).1))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Domain;

    fn mean(vertices: &[&[f64]], exponents: &[i32]) -> f64 {
        let polytope = Domain::from_vertices(vertices).unwrap().region(None).unwrap();
        let rule = Rule::on_polytope(&polytope, exponents.iter().sum::<i32>() as usize);
        let monomial = |node: &[f64]| -> f64 {
            node.iter()
                .zip(&polytope.origin)
                .zip(exponents)
                .map(|((x, o), &e)| (x + o).powi(e))
                .product()
        };
        rule.nodes.chunks(exponents.len()).zip(&rule.weights).map(|(x, w)| w * monomial(x)).sum()
    }

    fn factorial(n: i32) -> f64 {
        (1..=n).map(f64::from).product()
    }

    #[test]
    fn monomials_have_their_known_means() {
        let simplex = |e: &[i32]| {
            let d = e.len() as i32;
            e.iter().map(|&e| factorial(e)).product::<f64>() * factorial(d)
                / factorial(d + e.iter().sum::<i32>())
        };
        let cases = [
            (mean(&[&[0.], &[1.]], &[9]), 0.1),
            (mean(&[&[0., 0.], &[1., 0.], &[0., 1.]], &[7, 12]), simplex(&[7, 12])),
            (mean(&[&[0., 0.], &[1., 0.], &[0., 1.], &[1., 1.]], &[4, 7]), 1.0 / 40.0),
            (
                mean(&[&[0., 0.], &[2., 0.], &[0., 1.], &[1., 1.]], &[0, 5]),
                (2.0 / 6.0 - 1.0 / 7.0) / 1.5,
            ),
            (
                mean(&[&[0., 0., 0.], &[1., 0., 0.], &[0., 1., 0.], &[0., 0., 1.]], &[3, 2, 6]),
                simplex(&[3, 2, 6]),
            ),
        ];
        for (found, known) in cases {
            assert!((found / known - 1.0).abs() < 1e-13, "{found} is not {known}");
        }
    }
}
