//! Reading what Singular prints: `lines N`, that many lines, `end`, and nothing else.
//!
//! ```text
//! polynomial  = sum of  coefficient | [coefficient "*"] power {"*" power}
//! coefficient = fraction | "(" sum of  fraction | [fraction "*"] "a" ["^" n] ")"
//! power       = "x" n ["^" n]
//! ```

use dashu_int::UBig;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::{char, digit1, one_of, space0, u8, usize};
use nom::combinator::{all_consuming, map_opt, opt, success};
use nom::multi::{many0, separated_list1};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::algebra::notation::GENERATOR;
use crate::algebra::number::Rational;
use crate::algebra::{Field, Monomial, Polynomial, Vector, vector_degree};
use crate::syzygy::Resolution;
use crate::{Error, Result};

type Failure<'a> = nom::error::Error<&'a str>;

/// Homogeneous vectors of one length, each with a leading coefficient of 1.
pub(super) fn vectors<F: Field>(
    field: &F,
    variables: usize,
    length: usize,
    output: &str,
) -> Result<Vec<Vector<F>>> {
    let one = field.integer(1);
    let is_well_formed = |vector: &Vector<F>| {
        let (degree, terms) = (vector_degree(vector), || vector.iter().flat_map(Polynomial::terms));
        vector.len() == length
            && terms().all(|term| Some(term.0.degree()) == degree)
            && terms().any(|term| term.1 == one)
    };
    read_lines(output, |line| {
        let entries = separated_list1(char(','), |input| polynomial(field, variables, input));
        all_consuming(entries).parse(line).ok().map(|(_, vector)| vector).filter(is_well_formed)
    })
}

pub(super) fn resolution(output: &str) -> Result<Resolution> {
    read_lines(output, |line| {
        let degrees = separated_list1(char::<_, Failure>(','), u8.map(usize::from));
        let (_, mut degrees) = all_consuming(degrees).parse(line).ok()?;
        degrees.sort_unstable();
        Some(degrees)
    })
}

/// The start of some output, short enough for a message and without control characters.
pub(super) fn excerpt(text: &str) -> String {
    let mut visible = text.trim().chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = visible.by_ref().take(200).collect();
    if visible.next().is_some() { start + "..." } else { start }
}

fn read_lines<T>(output: &str, read: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
    let lines: Vec<_> = output.lines().collect();
    let starting = |mark| lines.iter().find(|line| line.trim_start().starts_with(mark));
    if let Some(line) = starting("?") {
        return Err(Error::failure(format!("Singular reported an error: {}", excerpt(line))));
    }
    if let Some(line) = starting("//") {
        return Err(Error::failure(format!("Singular gave a warning: {}", excerpt(line))));
    }
    let unexpected = |line: &str| {
        Error::failure(format!("Singular printed an unexpected line: {}", excerpt(line)))
    };
    let Some(end) = lines.iter().position(|&line| line == "end") else {
        return Err(Error::failure(match lines.last() {
            None => "Singular's output is empty: it ended without an answer".into(),
            Some(last) => format!("Singular's output is truncated; it ends in: {}", excerpt(last)),
        }));
    };
    if let Some(line) = lines.get(end + 1) {
        return Err(unexpected(line));
    }
    let header = all_consuming(preceded(tag::<_, _, Failure>("lines "), usize)).parse(lines[0]);
    let (_, count) = header.map_err(|_| unexpected(lines[0]))?;
    let items = lines[1..end].iter().map(|line| read(line).ok_or_else(|| unexpected(line)));
    let items: Vec<_> = items.collect::<Result<_>>()?;
    if items.len() != count {
        return Err(Error::failure(format!(
            "Singular's output is damaged: it announces {count} lines and has {}",
            items.len()
        )));
    }
    Ok(items)
}

fn polynomial<'a, F: Field>(
    field: &F,
    variables: usize,
    input: &'a str,
) -> IResult<&'a str, Polynomial<F>> {
    let (rest, terms) = sum(input, |input| {
        let coefficient = || map_opt(coefficient, |coordinates| field.element(coordinates));
        let monomial = |input| monomial(variables, input);
        let times_monomial = alt((preceded(char('*'), monomial), success(Monomial::ONE)));
        alt(((coefficient(), times_monomial), (success(field.integer(1)), monomial))).parse(input)
    })?;
    let signed =
        |(negative, (c, monomial))| (monomial, if negative { field.negate(&c) } else { c });
    Ok((rest, Polynomial::from_terms(field, terms.into_iter().map(signed))))
}

/// Terms, each with whether it is subtracted.
fn sum<'a, T>(
    input: &'a str,
    term: impl Fn(&'a str) -> IResult<&'a str, T>,
) -> IResult<&'a str, Vec<(bool, T)>> {
    let sign = || delimited(space0, one_of("+-"), space0).map(|sign| sign == '-');
    let (rest, first) = (alt((sign(), success(false))), &term).parse(input)?;
    let (rest, mut terms) = many0((sign(), &term)).parse(rest)?;
    terms.insert(0, first);
    Ok((rest, terms))
}

fn monomial(variables: usize, input: &str) -> IResult<&str, Monomial> {
    let power = (preceded(char('x'), usize), exponent);
    map_opt(separated_list1(char('*'), power), |powers| {
        powers.into_iter().try_fold(Monomial::ONE, |product, (name, exponent)| {
            let fits = name < variables && product.degree() + exponent <= Monomial::MAX_DEGREE;
            fits.then(|| product * Monomial::power((name + variables - 1) % variables, exponent))
        })
    })
    .parse(input)
}

fn exponent(input: &str) -> IResult<&str, usize> {
    opt(preceded(char('^'), u8)).map(|exponent| exponent.map_or(1, usize::from)).parse(input)
}

/// The coefficients of the powers of the field's generator.
fn coefficient(input: &str) -> IResult<&str, Vec<Rational>> {
    let term = |input| {
        let power = || preceded(tag(GENERATOR), exponent);
        let factor = alt((fraction, delimited(char('('), fraction, char(')'))));
        let times_power = alt((preceded(char('*'), power()), success(0)));
        alt(((factor, times_power), (success(Rational::ONE), power()))).parse(input)
    };
    let collect = |terms: Vec<(bool, (Rational, usize))>| {
        let mut coordinates = Vec::new();
        for (negative, (factor, power)) in terms {
            coordinates.resize(coordinates.len().max(power + 1), Rational::ZERO);
            coordinates[power] += if negative { -factor } else { factor };
        }
        coordinates
    };
    let bracketed = delimited(char('('), |input| sum(input, term), char(')')).map(collect);
    alt((fraction.map(|value| vec![value]), bracketed)).parse(input)
}

fn fraction(input: &str) -> IResult<&str, Rational> {
    let natural = || map_opt(digit1, |digits: &str| digits.parse::<UBig>().ok());
    map_opt((natural(), opt(preceded(char('/'), natural()))), |(above, below)| match below {
        None => Some(above.into()),
        Some(below) => (!below.is_zero()).then(|| Rational::from_parts(above.into(), below)),
    })
    .parse(input)
}
