//! The course of a field that changes.

use std::collections::BTreeMap;

use super::summary::{Moment, SourceDiagnostics};
use crate::Result;
use crate::field::Field;
use crate::linalg;

/// At most. A record with fewer distinct times gets as many moments as it has times.
const MOMENTS: usize = 201;

/// None for a steady field.
pub(super) fn moments(field: &Field, sources: &[SourceDiagnostics]) -> Result<Vec<Moment>> {
    let Some((first, last)) = field.time_range() else { return Ok(Vec::new()) };
    let mut times: Vec<f64> = sources.iter().flat_map(|s| &s.preview.times).copied().collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    let steps = times.len().clamp(2, MOMENTS) - 1;
    let step = (last - first) / steps as f64;
    let mut errors = vec![(0.0, 0.0); steps + 1];
    for SourceDiagnostics { preview, residuals, .. } in sources {
        for (time, square) in preview.times.iter().zip(preview.weighted_squares(residuals)) {
            let (sum, count) = &mut errors[(((time - first) / step).round() as usize).min(steps)];
            (*sum, *count) = (*sum + square, *count + 1.0);
        }
    }
    let moment = |i: usize| {
        let (time, (sum, count)) = ((first + i as f64 * step).min(last), errors[i]);
        let frozen = field.at(time)?;
        Ok(Moment {
            time,
            rmse: (count > 0.0).then(|| f64::sqrt(sum / count)),
            energy: frozen.rms_speed().powi(2) / 2.0,
            forces: frozen.forces().ok(),
        })
    };
    linalg::in_pieces(steps + 1, 1, |piece| moment(piece.start)).into_iter().collect()
}

pub(super) fn mean_forces(history: &[Moment]) -> Option<BTreeMap<String, Vec<f64>>> {
    let mut means: BTreeMap<String, Vec<f64>> = BTreeMap::new();
    for moment in history {
        for (name, force) in moment.forces.as_ref()? {
            let mean = means.entry(name.clone()).or_insert_with(|| vec![0.0; force.len()]);
            mean.iter_mut().zip(force).for_each(|(m, f)| *m += f / history.len() as f64);
        }
    }
    Some(means)
}
