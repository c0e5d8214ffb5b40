//! The lowest degree whose least-squares field meets a bound on the sum of squared errors.

use std::collections::HashMap;
use std::sync::Mutex;

use super::least_squares;
use super::spaces::Spaces;
use crate::domain::{Support, WallCondition};
use crate::linalg::{self, Matrix, dot, locked};
use crate::method::Container;
use crate::samples::{Dataset, Quantity, Samples};
use crate::{Error, Result};

/// The residual of an exact fit, relative to the samples' sum of squares. Allowing for it lets a
/// tolerance of 0 be met.
const ROUNDING: f64 = 1e-22;

pub(super) fn lowest_degree(
    spaces: &Spaces,
    container: &Container,
    data: &Dataset,
    tolerance: f64,
    most: usize,
) -> Result<usize> {
    let no_space = || spaces.explain_empty(container.domain.dimension(), most);
    let mut next = spaces.lowest_degree(most)?.ok_or_else(no_space)?;
    let mut best = (f64::INFINITY, next);
    let mut first_round = true;
    while next <= most {
        // One reduction serves every lower degree, so the search goes up in strides.
        let top = most.min(next + 4 + next / 3);
        let cached = spaces.get(container, top)?;
        let equations = cached.regression(data).triangular()?;
        let bound = tolerance + ROUNDING * equations.leading(0).2;
        for degree in next..=top {
            let unknowns = cached.space.dimensions[degree];
            // The triangle's own residual is a lower bound, and costs nothing.
            if equations.leading(unknowns).2 <= bound || degree == top {
                let solution = least_squares::solve(&equations, unknowns)?;
                if solution.sse <= bound {
                    return Ok(degree);
                }
                best = if solution.sse < best.0 { (solution.sse, degree) } else { best };
            }
        }
        if std::mem::take(&mut first_round) {
            check_reachable(data, &cached.space.region, tolerance, bound)?;
        }
        next = top + 1;
    }
    Err(Error::input(format!(
        "the tolerance {tolerance:e} cannot be met up to `max_degree` {most}: the least sum of squared errors is {:.6e}, at degree {}. \
         Noise, constraints that the samples do not obey, or detail finer than that degree keep it there; \
         raise `tolerance` or `max_degree`, or leave both out",
        best.0, best.1
    )))
}

/// Refuses at once if samples contradict each other or the walls by more than any degree can mend.
fn check_reachable(data: &Dataset, region: &Support, tolerance: f64, bound: f64) -> Result<()> {
    let least = Mutex::new(LowerBound::default());
    if data.is_held() {
        data.scan(&|source, batch| {
            (0..batch.len()).for_each(|i| locked(&least).add(region, source, batch, i))
        })?;
    }
    let least = locked(&least);
    let Some((_, source, line, cause)) = least.worst.filter(|_| least.total > bound) else {
        return Ok(());
    };
    let cause = match cause {
        Cause::Wall => "lies on a wall and points through it, or along a no-slip one".into(),
        Cause::Replicate(other, line) => format!(
            "disagrees with the one at the same point on line {line} of {}",
            data.name(other)
        ),
    };
    Err(Error::input(format!(
        "the tolerance {tolerance:e} cannot be met at any degree: the sum of squared errors is at least {:.6e}. \
         The largest part is from the sample on line {line} of {}, which {cause}",
        least.total,
        data.name(source)
    )))
}

/// The part of the sum of squares that no tangent field can remove.
#[derive(Default)]
struct LowerBound {
    total: f64,
    /// The largest contribution, with its source and line.
    worst: Option<(f64, usize, u64, Cause)>,
    by_position: HashMap<(Quantity, Vec<u64>), Replicates>,
}

#[derive(Clone, Copy)]
enum Cause {
    Wall,
    Replicate(usize, u64),
}

/// The samples so far at one point.
struct Replicates {
    first: Cause,
    weight: f64,
    mean: Vec<f64>,
}

impl LowerBound {
    fn add(&mut self, region: &Support, source: usize, batch: &Samples, i: usize) {
        let (weight, line) = (batch.root_weight(i).powi(2), batch.lines[i]);
        let mut value = batch.value(i).to_vec();
        let through = if batch.quantity == Quantity::Velocity {
            remove_forbidden(region, batch.position(i), &mut value)
        } else {
            0.0
        };
        let place = batch.position(i).iter().chain(batch.direction(i));
        let place = (batch.quantity, place.map(|x| (x + 0.0).to_bits()).collect());
        let replicates = self.by_position.entry(place).or_insert_with(|| Replicates {
            first: Cause::Replicate(source, line),
            weight: 0.0,
            mean: value.clone(),
        });
        let share = weight / (replicates.weight + weight);
        let gap: f64 = replicates.mean.iter().zip(&value).map(|(mean, v)| (v - mean).powi(2)).sum();
        let parts =
            [(weight * through, Cause::Wall), (replicates.weight * share * gap, replicates.first)];
        replicates.mean.iter_mut().zip(&value).for_each(|(mean, v)| *mean += share * (v - *mean));
        replicates.weight += weight;
        for (part, cause) in parts {
            self.total += part;
            if part > self.worst.map_or(0.0, |worst| worst.0) {
                self.worst = Some((part, source, line, cause));
            }
        }
    }
}

/// Takes from a velocity what the walls at its position forbid, and returns that part's square.
fn remove_forbidden(region: &Support, position: &[f64], velocity: &mut [f64]) -> f64 {
    let d = position.len();
    let touching = 1e-14 * position.iter().fold(region.radius(), |size, x| size.max(x.abs()));
    let mut forbidden: Vec<Matrix> = Vec::new();
    let at = region.relative(position);
    for side in region.sides().filter(|side| side.height(&at).abs() <= touching) {
        match side.condition {
            WallCondition::Slip => forbidden.push(linalg::column(&side.normal(&at)).to_owned()),
            WallCondition::NoSlip => forbidden
                .extend(Matrix::identity(d, d).col_iter().map(|axis| axis.as_mat().to_owned())),
            WallCondition::Open => {}
        }
    }
    let mut removed = 0.0;
    while let Some(direction) = forbidden.pop() {
        let length = direction.norm_l2();
        if length > 1e-8 {
            let unit = direction / length;
            forbidden
                .iter_mut()
                .for_each(|other| drop(linalg::project_out(unit.as_ref(), other.as_mut())));
            let along = dot(unit.col_as_slice(0), velocity);
            velocity.iter_mut().zip(unit.col_as_slice(0)).for_each(|(v, u)| *v -= along * u);
            removed += along * along;
        }
    }
    removed
}
