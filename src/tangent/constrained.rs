//! The rank of divergence, curl and Laplacian on T_k, for all k in one pass, modulo the prime.
//!
//! Multiples of a Gröbner basis with distinct leading terms are a basis of T, nested by degree, and
//! as sparse as the generators. Instead of the span of their images, the quotient by that span is
//! kept. It is small, so each image costs its few terms times the quotient's dimension.

use super::Constraint;
use super::certificate::Certificate;
use crate::algebra::{Accumulator, Echelon, Field, Monomial, PackedMap, PrimeField, Vector};
use crate::progress::Progress;

/// For each k up to `max_degree`, the rank on T_k of the constraints together.
pub(super) fn ranks(
    certificate: &Certificate,
    constraints: &[Constraint],
    max_degree: usize,
) -> Vec<usize> {
    let reduced = &certificate.reduced;
    let (field, d, shift) =
        (&reduced.field, reduced.dimension, reduced.degree_of(&reduced.no_slip));
    let basis = certificate
        .groebner_basis()
        .into_iter()
        .filter(|element| element.1.degree() + shift <= max_degree);
    let affine = |vector: Vector<PrimeField>| -> Vector<PrimeField> {
        reduced
            .expand(&reduced.no_slip, &vector)
            .iter()
            .map(|p| p.dehomogenised(field, d))
            .collect()
    };
    let basis: Vec<_> = basis.map(|(component, lead, v)| (component, lead, affine(v))).collect();

    let progress = Progress::bar("counting constrained fields", max_degree as u64 + 1);
    let mut operator = Operator::new(constraints, d);
    let mut quotient = Quotient { field: *field, classes: Vec::new(), dimension: 0 };
    let mut ranks = Vec::new();
    for degree in 0..=max_degree {
        let fresh = operator.extend_to(degree);
        let mut multiples = Vec::new();
        for (index, (component, lead, vector)) in basis.iter().enumerate() {
            let Some(gap) = degree.checked_sub(lead.degree() + shift) else { continue };
            let earlier = || basis[..index].iter().filter(|other| other.0 == *component);
            let is_new = |m: &Monomial| !earlier().any(|other| other.1.divides(*m * *lead));
            multiples.extend(
                Monomial::of_degree(d, gap).into_iter().filter(is_new).map(|m| (m, vector)),
            );
        }
        quotient.divide(fresh, multiples.into_iter().map(|(m, vector)| operator.apply(m, vector)));
        ranks.push(quotient.classes.len() - quotient.dimension);
        progress.advance(1);
    }
    ranks
}

/// One scalar output of a constraint: a sum of derivatives of components.
struct Output {
    /// The component, the variable, and the sign.
    derivatives: Vec<(usize, usize, i64)>,
    order: usize,
    /// Coefficients of monomials that hold an earlier variable are implied by other outputs.
    first_variable: usize,
    columns: PackedMap<Monomial, usize>,
}

struct Operator {
    dimension: usize,
    outputs: Vec<Output>,
    columns: usize,
}

impl Operator {
    fn new(constraints: &[Constraint], d: usize) -> Self {
        let mut outputs = Vec::new();
        let mut add = |derivatives, order, first_variable| {
            outputs.push(Output {
                derivatives,
                order,
                first_variable,
                columns: PackedMap::default(),
            });
        };
        for constraint in constraints {
            match constraint {
                Constraint::DivergenceFree => add((0..d).map(|q| (q, q, 1)).collect(), 1, 0),
                // The curl is a closed 2-form, so ω_ij is fixed by the ω_hj with h < i and by its
                // values where those x_h vanish.
                Constraint::CurlFree => (0..d)
                    .flat_map(|i| (i + 1..d).map(move |j| (i, j)))
                    .for_each(|(i, j)| add(vec![(j, i, 1), (i, j, -1)], 1, i)),
                Constraint::Harmonic => {
                    (0..d).for_each(|q| add((0..d).map(|v| (q, v, 1)).collect(), 2, 0));
                }
            }
        }
        Self { dimension: d, outputs, columns: 0 }
    }

    /// Adds the columns that fields of this degree are the first to reach, and counts them.
    fn extend_to(&mut self, degree: usize) -> usize {
        let before = self.columns;
        for output in self.outputs.iter_mut().filter(|output| output.order <= degree) {
            for monomial in Monomial::of_degree(self.dimension, degree - output.order) {
                if monomial.exponents(output.first_variable).all(|exponent| exponent == 0) {
                    output.columns.insert(monomial, self.columns);
                    self.columns += 1;
                }
            }
        }
        self.columns - before
    }

    /// The image of a monomial times a vector, not yet reduced modulo the prime.
    fn apply(&self, shift: Monomial, vector: &Vector<PrimeField>) -> Vec<i64> {
        let mut image = vec![0; self.columns];
        for output in &self.outputs {
            for &(component, variable, sign) in &output.derivatives {
                let step = Monomial::power(variable, output.order);
                for &(term, coefficient) in vector[component].terms() {
                    let monomial = term * shift;
                    let exponent = monomial.exponent(variable) as i64;
                    let factor =
                        if output.order == 2 { exponent * (exponent - 1) } else { exponent };
                    if factor != 0
                        && let Some(&column) = output.columns.get(&(monomial / step))
                    {
                        image[column] += sign * factor * i64::from(coefficient);
                    }
                }
            }
        }
        image
    }
}

/// The class of a column in the quotient's basis.
enum Class {
    Basic(usize),
    Combination(Vec<u32>),
}

/// The space of all columns so far, modulo the images so far.
struct Quotient {
    field: PrimeField,
    classes: Vec<Class>,
    dimension: usize,
}

impl Quotient {
    /// Takes in fresh columns, and divides by more images.
    fn divide(&mut self, fresh: usize, images: impl Iterator<Item = Vec<i64>>) {
        // Fresh columns come first, so that pivots fall there and old classes seldom change.
        let (field, width) = (&self.field, fresh + self.dimension);
        let add_class = |sum: &mut Accumulator<PrimeField>, factor: u32, column: usize| match self
            .classes
            .get(column)
        {
            None => sum.add(column - self.classes.len(), &factor, &[1]),
            Some(Class::Basic(place)) => sum.add(fresh + place, &factor, &[1]),
            Some(Class::Combination(row)) => sum.add(fresh, &factor, row),
        };
        let mut echelon = Echelon::new(field, width);
        for image in images {
            let mut sum = Accumulator::zero(field, width);
            for (column, &entry) in image.iter().enumerate().filter(|(_, entry)| **entry != 0) {
                add_class(&mut sum, field.integer(entry), column);
            }
            echelon.insert(sum);
        }
        echelon.back_substitute();

        let free = echelon.free_columns();
        let class = |column: usize| {
            let place = match self.classes.get(column) {
                None => Some(column - self.classes.len()),
                Some(Class::Basic(place)) => Some(fresh + place),
                Some(Class::Combination(_)) => None,
            };
            if let Some(kept) = place.and_then(|place| free.binary_search(&place).ok()) {
                return Class::Basic(kept);
            }
            let mut sum = Accumulator::zero(field, width);
            add_class(&mut sum, 1, column);
            let remainder = echelon.remainder(sum);
            Class::Combination(free.iter().map(|&place| remainder[place]).collect())
        };
        self.classes = (0..self.classes.len() + fresh).map(class).collect();
        self.dimension = free.len();
    }
}
