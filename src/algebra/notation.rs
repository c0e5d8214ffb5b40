//! Polynomials as text: for people, for LaTeX and for Singular.

use super::number::{NumberField, Rational, Real};
use super::{Field, Monomial, Polynomial};

/// The name of a number field's generator in LaTeX and Singular.
pub(crate) const GENERATOR: &str = "a";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    /// `1/2*x^2 - (1 + sqrt(5))*y`
    Plain,
    /// `\frac{1}{2} x^{2} - (2 a + 2) y`
    Latex,
    /// `(1/2)*x^2 - (2*a + 2)*y`. A fraction without its brackets could be read as 0.
    Singular,
}

impl Notation {
    pub(crate) fn polynomial<F: Field>(
        self,
        field: &F,
        polynomial: &Polynomial<F>,
        names: &[String],
    ) -> String {
        self.sum(polynomial.terms().iter().map(|(monomial, coefficient)| {
            (self.coefficient(field, coefficient), self.monomial(*monomial, names))
        }))
    }

    /// A polynomial in one variable, given from the constant term up.
    pub(crate) fn univariate(self, coefficients: &[Rational], name: &str) -> String {
        let field = NumberField::rational();
        let powers = (0..).map(|k| Monomial::power(0, k));
        let terms = powers.zip(coefficients.iter().cloned().map(Real::from));
        self.polynomial(&field, &Polynomial::from_terms(&field, terms), &[name.into()])
    }

    /// What stands between two factors.
    pub(crate) fn times(self) -> &'static str {
        if self == Self::Latex { " " } else { "*" }
    }

    /// Whether a minus sign goes in front, and the rest.
    fn coefficient<F: Field>(self, field: &F, value: &F::Element) -> (bool, String) {
        let coordinates = field.coordinates(value);
        let [rational] = coordinates.as_slice() else {
            let text = match self {
                Self::Plain => value.to_string(),
                _ => self.univariate(&coordinates, GENERATOR),
            };
            return (false, format!("({text})"));
        };
        let negative = *rational < Rational::ZERO;
        let size = if negative { -rational } else { rational.clone() };
        let text = match self {
            _ if size.denominator().is_one() => size.to_string(),
            Self::Plain => size.to_string(),
            Self::Latex => format!("\\frac{{{}}}{{{}}}", size.numerator(), size.denominator()),
            Self::Singular => format!("({size})"),
        };
        (negative, text)
    }

    fn monomial(self, monomial: Monomial, names: &[String]) -> String {
        let power = |(name, exponent): (&String, usize)| match (exponent, self) {
            (0, _) => None,
            (1, _) => Some(name.clone()),
            (_, Self::Latex) => Some(format!("{name}^{{{exponent}}}")),
            _ => Some(format!("{name}^{exponent}")),
        };
        let powers = names.iter().zip(monomial.exponents(names.len())).filter_map(power);
        powers.collect::<Vec<_>>().join(self.times())
    }

    fn sum(self, terms: impl Iterator<Item = ((bool, String), String)>) -> String {
        let mut text = String::new();
        for ((negative, size), monomial) in terms {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match (size.as_str(), monomial.as_str()) {
                (_, "") => size,
                ("1", _) => monomial,
                _ => [size, monomial].join(self.times()),
            };
        }
        if text.is_empty() { "0".into() } else { text }
    }
}
