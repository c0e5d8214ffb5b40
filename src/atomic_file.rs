//! Files that appear whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// A finished file that waits beside its destination. Dropping it leaves no trace.
pub(crate) struct Staged<'a> {
    file: NamedTempFile,
    destination: &'a Path,
}

impl Staged<'_> {
    pub(crate) fn commit(self) -> Result<()> {
        let Self { file, destination } = self;
        file.persist(destination).map(drop).map_err(|e| Error::writing(destination, e.error))
    }
}

/// Writes the content under a temporary name, so that several files can be committed together.
pub(crate) fn stage(
    destination: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<Staged<'_>> {
    let folder = destination.parent().filter(|p| !p.as_os_str().is_empty());
    let attempt = || {
        // Opened like any other file: tempfile's own mode would hide results from the group.
        let mut file = tempfile::Builder::new()
            .prefix(".tangentfit-")
            .make_in(folder.unwrap_or(Path::new(".")), |path| std::fs::File::create_new(path))?;
        let mut writer = BufWriter::with_capacity(1 << 16, file.as_file_mut());
        fill(&mut writer)?;
        writer.flush()?;
        drop(writer);
        Ok(Staged { file, destination })
    };
    attempt().map_err(|e: io::Error| Error::writing(destination, e))
}

pub(crate) fn write(
    destination: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    stage(destination, fill)?.commit()
}
