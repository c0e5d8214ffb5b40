//! The files that a command reads, which none of its outputs may replace.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// What two names of one file have in common, through symbolic and hard links too.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}

pub(crate) struct Inputs(HashMap<Identity, PathBuf>);

impl Inputs {
    pub(crate) fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let entry = |path: &Path| Some((identity(path)?, path.to_path_buf()));
        Self(paths.into_iter().filter_map(|path| entry(path.as_ref())).collect())
    }

    /// Fails if writing `output` would replace one of the inputs.
    pub(crate) fn check(&self, output: &Path) -> Result<()> {
        match identity(output).and_then(|file| self.0.get(&file)) {
            None => Ok(()),
            Some(input) => Err(Error::input(format!(
                "the output {} would overwrite the input {}; choose another --out",
                output.display(),
                input.display()
            ))),
        }
    }
}
