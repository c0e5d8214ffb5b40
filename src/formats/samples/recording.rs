//! The files of one measurement, and the frames that they come to.

use std::path::{Path, PathBuf};

use super::choice;
use super::columns::Columns;
use super::file::SampleFile;
use super::options::{ReadOptions, SampleKind};
use super::parts::{Documents, Parts, frames_between};
use crate::domain::Coordinates;
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Recording {
    documents: Documents,
    pub(crate) options: ReadOptions,
    /// In natural order. With a file of several frames comes the number of one, from 1.
    entries: Vec<(PathBuf, Option<usize>)>,
    /// Whether each entry is one frame of the same tracks.
    spans_tracks: bool,
}

/// What the first file shows.
struct FirstFile {
    frames: usize,
    joins_frames: bool,
    is_tracks: bool,
    has_time_column: bool,
}

impl Recording {
    /// The paths are relative to `base`. For a series, or the frames of tracks, they are patterns.
    pub(crate) fn new(base: &Path, paths: &[PathBuf], options: ReadOptions) -> Result<Self> {
        options.validate()?;
        let mut found = Self {
            documents: Documents::default(),
            options,
            entries: Vec::new(),
            spans_tracks: false,
        };
        let first = base.join(&paths[0]);
        let is_pattern = !first.exists() && first.to_string_lossy().contains(['*', '?']);
        // Files that need a step of time to tell them apart are a series without saying so.
        let are_frames = is_pattern
            || paths.len() > 1 && (found.options.time_step.is_some() || found.options.average);
        found.options.series |= found.options.joins_frames() && are_frames;
        if !found.options.series && !is_pattern && paths.len() == 1 {
            return Ok(Self { entries: vec![(first, None)], ..found });
        }
        let files = files(base, paths);
        found.entries = files.iter().flatten().map(|path| (path.clone(), None)).collect();
        // A file that cannot be read is left for its own frame to report.
        let ordinary = found.paths().filter(|path| path.is_file());
        let first_file = ordinary.take(10).find_map(|path| found.first_file(path).ok());
        found.spans_tracks =
            first_file.as_ref().is_some_and(|g| g.is_tracks && g.frames == 1 && !g.has_time_column);
        if !found.options.series && !found.spans_tracks {
            return Err(Error::reading(
                &first,
                "there is no such file. For a fit to each file that matches a pattern, add \
                 series = true (--series); for their mean, average = true (--average)",
            ));
        }
        let files = files?;
        let has_frames =
            |g: &FirstFile| g.frames > 1 && !g.is_tracks && (!g.joins_frames || files.len() == 1);
        if first_file.as_ref().is_some_and(has_frames) && found.options.frame.is_none() {
            let frames = |path: &PathBuf| {
                let count = found.documents.get(path, &found.options).map_or(1, |d| d.frames.len());
                Vec::from_iter((1..=count).map(|number| (path.clone(), Some(number))))
            };
            found.entries = files.iter().flat_map(frames).collect();
        }
        Ok(found)
    }

    /// One for each path, unless they are a series or the frames of the same tracks.
    pub(crate) fn of_paths(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Self>> {
        let new = |paths: &[PathBuf]| Self::new(Path::new(""), paths, options.clone());
        match (options.series || paths.len() > 1).then(|| new(paths)) {
            Some(together) if options.series || together.is_ok() => Ok(vec![together?]),
            _ => paths.chunks(1).map(new).collect(),
        }
    }

    fn first_file(&self, path: &Path) -> Result<FirstFile> {
        let files = [(path.to_path_buf(), None)];
        let table = Parts::new(&self.documents, &files, &self.options, false)?.table(0)?;
        let (document, (kind, _)) =
            (self.documents.get(path, &self.options)?, choice::kind(&table, &self.options)?);
        let columns = Columns::new(&table.contents, &self.options.columns, Some(kind), None)?;
        Ok(FirstFile {
            frames: document.frames.len(),
            joins_frames: document.joins_frames,
            is_tracks: kind == SampleKind::Tracks,
            has_time_column: columns.time().is_some() || columns.frame().is_some(),
        })
    }

    /// The same files, with options changed in all but their columns and decimal mark.
    pub(crate) fn with(&self, change: impl FnOnce(&mut ReadOptions)) -> Self {
        let mut other = self.clone();
        change(&mut other.options);
        other
    }

    pub(crate) fn in_coordinates(&self, coordinates: Coordinates) -> Self {
        self.with(|options| options.coordinates = coordinates)
    }

    /// Whether each frame gets a fit of its own.
    pub(crate) fn is_series(&self) -> bool {
        self.options.series && !self.options.joins_frames() && !self.spans_tracks
    }

    /// How many fits it makes.
    pub(crate) fn frames(&self) -> usize {
        if self.is_series() { self.entries.len() } else { 1 }
    }

    /// The file of each entry, so one may come several times.
    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.entries.iter().map(|(path, _)| path)
    }

    /// A frame's file, and its number there if that has several.
    pub(crate) fn entry(&self, frame: usize) -> (&Path, Option<usize>) {
        let (path, number) = &self.entries[if self.is_series() { frame } else { 0 }];
        (path, *number)
    }

    /// A frame's time: by `time_step`, or else as its file says.
    pub(crate) fn time(&self, frame: usize) -> Option<f64> {
        let (path, number) = self.entry(frame);
        let steps = match self.options.frame_from_name {
            true => frames_between(self.entry(0).0, path).ok()?,
            false => frame,
        };
        self.options.time_step.map(|step| steps as f64 * step).or_else(|| {
            let document = self.documents.get(path, &self.options).ok()?;
            document
                .time(number.or(self.options.frame).unwrap_or(1) - 1, self.options.coordinates)
                .0
        })
    }

    /// The samples of one fit. `frame` matters only in a series. Without a `dimension`, the file's
    /// own is taken.
    pub(crate) fn open(&self, frame: usize, dimension: Option<usize>) -> Result<SampleFile> {
        let options = ReadOptions { dimension, ..self.options.clone() };
        let entries = if self.is_series() { &self.entries[frame..=frame] } else { &self.entries };
        let wants_all = options.joins_frames() || self.spans_tracks;
        let mut parts = Parts::new(&self.documents, entries, &options, wants_all)?;
        // Tracks run through all the frames of their file.
        let is_tracks =
            |table| choice::kind(&table, &options).is_ok_and(|k| k.0 == SampleKind::Tracks);
        if parts.warning.is_some() && parts.table(0).is_ok_and(is_tracks) {
            parts = Parts::new(&self.documents, entries, &options, true)?;
        }
        SampleFile::new(parts)
    }
}

/// The matches of the patterns, in natural order.
fn files(base: &Path, patterns: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let each: Vec<_> =
        patterns.iter().map(|pattern| matches(base, pattern)).collect::<Result<_>>()?;
    let (mut paths, text) = (each.concat(), |path: &PathBuf| path.to_string_lossy().into_owned());
    paths.sort_by(|a, b| natord::compare_ignore_case(&text(a), &text(b)).then(a.cmp(b)));
    paths.dedup();
    Ok(paths)
}

fn matches(base: &Path, pattern: &Path) -> Result<Vec<PathBuf>> {
    let whole = base.join(pattern);
    if whole.is_file() {
        return Ok(vec![whole]);
    }
    let refuse = |why: &dyn std::fmt::Display| {
        Error::input(format!("the pattern {}: {why}", whole.display()))
    };
    let escaped = PathBuf::from(glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let found = glob::glob_with(&escaped.to_string_lossy(), options).map_err(|e| refuse(&e.msg))?;
    let mut paths: Vec<PathBuf> =
        found.collect::<std::result::Result<_, _>>().map_err(|e| refuse(&e))?;
    paths.retain(|path| !path.is_dir());
    if paths.is_empty() {
        return Err(refuse(&"no file matches it"));
    }
    Ok(paths)
}
