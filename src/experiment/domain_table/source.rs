//! Numbers taken from the text of the file, since TOML's own floats are rounded.

use std::fmt;
use std::path::Path;

use serde::de::{Deserialize, Deserializer, Visitor};
use toml::Spanned;

use crate::algebra::number::{Decimal, Expression, Real};
use crate::{Error, Result};

pub(super) type Row = Spanned<Vec<Spanned<Unread>>>;

/// Any value. Only its place is kept, so no number is too long for TOML's types.
#[derive(Clone, Debug)]
pub(super) struct Unread;

impl<'de> Deserialize<'de> for Unread {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_option(Self)
    }
}

impl<'de> Visitor<'de> for Unread {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a number")
    }

    fn visit_some<D: Deserializer<'de>>(self, _: D) -> std::result::Result<Self, D::Error> {
        Ok(self)
    }
}

pub(super) struct Source<'a> {
    pub(super) text: &'a str,
    pub(super) path: &'a Path,
}

impl Source<'_> {
    /// Puts the file, line and column of `item` in front of an error.
    pub(super) fn at<T, U>(&self, item: &Spanned<T>, result: Result<U>) -> Result<U> {
        result.map_err(|error| {
            let before = self.text.get(..item.span().start).unwrap_or("");
            let line = before.matches('\n').count() + 1;
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            error.at(format_args!("{}:{line}:{column}", self.path.display()))
        })
    }

    pub(super) fn row(&self, row: &Row) -> Result<Vec<Real>> {
        row.get_ref().iter().map(|number| self.at(number, self.spelling(number).parse())).collect()
    }

    /// Rows of one length.
    pub(super) fn matrix(&self, rows: &[Row]) -> Result<Vec<Vec<Real>>> {
        let length = |row: &Row| row.get_ref().len();
        if let Some(odd) = rows.iter().find(|row| length(row) != length(&rows[0])) {
            let message = format!(
                "mismatched dimensions: this row has {} numbers, and the first has {}",
                length(odd),
                length(&rows[0])
            );
            return self.at(odd, Err(Error::input(message)));
        }
        rows.iter().map(|row| self.row(row)).collect()
    }

    /// A number that need not be exact, and so may lie in any number field.
    pub(super) fn rounded(&self, number: &Spanned<Unread>) -> Result<f64> {
        let text = self.spelling(number);
        let plain = text.parse().ok().filter(|x: &f64| x.is_finite());
        plain.map_or_else(|| self.at(number, Expression::parse(&text).map(|e| e.estimate())), Ok)
    }

    pub(super) fn rounded_row(&self, row: &Row) -> Result<Vec<f64>> {
        row.get_ref().iter().map(|number| self.rounded(number)).collect()
    }

    /// The rows rounded to doubles; none if they are faulty, or plain decimals anyway.
    pub(super) fn estimates(&self, rows: &[Row]) -> Option<Vec<Vec<Real>>> {
        let mut numbers = rows.iter().flat_map(Spanned::get_ref);
        numbers.find(|number| Decimal::parse(&self.spelling(number)).is_none())?;
        let finite = |x: f64| x.is_finite().then(|| Real::from_f64_exact(x));
        rows.iter()
            .map(|row| self.rounded_row(row).ok()?.into_iter().map(finite).collect())
            .collect()
    }

    /// The number without TOML's quotes, underscores and other bases.
    fn spelling(&self, number: &Spanned<Unread>) -> String {
        let raw = self.text.get(number.span()).unwrap_or("");
        let is_decorated = raw.starts_with(['"', '\'']) || raw.contains(['x', 'o', 'b']);
        match is_decorated.then(|| raw.parse::<toml::Value>()) {
            Some(Ok(toml::Value::String(text))) => text,
            Some(Ok(toml::Value::Integer(integer))) => integer.to_string(),
            // A date is not a subtraction.
            _ if raw.parse::<toml::value::Datetime>().is_ok() => format!("the date {raw}"),
            _ => raw.replace('_', ""),
        }
    }
}
