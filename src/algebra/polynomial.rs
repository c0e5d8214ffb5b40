//! Sparse polynomials in several variables over any [`Field`].

use std::cmp::Reverse;

use super::{Field, Monomial};

/// Terms with non-zero coefficients, largest monomial first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Polynomial<F: Field>(Vec<(Monomial, F::Element)>);

/// An element of a free module over the polynomials.
pub(crate) type Vector<F> = Vec<Polynomial<F>>;

/// The highest degree of an entry; none for the zero vector.
pub(crate) fn vector_degree<F: Field>(vector: &[Polynomial<F>]) -> Option<usize> {
    vector.iter().filter_map(Polynomial::degree).max()
}

impl<F: Field> Polynomial<F> {
    pub(crate) fn zero() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn term(monomial: Monomial, coefficient: F::Element) -> Self {
        Self(Vec::from_iter((!F::is_zero(&coefficient)).then_some((monomial, coefficient))))
    }

    pub(crate) fn constant(value: F::Element) -> Self {
        Self::term(Monomial::ONE, value)
    }

    /// The linear form with one coefficient for each variable.
    pub(crate) fn linear(field: &F, coefficients: &[F::Element]) -> Self {
        Self::from_terms(field, (0..).map(Monomial::variable).zip(coefficients.iter().cloned()))
    }

    /// The sum of terms in any order. Runs that are already sorted are only merged.
    pub(crate) fn from_terms(
        field: &F,
        terms: impl IntoIterator<Item = (Monomial, F::Element)>,
    ) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by_key(|term| Reverse(term.0));
        terms.dedup_by(|next, kept| {
            let alike = next.0 == kept.0;
            if alike {
                kept.1 = field.add(&kept.1, &next.1);
            }
            alike
        });
        terms.retain(|term| !F::is_zero(&term.1));
        Self(terms)
    }

    /// Σ weights[i]·polynomials[i].
    pub(crate) fn combination(field: &F, weights: &[F::Element], polynomials: &[Self]) -> Self {
        let used = weights.iter().zip(polynomials).filter(|(weight, _)| !F::is_zero(weight));
        Self::from_terms(field, used.flat_map(|(w, p)| p.multiples(field, Monomial::ONE, w)))
    }

    /// Σ short[i]·long[i].
    pub(crate) fn dot(field: &F, short: &[Self], long: &[Self]) -> Self {
        let products = short.iter().zip(long).flat_map(|(short, long)| {
            short.0.iter().flat_map(move |(m, c)| long.multiples(field, *m, c))
        });
        Self::from_terms(field, products)
    }

    pub(crate) fn terms(&self) -> &[(Monomial, F::Element)] {
        &self.0
    }

    pub(crate) fn coefficients(&self) -> impl Iterator<Item = &F::Element> {
        self.0.iter().map(|term| &term.1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn degree(&self) -> Option<usize> {
        self.lead().map(Monomial::degree)
    }

    /// The largest monomial.
    pub(crate) fn lead(&self) -> Option<Monomial> {
        self.0.first().map(|term| term.0)
    }

    pub(crate) fn coefficient(&self, monomial: Monomial) -> F::Element {
        self.0.iter().find(|term| term.0 == monomial).map(|term| term.1.clone()).unwrap_or_default()
    }

    pub(crate) fn plus(&self, field: &F, other: &Self) -> Self {
        Self::from_terms(field, self.0.iter().chain(&other.0).cloned())
    }

    pub(crate) fn scaled(&self, field: &F, factor: &F::Element) -> Self {
        Self::from_terms(field, self.multiples(field, Monomial::ONE, factor))
    }

    pub(crate) fn times(&self, field: &F, other: &Self) -> Self {
        let (short, long) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        Self::from_terms(field, short.0.iter().flat_map(|(m, c)| long.multiples(field, *m, c)))
    }

    pub(crate) fn derivative(&self, field: &F, variable: usize) -> Self {
        let lower = |(monomial, c): &(Monomial, F::Element)| {
            let exponent = field.integer(monomial.exponent(variable) as i64);
            (*monomial / Monomial::variable(variable), field.multiply(c, &exponent))
        };
        Self::from_terms(field, self.0.iter().filter(|t| t.0.exponent(variable) > 0).map(lower))
    }

    /// With this variable set to 1.
    pub(crate) fn dehomogenised(&self, field: &F, variable: usize) -> Self {
        Self::from_terms(field, self.0.iter().map(|(m, c)| (m.without(variable), c.clone())))
    }

    /// With the powers of this variable that bring all terms to one degree.
    pub(crate) fn homogenised(&self, field: &F, variable: usize) -> Self {
        let top = self.degree().unwrap_or(0);
        let raised = |m: Monomial| m * Monomial::power(variable, top - m.degree());
        Self::from_terms(field, self.0.iter().map(|(m, c)| (raised(*m), c.clone())))
    }

    pub(crate) fn value(&self, field: &F, point: &[F::Element]) -> F::Element {
        let constants: Vec<_> = point.iter().cloned().map(Self::constant).collect();
        self.substitute(field, &constants).coefficient(Monomial::ONE)
    }

    /// With `values[v]` put for each variable v, by Horner's rule.
    pub(crate) fn substitute(&self, field: &F, values: &[Self]) -> Self {
        let Some((value, others)) = values.split_last().filter(|_| self.degree() > Some(0)) else {
            return self.clone();
        };
        let variable = others.len();
        let top = self.0.iter().map(|term| term.0.exponent(variable)).max().unwrap_or(0);
        let mut slices = vec![Self::zero(); top + 1];
        for (monomial, c) in &self.0 {
            slices[monomial.exponent(variable)].0.push((monomial.without(variable), c.clone()));
        }
        slices.iter().rev().fold(Self::zero(), |sum, slice| {
            sum.times(field, value).plus(field, &slice.substitute(field, others))
        })
    }

    /// The quotient by a short divisor, if no remainder is left.
    pub(crate) fn divided_by(&self, field: &F, divisor: &Self) -> Option<Self> {
        self.divide(field, divisor, |_| None)
    }

    /// What is left after dividing by a short divisor: no term is a multiple of its leading one.
    pub(crate) fn remainder(&self, field: &F, divisor: &Self) -> Self {
        let mut left = Vec::new();
        self.divide(field, divisor, |term| {
            left.push(term);
            Some(())
        });
        Self(left)
    }

    /// Hands each term of the remainder to `leave`, which may end the division.
    ///
    /// Each lower term of the divisor keeps a cursor into the quotient, so the products to
    /// subtract come up in order and are never stored.
    fn divide(
        &self,
        field: &F,
        divisor: &Self,
        mut leave: impl FnMut((Monomial, F::Element)) -> Option<()>,
    ) -> Option<Self> {
        let ((lead, lead_coefficient), lower) = divisor.0.split_first()?;
        if self.is_zero() {
            return Some(Self::zero());
        }
        let scale = field.inverse(lead_coefficient);
        let mut cursors: Vec<_> = lower.iter().map(|(m, c)| (*m, field.negate(c), 0)).collect();
        let mut dividend = self.0.iter().peekable();
        let mut quotient: Vec<(Monomial, F::Element)> = Vec::new();
        loop {
            let products = cursors.iter().filter_map(|(m, _, at)| Some(quotient.get(*at)?.0 * *m));
            let Some(next) = products.chain(dividend.peek().map(|term| term.0)).max() else {
                return Some(Self(quotient));
            };
            let mut sum =
                dividend.next_if(|t| t.0 == next).map(|t| t.1.clone()).unwrap_or_default();
            for (monomial, c, at) in &mut cursors {
                if let Some(term) = quotient.get(*at).filter(|term| term.0 * *monomial == next) {
                    sum = field.add(&sum, &field.multiply(c, &term.1));
                    *at += 1;
                }
            }
            match F::is_zero(&sum) {
                true => {}
                _ if lead.divides(next) => {
                    quotient.push((next / *lead, field.multiply(&sum, &scale)))
                }
                _ => leave((next, sum))?,
            }
        }
    }

    /// The image in another field, if every coefficient has one.
    pub(crate) fn try_map<G: Field>(
        &self,
        image: impl Fn(&F::Element) -> Option<G::Element>,
    ) -> Option<Polynomial<G>> {
        let terms = self.0.iter().map(|(monomial, c)| Some((*monomial, image(c)?)));
        let mut terms: Vec<_> = terms.collect::<Option<_>>()?;
        terms.retain(|term| !G::is_zero(&term.1));
        Some(Polynomial(terms))
    }

    fn multiples(
        &self,
        field: &F,
        monomial: Monomial,
        factor: &F::Element,
    ) -> impl Iterator<Item = (Monomial, F::Element)> {
        self.0.iter().map(move |(m, c)| (*m * monomial, field.multiply(c, factor)))
    }
}
