//! What measurements show the pressure to miss, fitted as a field with a learnt prior and noise: a
//! discrepancy (Kennedy and O'Hagan, 2001), which is then added.
//!
//! What the integral of the equation misses is smooth, and no white noise. So measurements among its
//! rows would only dent it where they stand.

use std::collections::HashMap;

use super::learn::SampleErrors;
use super::scalar::ScalarFit;
use super::solve::Observation;
use super::space::{Layer, Space};
use crate::Result;
use crate::functional::Functional;
use crate::linalg::Lanes;

/// In the user's coordinates, and a time from 0 to 1.
pub(super) type Place = ([f64; 3], f64);

/// For each place and functional.
pub(super) fn measure(
    space: &Space,
    lanes: &[Lanes<f64>],
    functionals: &[Functional],
    places: &[Place],
) -> Vec<Lanes<f64>> {
    let operator = space.operator(functionals);
    let numbers = space.in_tiles(&operator, places.len(), &|i| places[i], &|tile| {
        tile.gather(&space.lattices, lanes).iter().flat_map(|row| row.0).collect()
    });
    numbers.as_chunks().0.iter().copied().map(Lanes).collect()
}

/// The discrepancy for each of the pressure's batches, so that each draw of its error is corrected as
/// it is itself. The samples were of these `functionals`, and the `offsets` were set apart from them.
pub(super) fn corrections(
    ScalarFit { posterior, equations, unit }: &ScalarFit,
    functionals: &[Functional],
    (space, batches): (&Space, &[Vec<Lanes<f64>>]),
    offsets: &[Lanes<f64>],
) -> Result<Vec<Vec<Lanes<f64>>>> {
    let observed = equations.observations();
    let places = Vec::from_iter(observed.iter().map(|o| (o.position, o.time)));
    let rows = HashMap::<_, usize>::from_iter(observed.iter().map(|o| (o.source, o.line)).zip(0..));
    let there = Vec::from_iter(batches.iter().map(|own| measure(space, own, functionals, &places)));
    let others = &|batch: usize, o: &Observation, row: usize| {
        let drawn = there[batch][rows[&(o.source, o.line)] * functionals.len() + row];
        Lanes::from_fn(|k| -(drawn.0[k] + offsets.get(batch).map_or(0.0, |own| own.0[k])) / unit)
    };
    let drawn =
        posterior.draws(equations, batches.len(), Some(SampleErrors { white: 1.0, others }))?;
    let scaled = |batch: &Vec<Lanes<f64>>| batch.iter().map(|lanes| lanes.scaled(*unit)).collect();
    Ok(drawn.iter().cycle().take(batches.len()).map(scaled).collect())
}

/// Adds a field of the space `from` to the pressure. The splines of a whole layer
/// sum to one, so the coarsest take up a constant.
pub(super) fn add(
    from: &Space,
    field: &[Lanes<f64>],
    space: &mut Space,
    lanes: &mut Vec<Lanes<f64>>,
) {
    for source in &from.lattices {
        let is_constant = !source.layer.has_splines();
        let (layer, indices) = match is_constant {
            true => from.whole(Layer { role: from.lead, ..source.layer }),
            false => (source.layer, source.active_indices().collect()),
        };
        let target = space.add(layer, &space.inactive_among(layer, indices.iter().copied()));
        lanes.resize(space.unknowns, Lanes::default());
        for index in indices {
            let theirs = source.dofs_of(if is_constant { 0 } else { index });
            for (own, more) in space.lattices[target].dofs_of(index).zip(&field[theirs]) {
                lanes[own] = Lanes::from_fn(|k| lanes[own].0[k] + more.0[k]);
            }
        }
    }
}
