//! A decimal as it was printed: the fraction that it spells, and how many digits it shows.

use dashu_int::{IBig, UBig};
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, opt, recognize, verify};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::Rational;
use crate::limits::MAX_DIGITS;
use crate::{Error, Result};

/// The number `mantissa · 10^exponent`, trailing zeros kept.
#[derive(Clone, Debug)]
pub(crate) struct Decimal {
    mantissa: IBig,
    /// The power of ten that the last printed digit counts.
    pub(crate) exponent: i32,
    /// The digits from the first that is not zero.
    pub(crate) significant: usize,
}

/// The digits before the point, those after it, and the exponent.
pub(super) type Parts<'a> = (&'a str, Option<&'a str>, Option<&'a str>);

pub(super) fn unsigned(text: &str) -> IResult<&str, Parts<'_>> {
    let exponent = preceded(one_of("eEdD"), recognize((opt(one_of("+-")), digit1)));
    let parts = (digit0, opt(preceded(char('.'), digit0)), opt(exponent));
    verify(parts, |(whole, fraction, _): &Parts| whole.len() + fraction.map_or(0, str::len) > 0)
        .parse(text)
}

impl Decimal {
    /// None if the text is anything but one decimal; an error if that is too long.
    pub(crate) fn parse(text: &str) -> Option<Result<Self>> {
        let (_, (sign, parts)) = all_consuming((opt(one_of("+-")), unsigned)).parse(text).ok()?;
        Some(Self::from_parts(parts).map(|decimal| match sign {
            Some('-') => Self { mantissa: -decimal.mantissa, ..decimal },
            _ => decimal,
        }))
    }

    /// The shortest decimal that reads back as this double.
    pub(crate) fn shortest(value: f64) -> Result<Self> {
        Self::parse(&format!("{value:e}"))
            .unwrap_or_else(|| Err(Error::input(format!("{value} is not a finite number"))))
    }

    pub(super) fn from_parts((whole, fraction, exponent): Parts) -> Result<Self> {
        let fraction = fraction.unwrap_or("");
        let exponent: i32 = exponent.unwrap_or("0").parse().map_err(|_| too_many_digits())?;
        if whole.len() + fraction.len() + exponent.unsigned_abs() as usize > MAX_DIGITS {
            return Err(too_many_digits());
        }
        let digits = [whole, fraction].concat();
        Ok(Self {
            mantissa: digits.parse().expect("the grammar admits only digits"),
            exponent: exponent - fraction.len() as i32,
            significant: digits.trim_start_matches('0').len(),
        })
    }

    pub(crate) fn value(&self) -> Rational {
        let power = UBig::from(10u8).pow(self.exponent.unsigned_abs() as usize);
        if self.exponent < 0 {
            Rational::from_parts(self.mantissa.clone(), power)
        } else {
            (&self.mantissa * power).into()
        }
    }
}

pub(super) fn too_many_digits() -> Error {
    Error::input(format!("the number is above the limit of {MAX_DIGITS} digits"))
}
