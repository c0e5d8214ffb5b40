//! A `[[data]]` table.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::values::List;
use crate::formats::samples::{
    AxisName, Column, Decimal, PerAxis, ReadOptions, Recording, Role, SampleKind, Transform,
};
use crate::{Error, Result};

/// The files that one table names.
pub(crate) type Data = Recording;

/// It lists the keys of [`ReadOptions`] again, since a flattened key would lose its line.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[data]] table")]
pub(super) struct DataTable {
    file: String,
    kind: Option<SampleKind>,
    #[serde(default)]
    columns: BTreeMap<Role, Column>,
    #[serde(default)]
    series: bool,
    #[serde(alias = "zone")]
    frame: Option<usize>,
    time_step: Option<PerAxis>,
    decimal: Option<Decimal>,
    #[serde(default)]
    ignore_flags: bool,
    scale: Option<PerAxis>,
    shift: Option<PerAxis>,
    #[serde(default)]
    flip: List<AxisName>,
    velocity_scale: Option<PerAxis>,
    velocity_shift: Option<PerAxis>,
    value_scale: Option<PerAxis>,
}

impl DataTable {
    /// Its file is relative to `folder`.
    pub(super) fn data(&self, folder: &Path, unsteady: bool) -> Result<Data> {
        if self.file.trim().is_empty() {
            return Err(Error::input("`file` is empty"));
        }
        let options = ReadOptions {
            kind: self.kind,
            columns: self.columns.clone(),
            series: self.series,
            frame: self.frame,
            time_step: self.time_step.as_ref().map(|step| step.single().unwrap_or(f64::NAN)),
            decimal: self.decimal,
            ignore_flags: self.ignore_flags,
            unsteady,
            transform: Transform {
                scale: self.scale.clone(),
                shift: self.shift.clone(),
                flip: self.flip.0.clone(),
                velocity_scale: self.velocity_scale.clone(),
                velocity_shift: self.velocity_shift.clone(),
                value_scale: self.value_scale.clone(),
            },
            ..ReadOptions::default()
        };
        Recording::new(folder, &[self.file.clone().into()], options)
    }
}
