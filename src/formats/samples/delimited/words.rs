//! Columns of words that stand for numbers.

use crate::formats::text::dates;

const BOOLEANS: [(&str, f64); 4] = [("false", 0.0), ("true", 1.0), ("no", 0.0), ("yes", 1.0)];
const APPROVALS: [&str; 4] = ["valid", "ok", "good", "accepted"];
const REJECTIONS: [&str; 9] = [
    "invalid",
    "rejected",
    "outside",
    "disabled",
    "masked",
    "substituted",
    "outlier",
    "spurious",
    "bad",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Words {
    /// True and false.
    Booleans,
    /// "Valid" and its like, against any other word.
    Validity,
    /// They stand for seconds since 1970.
    Dates,
}

fn is_among(words: &[&str], cell: &str) -> bool {
    words.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

impl Words {
    pub(super) fn among<'a>(mut cells: impl Iterator<Item = &'a String>) -> Option<Self> {
        cells.find_map(|cell| match Self::Booleans.value(cell) {
            Some(_) => Some(Self::Booleans),
            None if is_among(&APPROVALS, cell) || is_among(&REJECTIONS, cell) => {
                Some(Self::Validity)
            }
            None => dates::parse(cell).map(|_| Self::Dates),
        })
    }

    pub(super) fn value(self, cell: &str) -> Option<f64> {
        match self {
            Self::Booleans => {
                BOOLEANS.iter().find(|(word, _)| is_among(&[word], cell)).map(|t| t.1)
            }
            Self::Validity => Some(is_among(&APPROVALS, cell).into()),
            Self::Dates if cell == "NaT" => Some(f64::NAN),
            Self::Dates => dates::parse(cell),
        }
    }
}
