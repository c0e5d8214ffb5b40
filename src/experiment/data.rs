//! The files of one `[[data]]` table.

use std::path::{Path, PathBuf};

use super::definition::Experiment;
use crate::formats::samples::{ReadOptions, SampleFile};
use crate::{Error, Result};

pub(crate) struct Data {
    /// One file, or one for each frame in natural order.
    pub(super) paths: Vec<PathBuf>,
    pub(super) is_series: bool,
    pub(super) options: ReadOptions,
}

impl Data {
    pub(crate) fn single(path: PathBuf, options: ReadOptions) -> Result<Self> {
        if !path.exists() && path.to_string_lossy().contains(['*', '?']) {
            return Err(Error::reading(
                &path,
                "there is no such file. For a fit to each file that matches a pattern, add \
                 series = true (--series)",
            ));
        }
        Ok(Self { paths: vec![path], is_series: false, options })
    }

    /// The frames are the files that match the patterns, which are relative to `base`.
    pub(crate) fn series(base: &Path, patterns: &[PathBuf], options: ReadOptions) -> Result<Self> {
        let mut paths = Vec::new();
        for pattern in patterns {
            paths.extend(matches(base, pattern)?);
        }
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        paths.sort_by(|a, b| natord::compare_ignore_case(&text(a), &text(b)).then(a.cmp(b)));
        paths.dedup();
        Ok(Self { paths, is_series: true, options })
    }

    pub(super) fn path(&self, frame: usize) -> &Path {
        &self.paths[if self.is_series { frame } else { 0 }]
    }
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

impl Experiment {
    /// The files of one frame. An experiment that is no series has only frame 0.
    pub(super) fn open(&self, frame: usize) -> Result<Vec<SampleFile>> {
        let dimension = Some(self.domain.dimension());
        self.data
            .iter()
            .map(|data| SampleFile::open(data.path(frame), &data.options, dimension))
            .collect()
    }
}
