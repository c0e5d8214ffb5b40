//! The wall conditions in floating point, used only to take rounding out of fields that already
//! meet them. Their singular values decay exponentially, so they cannot define the space.

use std::cell::LazyCell;

use super::compensated::Compensated;
use super::cuboid::Cuboid;
use super::jacobi::JacobiMatrices;
use super::layout;
use super::scalars::Scalars;
use crate::domain::quadrature::Rule;
use crate::domain::{Support, WallCondition};
use crate::limits::monomial_count;
use crate::linalg::{self, Matrix, View};
use crate::{Error, Result};

/// The rms wall flux of a unit field below which no correction is made.
const TOLERATED_FLUX: f64 = 1e-13;
/// Conditions weaker than this, relative to the strongest, are mostly rounding and not enforced.
const WEAKEST_CONDITION: f64 = 1e-5;
/// From this degree on, the plain recurrence's rounding at a sharp corner could pass for flux.
const LOWEST_COMPENSATED_DEGREE: usize = 15;

pub(crate) struct Walls {
    dimension: usize,
    pub(crate) traces: Vec<Trace>,
}

/// The restriction of polynomials to one closed wall.
pub(crate) struct Trace {
    /// From the region's orthonormal polynomials to a flat wall's own, or to their weighted values at
    /// the nodes of a round one.
    pub(crate) restriction: Matrix,
    is_flat: bool,
    /// Those in which the field must vanish there.
    directions: Vec<Direction>,
    pub(crate) condition: WallCondition,
}

/// One row if it is constant, and otherwise one for each row of the restriction.
type Direction = Matrix;

struct Condition<'a> {
    /// Where the rows of its restriction begin among those of all traces.
    first_row: usize,
    restriction: View<'a>,
    direction: &'a Direction,
}

impl Walls {
    pub(super) fn new(
        region: &Support,
        scalars: &Scalars,
        cuboid: Option<&Cuboid>,
    ) -> Result<Self> {
        let d = region.dimension();
        let traces = region.closed_sides().map(|side| {
            // Times a normal, the flux through a round wall has one degree more.
            let rule =
                LazyCell::new(|| side.rule(2 * (scalars.degree() + usize::from(!side.is_flat()))));
            let points = if side.is_flat() { &vec![0.0; d] } else { &rule.nodes };
            let normals: Vec<f64> = points.chunks(d).flat_map(|at| side.normal(at)).collect();
            let axis = |q: usize| Matrix::from_fn(1, d, |_, p| f64::from(p == q));
            Ok(Trace {
                restriction: match cuboid.zip(region.polytope()) {
                    Some((cuboid, polytope)) => cuboid.restriction(&polytope.facets[side.index]),
                    None if side.is_flat() => restriction(&rule, &normals, scalars)?,
                    None => {
                        let mut values = Compensated::new(scalars).values(&rule.nodes);
                        linalg::scale_rows(&mut values, &rule.root_weights());
                        values
                    }
                },
                is_flat: side.is_flat(),
                directions: match side.condition {
                    WallCondition::NoSlip => (0..d).map(axis).collect(),
                    _ => vec![linalg::rows(&normals, d).to_owned()],
                },
                condition: side.condition,
            })
        });
        Ok(Self { dimension: d, traces: traces.collect::<Result<_>>()? })
    }

    /// Moves fields of this degree towards the walls' null space, if they have drifted from it:
    /// c ← c − Wᵀ (W Wᵀ + μ²)⁻¹ W c.
    pub(super) fn remove_flux(&self, degree: usize, fields: &mut Matrix) -> Result<()> {
        let d = self.dimension;
        if self.flux(degree, fields.as_ref()) < TOLERATED_FLUX {
            return Ok(());
        }
        let restrictions: Vec<View> =
            self.traces.iter().map(|trace| self.restriction_at(trace, degree)).collect();
        let overlaps = linalg::gram(linalg::stack(&restrictions).transpose());
        let mut components = layout::components(fields.as_ref(), d);
        for group in self.coupled_conditions(&restrictions) {
            project(&group, &overlaps, &mut components)?;
        }
        *fields = layout::interleave(&components);
        Ok(())
    }

    /// The largest rms flux through a wall of a random unit mixture of orthonormal fields.
    pub(super) fn flux(&self, degree: usize, fields: View) -> f64 {
        let d = self.dimension;
        let probe = Matrix::from_fn(fields.ncols(), 1, |j, _| {
            (fields.ncols() as f64).sqrt().recip() * (j as f64).cos()
        });
        let mixed = linalg::product(fields, probe.as_ref());
        let mixed = linalg::rows(mixed.col_as_slice(0), d);
        let flux = |trace: &Trace| {
            let on_wall = linalg::product(self.restriction_at(trace, degree), mixed);
            let along =
                |i: usize, j: usize| row(&trace.directions[j], i) * on_wall.row(i).transpose();
            Matrix::from_fn(on_wall.nrows(), trace.directions.len(), along).norm_l2()
        };
        self.traces.iter().map(flux).fold(0.0, f64::max)
    }

    fn restriction_at<'a>(&self, trace: &'a Trace, degree: usize) -> View<'a> {
        let count = |dimension| monomial_count(dimension, degree);
        let rows =
            if trace.is_flat { count(self.dimension - 1) } else { trace.restriction.nrows() };
        trace.restriction.get(..rows, ..count(self.dimension))
    }

    /// Conditions along perpendicular directions do not interact. In a box, or with no slip anywhere,
    /// that splits W Wᵀ into a block for each axis.
    fn coupled_conditions<'a>(&'a self, restrictions: &[View<'a>]) -> Vec<Vec<Condition<'a>>> {
        const PERPENDICULAR: f64 = 1e-14;
        let (mut groups, mut first_row) = (Vec::<Vec<Condition>>::new(), 0);
        for (trace, &restriction) in self.traces.iter().zip(restrictions) {
            for direction in &trace.directions {
                let meets = |other: &Condition| {
                    linalg::product(other.direction.as_ref(), direction.transpose()).norm_max()
                        > PERPENDICULAR
                };
                let touched = groups.extract_if(.., |group| group.iter().any(meets));
                let mut joined: Vec<_> = touched.flatten().collect();
                joined.push(Condition { first_row, restriction, direction });
                groups.push(joined);
            }
            first_row += restriction.nrows();
        }
        groups
    }
}

/// The direction for one row of a restriction.
fn row(direction: &Direction, index: usize) -> faer::RowRef<'_, f64> {
    direction.row(index.min(direction.nrows() - 1))
}

/// Removes the flux of one group of conditions. `overlaps` is the Gram matrix of the rows of all
/// restrictions.
fn project(group: &[Condition], overlaps: &Matrix, components: &mut [Matrix]) -> Result<()> {
    let rows = Vec::from_iter(
        group.iter().flat_map(|own| (0..own.restriction.nrows()).map(move |i| (own, i))),
    );
    let directions = Matrix::from_fn(rows.len(), components.len(), |i, q| {
        row(rows[i].0.direction, rows[i].1)[q]
    });
    let cosines = linalg::gram(directions.transpose());
    let place = |i: usize| rows[i].0.first_row + rows[i].1;
    let mut normal = Matrix::from_fn(rows.len(), rows.len(), |i, j| {
        cosines[(i, j)] * overlaps[(place(i), place(j))]
    });
    // W, as a block for each component that the conditions concern.
    let stacked = linalg::stack(&Vec::from_iter(group.iter().map(|own| own.restriction)));
    let block = |q: usize| {
        let mut block = stacked.clone();
        linalg::scale_rows(&mut block, directions.col_as_slice(q));
        (q, block)
    };
    let concerned = (0..components.len()).filter(|&q| directions.col(q).norm_max() > 0.0);
    let blocks: Vec<_> = concerned.map(block).collect();
    let mut flux = Matrix::zeros(rows.len(), components[0].ncols());
    for (q, block) in &blocks {
        linalg::add_product(flux.as_mut(), 1.0, block.as_ref(), components[*q].as_ref());
    }
    let ridge = overlaps.norm_max() * WEAKEST_CONDITION.powi(2);
    (0..normal.nrows()).for_each(|i| normal[(i, i)] += ridge);
    let lower = linalg::cholesky(normal)
        .ok_or_else(|| Error::failure("the wall conditions are not finite"))?;
    linalg::solve_cholesky(lower.as_ref(), flux.as_mut());
    for (q, block) in &blocks {
        linalg::add_product(components[*q].as_mut(), -1.0, block.transpose(), flux.as_ref());
    }
    Ok(())
}

/// The matrix of a flat wall's [`Trace`], by quadrature on it.
fn restriction(rule: &Rule, normal: &[f64], scalars: &Scalars) -> Result<Matrix> {
    let (d, degree) = (scalars.dimension(), scalars.degree());
    let mut on_wall = Matrix::ones(1, 1);
    if d > 1 {
        // Leaving out the axis nearest to the normal gives coordinates on the wall.
        let steepest = (0..d).max_by(|&p, &q| normal[p].abs().total_cmp(&normal[q].abs()));
        let kept = |(i, _): &(usize, &f64)| Some(i % d) != steepest;
        let centre = linalg::product(
            linalg::rows(&rule.nodes, d).transpose(),
            linalg::column(&rule.weights),
        );
        let centred = |(i, x): (usize, &f64)| x - centre[(i % d, 0)];
        let nodes = rule.nodes.iter().enumerate().filter(kept).map(centred).collect();
        let flat = Rule { nodes, weights: rule.weights.clone() };
        on_wall = JacobiMatrices::new(&flat, degree)?.scalars.values(&flat.nodes);
    }
    linalg::scale_rows(&mut on_wall, &rule.weights);
    if degree < LOWEST_COMPENSATED_DEGREE {
        return Ok(scalars
            .accumulate(&rule.nodes, on_wall.ncols(), |nodes| on_wall.get(nodes, ..).to_owned())
            .transpose()
            .to_owned());
    }
    Ok(linalg::product(on_wall.transpose(), Compensated::new(scalars).values(&rule.nodes).as_ref()))
}
