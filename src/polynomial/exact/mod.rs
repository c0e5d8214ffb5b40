//! A fitted field with exact coefficients.
//!
//! The model is projected in L² onto the exact space, in multiple precision, since that space's
//! exact bases are far from orthogonal. Rounding the weights of such a basis cannot leave the
//! space, so the result meets the wall conditions and the constraints exactly. `verify` checks that
//! again.

mod solved;
mod spanned;
mod verify;

use dashu_int::IBig;
use serde_json::{Value, json};

use super::PolynomialField;
use crate::Result;
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{Monomial, PackedMap, Polynomial, Vector, integral_scale};
use crate::domain::Domain;
use crate::method::Evaluator;
use crate::polynomial::basis::precise::{Expansion, Fixed, Rescaling, power_of_two};
use crate::progress::Progress;
use crate::tangent::{Constraint, Hypersurfaces};

/// A field in the rescaled coordinates, as `factor · numerators`. One long denominator for all
/// coefficients keeps greatest common divisors out of the arithmetic.
struct Exact {
    numerators: Vector<NumberField>,
    factor: Real,
}

/// The model, scaled by a power of two to a size near 1.
struct Target<'a> {
    field: &'a PolynomialField,
    domain: &'a Domain,
    walls: Hypersurfaces,
    constraints: &'a [Constraint],
    rescaling: Rescaling,
    /// The power of two that the model was divided by.
    scale: Real,
    place: PackedMap<Monomial, usize>,
}

/// `{"components": [[{"exponents": [2, 1], "coefficient": "-3/7"}, …], …]}`
pub(crate) fn to_json(
    field: &PolynomialField,
    domain: &Domain,
    constraints: &[Constraint],
) -> Result<Value> {
    let _progress = Progress::spinner("finding exact coefficients");
    let (d, speed) = (field.dimension(), field.rms_speed());
    if speed == 0.0 {
        return Ok(json!({ "components": vec![json!([]); d] }));
    }
    let target = Target {
        field,
        domain,
        walls: Hypersurfaces::of(domain)?,
        constraints,
        rescaling: Rescaling::new(&field.support),
        scale: power_of_two(speed.log2().ceil() as isize),
        place: Monomial::up_to(d, field.degree()).into_iter().zip(0..).collect(),
    };
    let (exact, expansion) = match spanned::basis(&target)? {
        Some(basis) => spanned::nearest(&target, &basis)?,
        None => solved::nearest(&target)?,
    };
    verify::closeness(&target, &exact, &expansion)?;
    let Exact { numerators, factor } = exact.in_users_coordinates(&target);
    verify::conditions(&target, &numerators)?;

    let term = |(monomial, numerator): &(Monomial, Real)| {
        let exponents: Vec<usize> = monomial.exponents(d).collect();
        json!({ "exponents": exponents, "coefficient": (numerator * &factor).to_string() })
    };
    let component = |polynomial: &Polynomial<_>| polynomial.terms().iter().map(term).collect();
    Ok(json!({ "components": numerators.iter().map(component).collect::<Vec<Value>>() }))
}

impl Exact {
    /// `factor · vector`, with the vector's coordinates made coprime integers.
    fn new(numbers: &NumberField, vector: &[Polynomial<NumberField>], factor: Real) -> Self {
        let multiple = integral_scale(vector.iter().flat_map(Polynomial::coefficients));
        let numerators = vector.iter().map(|entry| entry.scaled(numbers, &multiple)).collect();
        Self { numerators, factor: factor / multiple }
    }

    fn in_users_coordinates(&self, target: &Target) -> Self {
        let (numbers, Rescaling { centre, scale, .. }) = (target.numbers(), &target.rescaling);
        let z = |q: usize| {
            let terms = [
                (Monomial::variable(q), scale[q].inverse()),
                (Monomial::ONE, -&centre[q] / &scale[q]),
            ];
            Polynomial::from_terms(numbers, terms)
        };
        let values: Vec<_> = (0..centre.len()).map(z).collect();
        let moved: Vec<_> =
            self.numerators.iter().map(|p| p.substitute(numbers, &values)).collect();
        Self::new(numbers, &moved, &self.factor * &target.scale)
    }
}

impl Target<'_> {
    fn numbers(&self) -> &NumberField {
        &self.walls.field
    }

    /// The model's coefficients in the orthonormal polynomials, with the components interleaved.
    fn column(&self, fixed: Fixed) -> Vec<IBig> {
        let entry = |value: &f64| fixed.of(&(Real::from_f64_exact(*value) / &self.scale));
        self.field.coefficients.transpose().iter().map(entry).collect()
    }

    /// The same for an exact field.
    fn column_of(&self, exact: &Exact, expansion: &Expansion) -> Vec<IBig> {
        let dense = |polynomial: &Polynomial<NumberField>| {
            let mut entries = vec![IBig::ZERO; self.place.len()];
            for (monomial, numerator) in polynomial.terms() {
                entries[self.place[monomial]] =
                    expansion.fixed.of_product(numerator, &exact.factor);
            }
            entries
        };
        expansion.of_field(&exact.numerators.iter().map(dense).collect::<Vec<_>>())
    }
}
