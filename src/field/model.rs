//! `model.json`. Every released format must keep opening: see `docs/model-file.md` before any change.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::packed::Packed;
use super::{Field, Setting, Uncertainty};
use crate::basis::Scalars;
use crate::basis::scalars::{block, two_blocks_below};
use crate::domain::{BoundingBox, Domain, DomainRecord};
use crate::linalg::{self, Matrix};
use crate::tangent::Constraint;
use crate::{Error, Result, atomic_file, limits};

const FORMAT: &str = "tangentfit-model";
const FORMAT_VERSION: u32 = 1;

/// Read first, so that a foreign or newer file is named as such.
#[derive(Deserialize)]
struct Label {
    format: Option<String>,
    format_version: Option<u32>,
}

#[derive(Serialize, Deserialize)]
struct Model {
    format: String,
    format_version: u32,
    degree: usize,
    constraints: Vec<Constraint>,
    domain: DomainRecord,
    clip: Option<BoundingBox>,
    origin: Vec<f64>,
    frame: Vec<Vec<f64>>,
    coefficients: Vec<Vec<f64>>,
    recurrence: Vec<Packed>,
    uncertainty: Option<SavedUncertainty>,
}

#[derive(Serialize, Deserialize)]
struct SavedUncertainty {
    scale: f64,
    factors: Vec<Packed>,
}

impl Field {
    /// Opens a model that [`Field::save`] or the command wrote, in this or any earlier release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|e| Error::reading(path, e))?;
        parse(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
            .map_err(|e| e.at(path.display()))
    }

    /// Writes a self-contained file, whole or not at all, that reloads to the very same numbers.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic_file::write(path.as_ref(), |out| self.write_json(out))
    }

    pub(crate) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let model = Model {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            degree: self.degree(),
            constraints: self.setting.constraints.clone(),
            domain: self.setting.domain.to_record(),
            clip: self.setting.clip.clone(),
            origin: self.region().origin.clone(),
            frame: self.scalars.frame.row_iter().map(|row| row.iter().copied().collect()).collect(),
            coefficients: self
                .coefficients
                .column_iter()
                .map(|c| c.iter().copied().collect())
                .collect(),
            recurrence: self.scalars.steps.iter().map(|step| Packed::full(step.as_ref())).collect(),
            uncertainty: self.uncertainty.as_deref().map(|u| SavedUncertainty {
                scale: u.scale,
                factors: u
                    .factors
                    .iter()
                    .map(|f| Packed::upper_triangle(f.as_ref(), u.single_precision))
                    .collect(),
            }),
        };
        serde_json::to_writer(&mut *out, &model)?;
        writeln!(out)
    }
}

fn parse(bytes: &[u8]) -> Result<Field> {
    let damaged = |e: serde_json::Error| Error::input(format!("not a whole tangentfit model: {e}"));
    let label: Label = serde_json::from_slice(bytes).map_err(damaged)?;
    match (label.format.as_deref(), label.format_version) {
        (Some(FORMAT), Some(FORMAT_VERSION)) => {
            serde_json::from_slice::<Model>(bytes).map_err(damaged)?.into_field()
        }
        (Some(FORMAT), Some(version)) => Err(Error::input(format!(
            "the model has format version {version}, and this tangentfit reads version {FORMAT_VERSION}; upgrade it"
        ))),
        _ => Err(Error::input("not a tangentfit model; `run` and `fit` write one as model.json")),
    }
}

impl Model {
    fn into_field(self) -> Result<Field> {
        let domain = Domain::from_record(&self.domain).map_err(|e| e.at("domain"))?;
        let d = domain.dimension();
        limits::check_degree(d, self.degree)?;
        let n = limits::monomial_count(d, self.degree);
        expect_len("origin", self.origin.len(), d)?;
        expect_len("recurrence", self.recurrence.len(), self.degree)?;
        for corner in self.clip.iter().flat_map(|clip| [&clip.min, &clip.max]) {
            expect_len("clip", corner.len(), d)?;
        }
        let step = |(packed, k): (&Packed, usize)| {
            let rows = d * block(d, k - 1).len() + two_blocks_below(d, k).len();
            packed
                .unpack(rows, block(d, k).len())
                .map_err(|e| e.at(format!("recurrence, degree {k}")))
        };
        let steps = self.recurrence.iter().zip(1..).map(step).collect::<Result<_>>()?;
        let scalars = Scalars { frame: from_rows("frame", &self.frame, d, d)?, steps };
        let coefficients =
            from_rows("coefficients", &self.coefficients, d, n)?.transpose().to_owned();
        let uncertainty = self
            .uncertainty
            .map(|saved| saved.unpack(d, n).map_err(|e| e.at("uncertainty")))
            .transpose()?;
        let region = Arc::new(domain.region(self.clip.as_ref())?.with_origin(&self.origin));
        let setting = Setting { domain, clip: self.clip, region, constraints: self.constraints };
        Ok(Field::new(setting, scalars, &coefficients).with_uncertainty(uncertainty))
    }
}

impl SavedUncertainty {
    fn unpack(self, d: usize, n: usize) -> Result<Uncertainty> {
        expect_len("factors", self.factors.len(), d)?;
        Ok(Uncertainty {
            scale: self.scale,
            factors: self
                .factors
                .iter()
                .map(|f| f.unpack(f.rows().min(n), n))
                .collect::<Result<_>>()?,
            single_precision: self.factors.iter().all(Packed::is_single_precision),
        })
    }
}

fn from_rows(key: &str, rows: &[Vec<f64>], height: usize, width: usize) -> Result<Matrix> {
    expect_len(key, rows.len(), height)?;
    rows.iter().try_for_each(|row| expect_len(key, row.len(), width))?;
    Ok(linalg::rows(&rows.concat(), width).to_owned())
}

fn expect_len(key: &str, found: usize, expected: usize) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::input(format!("`{key}` has a list of {found} entries where {expected} belong")))
}
