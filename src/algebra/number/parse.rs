//! The grammar of a polynomial. A number is one without variables.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = factor (("*" | "/") factor)*
//! factor  = ("+" | "-")* atom ("^" integer)?
//! atom    = decimal | "pi" | variable | "(" sum ")" | ("sqrt" | "cos" | "sin" | "tan") "(" sum ")"
//! variable = ("x" | "y" | "z") digit*
//! ```

use nom::branch::alt;
use nom::bytes::complete::tag_no_case;
use nom::character::complete::{char, digit0, i32 as integer, multispace0, one_of};
use nom::combinator::{cut, eof, opt, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{Finish, IResult, Parser};

use super::decimal::{self, Parts};
use crate::limits::{MAX_DIGITS, MAX_NESTING};
use crate::{Error, Result};

pub(super) enum Node<'a> {
    Decimal(Parts<'a>),
    Pi,
    Variable(&'a str),
    Call(Function, Box<Node<'a>>),
    Power(Box<Node<'a>>, i32),
    /// Operations from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Node<'a>>, Vec<(char, Node<'a>)>),
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Negative,
    Sqrt,
    Cos,
    Sin,
    Tan,
}

impl<'a> Node<'a> {
    /// Each as often as it is written.
    pub(super) fn variables(&self) -> Vec<&'a str> {
        match self {
            Self::Decimal(_) | Self::Pi => Vec::new(),
            Self::Variable(name) => vec![name],
            Self::Call(_, inner) | Self::Power(inner, _) => inner.variables(),
            Self::Chain(first, rest) => {
                let operands = [&**first].into_iter().chain(rest.iter().map(|(_, node)| node));
                operands.flat_map(Self::variables).collect()
            }
        }
    }
}

/// Bounds the work that one number or polynomial can ask for.
const MAX_LENGTH: usize = 8 * MAX_DIGITS;

type Parsed<'a, T> = IResult<&'a str, T>;

pub(super) fn number(text: &str) -> Result<Node<'_>> {
    check_size(text, "number")?;
    let tree = tree(text).and_then(|node| node.variables().first().copied().map_or(Ok(node), Err));
    tree.map_err(|rest| {
        Error::input(format!(
            "{:?} is not a number: {}. Write decimals, + - * / ^, sqrt(…), and cos(…), sin(…) or \
             tan(…) of a rational multiple of pi, as in \"2*cos(3*pi/5)\"",
            excerpt(text),
            problem(rest)
        ))
    })
}

pub(super) fn polynomial(text: &str) -> Result<Node<'_>> {
    check_size(text, "polynomial")?;
    tree(text).map_err(|rest| {
        Error::input(format!(
            "{:?} is not a polynomial: {}. Write the side of the equation that is zero, in x, y, z or \
             x1, x2, …, with a * in every product, as in \"x^2 + 2*x*y - 1/4\"",
            excerpt(text),
            problem(rest)
        ))
    })
}

/// Or else the text from the fault on.
fn tree(text: &str) -> std::result::Result<Node<'_>, &str> {
    let parsed = terminated(sum, (multispace0, eof)).parse(text).finish();
    parsed.map(|(_, node)| node).map_err(|error| error.input)
}

fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}

fn problem(rest: &str) -> String {
    match rest.trim() {
        "" => "it ends too soon".to_string(),
        rest => format!("{:?} is unexpected", excerpt(rest)),
    }
}

fn check_size(text: &str, kind: &str) -> Result<()> {
    let mut depth = 0usize;
    for byte in text.bytes() {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        if depth > MAX_NESTING {
            return Err(Error::input(format!(
                "the {kind} is above the limit of {MAX_NESTING} on the nesting of brackets"
            )));
        }
    }
    if text.len() > MAX_LENGTH {
        return Err(Error::input(format!(
            "the {kind} is above the limit of {MAX_DIGITS} digits, or {MAX_LENGTH} characters in all"
        )));
    }
    Ok(())
}

fn symbol<'a>(choices: &'static str) -> impl Fn(&'a str) -> Parsed<'a, char> {
    move |text| preceded(multispace0, one_of(choices)).parse(text)
}

/// Operands joined by operators of one precedence.
fn chain<'a>(
    text: &'a str,
    operators: &'static str,
    operand: fn(&'a str) -> Parsed<'a, Node<'a>>,
) -> Parsed<'a, Node<'a>> {
    (operand, many0((symbol(operators), cut(operand))))
        .map(|(first, rest)| Node::Chain(Box::new(first), rest))
        .parse(text)
}

fn sum(text: &str) -> Parsed<'_, Node<'_>> {
    chain(text, "+-−", |text| chain(text, "*/", factor))
}

fn factor(text: &str) -> Parsed<'_, Node<'_>> {
    let exponent = alt((delimited(char('('), integer, char(')')), integer));
    let power = opt(preceded((symbol("^"), multispace0), cut(exponent)));
    let (rest, (signs, mut node, power)) = (many0(symbol("+-−")), atom, power).parse(text)?;
    if let Some(power) = power {
        node = Node::Power(Box::new(node), power);
    }
    if signs.iter().filter(|&&sign| sign != '+').count() % 2 == 1 {
        node = Node::Call(Function::Negative, Box::new(node));
    }
    Ok((rest, node))
}

fn atom(text: &str) -> Parsed<'_, Node<'_>> {
    let function = alt((
        value(Function::Sqrt, tag_no_case("sqrt")),
        value(Function::Cos, tag_no_case("cos")),
        value(Function::Sin, tag_no_case("sin")),
        value(Function::Tan, tag_no_case("tan")),
    ));
    let choices = alt((
        decimal::unsigned.map(Node::Decimal),
        alt((tag_no_case("pi"), tag_no_case("π"))).map(|_| Node::Pi),
        variable,
        (function, cut(bracket)).map(|(function, inner)| Node::Call(function, Box::new(inner))),
        bracket,
    ));
    preceded(multispace0, choices).parse(text)
}

/// Not by `recognize`, which in nom 8.0 loses digits at the very end of the text.
fn variable(text: &str) -> Parsed<'_, Node<'_>> {
    let (rest, _) = (one_of("xyz"), digit0).parse(text)?;
    Ok((rest, Node::Variable(&text[..text.len() - rest.len()])))
}

fn bracket(text: &str) -> Parsed<'_, Node<'_>> {
    preceded(symbol("("), cut(terminated(sum, symbol(")")))).parse(text)
}
