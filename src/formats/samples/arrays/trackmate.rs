//! TrackMate's XML: a whole session, or its export of the tracks alone.
//!
//! It has no specification; the writers are in <https://github.com/trackmate-sc/TrackMate>.

use std::collections::HashMap;

use memchr::memmem;

use super::array::Array;
use super::decoders::damaged;
use super::element::Element;
use super::packed::truncated;
use crate::formats::samples::table::Source;
use crate::formats::text::{decode, excerpt};
use crate::{Error, Result};

/// None if a file that opens with these bytes is not TrackMate's.
pub(super) fn read(source: &Source, start: &[u8]) -> Result<Option<Vec<Array>>> {
    let opens = |root: &&str| memmem::find(start, format!("<{root} ").as_bytes()).is_some();
    let Some(name) = ["TrackMate", "Tracks"].into_iter().find(opens) else { return Ok(None) };
    let text = decode(&source.bytes(0, u64::MAX)?);
    if !text.trim_end().ends_with(&format!("</{name}>")) {
        return Err(truncated());
    }
    let root = Element::parse(&text, name)?;
    let (rows, length, time) = match root.all("Model").next() {
        Some(model) => (of_session(model)?, model.get("spatialunits"), model.get("timeunits")),
        None => (of_export(&root)?, root.get("spaceUnits"), root.get("timeUnits")),
    };
    if rows.is_empty() {
        return Err(Error::input("it has no tracks"));
    }
    let names = [
        ("track", None),
        ("time", Some(time)),
        ("x", Some(length)),
        ("y", Some(length)),
        ("z", Some(length)),
    ];
    let column = |(k, (name, unit))| {
        Array::column(name, unit, rows.iter().map(|row: &Row| row[k]).collect())
    };
    Ok(Some(names.into_iter().enumerate().map(column).collect()))
}

/// A track, a time and a position.
type Row = [f64; 5];

fn number(element: &Element, key: &str) -> Result<f64> {
    let text = element.get(key);
    text.parse().map_err(|_| {
        damaged(format_args!("`{key}` of a {} is \"{}\"", element.name, excerpt(text)))
    })
}

fn of_export(root: &Element) -> Result<Vec<Row>> {
    let (step, mut rows) = (number(root, "frameInterval")?, Vec::new());
    for (particle, track) in root.all("particle").zip(0..) {
        for own in particle.all("detection") {
            let [frame, x, y, z] = ["t", "x", "y", "z"].map(|key| number(own, key));
            rows.push([track.into(), frame? * step, x?, y?, z?]);
        }
    }
    Ok(rows)
}

/// A spot that is in no track, or in one that was filtered out, has none.
fn of_session(model: &Element) -> Result<Vec<Row>> {
    let within = |list, name| model.all(list).flat_map(move |list| list.all(name));
    let is_kept = |track: &&Element| {
        model.all("FilteredTracks").next().is_none()
            || within("FilteredTracks", "TrackID")
                .any(|own| own.get("TRACK_ID") == track.get("TRACK_ID"))
    };
    let mut track_of = HashMap::new();
    for track in within("AllTracks", "Track").filter(is_kept) {
        let id = number(track, "TRACK_ID")?;
        let ends = track
            .all("Edge")
            .flat_map(|edge| ["SPOT_SOURCE_ID", "SPOT_TARGET_ID"].map(|key| edge.get(key)));
        track_of.extend(ends.map(|spot| (spot, id)));
    }
    let row = |spot: &Element| {
        let [time, x, y, z] =
            ["POSITION_T", "POSITION_X", "POSITION_Y", "POSITION_Z"].map(|key| number(spot, key));
        Ok([track_of.get(spot.get("ID")).copied().unwrap_or(f64::NAN), time?, x?, y?, z?])
    };
    within("AllSpots", "SpotsInFrame").flat_map(|frame| frame.all("Spot")).map(row).collect()
}
