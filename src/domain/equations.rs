//! The exact equations of a domain's walls, and of its obstacles' walls.

use super::constructors::exact_rows;
use super::geometry::Cell;
use super::hull::hull;
use super::kinds::Shape;
use super::shape::Primitive;
use super::vector::{axis, describe, dot, extended, negated, primitive};
use super::{Domain, WallCondition};
use crate::algebra::number::{NumberField, Real};
use crate::algebra::{Monomial, Polynomial, integral_scale};
use crate::{Error, Result, limits};

type Equation = Polynomial<NumberField>;

impl Domain {
    /// The container's come first, in its order. Walls on one surface count once, with the
    /// strictest condition, since a polynomial cannot tell them apart.
    pub(crate) fn equations(&self) -> Result<Vec<(Equation, WallCondition)>> {
        if let Some(refusal) = self.coordinates.refusal_of_polynomials() {
            return Err(refusal);
        }
        limits::check_total_degree(self.dimension, self.sides_if_convex().unwrap_or(0))?;
        let mut found: Vec<(Equation, WallCondition)> = Vec::new();
        let names = ["the container".to_string()].into_iter().chain(self.obstacle_names());
        for (body, name) in names.enumerate() {
            let own = self.body(body).own_equations().map_err(|error| error.at(&name))?;
            for (wall, equation) in own.into_iter().enumerate() {
                let condition = self.rule(body, wall).condition;
                let equation = match equation {
                    Err(_) if condition == WallCondition::Open => continue,
                    found => found.map_err(|error| error.at(&name))?,
                };
                let opposite = equation.scaled(&self.field, &Real::from(-1));
                match found.iter_mut().find(|known| known.0 == equation || known.0 == opposite) {
                    None => found.push((equation, condition)),
                    Some(_) if condition == WallCondition::Open => {}
                    Some((_, WallCondition::NoSlip)) => {}
                    Some((_, known)) => *known = condition,
                }
            }
        }
        Ok(found)
    }

    /// One for each wall of the bare shape, with coprime coefficients, or the reason why it has none.
    fn own_equations(&self) -> Result<Vec<Result<Equation>>> {
        match &self.shape {
            _ if self.is_rounded => Err(Error::input(
                "its irrational walls are so many that they were rounded; give them in decimals, or as an arrangement",
            )),
            None => Ok(self.walls.iter().map(|wall| Ok(affine(&wall.row()))).collect()),
            Some(Shape::Primitive(shape)) => Ok(of_primitive(shape)?.into_iter().map(Ok).collect()),
            Some(shape) => {
                let of_wall = |(cells, normal): &(Vec<Cell>, Option<_>)| match normal {
                    Some(_) => plane_through(cells, self.dimension),
                    None => Err(Error::input(
                        "the exact algebra needs planes, balls or cylinders, and this has a smooth wall \
                         through points. Keep its corners with `smooth = false`, or give its equation \
                         under [arrangement]",
                    )),
                };
                Ok(shape.sketch().iter().map(of_wall).collect())
            }
        }
    }
}

/// a·x + l, from [a1, …, ad, l].
fn affine(row: &[Real]) -> Equation {
    let monomials = (0..row.len() - 1).map(Monomial::variable).chain([Monomial::ONE]);
    Polynomial::from_terms(&NumberField::rational(), monomials.zip(row.iter().cloned()))
}

/// In the order of its walls. Each is negative inside.
fn of_primitive(shape: &Primitive) -> Result<Vec<Equation>> {
    let field = &NumberField::rational();
    let (points, radius) = match shape {
        Primitive::Ball { center, radius } => (exact_rows(&[center], "center")?, radius),
        Primitive::Cylinder { from, to, radius } => (exact_rows(&[from, to], "end")?, radius),
    };
    let (centre, radius) = (&points[0], &exact_rows(&[[*radius]], "radius")?[0][0]);
    let through = |normal: &[Real], point: &[Real]| extended(normal, -dot(normal, point));
    let offsets: Vec<_> =
        (0..centre.len()).map(|q| affine(&through(&axis(centre.len(), q), centre))).collect();
    let mut round = Polynomial::dot(field, &offsets, &offsets)
        .plus(field, &Polynomial::constant(-(radius * radius)));
    let mut ends = Vec::new();
    if let Some(end) = points.get(1) {
        let span: Vec<_> = end.iter().zip(centre).map(|(to, from)| to - from).collect();
        let along = affine(&through(&span, centre));
        let square = along.times(field, &along).scaled(field, &-dot(&span, &span).inverse());
        round = round.plus(field, &square);
        ends = [through(&negated(&span), centre), through(&span, end)].map(primitive).into();
    }
    let round = round.scaled(field, &integral_scale(round.coefficients()));
    Ok([round].into_iter().chain(ends.iter().map(|row| affine(row))).collect())
}

/// The plane that holds every corner exactly. It is a wall of their hull, swept inwards.
fn plane_through(cells: &[Cell], dimension: usize) -> Result<Equation> {
    let corners = cells.iter().flat_map(Cell::corners).map(|p| &p.as_slice()[..dimension]);
    let corners = exact_rows(&Vec::from_iter(corners), "corner")?;
    let inwards = exact_rows(&[&(-cells[0].normal()).as_slice()[..dimension]], "normal")?;
    let faces = hull(&corners, &inwards, 0.0)?.faces.into_iter().map(|(row, _)| row);
    let mut holding_all = faces.filter(|row| {
        corners.iter().all(|corner| dot(row, &extended(corner, Real::one())).is_zero())
    });
    holding_all.next().map(|row| affine(&primitive(row))).ok_or_else(|| {
        let corner = describe(&cells[0].middle().as_slice()[..dimension], 6);
        Error::input(format!(
            "the corners of the flat wall at {corner} are not exactly in one plane, as the exact \
             algebra needs; give its equation under [arrangement]"
        ))
    })
}
