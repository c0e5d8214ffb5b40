//! An unsteady field as numbered VTK files, and the `.vtk.series` that ParaView opens as one.
//!
//! Specification:
//! <https://docs.paraview.org/en/latest/UsersGuide/dataIngestion.html#handling-temporal-file-series>.

use std::path::Path;

use serde_json::json;

use super::columns::Columns;
use super::vtk::Vtk;
use crate::atomic_file::Batch;
use crate::field::Field;
use crate::progress::Progress;
use crate::{Error, Result};

const DEFAULT_STEPS: f64 = 50.0;
const MOST_FILES: f64 = 1e4;

/// From the first time to the last, or as near to that as whole steps reach.
pub(super) fn times((first, last): (f64, f64), every: Option<f64>) -> Result<Vec<f64>> {
    let every = every.unwrap_or(((last - first) / DEFAULT_STEPS).max(f64::MIN_POSITIVE));
    if !(every > 0.0 && every.is_finite()) {
        return Err(Error::input(format!("the time between files must be positive, not {every}")));
    }
    let steps = ((last - first) / every + 1e-9).floor();
    if steps >= MOST_FILES {
        return Err(Error::input(format!(
            "a file every {every} from {first} to {last} passes the limit of {MOST_FILES} files"
        )));
    }
    Ok((0..=steps as u32).map(|step| (first + every * f64::from(step)).min(last)).collect())
}

/// Writes all the files or none, beside `path` and named after it. Says which one to open.
pub(super) fn write(
    field: &Field,
    columns: &Columns,
    vtk: &Vtk,
    times: &[f64],
    path: &Path,
) -> Result<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.trim_end_matches(".series").trim_end_matches(".vtk");
    let (batch, progress) = (Batch::new(), Progress::bar("exporting", times.len() as u64));
    let mut files = Vec::new();
    for (index, &time) in times.iter().enumerate() {
        let (name, snapshot) = (format!("{stem}_{index:04}.vtk"), field.at(time)?);
        batch.stage(&path.with_file_name(&name), |out| {
            vtk.write(&snapshot, columns, Some(time), out)
        })?;
        files.push(json!({ "name": name, "time": time }));
        progress.step()?;
    }
    let list = path.with_file_name(format!("{stem}.vtk.series"));
    let text = json!({ "file-series-version": "1.0", "files": files });
    batch.stage(&list, |out| writeln!(out, "{text:#}"))?;
    batch.commit()?;
    Ok(format!("wrote {} times; open {} in ParaView", times.len(), list.display()))
}
