//! Columns without names. They are taken in the usual order only where no other is likely.

use crate::formats::samples::options::SampleKind;
use crate::formats::samples::role::Role;
use crate::formats::samples::table::Contents;
use crate::samples::Quantity;

/// Gives the roles that are still open to the free columns, in order, if that is beyond doubt.
pub(super) fn fill(
    table: &Contents,
    given: &mut Vec<(Role, usize)>,
    kind: Option<SampleKind>,
    dimension: Option<usize>,
) -> bool {
    if kind == Some(SampleKind::Tracks) {
        return given.is_empty() && fill_for_tracks(table, given);
    }
    let quantity = kind.map(SampleKind::quantity);
    let is_vector = |role: &Role| matches!(role, Role::Position(_) | Role::Measured(..));
    let mut columns = table.numeric_columns();
    columns.retain(|column| given.iter().all(|(role, taken)| taken != column || is_vector(role)));
    let Some(count) = coordinates(table, &columns, quantity, dimension) else {
        return false;
    };
    let axes: Vec<usize> = (0..count).collect();
    let values = quantity.map_or(Vec::new(), |quantity| Role::components(quantity, &axes));
    let usual: Vec<(Role, usize)> =
        axes.iter().map(|&q| Role::Position(q)).chain(values).zip(columns).collect();
    let vectors = given.iter().filter(|(role, _)| is_vector(role));
    let is_settled = vectors.clone().any(|(role, _)| matches!(role, Role::Measured(..)))
        && vectors.clone().count() >= 2 * count.min(2);
    if is_settled || !vectors.clone().all(|entry| usual.contains(entry)) {
        return false;
    }
    let open: Vec<_> = usual.into_iter().filter(|entry| !given.contains(entry)).collect();
    given.extend(&open);
    !open.is_empty()
}

/// An id, a time and a position, or in MyPTV's order an id, a position, perhaps six more, and a frame.
fn fill_for_tracks(table: &Contents, given: &mut Vec<(Role, usize)>) -> bool {
    let is_whole = |column: usize| table.column(column).all(|x| x.fract() == 0.0);
    let positions =
        |count: usize, first: usize| (0..count).map(move |q| (Role::Position(q), first + q));
    match table.width {
        _ if !is_whole(0) => return false,
        width @ (5 | 11) if is_whole(width - 1) && !is_whole(1) => {
            given.extend(positions(3, 1).chain([(Role::Frame, width - 1)]));
        }
        width @ (4 | 5) => {
            let timing = if is_whole(1) { Role::Frame } else { Role::Time };
            given.extend(positions(width - 2, 2).chain([(timing, 1)]));
        }
        _ => return false,
    }
    given.push((Role::Id, 0));
    true
}

/// How many coordinates the `free` columns open with, if that can be told.
fn coordinates(
    table: &Contents,
    free: &[usize],
    quantity: Option<Quantity>,
    dimension: Option<usize>,
) -> Option<usize> {
    let column = |index: usize| table.column(free[index]);
    let is_constant = |index: usize| column(index).all(|value| Some(value) == column(index).next());
    let Some(quantity) = quantity else {
        // A file of samples will do for its positions.
        return dimension.filter(|&d| free.len() == d || free.len() == 2 * d);
    };
    let fills = |d: usize| quantity.components(d).is_ok_and(|width| free.len() == d + width);
    let is_velocity = quantity == Quantity::Velocity;
    // PIV programs put a measure of quality, and then a mask, after x, y, u and v.
    let is_piv = is_velocity && free.len() >= 5 && opens_with_grid(table, free);
    let ends_in_mask = || column(free.len() - 1).all(|value| value == 0.0 || value == 1.0);
    let may_be_label = !free.is_empty() && column(0).all(|value| value.fract() == 0.0);
    match (dimension, free.len()) {
        (Some(d), _) if fills(d) => Some(d),
        (None | Some(2), 5) if is_piv => Some(2),
        (None | Some(2), 5)
            if is_velocity && ends_in_mask() && !is_constant(4) && !may_be_label =>
        {
            Some(2)
        }
        (None | Some(2), 6) if ends_in_mask() && (!is_constant(5) || is_piv && !is_constant(2)) => {
            (is_piv && !is_constant(2)).then_some(2)
        }
        (Some(2), 6) if fills(3) && (0..3).any(is_constant) => Some(3),
        (None, _) => (1..=3).find(|&d| fills(d)),
        _ => None,
    }
}

/// Whether the first two columns step through a plane grid, and the third takes no part in it.
fn opens_with_grid(table: &Contents, free: &[usize]) -> bool {
    let point = |row: &Vec<Option<f64>>| Some([(*row.get(free[0])?)?, (*row.get(free[1])?)?]);
    let points: Vec<[f64; 2]> = table.examples.iter().filter_map(point).collect();
    let steps: Vec<[f64; 2]> =
        points.windows(2).map(|p| [p[1][0] - p[0][0], p[1][1] - p[0][1]]).collect();
    let Some(&first) = steps.first().filter(|step| (step[0] == 0.0) != (step[1] == 0.0)) else {
        return false;
    };
    let is_usual =
        |step: &&[f64; 2]| (0..2).all(|q| (step[q] - first[q]).abs() <= 0.02 * first[q].abs());
    let is_counter = steps.iter().all(|step| step[0] == 1.0);
    // After a column of times, x moves and y rests.
    let third = |row: &Vec<Option<f64>>| row.get(free[2]).copied().flatten();
    let rests = table.examples.windows(2).filter(|rows| third(&rows[0]) == third(&rows[1])).count();
    let follows_time = steps.iter().all(|step| step[0] == 0.0) && 2 * rests > steps.len();
    2 * steps.iter().filter(is_usual).count() >= steps.len() && !is_counter && !follows_time
}
