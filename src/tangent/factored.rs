//! Generators in floating point, kept as products so that rounding does not spoil them.
//!
//! Fields that are independent exactly may be nearly dependent once rounded, so far more than a
//! minimal set is handed over: the closed-form fields, and a well-conditioned basis of T_k wherever
//! those fall short.

use dashu_base::BitTest;
use dashu_int::IBig;
use rayon::prelude::*;

use super::certificate::Certificate;
use super::closed_form::constant_fields;
use super::{Generator, Hypersurfaces};
use crate::algebra::number::{NumberField, Rational, Real};
use crate::algebra::{Monomial, PackedMap, Polynomial, Vector, integral, vector_degree};

/// With more points than this, an even selection of them is used.
const MAX_POINTS: usize = 2500;
/// The bits that must survive elimination, before a number is rounded to a double.
const FINAL_BITS: usize = 128;

/// The field `core`·∏ h_i over `walls`.
#[derive(Clone, Debug)]
pub(crate) struct FactoredField {
    pub(crate) degree: usize,
    /// Each is one factor.
    pub(crate) walls: Vec<usize>,
    /// For each of the user's axes, exponents of the local coordinates and their coefficient.
    pub(crate) core: Vec<Vec<(Vec<u32>, f64)>>,
}

/// A homogeneous vector's terms with their components, times 2^bits.
type FixedTerms = Vec<((Monomial, usize), IBig)>;

pub(super) fn spanning_fields(
    arrangement: &Hypersurfaces,
    certificate: &Certificate,
    origin: &[f64],
    axes: &[f64],
) -> Vec<FactoredField> {
    let local = LocalCoordinates::new(arrangement, origin, axes);
    let stride = certificate.points.len().div_ceil(MAX_POINTS).max(1);
    let points = certificate.points.par_iter().step_by(stride).with_min_len(32);
    let mut closed_forms = constant_fields(arrangement);
    closed_forms.par_extend(points.filter_map(|point| point.field(arrangement)));
    let others = certificate.generators.iter().filter(|generator| {
        let is_listed = closed_forms.iter().any(|field| field.walls == generator.walls);
        !is_listed && !certificate.lifted_degrees.contains(&generator.degree())
    });
    let products: Vec<_> = others.chain(&closed_forms).collect();
    let round = |g: &Generator| {
        local.round(
            g.degree(),
            &g.walls,
            fixed_point(&local.vector(&g.core), FINAL_BITS),
            FINAL_BITS,
        )
    };
    let mut fields: Vec<_> = products.into_par_iter().with_min_len(32).map(round).collect();

    if let Some(&top) = certificate.lifted_degrees.last() {
        let series = certificate.series();
        let needed =
            certificate.generators.par_iter().filter(|generator| generator.degree() <= top);
        let expanded: Vec<_> =
            needed.map(|g| local.walls.expand(&g.walls, &local.vector(&g.core))).collect();
        for &degree in &certificate.lifted_degrees {
            fields.extend(local.whole_degree(&expanded, degree, series.value(degree)));
        }
    }
    fields.sort_by_key(|field| field.degree);
    fields
}

/// The exact change to the coordinates y with x = origin + axes·y.
struct LocalCoordinates {
    /// Each x_q and x₀ in terms of y and x₀, times one factor that makes them integral.
    variables: Vec<Polynomial<NumberField>>,
    walls: Hypersurfaces,
}

impl LocalCoordinates {
    fn new(arrangement: &Hypersurfaces, origin: &[f64], axes: &[f64]) -> Self {
        let (field, d) = (&arrangement.field, arrangement.dimension);
        let entries = axes.chunks(d).zip(origin).flat_map(|(row, shift)| row.iter().chain([shift]));
        let entries = entries.map(|&x| Real::from_f64_exact(x)).chain(arrangement.unit(d));
        let matrix = integral(&entries.collect::<Vec<_>>());
        let matrix: Vec<_> = matrix.chunks(d + 1).map(<[_]>::to_vec).collect();
        Self {
            variables: matrix.iter().map(|row| Polynomial::linear(field, row)).collect(),
            walls: arrangement.in_coordinates(&matrix),
        }
    }

    fn vector(&self, vector: &[Polynomial<NumberField>]) -> Vector<NumberField> {
        vector.iter().map(|entry| entry.substitute(&self.walls.field, &self.variables)).collect()
    }

    /// Rounds a core, given in fixed point with `bits` bits, to double precision.
    fn round(
        &self,
        degree: usize,
        walls: &[usize],
        terms: FixedTerms,
        bits: usize,
    ) -> FactoredField {
        let (d, no_slip) = (self.walls.dimension, &self.walls.no_slip);
        let mut core = vec![Vec::new(); d];
        for ((monomial, component), value) in terms {
            let value =
                (value >> (bits - FINAL_BITS)).to_f64().value() / 2f64.powi(FINAL_BITS as i32);
            if value != 0.0 {
                core[component].push((monomial.exponents(d).map(|e| e as u32).collect(), value));
            }
        }
        FactoredField {
            degree: degree + self.walls.degree_of(no_slip),
            walls: [walls, no_slip].concat(),
            core,
        }
    }

    /// A basis of one degree of the module, whose dimension there is `rank`.
    fn whole_degree(
        &self,
        generators: &[Vector<NumberField>],
        degree: usize,
        rank: usize,
    ) -> Vec<FactoredField> {
        let d = self.walls.dimension;
        let monomials = Monomial::of_degree(d + 1, degree).into_iter();
        let columns: Vec<_> = monomials.flat_map(|m| (0..d).map(move |q| (m, q))).collect();
        let place: PackedMap<_, _> = columns.iter().step_by(d).map(|c| c.0).zip(0..).collect();
        let mut bits = 2 * FINAL_BITS;
        loop {
            let mut rows = Vec::new();
            for generator in generators {
                let Some(gap) = vector_degree(generator).and_then(|k| degree.checked_sub(k)) else {
                    continue;
                };
                let terms = fixed_point(generator, bits);
                for shift in Monomial::of_degree(d + 1, gap) {
                    let mut row = vec![IBig::ZERO; columns.len()];
                    for ((monomial, q), value) in &terms {
                        row[place[&(*monomial * shift)] * d + q] = value.clone();
                    }
                    rows.push(row);
                }
            }
            if let Some(basis) = eliminate(rows, rank, bits) {
                let terms = |row: Vec<IBig>| columns.iter().copied().zip(row).collect();
                return basis
                    .into_iter()
                    .map(|row| self.round(degree, &[], terms(row), bits))
                    .collect();
            }
            bits *= 2;
        }
    }
}

/// The terms of a multiple whose largest coefficient is about 1.
fn fixed_point(vector: &[Polynomial<NumberField>], bits: usize) -> FixedTerms {
    let mut terms = Vec::new();
    for (component, entry) in vector.iter().enumerate() {
        terms.extend(entry.terms().iter().map(|(m, c)| ((*m, component), c.approximate(bits))));
    }
    let size = |c: &Rational| c.numerator().bit_len() as isize - c.denominator().bit_len() as isize;
    let shift = bits as isize - terms.iter().map(|term| size(&term.1)).max().unwrap_or(0);
    let scaled = |c: Rational| match usize::try_from(shift) {
        Ok(shift) => (c.numerator() << shift) / c.denominator(),
        Err(_) => (c.numerator() >> shift.unsigned_abs()) / c.denominator(),
    };
    terms.into_iter().map(|(place, c)| (place, scaled(c))).collect()
}

/// Gauss–Jordan elimination with complete pivoting, in fixed point. The rows come out with entries
/// near 1 at most, around an identity matrix. None if too few bits survive.
fn eliminate(mut rows: Vec<Vec<IBig>>, rank: usize, bits: usize) -> Option<Vec<Vec<IBig>>> {
    for done in 0..rank {
        let sizes = rows.iter().enumerate().skip(done).flat_map(|(i, row)| {
            row.iter().enumerate().map(move |(j, entry)| (entry.bit_len(), i, j))
        });
        let (_, i, j) = sizes.max().filter(|largest| largest.0 > FINAL_BITS)?;
        rows.swap(done, i);
        let pivot: Vec<_> =
            rows[done].iter().map(|entry| (entry << bits) / &rows[done][j]).collect();
        rows.par_iter_mut().filter(|row| !row[j].is_zero()).for_each(|row| {
            let factor = row[j].clone();
            let pairs = row.iter_mut().zip(&pivot).filter(|pair| !pair.1.is_zero());
            pairs.for_each(|(entry, above)| *entry -= (&factor * above) >> bits);
        });
        rows[done] = pivot;
    }
    rows.truncate(rank);
    Some(rows)
}
