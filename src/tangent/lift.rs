//! Exact generators where the closed forms do not suffice.
//!
//! The built-in engine's generators are elements of the reduced Gröbner basis, so modulo all but a
//! few primes they are images of the same exact ones (Arnold, 2003). They are found modulo many
//! primes, reconstructed and verified. All this happens in coordinates where up to d walls are
//! coordinate planes, which leaves fewer and shorter coefficients, wherever the walls lie.

use rayon::prelude::*;

use super::{Generator, Hypersurfaces};
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{
    Accumulator, Echelon, Monomial, Polynomial, PrimeField, Reduction, Residues, Vector, integral,
    invert,
};
use crate::progress::Progress;
use crate::syzygy::{Deadline, syzygies_of_degree};
use crate::{Error, Result};

/// The most bits of the product of the primes.
const MAX_BITS: usize = 1 << 20;

/// For each generator, the component and the monomial of each term.
type Support = Vec<Vec<(usize, Monomial)>>;

/// The generators modulo one prime: their support, and for each its coefficients in every reduction.
type Images = (Support, Vec<Vec<Vec<u32>>>);

/// The minimal generators of one degree. Each is made exact only when it is asked for.
pub(super) struct Lift<'a> {
    walls: &'a Hypersurfaces,
    coordinates: WallCoordinates,
    degree: usize,
    deadline: Deadline,
    primes: Box<dyn Iterator<Item = Vec<Reduction>>>,
    /// That of most primes so far. The others are unlucky, or divide a coefficient.
    support: Support,
    /// How many more primes gave that support than another (Boyer and Moore, 1991).
    majority: usize,
    residues: Vec<Residues>,
    done: usize,
}

impl<'a> Lift<'a> {
    pub(super) fn new(walls: &'a Hypersurfaces, degree: usize, deadline: Deadline) -> Self {
        let (coordinates, primes) = (WallCoordinates::new(walls), Box::new(walls.primes()));
        let (support, majority, residues, done) = Default::default();
        Self { walls, coordinates, degree, deadline, primes, support, majority, residues, done }
    }

    fn next_generator(&mut self) -> Result<Option<Generator>> {
        let _progress = Progress::spinner(format!("lifting generators of degree {}", self.degree));
        loop {
            if self.majority > 0 {
                let Some(residues) = self.residues.get(self.done) else { return Ok(None) };
                let guess = residues.reconstruct().map(|(numbers, _)| self.generator(numbers));
                if let Some(generator) = guess.filter(|guess| guess.is_tangent(self.walls)) {
                    self.done += 1;
                    return Ok(Some(generator));
                }
            }
            self.take_more_primes()?;
        }
    }

    fn generator(&self, coefficients: Vec<Real>) -> Generator {
        let (field, mut terms) = (&self.walls.field, vec![Vec::new(); self.walls.dimension]);
        for (&(q, monomial), coefficient) in self.support[self.done].iter().zip(coefficients) {
            terms[q].push((monomial, coefficient));
        }
        let vector = terms.into_iter().map(|terms| Polynomial::from_terms(field, terms));
        Generator::factor(self.walls, &self.coordinates.for_the_user(vector.collect()))
    }

    fn take_more_primes(&mut self) -> Result<()> {
        let bits = self.residues.first().map_or(0, Residues::bits);
        let batch: Vec<_> = self.primes.by_ref().take(2 + bits / 512 * 2).collect();
        if batch.is_empty() || bits > MAX_BITS {
            return Err(Error::failure(format!(
                "a generator of degree {} has coefficients above the limit of {} bits",
                self.degree,
                MAX_BITS / 2
            )));
        }
        let (walls, degree, deadline) = (&self.coordinates.walls, self.degree, self.deadline);
        let found = batch.par_iter().map(|reductions| images(walls, reductions, degree, deadline));
        for (reductions, found) in batch.iter().zip(found.collect::<Result<Vec<_>>>()?) {
            let Some((support, coefficients)) = found else { continue };
            if self.majority == 0 {
                self.residues =
                    support.iter().map(|s| Residues::new(&walls.field, s.len())).collect();
                self.support = support;
            } else if support != self.support {
                self.majority -= 1;
                continue;
            }
            self.majority += 1;
            self.residues.par_iter_mut().zip(coefficients).for_each(|(residues, images)| {
                residues.absorb(reductions, &Vec::from_iter(images.iter().map(Vec::as_slice)));
            });
        }
        Ok(())
    }
}

impl Iterator for Lift<'_> {
    type Item = Result<Generator>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_generator().transpose()
    }
}

/// None if the prime's reductions disagree about the support, or one of them spoils a wall.
fn images(
    walls: &Hypersurfaces,
    reductions: &[Reduction],
    degree: usize,
    deadline: Deadline,
) -> Result<Option<Images>> {
    let terms = |vector: &Vector<PrimeField>| -> (Vec<_>, Vec<_>) {
        let entries = vector.iter().enumerate();
        entries.flat_map(|(q, p)| p.terms().iter().map(move |&(m, c)| ((q, m), c))).unzip()
    };
    let mut images = None;
    for reduction in reductions {
        let Some(reduced) = walls.reduce(reduction) else { return Ok(None) };
        let mut found = syzygies_of_degree(&reduced.flux_map(), degree, deadline)?;
        // Their order may depend on the prime.
        found.sort_by_cached_key(|vector| terms(vector).0);
        let (support, coefficients): (Support, Vec<_>) = found.iter().map(terms).unzip();
        let (common, all) =
            images.get_or_insert_with(|| (support.clone(), vec![Vec::new(); support.len()]));
        if *common != support {
            return Ok(None);
        }
        all.iter_mut().zip(coefficients).for_each(|(all, own)| all.push(own));
    }
    Ok(images)
}

/// Affine coordinates y of which the first are the forms of flat slip walls.
struct WallCoordinates {
    /// Each y_q, and x₀, as a linear form.
    forms: Vector<NumberField>,
    /// A multiple of the inverse of their matrix.
    inverse: Vec<Vec<Real>>,
    /// All walls, in these coordinates.
    walls: Hypersurfaces,
}

impl WallCoordinates {
    fn new(walls: &Hypersurfaces) -> Self {
        let (field, d) = (&walls.field, walls.dimension);
        let mut rows =
            Vec::from_iter(walls.slip.iter().filter_map(|&i| walls.rows.get(i).cloned()));
        // Sparse walls keep the user's own coordinates where they serve.
        rows.sort_by_key(|row| row.iter().filter(|c| !c.is_zero()).count());
        rows.extend((0..d).map(|q| walls.unit(q)));
        let mut span = Echelon::new(field, d);
        rows.retain(|row| span.insert(Accumulator::new(field, row[..d].to_vec())).is_some());
        rows.push(walls.unit(d));

        let inverse = integral(&invert(field, &rows).expect("the forms are independent").concat());
        let inverse: Vec<_> = inverse.chunks(d + 1).map(<[_]>::to_vec).collect();
        let forms = rows.iter().map(|row| Polynomial::linear(field, row)).collect();
        Self { forms, walls: walls.in_coordinates(&inverse), inverse }
    }

    /// A multiple of this field, in the user's coordinates.
    fn for_the_user(&self, vector: Vector<NumberField>) -> Vector<NumberField> {
        let field = &self.walls.field;
        let components: Vec<_> =
            vector.par_iter().map(|entry| entry.substitute(field, &self.forms)).collect();
        let rows = self.inverse[..components.len()].iter();
        rows.map(|row| Polynomial::combination(field, row, &components)).collect()
    }
}
