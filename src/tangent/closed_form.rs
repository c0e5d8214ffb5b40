//! Tangent fields in closed form.
//!
//! Take a point (p, p₀) of projective space where d independent hyperplanes meet, x₀ = 0 among
//! them or not. The field p₀x − x₀p points away from it, so it is tangent to every wall through
//! it, and the product of the other walls makes it tangent to all. Its degree is the number of
//! hyperplanes that miss the point. Along a line that all walls contain, constant fields are tangent.
//!
//! None of this holds once a slip wall is curved.
//!
//! Points are found modulo a prime, which is cheap, and then computed and verified exactly.

use super::hypersurfaces::eliminate;
use super::{Generator, Hypersurfaces};
use crate::algebra::number::Real;
use crate::algebra::{Accumulator, Echelon, Field, Monomial, Polynomial, PrimeField, integral};

/// A point of projective space where hyperplanes meet. They are numbered from x₀ = 0, then the slip
/// walls.
#[derive(Clone, Debug)]
pub(super) struct IntersectionPoint {
    /// Independent hyperplanes that cut it out.
    cuts: Vec<usize>,
    /// The hyperplanes that it is not on, rising.
    missing: Vec<usize>,
}

impl IntersectionPoint {
    pub(super) fn degree(&self) -> usize {
        self.missing.len()
    }

    /// The point's tangent field; none if the point lies on a wall only modulo the prime.
    pub(super) fn field(&self, arrangement: &Hypersurfaces) -> Option<Generator> {
        let (field, d) = (&arrangement.field, arrangement.dimension);
        let plane = |index: usize| hyperplane(arrangement, index);
        let off = plane(*self.missing.first()?);
        let flat = intersection(arrangement, self.cuts.iter().map(|&index| plane(index)));
        let point = flat.iter().find(|vector| !field.dot(&off, vector).is_zero())?;
        let entry = |q: usize| match point[d].is_zero() {
            true => Polynomial::constant(point[q].clone()),
            false => Polynomial::from_terms(
                field,
                [(Monomial::variable(q), point[d].clone()), (Monomial::variable(d), -&point[q])],
            ),
        };
        let walls = self.missing.iter().filter_map(|i| Some(arrangement.slip[i.checked_sub(1)?]));
        let core: Vec<_> = (0..d).map(entry).collect();
        let generator = Generator::new(arrangement, walls.collect(), &core);
        generator.is_tangent(arrangement).then_some(generator)
    }
}

/// A basis of the constant fields that are tangent.
pub(super) fn constant_fields(arrangement: &Hypersurfaces) -> Vec<Generator> {
    let Some(planes) = hyperplanes(arrangement) else { return Vec::new() };
    let field = |line: Vec<Real>| {
        let core = line.into_iter().take(arrangement.dimension).map(Polynomial::constant);
        Generator::new(arrangement, Vec::new(), &core.collect::<Vec<_>>())
    };
    intersection(arrangement, planes.into_iter()).into_iter().map(field).collect()
}

/// The points whose fields have at most this degree, lowest first, and directions before others.
pub(super) fn points(
    arrangement: &Hypersurfaces<PrimeField>,
    max_degree: usize,
) -> Vec<IntersectionPoint> {
    let (field, Some(planes)) = (arrangement.field, hyperplanes(arrangement)) else {
        return Vec::new();
    };
    let mut span = Echelon::new(&field, arrangement.dimension + 1);
    for plane in &planes {
        span.insert(Accumulator::new(&field, plane.iter().copied()));
    }
    let mut search = Search { field, cuts_needed: span.rank() - 1, max_degree, found: Vec::new() };
    search.descend(&planes, &IntersectionPoint { cuts: Vec::new(), missing: Vec::new() });
    search.found.sort_by_key(IntersectionPoint::degree);
    search.found
}

struct Search {
    field: PrimeField,
    cuts_needed: usize,
    max_degree: usize,
    found: Vec<IntersectionPoint>,
}

impl Search {
    /// Each hyperplane in turn either cuts the flat or must miss the point, so that every point is
    /// reached once. `planes` are reduced modulo the cuts so far: zero if they contain the flat.
    fn descend(&mut self, planes: &[Vec<u32>], so_far: &IntersectionPoint) {
        let pivot = |plane: &[u32]| plane.iter().position(|&c| c != 0);
        let mut point = so_far.clone();
        for index in so_far.cuts.last().map_or(0, |last| last + 1)..planes.len() {
            let cut = &planes[index];
            let Some(v) = pivot(cut) else { continue };
            if so_far.cuts.len() < self.cuts_needed {
                let restrict =
                    |plane: &Vec<u32>| eliminate(&self.field, (&cut[v], plane), (&plane[v], cut));
                let restricted: Vec<_> = planes.iter().map(restrict).collect();
                if point.missing.iter().all(|&i| pivot(&restricted[i]).is_some()) {
                    point.cuts.push(index);
                    self.descend(&restricted, &point);
                    point.cuts.pop();
                }
            }
            point.missing.push(index);
            if point.degree() > self.max_degree {
                return;
            }
        }
        if point.cuts.len() == self.cuts_needed {
            self.found.push(point);
        }
    }
}

fn hyperplane<F: Field>(arrangement: &Hypersurfaces<F>, index: usize) -> Vec<F::Element> {
    match index.checked_sub(1) {
        None => arrangement.unit(arrangement.dimension),
        Some(place) => arrangement.rows[arrangement.slip[place]].clone(),
    }
}

/// None if a slip wall is curved.
fn hyperplanes<F: Field>(arrangement: &Hypersurfaces<F>) -> Option<Vec<Vec<F::Element>>> {
    let all = (0..=arrangement.slip.len()).map(|index| hyperplane(arrangement, index));
    arrangement.slip.iter().all(|&wall| arrangement.is_flat(wall)).then(|| all.collect())
}

/// An integral basis of the common kernel, without the divisions that a number field makes slow.
fn intersection(
    arrangement: &Hypersurfaces,
    planes: impl Iterator<Item = Vec<Real>>,
) -> Vec<Vec<Real>> {
    let field = &arrangement.field;
    let mut basis: Vec<_> = (0..=arrangement.dimension).map(|v| arrangement.unit(v)).collect();
    for plane in planes {
        let mut heights: Vec<_> = basis.iter().map(|vector| field.dot(&plane, vector)).collect();
        if let Some(off) = heights.iter().position(|height| !height.is_zero()) {
            let (height, dropped) = (heights.remove(off), basis.remove(off));
            for (vector, own) in basis.iter_mut().zip(&heights).filter(|pair| !pair.1.is_zero()) {
                *vector = integral(&eliminate(field, (&height, vector), (own, &dropped)));
            }
        }
    }
    basis
}
