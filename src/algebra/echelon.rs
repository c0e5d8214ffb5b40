//! Gaussian elimination over any [`Field`], one row at a time.
//!
//! A row's pivot is its first non-zero entry after reduction. So the pivots are the first columns
//! that are independent, and one elimination gives the rank of every leading block of columns.

use std::mem::take;
use std::ops::Range;

use super::Field;

/// A dense row to which multiples of other rows are added, with reduction delayed.
pub(crate) struct Accumulator<'a, F: Field> {
    field: &'a F,
    sums: Vec<F::Sum>,
    pending: usize,
}

impl<'a, F: Field> Accumulator<'a, F> {
    pub(crate) fn zero(field: &'a F, length: usize) -> Self {
        Self { field, sums: vec![F::Sum::default(); length], pending: 0 }
    }

    pub(crate) fn new(field: &'a F, entries: impl IntoIterator<Item = F::Element>) -> Self {
        Self { field, sums: entries.into_iter().map(Into::into).collect(), pending: 0 }
    }

    /// Adds a multiple of a row that begins at column `start`.
    pub(crate) fn add(&mut self, start: usize, factor: &F::Element, row: &[F::Element]) {
        self.reduce_if_full();
        F::add_multiple(&mut self.sums[start..], factor, row);
    }

    /// Adds a multiple of a row whose entries fill these disjoint runs of columns.
    pub(crate) fn add_runs(
        &mut self,
        runs: &[Range<u32>],
        factor: &F::Element,
        mut row: &[F::Element],
    ) {
        self.reduce_if_full();
        for run in runs {
            let (entries, rest) = row.split_at(run.len());
            F::add_multiple(&mut self.sums[run.start as usize..], factor, entries);
            row = rest;
        }
    }

    /// Reads an entry and leaves zero in its place.
    pub(crate) fn take(&mut self, column: usize) -> F::Element {
        self.field.reduce_sum(take(&mut self.sums[column]))
    }

    fn reduce_if_full(&mut self) {
        if self.pending == self.field.products_per_reduction() {
            self.sums.iter_mut().for_each(|sum| *sum = self.field.reduce_sum(take(sum)).into());
            self.pending = 0;
        }
        self.pending += 1;
    }
}

/// The span of the rows inserted so far.
pub(crate) struct Echelon<F: Field> {
    field: F,
    /// For each column that is a pivot, the entries that follow the 1 in its row.
    tails: Vec<Option<Vec<F::Element>>>,
    rank: usize,
}

impl<F: Field> Echelon<F> {
    pub(crate) fn new(field: &F, columns: usize) -> Self {
        Self { field: field.clone(), tails: vec![None; columns], rank: 0 }
    }

    pub(crate) fn rank(&self) -> usize {
        self.rank
    }

    pub(crate) fn is_pivot(&self, column: usize) -> bool {
        self.tails[column].is_some()
    }

    /// The columns that are no pivots, in order.
    pub(crate) fn free_columns(&self) -> Vec<usize> {
        (0..self.tails.len()).filter(|&column| !self.is_pivot(column)).collect()
    }

    /// The entries after the 1 in the row with this pivot.
    pub(crate) fn tail(&self, pivot: usize) -> &[F::Element] {
        self.tails[pivot].as_deref().unwrap_or_default()
    }

    /// The new pivot, unless the row lies in the span.
    pub(crate) fn insert(&mut self, mut row: Accumulator<F>) -> Option<usize> {
        if self.rank == self.tails.len() {
            return None;
        }
        let rest = self.reduce(&mut row, 0);
        let pivot = rest.iter().position(|entry| !F::is_zero(entry))?;
        let scale = self.field.inverse(&rest[pivot]);
        let tail = rest[pivot + 1..].iter().map(|entry| self.field.multiply(entry, &scale));
        self.tails[pivot] = Some(tail.collect());
        self.rank += 1;
        Some(pivot)
    }

    /// The one row that differs from this by an element of the span and is zero at every pivot.
    pub(crate) fn remainder(&self, mut row: Accumulator<F>) -> Vec<F::Element> {
        self.reduce(&mut row, 0)
    }

    /// Clears the entries above the pivots, which gives the reduced row echelon form.
    pub(crate) fn back_substitute(&mut self) {
        for pivot in (0..self.tails.len()).rev() {
            if let Some(tail) = self.tails[pivot].take() {
                let zeros = std::iter::repeat_n(F::Element::default(), pivot + 1);
                let mut row = Accumulator::new(&self.field, zeros.chain(tail));
                self.tails[pivot] = Some(self.reduce(&mut row, pivot + 1));
            }
        }
    }

    /// The vector orthogonal to all rows that is 1 in this free column and 0 in the other free ones.
    pub(crate) fn kernel_vector(&self, free: usize) -> Vec<F::Element> {
        let mut vector = vec![F::Element::default(); self.tails.len()];
        vector[free] = self.field.integer(1);
        for pivot in (0..free).rev().filter(|&column| self.is_pivot(column)) {
            let sum = self.field.dot(self.tail(pivot), &vector[pivot + 1..=free]);
            vector[pivot] = self.field.negate(&sum);
        }
        vector
    }

    /// The remainder's entries from `start` on.
    fn reduce(&self, row: &mut Accumulator<F>, start: usize) -> Vec<F::Element> {
        let entry = |column: usize| match (row.take(column), &self.tails[column]) {
            (entry, Some(tail)) if !F::is_zero(&entry) => {
                row.add(column + 1, &self.field.negate(&entry), tail);
                F::Element::default()
            }
            (entry, _) => entry,
        };
        (start..self.tails.len()).map(entry).collect()
    }
}

/// The inverse of a square matrix, by rows, if it has one.
pub(crate) fn invert<F: Field>(
    field: &F,
    rows: &[Vec<F::Element>],
) -> Option<Vec<Vec<F::Element>>> {
    let size = rows.len();
    let mut echelon = Echelon::new(field, 2 * size);
    for (i, row) in rows.iter().enumerate() {
        let unit = (0..size).map(|j| field.integer((i == j).into()));
        let augmented = Accumulator::new(field, row.iter().cloned().chain(unit));
        echelon.insert(augmented).filter(|&pivot| pivot < size)?;
    }
    echelon.back_substitute();
    Some((0..size).map(|i| echelon.tail(i)[size - i - 1..].to_vec()).collect())
}

/// The determinant of a square matrix.
pub(crate) fn determinant<F: Field>(field: &F, mut rows: Vec<Vec<F::Element>>) -> F::Element {
    let mut product = field.integer(1);
    for column in 0..rows.len() {
        let Some(place) = rows.iter().position(|row| !F::is_zero(&row[column])) else {
            return F::Element::default();
        };
        let pivot = rows.remove(place);
        let signed = if place % 2 == 0 { product } else { field.negate(&product) };
        product = field.multiply(&signed, &pivot[column]);
        let scale = field.negate(&field.inverse(&pivot[column]));
        for row in &mut rows {
            let factor = field.multiply(&row[column], &scale);
            for (entry, above) in row.iter_mut().zip(&pivot) {
                *entry = field.add(entry, &field.multiply(&factor, above));
            }
        }
    }
    product
}
