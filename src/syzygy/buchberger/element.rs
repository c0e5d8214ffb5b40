//! Homogeneous vectors as one sorted list of terms.

use crate::algebra::{Field, Monomial, Polynomial, Vector};

const COMPONENT_BITS: usize = 24;
const COMPONENTS: u128 = (1 << COMPONENT_BITS) - 1;
const EXPONENTS: u128 = (1 << Monomial::BITS) - 1;
const COFACTOR: u128 = 1 << 127;

/// A monomial times a unit vector. Within one degree, smaller numbers come first in the module's
/// order: the target before the cofactors, then reverse lexicographic, then by component.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u128);

impl Term {
    fn new(monomial: Monomial, component: usize, is_cofactor: bool) -> Self {
        Self(component as u128 | if is_cofactor { COFACTOR } else { 0 }).times(monomial)
    }

    #[inline]
    pub(super) fn times(self, monomial: Monomial) -> Self {
        Self(self.0 + (monomial.packed() << COMPONENT_BITS))
    }

    pub(super) fn monomial(self) -> Monomial {
        Monomial::from_packed(self.0 >> COMPONENT_BITS & EXPONENTS)
    }

    pub(super) fn component(self) -> usize {
        (self.0 & COMPONENTS) as usize
    }

    pub(super) fn is_cofactor(self) -> bool {
        self.0 & COFACTOR != 0
    }
}

/// A vector that is not zero, leading term first.
pub(super) struct Element<F: Field> {
    pub(super) terms: Vec<Term>,
    pub(super) coefficients: Vec<F::Element>,
    /// The monomial of the leading term.
    pub(super) lead: Monomial,
}

impl<F: Field> Element<F> {
    /// From terms in order; none if there are none.
    pub(super) fn new(terms: impl Iterator<Item = (Term, F::Element)>) -> Option<Self> {
        let (terms, coefficients): (Vec<_>, _) = terms.filter(|t| !F::is_zero(&t.1)).unzip();
        Some(Self { lead: terms.first()?.monomial(), terms, coefficients })
    }

    /// The components from `first_cofactor` on are the cofactors.
    pub(super) fn from_vector(vector: &[Polynomial<F>], first_cofactor: usize) -> Option<Self> {
        let mut terms = Vec::new();
        for (component, entry) in vector.iter().enumerate() {
            let term = |monomial| Term::new(monomial, component, component >= first_cofactor);
            terms.extend(entry.terms().iter().map(|(m, c)| (term(*m), c.clone())));
        }
        terms.sort_by_key(|term| term.0);
        Self::new(terms.into_iter())
    }

    pub(super) fn to_vector(&self, field: &F, length: usize) -> Vector<F> {
        let mut entries = vec![Vec::new(); length];
        for (term, coefficient) in self.terms.iter().zip(&self.coefficients) {
            entries[term.component()].push((term.monomial(), coefficient.clone()));
        }
        entries.into_iter().map(|terms| Polynomial::from_terms(field, terms)).collect()
    }

    pub(super) fn component(&self) -> usize {
        self.terms[0].component()
    }

    /// Whether only the cofactors are left.
    pub(super) fn is_syzygy(&self) -> bool {
        self.terms[0].is_cofactor()
    }
}
