//! The wall conditions as linear equations in the weights of the fields that meet the constraints.
//!
//! A wall's equation is solved for the coordinate with the largest coefficient, or on a round wall for
//! its square. With that put in, every coefficient of the flux vanishes; on a no-slip wall, of each
//! component.

use dashu_int::IBig;

use super::homogeneous::{self, Terms};
use super::{Fixed, Rescaling, Stage};
use crate::algebra::number::Real;
use crate::algebra::{Field, Monomial, PackedMap, Polynomial, Reduction};
use crate::domain::WallCondition;
use crate::tangent::{Constraint, Hypersurfaces};
use crate::{Error, Result};

/// What the equations can be written in: fixed point, or the integers modulo a prime.
pub(crate) trait Arithmetic {
    type Number: Clone + Default;
    fn number(&self, value: &Real) -> Option<Self::Number>;
    fn add_product(&self, sum: &mut Self::Number, a: &Self::Number, b: &Self::Number);
}

impl Arithmetic for Fixed {
    type Number = IBig;

    fn number(&self, value: &Real) -> Option<IBig> {
        Some(self.of(value))
    }

    fn add_product(&self, sum: &mut IBig, a: &IBig, b: &IBig) {
        *sum += self.multiply(a, b);
    }
}

impl Arithmetic for Reduction {
    type Number = u32;

    fn number(&self, value: &Real) -> Option<u32> {
        self.apply(value)
    }

    fn add_product(&self, sum: &mut u32, a: &u32, b: &u32) {
        *sum = self.field.add(sum, &self.field.multiply(a, b));
    }
}

pub(crate) struct System {
    dimension: usize,
    degree: usize,
    /// The field that each unknown weighs, by rising degree.
    unknowns: Vec<Terms>,
    /// Where each monomial stands in [`Monomial::up_to`].
    place: PackedMap<Monomial, usize>,
    restrictions: Vec<Restriction>,
}

/// A closed wall.
struct Restriction {
    solved: usize,
    /// The wall's degree.
    order: usize,
    /// What z_solved to that power is on the wall.
    value: Vec<(Monomial, Real)>,
    /// The combinations of the components that vanish there, as the terms of each one's weight.
    directions: Vec<Vec<Vec<(Monomial, Real)>>>,
}

impl Restriction {
    /// None for an open wall.
    fn new(walls: &Hypersurfaces, wall: usize, rescaling: &Rescaling) -> Option<Self> {
        let (numbers, d, order) = (&walls.field, walls.dimension, walls.degree_of(&[wall]));
        let directions = match walls.condition(wall) {
            WallCondition::Open => return None,
            WallCondition::NoSlip => {
                let weight =
                    |is_own: bool| Vec::from_iter(is_own.then(|| (Monomial::ONE, Real::one())));
                (0..d).map(|q| (0..d).map(|p| weight(p == q)).collect()).collect()
            }
            WallCondition::Slip => {
                let normal = Vec::from_iter(
                    walls.gradient(wall).iter().map(|p| rescaling.apply(numbers, p)),
                );
                let scale = normal
                    .iter()
                    .flat_map(Polynomial::coefficients)
                    .map(Real::abs)
                    .max()?
                    .inverse();
                vec![normal.iter().map(|p| p.scaled(numbers, &scale).terms().to_vec()).collect()]
            }
        };
        let form = rescaling.apply(numbers, &walls.form(wall));
        let solved = (0..d).max_by_key(|&q| form.coefficient(Monomial::power(q, order)).abs())?;
        let lead = Monomial::power(solved, order);
        let rest = form.scaled(numbers, &-form.coefficient(lead).inverse());
        let value = rest.terms().iter().filter(|term| term.0 != lead).cloned().collect();
        Some(Self { solved, order, value, directions })
    }

    /// What the powers 0 to `degree` of z_solved are on the wall.
    fn powers<A: Arithmetic>(
        &self,
        ring: &A,
        degree: usize,
    ) -> Option<Vec<PackedMap<Monomial, A::Number>>> {
        let (value, one) = (numbers(ring, &self.value)?, ring.number(&Real::one())?);
        let plain = [(Monomial::variable(self.solved), one.clone())];
        let mut powers = vec![PackedMap::from_iter([(Monomial::ONE, one)])];
        for k in 0..degree {
            let mut next = PackedMap::default();
            for (m, a) in &powers[k] {
                let (m, factor) = match m.exponent(self.solved) + 1 == self.order {
                    true => (m.without(self.solved), &value[..]),
                    false => (*m, &plain[..]),
                };
                factor
                    .iter()
                    .for_each(|(n, b)| ring.add_product(next.entry(m * *n).or_default(), a, b));
            }
            powers.push(next);
        }
        Some(powers)
    }
}

fn numbers<A: Arithmetic>(
    ring: &A,
    terms: &[(Monomial, Real)],
) -> Option<Vec<(Monomial, A::Number)>> {
    terms.iter().map(|(monomial, c)| Some((*monomial, ring.number(c)?))).collect()
}

impl System {
    pub(crate) fn new(
        walls: &Hypersurfaces,
        rescaling: &Rescaling,
        constraints: &[Constraint],
        degree: usize,
    ) -> Self {
        let dimension = walls.dimension;
        let of_degree = |k: usize| homogeneous::fields(rescaling, constraints, k);
        Self {
            dimension,
            degree,
            unknowns: super::fixed::each(degree + 1, of_degree).concat(),
            place: Monomial::up_to(dimension, degree).into_iter().zip(0..).collect(),
            restrictions: (0..walls.len())
                .filter_map(|wall| Restriction::new(walls, wall, rescaling))
                .collect(),
        }
    }

    /// The number of unknowns.
    pub(crate) fn len(&self) -> usize {
        self.unknowns.len()
    }

    /// The field that an unknown weighs, as (monomial, component, coefficient).
    pub(crate) fn terms(&self, unknown: usize) -> &[(Monomial, usize, Real)] {
        &self.unknowns[unknown]
    }

    pub(super) fn degree(&self, unknown: usize) -> usize {
        self.unknowns[unknown][0].0.degree()
    }

    /// A stage of elimination for each degree, given the dimensions of the solutions up to each.
    pub(super) fn stages(&self, dimensions: &[usize]) -> Result<Vec<Stage>> {
        let stage = |k: usize| {
            let width = (0..self.len()).filter(|&unknown| self.degree(unknown) == k).count();
            let free = dimensions[k].checked_sub(k.checked_sub(1).map_or(0, |k| dimensions[k]))?;
            Some(Stage { width, pivots: width.checked_sub(free)? })
        };
        let stages: Option<_> = (0..=self.degree).map(stage).collect();
        stages.ok_or_else(|| Error::failure("the exact dimensions contradict the constraints"))
    }

    /// The matrix of the system, by rows. None if a number has no image in the arithmetic.
    pub(crate) fn equations<A: Arithmetic>(&self, ring: &A) -> Option<Vec<Vec<A::Number>>> {
        let coefficients = self.unknowns.iter().flatten().map(|term| ring.number(&term.2));
        let coefficients = coefficients.collect::<Option<Vec<_>>>()?;
        let terms =
            self.unknowns.iter().enumerate().flat_map(|(j, all)| all.iter().map(move |t| (j, t)));
        let mut equations = Vec::new();
        for wall in &self.restrictions {
            let top = self.degree + wall.order - 1;
            let powers = wall.powers(ring, top)?;
            let place: PackedMap<_, usize> =
                Monomial::up_to(self.dimension, top).into_iter().zip(0..).collect();
            for direction in &wall.directions {
                let weights = direction.iter().map(|weight| numbers(ring, weight));
                let weights = weights.collect::<Option<Vec<_>>>()?;
                let mut rows = vec![Vec::new(); place.len()];
                for ((column, &(own, q, _)), coefficient) in terms.clone().zip(&coefficients) {
                    for (shift, weight) in &weights[q] {
                        let (monomial, mut factor) = (own * *shift, A::Number::default());
                        ring.add_product(&mut factor, coefficient, weight);
                        for (power, value) in &powers[monomial.exponent(wall.solved)] {
                            let row: &mut Vec<_> =
                                &mut rows[place[&(*power * monomial.without(wall.solved))]];
                            row.resize(self.len(), A::Number::default());
                            ring.add_product(&mut row[column], &factor, value);
                        }
                    }
                }
                equations.extend(rows.into_iter().filter(|row| !row.is_empty()));
            }
        }
        Some(equations)
    }

    /// The field with these first weights, as each component's coefficients of the monomials.
    pub(super) fn field(&self, weights: &[IBig]) -> Vec<Vec<IBig>> {
        let mut components = vec![vec![IBig::ZERO; self.place.len()]; self.dimension];
        for (terms, weight) in self.unknowns.iter().zip(weights).filter(|(_, w)| !w.is_zero()) {
            for (monomial, q, coefficient) in terms {
                let exact = coefficient.as_rational().expect("the constraints are rational");
                components[*q][self.place[monomial]] +=
                    weight * exact.numerator() / exact.denominator();
            }
        }
        components
    }
}
