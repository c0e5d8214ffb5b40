//! Reduces all vectors of one degree together in a Macaulay matrix, as F4 does (Faugère, 1999).
//!
//! Symbolic preprocessing makes a column of every term that can occur, and gives each that some
//! leading term divides one multiple of the basis as its reducer. Monomials are multiplied and
//! compared only for that; the reductions themselves are additions into a dense row.

use std::ops::Range;

use super::element::{Element, Term};
use crate::algebra::{Accumulator, Field, Monomial, PackedMap};
use crate::syzygy::Deadline;
use crate::{Error, Result};

/// The most runs of the reducers, at eight bytes each.
const MAX_RUNS: usize = 1 << 28;

/// A monomial times an element.
pub(super) type Multiple<'a, F> = (Monomial, &'a Element<F>);

/// A vector to reduce: a multiple, less another of the same leading term if it is an S-vector.
pub(super) type Difference<'a, F> = (Multiple<'a, F>, Option<Multiple<'a, F>>);

/// Multiples of dense elements have long runs of neighbouring columns, which need no search and are
/// added with vector instructions.
struct SparseRow<'a, F: Field> {
    columns: Vec<Range<u32>>,
    coefficients: &'a [F::Element],
}

pub(super) struct MacaulayMatrix<'a, F: Field> {
    field: &'a F,
    deadline: Deadline,
    terms: Vec<Term>,
    columns: PackedMap<Term, u32>,
    vectors: Vec<(SparseRow<'a, F>, Option<SparseRow<'a, F>>)>,
    /// The monic reducers, in the order of their leading terms.
    reducers: Vec<SparseRow<'a, F>>,
    /// The columns without a reducer, in the order of their terms.
    irreducible: Vec<usize>,
}

impl<'a, F: Field> MacaulayMatrix<'a, F> {
    pub(super) fn new(
        field: &'a F,
        vectors: &[Difference<'a, F>],
        reducer_of: impl Fn(Term) -> Option<Multiple<'a, F>>,
        deadline: Deadline,
    ) -> Result<Self> {
        let mut matrix = Self {
            field,
            deadline,
            terms: Vec::new(),
            columns: PackedMap::default(),
            vectors: Vec::new(),
            reducers: Vec::new(),
            irreducible: Vec::new(),
        };
        for &(plus, minus) in vectors {
            let rows = (matrix.row(plus), minus.map(|multiple| matrix.row(multiple)));
            matrix.vectors.push(rows);
        }
        let (mut column, mut runs) = (0, 0);
        while let Some(&term) = matrix.terms.get(column) {
            if let Some(multiple) = reducer_of(term) {
                let row = matrix.row(multiple);
                runs += row.columns.len();
                matrix.reducers.push(row);
            } else {
                matrix.irreducible.push(column);
            }
            if runs > MAX_RUNS {
                return Err(Error::failure(format!(
                    "the buchberger engine would need a matrix above its limit of {MAX_RUNS} \
                     runs of entries; use fewer walls, or Singular"
                )));
            }
            column += 1;
            if column % 256 == 0 {
                deadline.check()?;
            }
        }
        matrix.reducers.sort_by_cached_key(|row| matrix.terms[row.columns[0].start as usize]);
        matrix.irreducible.sort_by_key(|&column| matrix.terms[column]);
        Ok(matrix)
    }

    /// The terms that remainders are written in.
    pub(super) fn irreducible_terms(&self) -> Vec<Term> {
        self.irreducible.iter().map(|&column| self.terms[column]).collect()
    }

    /// The normal form of one of the vectors.
    pub(super) fn remainder(&self, index: usize) -> Result<Vec<F::Element>> {
        let mut sum = Accumulator::zero(self.field, self.terms.len());
        let (plus, minus) = &self.vectors[index];
        for (row, sign) in std::iter::once(plus).chain(minus).zip([1, -1]) {
            sum.add_runs(&row.columns, &self.field.integer(sign), row.coefficients);
        }
        for batch in self.reducers.chunks(64) {
            self.deadline.check()?;
            for row in batch {
                let lead = sum.take(row.columns[0].start as usize);
                if !F::is_zero(&lead) {
                    // What this leaves in the leading column is never read again.
                    sum.add_runs(&row.columns, &self.field.negate(&lead), row.coefficients);
                }
            }
        }
        Ok(self.irreducible.iter().map(|&column| sum.take(column)).collect())
    }

    fn row(&mut self, (monomial, element): Multiple<'a, F>) -> SparseRow<'a, F> {
        let (mut columns, mut rest) = (Vec::<Range<u32>>::new(), &element.terms[..]);
        while let Some(term) = rest.first().map(|term| term.times(monomial)) {
            let start = *self.columns.entry(term).or_insert_with(|| {
                self.terms.push(term);
                self.terms.len() as u32 - 1
            });
            let pairs = rest.iter().zip(&self.terms[start as usize..]);
            let length = pairs.take_while(|(own, known)| own.times(monomial) == **known).count();
            match columns.last_mut().filter(|last| last.end == start) {
                Some(last) => last.end += length as u32,
                None => columns.push(start..start + length as u32),
            }
            rest = &rest[length..];
        }
        SparseRow { columns, coefficients: &element.coefficients }
    }
}
