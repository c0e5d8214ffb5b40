//! A differential equation, as a sum of terms that is zero. Each term is a sum of products of linear
//! functionals, so its residual and its linearisation follow from that form alone.

use crate::functional::{Functional, ScalarField, Variable};
use crate::linalg::norm;
use crate::spline::space::{Expansion, Operator, Space};

/// In scaled units, with up to three components.
pub(crate) struct Equation {
    components: usize,
    /// The distinct factors of the products. Their values at a point are its *state*.
    factors: Vec<Functional>,
    /// For each term and each component.
    terms: Vec<Vec<Vec<Product>>>,
    /// Scalar fields that are known beforehand.
    given: Vec<Expansion>,
}

struct Product {
    constant: f64,
    /// Indices into the state.
    factors: Vec<usize>,
}

/// How well a fitted field obeys an equation.
#[derive(Clone)]
pub(crate) struct Compliance {
    /// The median residual, over the mean size of the terms.
    pub(crate) relative_residual: f64,
    pub(crate) has_converged: bool,
    /// One for each uniform field of the equation.
    pub(crate) coefficients: Vec<Coefficient>,
}

/// The estimate of a uniform field, which is positive.
#[derive(Clone, Copy)]
pub(crate) struct Coefficient {
    pub(crate) field: &'static ScalarField,
    pub(crate) value: f64,
    pub(crate) standard_deviation: f64,
}

impl Equation {
    pub(crate) fn new(components: usize) -> Self {
        Self { components, factors: Vec::new(), terms: Vec::new(), given: Vec::new() }
    }

    /// Adds a term. For each component it is a sum of products, each a constant and its factors.
    pub(crate) fn plus(mut self, term: impl Fn(usize) -> Vec<(f64, Vec<Functional>)>) -> Self {
        let mut index = |factor: Functional| {
            self.factors.iter().position(|known| *known == factor).unwrap_or_else(|| {
                self.factors.push(factor);
                self.factors.len() - 1
            })
        };
        let mut product = |(constant, factors): (f64, Vec<_>)| Product {
            constant,
            factors: factors.into_iter().map(&mut index).collect(),
        };
        let term = (0..self.components).map(|i| term(i).into_iter().map(&mut product).collect());
        self.terms.push(term.collect());
        self
    }

    pub(crate) fn given(mut self, more: impl IntoIterator<Item = Expansion>) -> Self {
        self.given.extend(more);
        self
    }

    /// What a state holds.
    pub(crate) fn factors(&self) -> &[Functional] {
        &self.factors
    }

    /// What the given fields put into the states at some points.
    pub(crate) fn given_states(&self, places: &[([f64; 3], f64)]) -> Vec<f64> {
        let mut states = vec![0.0; places.len() * self.factors.len()];
        for Expansion { space, coefficients } in &self.given {
            self.write_states(space, coefficients, places, &mut states);
        }
        states
    }

    /// Overwrites the factors of those fields that the space has.
    pub(crate) fn write_states(
        &self,
        space: &Space,
        coefficients: &[f64],
        places: &[([f64; 3], f64)],
        states: &mut [f64],
    ) {
        let is_own = |&f: &usize| {
            space
                .lattices
                .iter()
                .any(|l| l.layer.role.variable() == self.factors[f].terms()[0].variable)
        };
        let own = Vec::from_iter((0..self.factors.len()).filter(is_own));
        let operator =
            space.operator(&Vec::from_iter(own.iter().map(|&f| self.factors[f].clone())));
        let values = space.values(coefficients, &operator, places.len(), &|i| places[i]);
        for (state, values) in
            states.chunks_mut(self.factors.len()).zip(values.chunks(own.len().max(1)))
        {
            own.iter().zip(values).for_each(|(&f, value)| state[f] = *value);
        }
    }

    fn is_given(&self, variable: Variable) -> bool {
        self.given.iter().any(|field| field.variable() == variable)
    }

    /// The scalar fields that are sought, each with the order of its highest derivative.
    pub(crate) fn scalar_fields(&self) -> Vec<(&'static ScalarField, usize)> {
        let mut fields: Vec<(&ScalarField, usize)> = Vec::new();
        for term in
            self.factors.iter().flat_map(Functional::terms).filter(|t| !self.is_given(t.variable))
        {
            let Variable::Scalar(field) = term.variable else { continue };
            match fields.iter_mut().find(|(known, _)| *known == field) {
                Some((_, order)) => *order = term.axes.len().max(*order),
                None => fields.push((field, term.axes.len())),
            }
        }
        fields
    }

    pub(crate) fn residual(&self, state: &[f64]) -> [f64; 3] {
        self.evaluate(&self.terms, state)
    }

    /// The sum of the lengths of the terms.
    pub(crate) fn size(&self, state: &[f64]) -> f64 {
        self.terms.chunks(1).map(|term| norm(&self.evaluate(term, state))).sum()
    }

    /// The operator J and the values b for which the residual is J·x − b, to first order in the
    /// distance of a field x from the one with this state.
    pub(crate) fn linearised(&self, space: &Space, state: &[f64]) -> (Operator, [f64; 3]) {
        let (mut operator, mut values) = (space.zero_operator(self.components), [0.0; 3]);
        for (i, products) in self.terms.iter().flat_map(|term| term.iter().enumerate()) {
            for product in products {
                let mut degree = 0.0;
                for (k, factor) in product.factors.iter().map(|&f| &self.factors[f]).enumerate() {
                    if !self.is_given(factor.terms()[0].variable) {
                        operator.add(i, product.without(Some(k), state), factor);
                        degree += 1.0;
                    }
                }
                // By Euler's theorem, J takes a product of n sought factors n times over.
                values[i] += (degree - 1.0) * product.without(None, state);
            }
        }
        (operator, values)
    }

    /// The length of what the linearisation about one state misses of the residual at another.
    pub(crate) fn linearisation_error(&self, about: &[f64], state: &[f64]) -> f64 {
        let mut sum = [0.0; 3];
        for (i, products) in self.terms.iter().flat_map(|term| term.iter().enumerate()) {
            for product in products {
                let change = |(k, &f): (usize, &usize)| {
                    product.without(Some(k), about) * (state[f] - about[f])
                };
                let linear: f64 = product.factors.iter().enumerate().map(change).sum();
                sum[i] += product.without(None, state) - product.without(None, about) - linear;
            }
        }
        norm(&sum)
    }

    fn evaluate(&self, terms: &[Vec<Vec<Product>>], state: &[f64]) -> [f64; 3] {
        let mut sum = [0.0; 3];
        for (i, products) in terms.iter().flat_map(|term| term.iter().enumerate()) {
            sum[i] += products.iter().map(|product| product.without(None, state)).sum::<f64>();
        }
        sum
    }
}

impl Product {
    /// Its value, or with one factor left out its derivative by that factor.
    fn without(&self, left_out: Option<usize>, state: &[f64]) -> f64 {
        let kept = self.factors.iter().enumerate().filter(|(k, _)| Some(*k) != left_out);
        kept.fold(self.constant, |product, (_, &factor)| product * state[factor])
    }
}
