//! The rows of a table, some thousands at a time.

use super::number::Digits;

/// The columns to read, no two alike.
#[derive(Clone, Default)]
pub(crate) struct Picks {
    pub(crate) columns: Vec<usize>,
    /// One of them that may hold any text. Equal texts then give equal numbers.
    pub(crate) labels: Option<usize>,
}

impl From<Vec<usize>> for Picks {
    fn from(columns: Vec<usize>) -> Self {
        Self { columns, labels: None }
    }
}

/// Consecutive rows, cut down to the columns that were picked.
#[derive(Default)]
pub(crate) struct Block {
    /// Row after row. NaN stands for no value.
    pub(crate) values: Vec<f64>,
    /// Each row's line, or its number in an array.
    pub(crate) lines: Vec<u64>,
    /// One for each column.
    pub(crate) digits: Vec<Digits>,
    /// Whether the first column was stored in single precision.
    pub(crate) is_single: bool,
    pub(crate) skipped_totals: usize,
    /// A last line that seems to lack its end.
    pub(crate) cut_line: Option<u64>,
}

impl Block {
    pub(crate) fn new(width: usize) -> Self {
        Self { digits: vec![Digits::default(); width], ..Self::default() }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = (u64, &[f64])> + Clone {
        self.lines.iter().copied().zip(self.values.chunks_exact(self.digits.len()))
    }

    /// How far printing or storage may have moved the numbers in this place of a row. The digits
    /// seen `elsewhere` in the column speak for a block whose own numbers happen to be round.
    pub(crate) fn rounding(&self, place: usize, elsewhere: Option<Digits>) -> f64 {
        if self.is_single {
            let sizes = self.rows().map(|(_, row)| row[place].abs()).filter(|x| x.is_finite());
            return 0.5 * f64::from(f32::EPSILON) * sizes.fold(0.0, f64::max);
        }
        let mut digits = self.digits[place];
        digits.merge(elsewhere.unwrap_or_default());
        digits.rounding()
    }
}
