//! The `[arrangement]` table of an experiment file, and the keywords that stand in for it.

use super::given::Given;
use super::table::Table;
use crate::Result;
use crate::tangent::Arrangement;

pub(super) const KEYS: [&str; 3] = ["hyperplanes", "surfaces", "dimension"];

pub(super) fn build(given: Given) -> Result<Arrangement> {
    let keys = Table::new(given, &KEYS, "an [arrangement] table")?;
    let rows = keys.get("hyperplanes").map(Given::exact_matrix).transpose()?.unwrap_or_default();
    let texts = match keys.get("surfaces") {
        Some(single) if single.is_string() => vec![single],
        _ => keys.list("surfaces")?,
    };
    let surfaces = texts.into_iter().map(|text| text.blame(text.get::<String>()?.parse()));
    let dimension = keys.get("dimension").map(Given::get).transpose()?;
    given.blame(Arrangement::new(rows, surfaces.collect::<Result<_>>()?, dimension))
}
