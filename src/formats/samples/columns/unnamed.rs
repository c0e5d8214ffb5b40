//! Columns without names. They are taken in the usual order only where no other is likely.

use crate::fit::Quantity;
use crate::formats::samples::table::Contents;

/// How many coordinates the `free` columns open with, if that can be told.
pub(super) fn coordinates(
    table: &Contents,
    free: &[usize],
    quantity: Option<Quantity>,
    dimension: Option<usize>,
) -> Option<usize> {
    let column =
        |index: usize| table.examples.iter().filter_map(move |row| *row.get(free[index])?);
    let is_constant = |index: usize| column(index).all(|value| Some(value) == column(index).next());
    let Some(quantity) = quantity else {
        // A file of samples will do for its positions.
        return dimension.filter(|&d| free.len() == d || free.len() == 2 * d);
    };
    let fills = |d: usize| quantity.components(d).is_ok_and(|width| free.len() == d + width);
    let is_velocity = quantity == Quantity::Velocity;
    // PIV programs put a measure of quality, and then a mask, after x, y, u and v.
    let is_piv = is_velocity && free.len() >= 5 && opens_with_grid(table, free);
    let ends_in_mask = || column(5).all(|value| value == 0.0 || value == 1.0);
    match (dimension, free.len()) {
        (Some(d), _) if fills(d) => Some(d),
        (None | Some(2), 5) if is_piv => Some(2),
        (None | Some(2), 6) if ends_in_mask() && (!is_constant(5) || is_piv && !is_constant(2)) => {
            None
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
