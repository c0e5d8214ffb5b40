//! The errors of a spline field: its posterior draws, and the gaps in its record.

use super::SplineField;
use crate::functional::Functional;
use crate::spline::model::{DRAWS, Model, Piece};

impl SplineField {
    /// For each point and functional, its value in the user's units and then some batches of draws
    /// of its error.
    pub(super) fn with_draws(
        &self,
        functionals: &[Functional],
        points: &[f64],
        batches: usize,
    ) -> Vec<f64> {
        let (operator, scaling) = (self.operator(functionals), &self.model.walls.scaling);
        let width = operator.rows() * (1 + batches * DRAWS);
        self.blend(points, &[], width, &|Piece { space, coefficients, draws, .. },
                                         duration,
                                         places| {
            let unit = |functional: &Functional| match functional.terms()[0].in_time {
                true => {
                    scaling.unit_of(functional.unit()) * scaling.unit / scaling.speed / duration
                }
                false => scaling.unit_of(functional.unit()),
            };
            let units = Vec::from_iter(functionals.iter().map(unit));
            space.in_tiles(&operator, places.len(), &|i| places[i], &|tile| {
                let (means, tile) = (
                    tile.gather(&space.lattices, coefficients),
                    tile.into_single_precision(&space.lattices),
                );
                let errors = Vec::from_iter(
                    draws[..batches].iter().map(|batch| tile.gather(&space.lattices, batch)),
                );
                let mut all = Vec::with_capacity(width * means.len() / units.len());
                for (row, (mean, unit)) in means.iter().zip(units.iter().cycle()).enumerate() {
                    all.push((mean + tile.offsets[row]) * unit);
                    for batch in &errors {
                        all.extend(batch[row].0[1..].iter().map(|&error| f64::from(error) * unit));
                    }
                }
                all
            })
        })
    }

    /// Of functionals with one unit, from the draws less their `offsets`, if any, and one more error.
    pub(super) fn deviations(
        &self,
        functionals: &[Functional],
        points: &[f64],
        offsets: &[f64],
        more: f64,
    ) -> Vec<f64> {
        let (operator, unit) =
            (self.operator(functionals), self.model.walls.scaling.unit_of(functionals[0].unit()));
        let batches = if offsets.is_empty() { usize::MAX } else { offsets.len() / DRAWS };
        self.blend(points, &[], operator.rows(), &|Piece { space, draws, .. }, _, places| {
            space.in_tiles(&operator, places.len(), &|i| places[i], &|tile| {
                let (tile, draws) = (
                    tile.into_single_precision(&space.lattices),
                    &draws[..batches.min(draws.len())],
                );
                let mut sums = vec![0.0; tile.rows()];
                for (batch, lanes) in draws.iter().enumerate() {
                    let offsets = offsets
                        .get(batch * DRAWS..)
                        .filter(|rest| !rest.is_empty())
                        .unwrap_or(&[0.0; DRAWS]);
                    for (sum, row) in sums.iter_mut().zip(tile.gather(&space.lattices, lanes)) {
                        let errors = row.0[1..].iter().zip(offsets);
                        *sum += errors
                            .map(|(&error, offset)| (f64::from(error) - offset / unit).powi(2))
                            .sum::<f64>();
                    }
                }
                let count = (draws.len() * DRAWS) as f64;
                sums.into_iter().map(|sum| (unit * (sum / count).sqrt()).hypot(more)).collect()
            })
        })
    }

    /// Of draws, in all the pieces.
    pub(super) fn batches(&self) -> usize {
        self.model.pieces.iter().map(|piece| piece.draws.len()).min().unwrap_or(0)
    }

    /// The gaps between bursts, each with the time in which the flow beside it changes.
    pub(super) fn pauses(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let Model { pieces, spans, .. } = &*self.model;
        let time_scale =
            |k: usize| spans[k].length() / pieces[k].space.finest().time_cells().max(1) as f64;
        let after = (1..spans.len()).filter(|&k| spans[k - 1].end < spans[k].start);
        after.map(move |k| (spans[k - 1].end, spans[k].start, time_scale(k - 1).min(time_scale(k))))
    }

    /// The share of the flow that is unknown at this field's time, for want of samples near it.
    pub(super) fn ignorance(&self) -> f64 {
        let of_pause = |(start, end, scale)| {
            self.time.map_or(0.0, |time| f64::min(time - start, end - time) / scale)
        };
        self.pauses().map(of_pause).fold(0.0, f64::max).min(1.0)
    }
}
