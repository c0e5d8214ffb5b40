//! The parameters of shapes and motions. Numbers are taken from their digits, since TOML's own
//! floats are rounded.

use toml::de::DeValue;

use crate::algebra::number::{Expression, Real};
use crate::experiment::given::Given;
use crate::experiment::table::Table;
use crate::{Error, Result};

impl Given<'_> {
    /// The values of these keys. An error shows `example` for a table, and `usage` for a flag.
    pub(super) fn parameters<const N: usize>(
        self,
        keys: [&str; N],
        example: &str,
        usage: &str,
    ) -> Result<[Self; N]> {
        let as_table = format!("a table such as {example}");
        let table = Table::new(self, &keys, if self.flag().is_some() { usage } else { &as_table })?;
        let values = keys.iter().map(|key| table.require(key)).collect::<Result<Vec<_>>>()?;
        Ok(std::array::from_fn(|i| values[i]))
    }

    /// A number that need not be exact, and so may lie in any number field.
    pub(super) fn number(self) -> Result<f64> {
        let text = self.spelling()?;
        let plain = text.trim().parse().ok().filter(|x: &f64| x.is_finite());
        plain.map_or_else(|| self.blame(Expression::parse(&text).map(|e| e.estimate())), Ok)
    }

    pub(super) fn point(self) -> Result<Vec<f64>> {
        self.coordinates()?.into_iter().map(Self::number).collect()
    }

    pub(super) fn exact_point(self) -> Result<Vec<Real>> {
        self.coordinates()?.into_iter().map(|x| x.blame(x.spelling()?.parse())).collect()
    }

    /// Rows of one length.
    pub(in crate::experiment) fn exact_matrix(self) -> Result<Vec<Vec<Real>>> {
        let mut matrix: Vec<Vec<Real>> = Vec::new();
        for row in self.rows()? {
            let point = row.exact_point()?;
            let (length, first) = (point.len(), matrix.first().unwrap_or(&point).len());
            if length != first {
                return row.blame(Err(Error::input(format!(
                    "mismatched dimensions: this row has {length} numbers, and the first has {first}"
                ))));
            }
            matrix.push(point);
        }
        Ok(matrix)
    }

    pub(super) fn coordinates(self) -> Result<Vec<Self>> {
        self.items(',', "a list")
    }

    /// The number without TOML's quotes, underscores and other bases.
    pub(super) fn spelling(self) -> Result<String> {
        match self.toml() {
            None | Some(DeValue::String(_)) => self.get(),
            Some(DeValue::Integer(n)) if n.radix() == 10 => Ok(n.as_str().into()),
            Some(DeValue::Integer(_)) => Ok(self.get::<i64>()?.to_string()),
            Some(DeValue::Float(x)) => Ok(x.as_str().into()),
            Some(DeValue::Datetime(date)) => {
                Err(self.fault(format!("the date {date} is not a number")))
            }
            Some(_) => Err(self.mismatch("a number")),
        }
    }
}
