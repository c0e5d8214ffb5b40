//! The detections of particles in one or more tables, and their velocities.

use std::collections::HashMap;

use super::parts::Parts;
use super::reader::TableReader;
use super::row_counts::{Dropped, RowCounts};
use super::table::Block;
use crate::samples::{Detections, SmoothedTracks};
use crate::{Error, Result};

/// In OpenPTV's files: for each row of a frame, its particle and its row in the next frame.
type Links = HashMap<u64, (u64, f64)>;

pub(super) fn read(parts: &Parts, first: &TableReader) -> Result<(SmoothedTracks, RowCounts)> {
    let mut seen = Detections { dimension: first.choice.plane.kept.len(), ..Detections::default() };
    let (mut counts, mut links) = (RowCounts::default(), Links::new());
    for index in 0..parts.list.len() {
        let later =
            (index > 0).then(|| TableReader::open(parts, index, Some(first))).transpose()?;
        counts.merge(gather(parts, later.as_ref().unwrap_or(first), &mut seen, &mut links)?);
    }
    // A track across the date line goes on beyond it.
    let scale = first.to_position.factors[0];
    if let Some(&start) = seen.positions.first() {
        let turns = |x: f64| parts.options.coordinates.turns(x * scale, start * scale) / scale;
        seen.positions.iter_mut().step_by(seen.dimension).for_each(|x| *x += turns(*x));
    }
    let place = |key: u64| match parts.locate(key) {
        (_, line) if parts.list.len() == 1 => first.table.place(line),
        (part, line) => format!("{} of {}", first.table.place(line), part.name),
    };
    let is_one_frame = first.choice.selection.time.is_none() && parts.frames == 1;
    if is_one_frame {
        let message = "tracks need a column `t` or `frame`. If this is one frame of many, give a \
                       pattern for all their files, as in 'ptv_is.*'";
        return Err(Error::input(message).at(parts.name()));
    }
    let mut smoothed = seen.smoothed(&place).map_err(|error| error.at(parts.name()))?;
    first.transform(&mut smoothed.samples).map_err(|error| error.at(parts.name()))?;
    if !parts.options.unsteady && !parts.options.keeps_times {
        smoothed.samples.times.clear();
    }
    let count = smoothed.summary.unused_positions;
    if count > 0 {
        counts.valid -= count;
        let reason = match smoothed.summary.split_tracks {
            0 => "in a track that is too short",
            _ => "at a split, or in a track that is too short",
        };
        let dropped = Dropped { count, place: "its tracks".into(), is_suspect: false };
        counts.drop_rows(reason.into(), dropped);
    }
    Ok((smoothed, counts))
}

fn gather(
    parts: &Parts,
    reader: &TableReader,
    seen: &mut Detections,
    links: &mut Links,
) -> Result<RowCounts> {
    let rows = |block: &Block| {
        let mut valid = Vec::new();
        let counts = reader.valid_rows(block, |key, row| {
            valid.push((key, row.to_vec()));
            Ok(())
        })?;
        Ok((valid, counts))
    };
    let earlier = std::mem::take(links);
    reader.for_blocks(rows, |valid| {
        for (key, row) in valid {
            let (part, line) = parts.locate(key);
            seen.ids.push(match *reader.choice.selection.ids_in(&row) {
                [id] => (id + 0.0).to_bits(),
                [previous, next] => {
                    // Rows count from 0, below a line with their number.
                    let own = line.saturating_sub(2);
                    let before = earlier.get(&(previous as u64)).filter(|_| previous >= 0.0);
                    let id = before.filter(|link| link.1 == own as f64).map_or(key, |link| link.0);
                    links.insert(own, (id, next));
                    id
                }
                // Each frame is a track.
                _ => part.frame as u64,
            });
            seen.times.extend(reader.time(&row));
            seen.positions.extend(reader.choice.plane.kept.iter().map(|&place| row[place]));
            seen.lines.push(key);
        }
    })
}
