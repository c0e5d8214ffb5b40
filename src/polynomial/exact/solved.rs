//! The nearest exact field in a space with no short basis, as a solution of its wall conditions.
//!
//! Elimination modulo a prime tells which unknowns are free. They take the rounded values of the
//! nearest solution. The others then follow from one square system, which is solved modulo as many
//! primes as it takes to reconstruct its exact solution.

use rayon::prelude::*;

use super::{Exact, Target};
use crate::algebra::number::{Rational, Real};
use crate::algebra::{
    Accumulator, Echelon, Field, Polynomial, Reduction, Residues, integral_scale,
};
use crate::method::Evaluator;
use crate::polynomial::basis::precise::{self, Expansion, Stage, System};
use crate::{Error, Result};

/// The most multiplications modulo a prime: about two minutes of one core.
const MAX_WORK: f64 = 4e11;

/// The square system, and the integers that the free unknowns are set to.
struct SquareSystem<'a> {
    system: &'a System,
    is_independent: Vec<bool>,
    pivots: Vec<usize>,
    free: Vec<(usize, Real)>,
}

pub(super) fn nearest(target: &Target) -> Result<(Exact, Expansion)> {
    let (field, numbers) = (target.field, target.numbers());
    precise::Fixed::for_degree(field.degree()).check_work(&field.scalars, 0, 0)?;
    let system = System::new(&target.walls, &target.rescaling, target.constraints, field.degree());
    let reduced = |all: Vec<Reduction>| Some((all[0], system.equations(&all[0])?));
    let (reduction, equations) = (Reduction::sequence(numbers, 0).find_map(reduced))
        .ok_or_else(|| Error::failure("no prime suits the domain's numbers"))?;
    let mut echelon = Echelon::new(&reduction.field, system.len());
    let insert = |row: Vec<u32>| echelon.insert(Accumulator::new(&reduction.field, row)).is_some();
    let is_independent = equations.into_iter().map(insert).collect();

    let stage = |column: usize| Stage { width: 1, pivots: echelon.is_pivot(column).into() };
    let stages: Vec<Stage> = (0..system.len()).map(stage).collect();
    let (expansion, gram) =
        precise::solutions(&system, &stages, &target.rescaling, &field.scalars)?;
    let weights = gram.nearest(&target.column(expansion.fixed));
    let multiple = integral_scale(&weights);
    let free =
        echelon.free_columns().into_iter().zip(weights.iter().map(|w| w * &multiple)).collect();
    let pivots = (0..system.len()).filter(|&column| echelon.is_pivot(column)).collect();
    let square = SquareSystem { system: &system, is_independent, pivots, free };

    let (numerators, denominator) = square.solve(target)?;
    let solved = square.pivots.iter().copied().zip(numerators);
    let given = square.free.iter().map(|(column, value)| (*column, value * &denominator));
    let mut terms = vec![Vec::new(); field.dimension()];
    for (column, weight) in solved.chain(given) {
        for (monomial, q, coefficient) in system.terms(column) {
            terms[*q].push((*monomial, coefficient * &weight));
        }
    }
    let vector: Vec<_> = terms.into_iter().map(|t| Polynomial::from_terms(numbers, t)).collect();
    Ok((Exact::new(numbers, &vector, (denominator * multiple).inverse()), expansion))
}

impl SquareSystem<'_> {
    /// The unknowns that are not free, over one denominator.
    fn solve(&self, target: &Target) -> Result<(Vec<Real>, Real)> {
        let (numbers, size) = (target.numbers(), self.pivots.len() as f64);
        let each =
            numbers.degree() as f64 * size * (size * size / 3.0 + 40.0 * self.system.len() as f64);
        let mut primes = Reduction::sequence(numbers, 0).take((MAX_WORK / (each + 1e6)) as usize);
        let mut residues = Residues::new(numbers, self.pivots.len());
        loop {
            crate::progress::check()?;
            // A quarter more each time, so that failed reconstructions cost little.
            let batch: Vec<_> = primes.by_ref().take(4 + residues.bits() / 100).collect();
            if batch.is_empty() {
                return Err(Error::input(format!(
                    "the exact coefficients have more than {} digits each, above the limit on work \
                     in multiple precision; lower the degree, or write the domain with fewer \
                     digits",
                    residues.bits() / 7
                )));
            }
            let solve = |all: &Vec<Reduction>| all.iter().map(|r| self.modulo(r)).collect();
            let images: Vec<Option<Vec<Vec<u32>>>> = batch.par_iter().map(solve).collect();
            for (reductions, images) in batch.iter().zip(images) {
                if let Some(images) = images {
                    residues
                        .absorb(reductions, &images.iter().map(Vec::as_slice).collect::<Vec<_>>());
                }
            }
            if let Some((numerators, denominator)) = residues.reconstruct() {
                return Ok((numerators, Rational::from(denominator).into()));
            }
        }
    }

    /// None if the system is singular modulo this prime.
    fn modulo(&self, reduction: &Reduction) -> Option<Vec<u32>> {
        let (field, size) = (&reduction.field, self.pivots.len());
        let mut given = vec![0; self.system.len()];
        for (column, value) in &self.free {
            given[*column] = reduction.apply(value)?;
        }
        let equations = self.system.equations(reduction)?;
        let mut echelon = Echelon::new(field, size + 1);
        for (row, _) in equations.iter().zip(&self.is_independent).filter(|(_, kept)| **kept) {
            let entries =
                self.pivots.iter().map(|&column| row[column]).chain([field.dot(row, &given)]);
            echelon.insert(Accumulator::new(field, entries)).filter(|&pivot| pivot < size)?;
        }
        Some(echelon.kernel_vector(size)[..size].to_vec())
    }
}
