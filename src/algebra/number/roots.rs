//! Cosines, sines and square roots as elements of real cyclotomic fields.
//!
//! The root of a prime p comes from a Gauss sum: √D = Σ χ(k)·2cos(2πk/D) over 0 < k < D/2, where D is the
//! discriminant of Q(√p) and χ its character.

use dashu_base::{Gcd, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use nalgebra::{DMatrix, DVector};

use super::field::{degree_of, field_too_large};
use super::{NumberField, Rational, Real, clear_denominators};
use crate::limits::MAX_NUMBER_FIELD_DEGREE;
use crate::{Error, Result};

/// A root of an irrational number is looked for in fields up to this degree and conductor.
const NESTED_DEGREE: u64 = 8;
const NESTED_CONDUCTOR: u64 = 60;

impl Real {
    /// cos(rπ).
    pub(crate) fn cos_pi(half_turns: &Rational) -> Result<Self> {
        let turns = (half_turns / Rational::from(2)).fract();
        let n = u64::try_from(turns.denominator()).map_err(|_| field_too_large(None))?;
        let k = u64::try_from(turns.numerator().unsigned_abs()).expect("it is below n");
        let field = NumberField::containing_cosine(n)?;
        let doubled = match n {
            1..=4 | 6 => Self::from([2, -2, -1, 0, 0, 1][n as usize - 1]),
            // Half a turn more changes the sign and makes the denominator odd.
            _ if n % 4 == 2 => -field.double_cosine((k + n / 2) / 2),
            _ => field.double_cosine(k),
        };
        Ok(doubled / Self::from(2))
    }

    /// sin(rπ).
    pub(crate) fn sin_pi(half_turns: &Rational) -> Result<Self> {
        Self::cos_pi(&(Rational::ONE / Rational::from(2) - half_turns))
    }

    pub(super) fn sqrt(&self) -> Result<Self> {
        if self.sign().is_lt() {
            return Err(Error::input("the number takes the square root of a negative number"));
        }
        let (_, denominator) = clear_denominators(self.coordinates());
        let denominator = Self::from(Rational::from(denominator));
        let integral = self * &denominator * &denominator;
        let root = match integral.as_rational() {
            Some(integer) => integer_root(integer.numerator().unsigned_abs())?,
            None => nested_root(&integral).ok_or_else(|| {
                Error::input(
                    "this nested square root lies in no small number field of cosines; write it \
                     with cos and sin, or as a decimal",
                )
            })?,
        };
        Ok(root / denominator)
    }
}

fn integer_root(mut n: UBig) -> Result<Real> {
    let mut root = Real::one();
    // The root of a larger prime needs too large a field, so what remains must be a square.
    for p in 2..=2 * MAX_NUMBER_FIELD_DEGREE as u64 + 1 {
        let multiplicity = n.remove(&UBig::from(p)).unwrap_or(0);
        root *= Real::from(Rational::from(UBig::from(p).pow(multiplicity / 2)));
        if multiplicity % 2 == 1 {
            let factor = prime_root(p)?;
            NumberField::containing([&root, &factor])?;
            root *= factor;
        }
    }
    match n.sqrt_rem() {
        (whole, rest) if rest.is_zero() => Ok(root * Real::from(Rational::from(whole))),
        _ => Err(field_too_large(None)),
    }
}

fn prime_root(p: u64) -> Result<Real> {
    let discriminant = if p % 4 == 1 { p } else { 4 * p };
    let field = NumberField::containing_cosine(discriminant)?;
    if p == 2 {
        return Ok(field.generator());
    }
    let term = |k: u64| {
        let is_square = (1..p).any(|x| x * x % p == k % p);
        let twisted = p % 4 == 3 && k % 4 == 3;
        if is_square != twisted { field.double_cosine(k) } else { -field.double_cosine(k) }
    };
    Ok(units(discriminant).map(term).sum::<Real>() / Real::from(if p % 4 == 1 { 1 } else { 2 }))
}

/// The k below n/2 that are prime to n: one for each conjugate 2cos(2πk/n) of the generator.
fn units(n: u64) -> impl Iterator<Item = u64> {
    (1..=n / 2).filter(move |&k| k.gcd(n) == 1)
}

/// The root of an algebraic integer such as 10 + 2√5, if a small field holds it. Its coordinates
/// are integers, and its conjugates are known up to their signs, which are all tried.
fn nested_root(square: &Real) -> Option<Real> {
    let own = square.extension()?.conductor();
    let conductors = (own..=NESTED_CONDUCTOR).step_by(own as usize);
    conductors.filter(|&n| n % 4 != 2 && degree_of(n) <= NESTED_DEGREE).find_map(|n| {
        let field = NumberField::containing_cosine(n).ok()?;
        let (lifted, size) = (square.lifted(&field), field.degree());
        let angles: Vec<_> =
            units(n).map(|k| std::f64::consts::TAU * k as f64 / n as f64).collect();
        let powers = DMatrix::from_fn(size, size, |i, j| (2.0 * angles[i].cos()).powi(j as i32));
        let coordinate = |j: usize| lifted.coordinates().get(j).map_or(0.0, |c| c.to_f64().value());
        let roots = (&powers * DVector::from_fn(size, |j, _| coordinate(j))).map(f64::sqrt);
        let inverse = powers.try_inverse()?;
        (0..1u32 << size).step_by(2).find_map(|signs| {
            let signed = |i: usize| if signs >> i & 1 == 1 { -roots[i] } else { roots[i] };
            let guess = &inverse * DVector::from_fn(size, |i, _| signed(i));
            let integer = |x: &f64| {
                ((x - x.round()).abs() < 1e-3).then(|| IBig::from(x.round() as i64).into())
            };
            let coordinates = guess.iter().map(integer).collect::<Option<_>>()?;
            let root = Real::from_coordinates(&field, coordinates);
            (&root * &root == lifted).then(|| root.abs())
        })
    })
}
