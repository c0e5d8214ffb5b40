//! Numbers as people write them, and as the parser reads them: `1/4 + 1/4*sqrt(5)`.

use std::fmt::{self, Display};

use super::field::dickson;
use super::{NumberField, Rational, Real};

impl Display for Real {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Some(field) = self.extension() else { return self.coordinates()[0].fmt(out) };
        let mut text = String::new();
        for (factor, name) in terms(field, self.coordinates()).iter().filter(|t| !t.0.is_zero()) {
            let negative = *factor < Rational::ZERO;
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let size = if negative { -factor } else { factor.clone() };
            text += &match name {
                None => size.to_string(),
                Some(name) if size.is_one() => name.clone(),
                Some(name) => format!("{size}*{name}"),
            };
        }
        out.pad(&text)
    }
}

/// The number as a sum of multiples of 1 and of a square root or of cosines.
fn terms(field: &NumberField, coordinates: &[Rational]) -> Vec<(Rational, Option<String>)> {
    let two = Rational::from(2);
    if let ([constant, slope], [q, p, _]) = (coordinates, field.minimal_polynomial()) {
        // a = (−p + √(p² − 4q))/2, and p = 0 unless the root is √5.
        let (factor, radicand) =
            if p.is_zero() { (slope.clone(), -q) } else { (slope / &two, p * p - q * 4) };
        return vec![
            (constant - slope * p / two, None),
            (factor, Some(format!("sqrt({radicand})"))),
        ];
    }
    let mut rest = coordinates.to_vec();
    let mut terms = Vec::new();
    for k in (1..rest.len()).rev() {
        let top = rest[k].clone();
        rest.iter_mut().zip(dickson(k)).for_each(|(entry, c)| *entry -= &top * c);
        let angle = Rational::from(2 * k) / Rational::from(field.conductor());
        let turns = match angle.numerator() {
            one if one.is_one() => String::new(),
            many => format!("{many}*"),
        };
        terms.push((top * &two, Some(format!("cos({turns}pi/{})", angle.denominator()))));
    }
    terms.push((rest[0].clone(), None));
    terms.reverse();
    terms
}
