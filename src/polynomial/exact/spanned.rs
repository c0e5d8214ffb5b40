//! Spaces that have a basis of short exact fields.
//!
//! With no constraint, monomials times the generators span the space. In the plane, the
//! divergence-free fields are the curls of W·p, where W is the product of the slip walls and the
//! squares of the no-slip ones; only between two parallel walls is there also a flow along them.

use rayon::prelude::*;

use super::{Exact, Target, verify};
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{
    Accumulator, Echelon, Monomial, Polynomial, Reduction, Vector, vector_degree,
};
use crate::method::Evaluator;
use crate::polynomial::basis::precise::{Expansion, Fixed, Gram, power_of_two};
use crate::syzygy::EngineOptions;
use crate::tangent::{Constraint, Hypersurfaces, TangentModule};
use crate::{Error, Result};

type ExactPolynomial = Polynomial<NumberField>;

/// A basis of short exact fields, if the space has one.
pub(super) fn basis(target: &Target) -> Result<Option<Vec<Exact>>> {
    let vectors = match target.constraints {
        [] => multiples_of_generators(target)?,
        [Constraint::DivergenceFree]
            if target.field.dimension() == 2 && !is_strip(&target.walls) =>
        {
            curls(target)
        }
        _ => return Ok(None),
    };
    let unit_sized = |numerators: Vector<NumberField>| {
        let sizes = numerators.iter().flat_map(Polynomial::coefficients).map(|c| c.approximate(8));
        let exponent = sizes.map(|size| dashu_base::EstimatedLog2::log2_est(&size) as isize).max();
        Exact { numerators, factor: power_of_two(-exponent.unwrap_or(0)) }
    };
    Ok(Some(vectors.into_iter().map(unit_sized).collect()))
}

pub(super) fn nearest(target: &Target, basis: &[Exact]) -> Result<(Exact, Expansion)> {
    let (scalars, numbers) = (&target.field.scalars, target.numbers());
    let attempt = |fixed: Fixed| {
        let expansion = Expansion::new(fixed, &target.rescaling, scalars)?;
        let columns: Vec<_> =
            basis.par_iter().map(|field| target.column_of(field, &expansion)).collect();
        let weights = Gram::new(fixed, &columns)?.nearest(&target.column(fixed));
        let weights: Vec<Real> =
            weights.iter().zip(basis).map(|(w, field)| w * &field.factor).collect();
        let component = |q: usize| {
            let parts: Vec<ExactPolynomial> =
                basis.iter().map(|field| field.numerators[q].clone()).collect();
            Polynomial::combination(numbers, &weights, &parts)
        };
        let sum: Vec<ExactPolynomial> = (0..scalars.dimension()).map(component).collect();
        Some((Exact::new(numbers, &sum, Real::one()), expansion))
    };
    let (mut fixed, mut tries) = (Fixed::for_degree(scalars.degree()).longer(), 0);
    loop {
        crate::progress::check()?;
        fixed.check_work(scalars, 0, basis.len())?;
        if let Some((exact, expansion)) = attempt(fixed) {
            tries += 1;
            // If more digits do not bring it close either, the model is at fault.
            if tries == 2 || verify::closeness(target, &exact, &expansion).is_ok() {
                return Ok((exact, expansion));
            }
        }
        fixed = fixed.longer();
    }
}

fn is_strip(walls: &Hypersurfaces) -> bool {
    let rows = Vec::from_iter(walls.closed().map(|wall| walls.rows.get(wall)));
    matches!(rows[..], [Some(a), Some(b)] if &a[0] * &b[1] == &a[1] * &b[0])
}

/// A vector times some walls' equations, in the rescaled coordinates.
fn expanded(target: &Target, walls: &[usize], core: &[ExactPolynomial]) -> Vector<NumberField> {
    let (numbers, rescaling) = (target.numbers(), &target.rescaling);
    let forms = Vec::from_iter(
        walls.iter().map(|&wall| rescaling.apply(numbers, &target.walls.form(wall))),
    );
    let expand =
        |entry| forms.iter().fold(rescaling.apply(numbers, entry), |p, h| p.times(numbers, h));
    core.iter().map(expand).collect()
}

fn times_monomial(
    target: &Target,
    polynomial: &ExactPolynomial,
    monomial: Monomial,
) -> ExactPolynomial {
    polynomial.times(target.numbers(), &Polynomial::term(monomial, Real::one()))
}

fn curls(target: &Target) -> Vec<Vector<NumberField>> {
    let (numbers, walls, scale) = (target.numbers(), &target.walls, &target.rescaling.scale);
    let factors = Vec::from_iter(walls.closed().chain(walls.no_slip.iter().copied()));
    let Some(degree) = (target.field.degree() + 1).checked_sub(walls.degree_of(&factors)) else {
        return Vec::new();
    };
    let product = expanded(target, &factors, &[Polynomial::constant(Real::one())]).remove(0);
    let curl = |monomial: Monomial| {
        let stream = times_monomial(target, &product, monomial);
        let slope = |q: usize, factor: Real| stream.derivative(numbers, q).scaled(numbers, &factor);
        vec![slope(1, scale[1].inverse()), slope(0, -scale[0].inverse())]
    };
    let curls = Monomial::up_to(2, degree).into_iter().map(curl);
    curls.filter(|field| vector_degree(field).is_some()).collect()
}

/// A basis among the monomials times the generators. Independence modulo a prime proves it.
fn multiples_of_generators(target: &Target) -> Result<Vec<Vector<NumberField>>> {
    let (numbers, d, top) = (target.numbers(), target.field.dimension(), target.field.degree());
    let module = TangentModule::compute(target.domain, &EngineOptions::default())?;
    let low = module.generators().into_iter().filter(|generator| generator.degree() <= top);
    let generators = Vec::from_iter(low.map(|own| expanded(target, &own.walls, &own.core)));
    let independent = |reduction: &Reduction| {
        let reduce =
            |p: &ExactPolynomial| p.try_map::<crate::algebra::PrimeField>(|c| reduction.apply(c));
        let mut span = Echelon::new(&reduction.field, d * target.place.len());
        let mut chosen = Vec::new();
        for generator in &generators {
            let image: Vec<_> = generator.iter().map(reduce).collect::<Option<_>>()?;
            for monomial in Monomial::up_to(d, top - vector_degree(generator)?) {
                if chosen.len() == module.dimension(top) {
                    break;
                }
                let mut row = vec![0; d * target.place.len()];
                for (q, component) in image.iter().enumerate() {
                    for &(term, value) in component.terms() {
                        row[target.place[&(term * monomial)] * d + q] = value;
                    }
                }
                if span.insert(Accumulator::new(&reduction.field, row)).is_some() {
                    chosen.push(
                        generator.iter().map(|p| times_monomial(target, p, monomial)).collect(),
                    );
                }
            }
        }
        (chosen.len() == module.dimension(top)).then_some(chosen)
    };
    Fixed::for_degree(top).check_work(&target.field.scalars, 0, module.dimension(top))?;
    let found = Reduction::sequence(numbers, 0).take(8).find_map(|all| independent(&all[0]));
    found.ok_or_else(|| Error::failure("the generators do not span the space of the model"))
}
