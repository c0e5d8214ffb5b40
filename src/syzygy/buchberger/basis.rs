//! A Gröbner basis of a graded submodule, grown degree by degree.
//!
//! Once the S-pairs up to degree k are reduced, the basis decides membership up to degree k. So
//! vectors offered by rising degree are accepted exactly if they are minimal generators.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::element::{Element, Term};
use super::matrix::{Difference, MacaulayMatrix, Multiple};
use super::pairs::{Component, Pair};
use crate::algebra::{Accumulator, Echelon, Field, HilbertSeries, Monomial, Vector};
use crate::syzygy::Deadline;
use crate::{Error, Result};

/// Fewer vectors than this are not worth waking another thread for.
const PARALLEL_FROM: usize = 24;

pub(crate) struct GroebnerBasis<F: Field> {
    field: F,
    /// The degree of each unit vector.
    shifts: Vec<usize>,
    /// The components from here on are an element's cofactors: its coefficients in the inputs.
    first_cofactor: usize,
    elements: Vec<Element<F>>,
    components: Vec<Component>,
    deadline: Deadline,
}

impl<F: Field> GroebnerBasis<F> {
    /// The basis of the zero submodule among vectors of this length.
    pub(crate) fn new(field: &F, length: usize, deadline: Deadline) -> Self {
        Self::with_cofactors(field, &vec![0; length], &[], deadline)
    }

    pub(super) fn with_cofactors(
        field: &F,
        target: &[usize],
        source: &[usize],
        deadline: Deadline,
    ) -> Self {
        let shifts = [target, source].concat();
        let components = shifts.iter().map(|_| Component::default()).collect();
        let (field, first_cofactor) = (field.clone(), target.len());
        Self { field, shifts, first_cofactor, elements: Vec::new(), components, deadline }
    }

    /// Adds homogeneous vectors, lowest degree first. Tells for each whether it enlarged the module.
    pub(crate) fn extend(&mut self, vectors: &[Vector<F>]) -> Result<Vec<bool>> {
        let mut enlarged = vec![false; vectors.len()];
        for (degree, (places, inputs)) in self.by_degree(vectors) {
            while let Some(lower) = self.next_degree(self.shifts.len()).filter(|&k| k < degree) {
                self.step(lower, &[])?;
            }
            let results = self.step(degree, &inputs)?;
            for (place, result) in places.iter().rev().zip(results.iter().rev()) {
                enlarged[*place] = result.is_some();
            }
        }
        Ok(enlarged)
    }

    /// Reduces the remaining pairs, which makes the basis valid in all degrees.
    pub(crate) fn complete(&mut self) -> Result<()> {
        while let Some(degree) = self.next_degree(self.shifts.len()) {
            self.step(degree, &[])?;
        }
        Ok(())
    }

    /// The Hilbert series of a complete basis, over polynomials in `dimension` + 1 variables.
    pub(crate) fn hilbert_series(&self, dimension: usize) -> HilbertSeries {
        let leads = |c: &Component| c.members.iter().map(|&i| self.elements[i].lead).collect();
        HilbertSeries::from_ideals(dimension, self.components.iter().map(leads).collect())
    }

    /// Each element with the component and the monomial of its leading term.
    pub(crate) fn vectors(&self) -> impl Iterator<Item = (usize, Monomial, Vector<F>)> {
        let vector = |element: &Element<F>| element.to_vector(&self.field, self.shifts.len());
        self.elements
            .iter()
            .map(move |element| (element.component(), element.lead, vector(element)))
    }

    /// Minimal generators of the inputs' syzygies up to degree `most`, with their degrees.
    pub(super) fn syzygies(
        mut self,
        inputs: &[Vector<F>],
        most: usize,
    ) -> Result<Vec<(usize, Vector<F>)>> {
        let mut waiting = self.by_degree(inputs);
        let mut found = Vec::new();
        // Pairs of syzygies give no new generators, so they alone do not keep the work going.
        while self.next_degree(self.first_cofactor).is_some() || !waiting.is_empty() {
            let next = self.next_degree(self.shifts.len()).into_iter();
            let degree = next.chain(waiting.keys().next().copied()).min().unwrap_or(0);
            if degree > most {
                break;
            }
            let (_, inputs) = waiting.remove(&degree).unwrap_or_default();
            for index in self.step(degree, &inputs)?.into_iter().flatten() {
                if self.elements[index].is_syzygy() {
                    let mut vector = self.elements[index].to_vector(&self.field, self.shifts.len());
                    found.push((degree, vector.split_off(self.first_cofactor)));
                }
            }
        }
        Ok(found)
    }

    /// The vectors that are not zero, with their places in the list.
    fn by_degree(&self, vectors: &[Vector<F>]) -> BTreeMap<usize, (Vec<usize>, Vec<Element<F>>)> {
        let mut groups = BTreeMap::<_, (Vec<_>, Vec<_>)>::new();
        for (place, vector) in vectors.iter().enumerate() {
            if let Some(element) = Element::from_vector(vector, self.first_cofactor) {
                let degree = element.lead.degree() + self.shifts[element.component()];
                groups.entry(degree).or_default().extend([(place, element)]);
            }
        }
        groups
    }

    /// The lowest degree of an open pair in the first components.
    fn next_degree(&self, components: usize) -> Option<usize> {
        let shifted = self.components[..components].iter().zip(&self.shifts);
        shifted.flat_map(|(c, shift)| c.pairs.iter().map(move |p| p.lcm.degree() + shift)).min()
    }

    /// Reduces the pairs of one degree and then the inputs. Gives the element, if any, that came of
    /// each, leaving out the pairs of syzygies: they go first, and give only what is implied.
    fn step(&mut self, degree: usize, inputs: &[Element<F>]) -> Result<Vec<Option<usize>>> {
        if degree > Monomial::MAX_DEGREE {
            return Err(Error::failure(format!(
                "the Gröbner basis passes degree {}, the limit of the buchberger engine",
                Monomial::MAX_DEGREE
            )));
        }
        let mut pairs = Vec::new();
        for (component, shift) in self.components.iter_mut().zip(&self.shifts).rev() {
            pairs
                .extend(component.pairs.extract_if(.., |pair| pair.lcm.degree() + shift == degree));
        }
        let implied = pairs.iter().filter(|p| self.elements[p.elements[0]].is_syzygy()).count();
        let mut results = Vec::new();
        for element in self.reduce(&pairs, inputs)? {
            results.push(element.map(|element| {
                let component = element.component();
                self.elements.push(element);
                self.components[component].update(&self.elements);
                self.elements.len() - 1
            }));
        }
        Ok(results.split_off(implied))
    }

    /// The remainders of the S-vectors and the inputs, also reduced against each other.
    fn reduce(&self, pairs: &[Pair], inputs: &[Element<F>]) -> Result<Vec<Option<Element<F>>>> {
        let s_vector = |pair: &Pair| {
            let [plus, minus] = pair.elements.map(|index| self.multiple(index, pair.lcm));
            (plus, Some(minus))
        };
        let given = inputs.iter().map(|input| ((Monomial::ONE, input), None));
        let vectors: Vec<Difference<F>> = pairs.iter().map(s_vector).chain(given).collect();
        let matrix =
            MacaulayMatrix::new(&self.field, &vectors, |term| self.reducer(term), self.deadline)?;
        let (all, remainder) = (0..vectors.len(), |index| matrix.remainder(index));
        let remainders: Result<Vec<_>> = if all.len() < PARALLEL_FROM {
            all.map(remainder).collect()
        } else {
            all.into_par_iter().map(remainder).collect()
        };

        let terms = matrix.irreducible_terms();
        let mut echelon = Echelon::new(&self.field, terms.len());
        let mut pivots = Vec::new();
        for remainder in remainders? {
            self.deadline.check()?;
            pivots.push(echelon.insert(Accumulator::new(&self.field, remainder)));
        }
        echelon.back_substitute();
        let element = |pivot: usize| {
            let row =
                [self.field.integer(1)].into_iter().chain(echelon.tail(pivot).iter().cloned());
            Element::new(terms[pivot..].iter().copied().zip(row))
        };
        Ok(pivots.into_iter().map(|pivot| pivot.and_then(element)).collect())
    }

    /// The shortest multiple of an element that leads with this term.
    fn reducer(&self, term: Term) -> Option<Multiple<'_, F>> {
        let (monomial, members) = (term.monomial(), &self.components[term.component()].members);
        let divisors = members.iter().filter(|&&i| self.elements[i].lead.divides(monomial));
        Some(self.multiple(*divisors.min_by_key(|&&i| self.elements[i].terms.len())?, monomial))
    }

    fn multiple(&self, index: usize, lead: Monomial) -> Multiple<'_, F> {
        (lead / self.elements[index].lead, &self.elements[index])
    }
}
