//! The samples of one fit from a file, or from the frames of several, streamed anew whenever the
//! fit asks for them.

use std::sync::OnceLock;

use super::options::SampleKind;
use super::parts::{self, Parts};
use super::reader::TableReader;
use super::row_counts::{Reading, RowCounts};
use super::table::{Block, in_order};
use super::tracks;
use super::units::{self, Unit};
use crate::domain::Coordinates;
use crate::samples::{Quantity, SampleSource, Samples, SmoothedTracks};
use crate::{Error, Result};

pub(crate) struct SampleFile {
    parts: Parts,
    /// The only part that is kept open.
    pub(super) first: TableReader,
    /// Tracks cannot be streamed, since their rows come in any order.
    tracks: Option<SmoothedTracks>,
    /// Known after the first pass.
    counts: OnceLock<RowCounts>,
}

impl SampleFile {
    pub(super) fn new(parts: Parts) -> Result<Self> {
        let first = TableReader::open(&parts, 0, None)?;
        let is_tracks = first.choice.kind == SampleKind::Tracks;
        let (tracks, counts) = is_tracks.then(|| tracks::read(&parts, &first)).transpose()?.unzip();
        Ok(Self { parts, first, tracks, counts: counts.map_or_else(OnceLock::new, OnceLock::from) })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.first.choice.plane.kept.len()
    }

    /// Every kind of sample that the file has columns for.
    pub(crate) fn offered(&self) -> Vec<SampleKind> {
        match self.first.choice.kind {
            SampleKind::Tracks => vec![SampleKind::Tracks],
            _ => self.first.choice.offered.iter().map(|&quantity| quantity.into()).collect(),
        }
    }

    pub(crate) fn position_unit(&self) -> Unit<'_> {
        let scale = self.first.to_position.uniform_scale();
        Unit {
            of_columns: &self.first.choice.position_units,
            scale,
            converted: self.is_geographic().then_some("degrees"),
        }
    }

    pub(crate) fn value_unit(&self) -> Unit<'_> {
        let scale = self.first.to_value.uniform_scale();
        let converted = (self.is_geographic() && self.quantity().is_speed()).then_some("m/s");
        Unit { of_columns: &self.first.choice.value_units, scale, converted }
    }

    fn is_geographic(&self) -> bool {
        self.parts.options.coordinates == Coordinates::Geographic
    }

    /// The file and line, or row, that one of the samples' `lines` stands for.
    pub(crate) fn locate(&self, line: u64) -> (String, u64) {
        let (part, line) = self.parts.locate(line);
        (part.path.display().to_string(), line)
    }

    /// Does `work` on batches of valid samples in parallel, and hands its results over in order.
    pub(crate) fn for_batches<T: Send>(
        &self,
        work: impl Fn(Samples) -> Result<T> + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        if let Some(tracks) = &self.tracks {
            return work(tracks.samples.clone()).map(take);
        }
        let read = |reader: &TableReader, take: &mut dyn FnMut(T)| {
            let batch = |block: &Block| {
                let (samples, counts) = reader.samples(block)?;
                Ok(((counts.valid > 0).then(|| work(samples)).transpose()?, counts))
            };
            reader.for_blocks(batch, |result| result.into_iter().for_each(&mut *take))
        };
        let mut whole = read(&self.first, &mut take)?;
        let later = |index: usize| {
            let (reader, mut results) =
                (TableReader::open(&self.parts, index, Some(&self.first))?, Vec::new());
            read(&reader, &mut |result| results.push(result)).map(|counts| (results, counts))
        };
        in_order(1..self.parts.list.len(), later, |outcome: Result<_>| {
            let (results, counts) = outcome?;
            results.into_iter().for_each(&mut take);
            whole.merge(counts);
            Ok(())
        })?;
        if self.counts.get_or_init(|| whole.clone()).rows() != whole.rows() {
            return Err(parts::changed().at(self.name()));
        }
        Ok(())
    }

    /// The counts are zero until the file has been gone through.
    pub(crate) fn reading(&self) -> Reading {
        let (contents, d) = (&self.first.table.contents, self.dimension());
        let is_unique = |name: &&String| contents.names.iter().filter(|n| n == name).count() == 1;
        let label = |column: usize| match contents.name(column).filter(is_unique) {
            Some(name) => name.as_str().into(),
            None => serde_json::Value::from(column + 1),
        };
        let counts = self.counts.get().cloned().unwrap_or_default();
        Reading {
            file: self.name(),
            format: contents.writer.name.into(),
            kind: self.first.choice.kind.name().into(),
            columns: self.first.choice.roles().map(|(role, c)| (role.key(d), label(c))).collect(),
            position_unit: self.position_unit().in_file(),
            value_unit: self.value_unit().in_file(),
            rows: counts.rows(),
            valid: counts.valid,
            dropped: counts.reasons(),
            frames: self.parts.frames_in_file,
            tracks: self.tracks.as_ref().map(|tracks| tracks.summary.clone()),
        }
    }

    /// What was assumed or is amiss, apart from dropped rows. The sentences do not name the file.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let (position, value) = (self.position_unit(), self.value_unit());
        let (choice, contents, options) =
            (&self.first.choice, &self.first.table.contents, &self.parts.options);
        let clock = choice.clock.as_ref().filter(|_| options.unsteady || self.tracks.is_some());
        let remarks = [
            self.parts.warning.clone(),
            choice.by_order.then(|| {
                let line = self.reading().columns_line();
                format!("its columns have no names, and were read as columns = {{ {line} }}")
            }),
            match self.quantity() {
                own if own.is_speed() => units::mismatch(&position, &value),
                _ if options.kind.is_some() => None,
                other => Some(format!("it has no velocities, so its {} was read", other.name())),
            },
            clock.and_then(|clock| clock.warning.clone()),
            clock.and_then(|clock| units::time_mismatch(clock.unit.as_ref()?, &value)),
            self.tracks.as_ref().and_then(|tracks| tracks.first_split.as_ref()).map(|clash| {
                format!("{clash}. Where a track splits or merges like that, it was cut")
            }),
            contents.numbered_header(),
            position.mixture(),
            value.mixture(),
        ];
        let counted = self.counts.get().into_iter().flat_map(|counts| &counts.warnings);
        let others = contents.warnings.iter().chain(&choice.warnings).chain(counted);
        remarks.into_iter().flatten().chain(others.cloned()).collect()
    }

    /// The dropped rows in words, if some of them look like faults.
    pub(crate) fn losses(&self) -> Option<String> {
        self.counts.get().filter(|counts| counts.has_suspect_rows()).map(RowCounts::losses)
    }

    /// Fails if a finished pass found no valid row.
    pub(super) fn require_samples(&self) -> Result<()> {
        let Some(counts) = self.counts.get().filter(|counts| counts.valid == 0) else {
            return Ok(());
        };
        Err(Error::input(format!("there are no valid samples; {}", counts.losses()))
            .at(self.name()))
    }
}

impl SampleSource for SampleFile {
    fn name(&self) -> String {
        self.parts.name()
    }

    fn quantity(&self) -> Quantity {
        self.first.choice.kind.quantity()
    }

    fn has_stresses(&self) -> bool {
        self.first.choice.has_stresses
    }

    fn estimated_len(&self) -> usize {
        let streamed = self.first.estimated_len.saturating_mul(self.parts.list.len());
        self.tracks.as_ref().map_or(streamed, |tracks| tracks.samples.len())
    }

    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()> {
        if let Some(tracks) = &self.tracks {
            return tracks.samples.scan(visit);
        }
        let show = |samples: Samples| {
            visit(&samples);
            Ok(())
        };
        self.for_batches(show, drop).and_then(|()| self.require_samples())
    }
}
