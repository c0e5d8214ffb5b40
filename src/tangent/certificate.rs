//! The modular algorithm: the engine works modulo a prime, and exact fields are matched to it.
//!
//! Exactly tangent fields whose reductions generate the module modulo p generate it exactly. In each
//! degree their span has at least the dimension that it has modulo p, since rank can only fall,
//! and the wall conditions have at most as many solutions as modulo p, for the same reason. So the
//! dimensions agree too. If no such fields exist, the prime is unlucky and another is tried.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::closed_form::{IntersectionPoint, constant_fields, points};
use super::lift::Lift;
use super::{Generator, Hypersurfaces, saito};
use crate::algebra::{
    Field, HilbertSeries, Monomial, Polynomial, PrimeField, Reduction, Vector, vector_degree,
};
use crate::syzygy::{Deadline, EngineOptions, GroebnerBasis, SyzygyEngine};
use crate::{Error, Result};

/// How many primes are tried. A random one is unlucky about once in a thousand times at worst.
const ATTEMPTS: usize = 6;

/// Exact generators of the fields tangent to the slip walls, and their image modulo a prime.
pub(super) struct Certificate {
    /// By rising degree, and minimal modulo the prime.
    pub(super) generators: Vec<Generator>,
    /// The degrees in which the closed forms fell short.
    pub(super) lifted_degrees: Vec<usize>,
    /// All points whose fields have at most the highest degree of a generator.
    pub(super) points: Vec<IntersectionPoint>,
    pub(super) reduced: Hypersurfaces<PrimeField>,
    /// Multiples of the generators' reductions.
    pub(super) images: Vec<Vector<PrimeField>>,
    /// A Gröbner basis of the images. It is complete unless they are free.
    basis: GroebnerBasis<PrimeField>,
    pub(super) unlucky_primes: Vec<u32>,
}

impl Certificate {
    pub(super) fn find(
        arrangement: &Hypersurfaces,
        engine: &dyn SyzygyEngine<PrimeField>,
        options: &EngineOptions,
    ) -> Result<Self> {
        let chosen = options.first_prime.map(|prime| reductions(arrangement, prime)).transpose()?;
        let mut unlucky_primes = Vec::new();
        for reductions in chosen.into_iter().chain(arrangement.primes()).take(ATTEMPTS) {
            match Self::attempt(arrangement, &reductions[0], engine, options)? {
                Some(certificate) => return Ok(Self { unlucky_primes, ..certificate }),
                None => unlucky_primes.push(reductions[0].field.characteristic()),
            }
        }
        Err(Error::failure(format!(
            "no exact fields match what the {} engine found modulo any of {unlucky_primes:?}",
            engine.name()
        )))
    }

    /// None if the prime is unlucky.
    fn attempt(
        arrangement: &Hypersurfaces,
        reduction: &Reduction,
        engine: &dyn SyzygyEngine<PrimeField>,
        options: &EngineOptions,
    ) -> Result<Option<Self>> {
        let Some(reduced) = arrangement.reduce(reduction) else { return Ok(None) };
        let found = engine.syzygies(&reduced.flux_map())?;
        // This spots a garbled answer at once. The proof that all are tangent is their membership below.
        if found.len() < reduced.dimension || !reduced.is_tangent(&[], &mixture(&reduced, &found)) {
            verify(&reduced, engine.name(), &found)?;
        }
        let degrees: Vec<_> = found.iter().filter_map(|vector| vector_degree(vector)).collect();

        let deadline = Deadline::start("the search for exact generators", options.time_limit);
        let wrong = |fault: &str| wrong_answer(engine.name(), fault);
        let points = points(&reduced, degrees.last().copied().unwrap_or(0));
        let mut certificate = Self {
            generators: Vec::new(),
            lifted_degrees: Vec::new(),
            points: Vec::new(),
            basis: GroebnerBasis::new(&reduced.field, reduced.dimension, deadline),
            reduced,
            images: Vec::new(),
            unlucky_primes: Vec::new(),
        };
        for run in degrees.chunk_by(|a, b| a == b) {
            let (degree, total) = (run[0], certificate.generators.len() + run.len());
            let constants = if degree == 0 { constant_fields(arrangement) } else { Vec::new() };
            let of_points = points.iter().filter(|point| point.degree() == degree);
            let closed_forms =
                constants.into_iter().chain(of_points.filter_map(|p| p.field(arrangement)));
            certificate.add(
                reduction,
                closed_forms.filter(|f| f.degree() == degree).map(Ok),
                total,
            )?;
            if certificate.generators.len() < total {
                certificate.add(reduction, Lift::new(arrangement, degree, deadline), total)?;
                certificate.lifted_degrees.push(degree);
            }
            match certificate.generators.len().cmp(&total) {
                Ordering::Less => return Ok(None),
                Ordering::Equal => {}
                Ordering::Greater => {
                    return Err(wrong(&format!("it lacks generators of degree {degree}")));
                }
            }
        }
        // Independent generators inside a module with as many in each degree span all of it.
        let mut own = GroebnerBasis::new(&reduction.field, arrangement.dimension, deadline);
        let is_minimal = !own.extend(&found)?.contains(&false);
        if !is_minimal || certificate.basis.extend(&found)?.contains(&true) {
            return Err(wrong("it is no minimal set of generators"));
        }
        if !certificate.is_free() {
            certificate.basis.complete()?;
        } else if saito::constant(arrangement, &certificate.generators).is_none() {
            return Err(wrong("its generators fail Saito's criterion"));
        }
        Ok(Some(Self { points, ..certificate }))
    }

    /// Adds those candidates that are new modulo the prime, until there are at least `total` in all.
    fn add(
        &mut self,
        reduction: &Reduction,
        mut candidates: impl Iterator<Item = Result<Generator>>,
        total: usize,
    ) -> Result<()> {
        // Batches grow, since each costs a pass over the basis and few fields may be new.
        for extra in (0..).map(|round| (1 << round) - 1) {
            let wanted = total.saturating_sub(self.generators.len());
            let size = if wanted == 0 { 0 } else { wanted + extra };
            let batch = candidates.by_ref().take(size).collect::<Result<Vec<_>>>()?;
            if batch.is_empty() {
                break;
            }
            let reduce = |field: Generator| Some((field.reduce(reduction, &self.reduced)?, field));
            let (images, fields): (Vec<_>, Vec<_>) =
                batch.into_par_iter().filter_map(reduce).unzip();
            let is_new = self.basis.extend(&images)?;
            for ((image, field), _) in images.into_iter().zip(fields).zip(is_new).filter(|x| x.1) {
                self.generators.push(field);
                self.images.push(image);
            }
        }
        Ok(())
    }

    /// The module has rank d, so it is free if d fields generate it.
    pub(super) fn is_free(&self) -> bool {
        self.generators.len() == self.reduced.dimension
    }

    /// Of the fields tangent to the slip walls.
    pub(super) fn series(&self) -> HilbertSeries {
        let degrees = self.generators.iter().map(Generator::degree).collect();
        match self.is_free() {
            true => HilbertSeries::from_resolution(self.reduced.dimension, &[degrees]),
            false => self.basis.hilbert_series(self.reduced.dimension),
        }
    }

    /// A Gröbner basis modulo the prime, each element with the component and the monomial of its
    /// leading term. Free generators are one already, for an order that gives each its own component.
    pub(super) fn groebner_basis(&self) -> Vec<(usize, Monomial, Vector<PrimeField>)> {
        if !self.is_free() {
            return self.basis.vectors().collect();
        }
        let leads = self.generators.iter().map(|field| Monomial::power(0, field.degree()));
        leads.zip(&self.images).enumerate().map(|(i, (lead, v))| (i, lead, v.clone())).collect()
    }
}

/// A combination of all the fields, with a different weight for each.
fn mixture(walls: &Hypersurfaces<PrimeField>, fields: &[Vector<PrimeField>]) -> Vector<PrimeField> {
    let weights: Vec<_> = (1..=fields.len()).map(|k| walls.field.integer(k as i64)).collect();
    let entries = |q: usize| Vec::from_iter(fields.iter().map(|field| field[q].clone()));
    (0..walls.dimension)
        .map(|q| Polynomial::combination(&walls.field, &weights, &entries(q)))
        .collect()
}

pub(super) fn wrong_answer(engine: &str, fault: &str) -> Error {
    Error::failure(format!("the {engine} engine's answer is wrong: {fault}"))
}

/// An error unless there are enough fields, and each is tangent to every slip wall.
pub(super) fn verify<F: Field>(
    arrangement: &Hypersurfaces<F>,
    engine: &str,
    fields: &[Vector<F>],
) -> Result<()> {
    let fault = match fields.iter().position(|field| !arrangement.is_tangent(&[], field)) {
        Some(index) => format!("its generator {} is not tangent to the walls", index + 1),
        None if fields.len() < arrangement.dimension => "it has too few generators".into(),
        None => return Ok(()),
    };
    Err(wrong_answer(engine, &fault))
}

fn reductions(arrangement: &Hypersurfaces, prime: u32) -> Result<Vec<Reduction>> {
    Reduction::modulo(prime, &arrangement.field).ok_or_else(|| {
        let congruence = match arrangement.field.conductor() {
            1 => String::new(),
            n => format!(" that is 1 modulo {n}, as {} needs", arrangement.field.name()),
        };
        Error::input(format!("{prime} is not a prime below 2^31{congruence}"))
    })
}
