//! The checks that an exact field passes before it is printed.

use dashu_int::IBig;

use super::{Exact, Target};
use crate::algebra::Polynomial;
use crate::algebra::number::{NumberField, Real};
use crate::domain::WallCondition;
use crate::linalg::Matrix;
use crate::method::Evaluator;
use crate::polynomial::basis::precise::{Expansion, operators};
use crate::{Error, Result};

/// The largest distance from the model, relative to its largest component.
const CLOSENESS: f64 = 1e-9;

/// Compares with the model at the vertices and on a grid fine enough for the degree.
pub(super) fn closeness(target: &Target, exact: &Exact, expansion: &Expansion) -> Result<()> {
    let (field, fixed) = (target.field, expansion.fixed);
    let (model, ours) = (target.column(fixed), target.column_of(exact, expansion));
    let d = field.dimension();
    let entry = |i: usize, j: usize| {
        let subtracted = ours.get(i * d + j % d).filter(|_| j >= d);
        fixed.to_f64(&(&model[i * d + j % d] - subtracted.unwrap_or(&IBig::ZERO)))
    };
    let model_and_difference = Matrix::from_fn(field.scalars.len(), 2 * d, entry);
    let mut points = field.support.rule(2 * field.degree()).nodes;
    points.extend(field.support.extremes());
    let values = field.scalars.combine(&points, model_and_difference.as_ref());
    let distance = values.subcols(d, d).norm_max() / values.subcols(0, d).norm_max();
    if distance <= CLOSENESS {
        return Ok(());
    }
    Err(Error::failure(format!(
        "the nearest exact field differs from the model by {distance:.1e} of its largest value, more \
         than the {CLOSENESS:e} allowed; fit again at a lower degree"
    )))
}

/// Checks the walls by exact division and the constraints by exact differentiation, for a field in
/// the user's coordinates.
pub(super) fn conditions(target: &Target, vector: &[Polynomial<NumberField>]) -> Result<()> {
    let (walls, numbers, d) = (&target.walls, target.numbers(), target.field.dimension());
    let tangent = walls.closed().all(|wall| {
        let form = walls.form(wall).dehomogenised(numbers, d);
        let vanishes = |polynomial: &Polynomial<_>| polynomial.divided_by(numbers, &form).is_some();
        let normal = Vec::from_iter((0..d).map(|q| form.derivative(numbers, q)));
        match walls.condition(wall) {
            WallCondition::NoSlip => vector.iter().all(vanishes),
            _ => vanishes(&Polynomial::dot(numbers, &normal, vector)),
        }
    });
    let constrained = operators(target.constraints, d).iter().all(|sum| {
        let terms = sum.iter().map(|term| {
            let start = vector[term.component].scaled(numbers, &Real::from(term.sign));
            (0..term.order).fold(start, |polynomial, _| polynomial.derivative(numbers, term.axis))
        });
        terms.fold(Polynomial::zero(), |total, term| total.plus(numbers, &term)).is_zero()
    });
    match (tangent, constrained) {
        (true, true) => Ok(()),
        (false, _) => Err(Error::failure("the exact field failed its check of the walls")),
        (_, false) => Err(Error::failure("the exact field failed its check of the constraints")),
    }
}
