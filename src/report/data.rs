//! What figures show besides the field itself: samples, residuals, error curves and units.
//! It is saved as `figures.json`, so that a model can be drawn again without its data.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::domain::Coordinates;
use crate::field::Field;
use crate::fit::{Fit, SourceDiagnostics};
use crate::samples::Quantity;
use crate::{Error, Result};

const VERSION: u32 = 1;
/// More dots than these only hide one another. A map has room for a whole PIV frame of 64 × 64.
pub(super) const MOST_ON_A_MAP: usize = 4200;
const MOST_IN_A_CHART: usize = 1000;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct FigureData {
    version: u32,
    /// Tells whether the file belongs to the model beside it.
    #[serde(rename = "coefficient_sum")]
    fingerprint: f64,
    pub(super) length_unit: Option<String>,
    pub(super) speed_unit: Option<String>,
    /// The samples' rms speed.
    pub(super) sample_speed: Option<f64>,
    pub(super) groups: Vec<Group>,
    /// Degree, error at the samples, and error expected elsewhere.
    pub(super) by_degree: Vec<(usize, Option<f64>, Option<f64>)>,
    /// The cross-validated error of a fit with smoothing.
    pub(super) smoothed_error: Option<f64>,
}

/// The samples of one quantity, thinned for drawing.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Group {
    pub(super) quantity: Quantity,
    pub(super) used: usize,
    pub(super) samples: Vec<Sample>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sample {
    pub(super) position: Vec<f64>,
    pub(super) value: Vec<f64>,
    /// Sample minus field.
    pub(super) residual: Vec<f64>,
    #[serde(rename = "wild")]
    pub(super) is_outlier: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    time: Option<f64>,
}

impl Group {
    /// The samples of the frame nearest a time, or of the nearest hundredth of the record.
    pub(super) fn around(&self, time: Option<f64>) -> Self {
        let gaps: Option<Vec<f64>> =
            self.samples.iter().map(|s| Some((s.time? - time?).abs())).collect();
        let Some(gaps) = gaps.filter(|gaps| !gaps.is_empty()) else { return self.clone() };
        let [least, most] =
            [f64::min, f64::max].map(|pick| gaps.iter().copied().fold(gaps[0], pick));
        let near = self.samples.iter().zip(&gaps).filter(|(_, gap)| **gap <= least + 0.005 * most);
        let samples: Vec<Sample> = near.map(|(sample, _)| sample.clone()).collect();
        Self { quantity: self.quantity, used: self.used * samples.len() / gaps.len(), samples }
    }
}

impl FigureData {
    pub(super) fn of(fit: &Fit) -> Self {
        let diagnostics = &fit.diagnostics;
        let most = if fit.field.dimension() == 2 { MOST_ON_A_MAP } else { MOST_IN_A_CHART };
        let group = |quantity: Quantity| {
            let sources = || diagnostics.sources.iter().filter(move |s| s.quantity == quantity);
            let samples = thinned(sources().flat_map(samples_of).collect(), most);
            let used = sources().map(|source| source.used).sum();
            (!samples.is_empty()).then_some(Group { quantity, used, samples })
        };
        let errors = diagnostics.by_degree.iter();
        let is_geographic = fit.field.domain().coordinates() == Coordinates::Geographic;
        Self {
            version: VERSION,
            fingerprint: fit.field.fingerprint(),
            length_unit: is_geographic.then(|| "m".into()),
            speed_unit: is_geographic.then(|| "m/s".into()),
            sample_speed: fit.summary.sample_rms_speed,
            groups: Quantity::ALL.into_iter().filter_map(group).collect(),
            by_degree: errors.map(|e| (e.degree, Some(e.rmse), e.predicted_rmse)).collect(),
            smoothed_error: fit.summary.smoothing.as_ref().and(fit.summary.cross_validated_rmse),
        }
    }

    pub(crate) fn load(path: &Path, field: &Field) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|e| Error::reading(path, e))?;
        let data: Self = serde_json::from_slice(&bytes).map_err(|e| Error::reading(path, e))?;
        let d = field.dimension();
        let fits = |group: &Group| {
            let width = group.quantity.components(d).ok();
            let widths = |s: &Sample| [s.value.len(), s.residual.len()].map(Some);
            group.samples.iter().all(|s| s.position.len() == d && widths(s) == [width; 2])
        };
        if data.version != VERSION {
            return Err(Error::reading(path, "another version of tangentfit wrote it"));
        }
        if data.fingerprint != field.fingerprint() || !data.groups.iter().all(fits) {
            return Err(Error::reading(path, "it belongs to another model"));
        }
        Ok(data)
    }

    pub(super) fn stress_unit(&self) -> Option<String> {
        let speed = self.speed_unit.as_ref()?;
        let is_plain = speed.chars().all(|c| c.is_alphabetic() || c == '/');
        Some(if is_plain { speed.replace('/', "²/") + "²" } else { format!("({speed})²") })
    }

    pub(super) fn unit(&self, quantity: Quantity) -> Option<String> {
        let speed = self.speed_unit.as_deref()?;
        match (quantity.unit(), self.length_unit.as_deref()) {
            ([1, 0], _) => Some(speed.to_string()),
            ([1, -1], Some(length)) => Some(match speed.split_once('/') {
                Some((distance, time)) if distance == length => format!("1/{time}"),
                _ => format!("{speed} per {length}"),
            }),
            _ => None,
        }
    }
}

fn samples_of(source: &SourceDiagnostics) -> impl Iterator<Item = Sample> {
    let preview = &source.preview;
    source.residuals.chunks(preview.width().max(1)).enumerate().map(|(i, residual)| Sample {
        position: preview.position(i).to_vec(),
        value: preview.value(i).to_vec(),
        residual: residual.to_vec(),
        time: preview.times.get(i).copied(),
        is_outlier: source.outliers.lines.binary_search(&preview.lines[i]).is_ok(),
    })
}

/// About `most` of the items. Stepping by the golden ratio cannot fall in with a grid's rows.
pub(super) fn thinned<T>(items: Vec<T>, most: usize) -> Vec<T> {
    let share = most as f64 / items.len() as f64;
    let kept = |(i, item)| ((i as f64 * 0.618_033_988_749_895).fract() < share).then_some(item);
    items.into_iter().enumerate().filter_map(kept).collect()
}

/// Such as `samples (500 of 3481)`.
pub(super) fn samples_label(drawn: usize, used: usize) -> String {
    if drawn < used { format!("samples ({drawn} of {used})") } else { "samples".into() }
}
