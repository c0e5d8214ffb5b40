//! The component of the velocity across a plane: that of stereo PIV, or the swirl about an axis.
//!
//! Neither the walls' normals nor continuity in the plane tie it to the other two. So it is a scalar
//! spline of its own, whichever method fits those, and vanishes on no-slip walls.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::binning::{SourceScale, WindowSamples};
use super::field::SplineField;
use super::learn::Posterior;
use super::model::{Model, Piece};
use super::plan::Plan;
use super::scalar::with_numbers;
use super::space::{Expansion, Layer, Space, Walls};
use super::stages;
use super::windows::Schedule;
use crate::Result;
use crate::domain::Region;
use crate::functional::{Functional, OUT_OF_PLANE};
use crate::method::Evaluator;
use crate::samples::{Dataset, Samples, Visitor};

#[derive(Clone)]
pub(crate) struct OutOfPlane(Arc<SplineField>);

impl OutOfPlane {
    /// From what [`fit`] gives.
    pub(super) fn new(windows: Vec<Expansion>, schedule: &Schedule) -> Option<Self> {
        let walls = windows.first()?.space.walls.clone();
        let piece = |Expansion { space, coefficients }| Piece {
            space,
            coefficients,
            draws: Vec::new(),
            stresses: Vec::new(),
        };
        let model = Model {
            walls,
            pieces: windows.into_iter().map(piece).collect(),
            spans: schedule.spans.clone(),
            fluid: None,
            balances_forces: false,
            has_taps: false,
            resolves_wall_shear: true,
        };
        Some(Self(SplineField::new(model, None).into()))
    }

    pub(crate) fn from_record(keys: &serde_json::Value, region: &Arc<Region>) -> Result<Self> {
        Ok(Self(SplineField::from_record(keys, region)?.into()))
    }

    pub(crate) fn record(&self) -> serde_json::Result<serde_json::Value> {
        self.0.record()
    }

    pub(crate) fn at(&self, time: f64) -> Self {
        self.0.frozen(time).map_or_else(|| self.clone(), |frozen| Self(frozen.into()))
    }

    pub(crate) fn values(&self, points: &[f64]) -> Vec<f64> {
        self.0.measure(&[Functional::scalar(OUT_OF_PLANE)], points, &[])
    }

    /// Solvers in the plane write a third component of zeros.
    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

/// The mean size of that component in the previews, if they have it.
pub(super) fn mean_size(data: &Dataset) -> Option<f64> {
    let all = Vec::from_iter(data.previews().flat_map(|own| &own.w).filter(|w| !w.is_nan()));
    (!all.is_empty()).then(|| all.iter().map(|w| w.abs()).sum::<f64>() / all.len() as f64)
}

fn samples_of(velocities: &Samples) -> Samples {
    with_numbers(velocities, |i| velocities.w.get(i).copied().unwrap_or(f64::NAN))
}

/// One for each window, or none at all if the samples lack that component.
pub(super) fn fit(
    walls: &Arc<Walls>,
    plan: Plan,
    schedule: &Schedule,
    data: &Dataset,
) -> Result<Vec<Expansion>> {
    let Some(unit) = mean_size(data) else { return Ok(Vec::new()) };
    let (empty, measured) =
        (Space::of_scalar(walls.clone(), OUT_OF_PLANE), [Functional::scalar(OUT_OF_PLANE)]);
    let previews = data
        .previews()
        .enumerate()
        .map(|(source, own)| (source, samples_of(&data.weighted(source, own))));
    let (sources, scales): (Vec<usize>, Vec<SourceScale>) = previews
        .filter(|(_, own)| !own.is_empty())
        .map(|(source, own)| (source, SourceScale::of(&empty, &own, &measured, unit)))
        .unzip();
    let (mut posterior, mut windows) = (Posterior::new(empty, sources.len()), Vec::new());
    schedule.for_each_window(data, &scales, &mut |all| {
        let scan = |visit: Visitor| {
            (all.scan)(&|source, batch| {
                let own = Some(samples_of(batch)).filter(|own| !own.is_empty());
                sources
                    .binary_search(&source)
                    .into_iter()
                    .zip(own)
                    .for_each(|(index, own)| visit(index, &own));
            })
        };
        let count = AtomicUsize::new(0);
        if unit > 0.0 {
            scan(&|_, batch| _ = count.fetch_add(batch.len(), Ordering::Relaxed))?;
        }
        let samples = WindowSamples { scan: &scan, count: count.into_inner(), ..*all };
        posterior.forget();
        if samples.count > 0 {
            stages::learn(&mut posterior, &samples, plan, windows.is_empty())?;
        }
        let mut space = posterior.space.clone();
        let mut coefficients =
            Vec::from_iter(posterior.mean().iter().map(|c| c * unit / walls.scaling.speed));
        // A model cannot be without splines, even where there is nothing to fit.
        if space.lattices.is_empty() {
            let (layer, indices) = space.whole(Layer { role: space.lead, ..Layer::steady(0) });
            space.add(layer, &indices);
            coefficients.resize(space.unknowns, 0.0);
        }
        windows.push(Expansion { space, coefficients });
        Ok(())
    })?;
    Ok(windows)
}
