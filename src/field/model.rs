//! `model.json`. Every released format must keep opening: see `docs/model-file.md` before any change.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Field;
use super::checksum::checksum;
use crate::domain::{BoundingBox, Domain, DomainRecord, Region, RegionRecord};
use crate::method::{Container, Evaluator, Method};
use crate::packed::expect_len;
use crate::polynomial::PolynomialField;
use crate::spline::{OutOfPlane, SplineField};
use crate::tangent::Constraint;
use crate::{Error, Result, atomic_file};

const FORMAT: &str = "tangentfit-model";
const FORMAT_VERSION: u64 = 8;

/// The keys that every method has. Its own stand beside them.
#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    format_version: u64,
    /// Format 1 has none, and knows only the polynomial.
    method: Option<Method>,
    constraints: Vec<Constraint>,
    domain: DomainRecord,
    clip: Option<BoundingBox>,
    /// For any spline or round wall. Format 2 has none, and needs it built again by `domain::format2`.
    #[serde(skip_serializing_if = "Option::is_none")]
    region: Option<RegionRecord>,
    /// The keys of a spline of the component across the plane.
    #[serde(skip_serializing_if = "Option::is_none")]
    w: Option<Value>,
}

impl Field {
    /// Opens a model that [`Field::save`] or the command wrote, in this or any earlier release.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|e| Error::reading(path, e))?;
        Self::from_bytes(&bytes).map_err(|e| e.at(path.display()))
    }

    /// Writes a self-contained file, whole or not at all, that reloads to the very same numbers.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic_file::write(path.as_ref(), |out| self.write_json(out))
    }

    /// From the content of a model file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let text = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let mut model: Value = serde_json::from_slice(text)
            .map_err(|e| Error::input(format!("not a whole tangentfit model: {e}")))?;
        match (model["format"].as_str(), model["format_version"].as_u64()) {
            (Some(FORMAT), Some(1..=FORMAT_VERSION)) => {
                Self::from_model(&mut model).map_err(|e| e.at("the model is damaged"))
            }
            (Some(FORMAT), Some(version)) => Err(Error::input(format!(
                "the model has format version {version}, and this tangentfit reads versions 1 to {FORMAT_VERSION}; upgrade it"
            ))),
            _ => {
                Err(Error::input("not a tangentfit model; `run` and `fit` write one as model.json"))
            }
        }
    }

    /// What [`Field::save`] would write.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_json(&mut bytes)
            .map_err(|e| Error::failure(format!("cannot save the model: {e}")))?;
        Ok(bytes)
    }

    pub(crate) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let is_flat = self.polynomial().is_some_and(|own| own.support.polytope().is_some());
        let needs_region = !is_flat || self.out_of_plane.is_some();
        let mut model = serde_json::to_value(Header {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            method: Some(self.method()),
            constraints: self.constraints.clone(),
            domain: self.domain().to_record(),
            clip: self.container.clip.clone(),
            region: needs_region.then(|| self.region().to_record(self.domain())),
            w: self.out_of_plane.as_ref().map(OutOfPlane::record).transpose()?,
        })?;
        if let (Some(keys), Value::Object(own)) = (model.as_object_mut(), self.evaluator.record()?)
        {
            keys.extend(own);
        }
        model["checksum"] = checksum(&model).into();
        serde_json::to_writer(&mut *out, &model)?;
        writeln!(out)
    }

    fn from_model(model: &mut Value) -> Result<Self> {
        let saved_sum = model.as_object_mut().and_then(|keys| keys.remove("checksum"));
        let is_unchecked = model["format_version"] == 1 && saved_sum.is_none();
        if !is_unchecked && saved_sum != Some(checksum(model).into()) {
            return Err(Error::input("it does not match its checksum"));
        }
        let header = Header::deserialize(&*model).map_err(|e| Error::input(e.to_string()))?;
        let domain = Domain::from_record(&header.domain).map_err(|e| e.at("domain"))?;
        for corner in header.clip.iter().flat_map(|clip| [&clip.min, &clip.max]) {
            expect_len("clip", corner.len(), domain.dimension())?;
        }
        let (region, clip) = (header.region, header.clip);
        let region = match region {
            Some(own) => {
                Region::from_record(own, &domain, clip.as_ref()).map_err(|e| e.at("region"))
            }
            None => Region::of_format_2(&domain, clip.as_ref()),
        };
        let container = Container { domain, clip, region: Arc::new(region?) };
        let evaluator: Arc<dyn Evaluator> = match header.method.unwrap_or(Method::Polynomial) {
            Method::Polynomial => Arc::new(PolynomialField::from_record(model, &container)?),
            Method::Spline => Arc::new(SplineField::from_record(model, &container.region)?),
            other => return Err(Error::input(format!("`method` is \"{}\"", other.name()))),
        };
        let w = header
            .w
            .map(|keys| OutOfPlane::from_record(&keys, &container.region).map_err(|e| e.at("w")));
        let field = Self::new(Arc::new(container), &header.constraints, evaluator)
            .with_out_of_plane(w.transpose()?);
        match field.polynomial() {
            _ if !is_unchecked => {}
            Some(polynomial) => polynomial.check_integrity(field.constraints())?,
            None => return Err(Error::input("it has no checksum")),
        }
        Ok(field)
    }
}
