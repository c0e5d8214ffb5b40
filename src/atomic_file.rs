//! Files that appear whole or not at all, alone or together.
//!
//! A link is followed, and its target replaced. A pipe or a device is written as the content comes.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::cleanup::{Cleanup, Undo};
use crate::linalg::locked;
use crate::{Error, Result, progress};

pub(crate) fn write(
    destination: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let batch = Batch::new();
    batch.stage(destination, fill)?;
    batch.commit()
}

/// Changes to files that take effect together. Dropping it, or a signal, leaves no trace of them.
pub(crate) struct Batch {
    cleanup: Cleanup,
    /// A file and its new name, or None for its removal.
    moves: Mutex<Vec<(PathBuf, Option<PathBuf>)>>,
}

impl Batch {
    pub(crate) fn new() -> Self {
        Self { cleanup: Cleanup::new(), moves: Mutex::default() }
    }

    /// The new folders go again if nothing comes to lie in them.
    pub(crate) fn create_folder(&self, folder: &Path) -> Result<()> {
        let is_missing = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let created = self.cleanup.change(|undo| {
            let missing: Vec<_> =
                folder.ancestors().take_while(is_missing).map(Path::to_owned).collect();
            missing.into_iter().rev().for_each(|path| undo.push(|| fs::remove_dir(path)));
            fs::create_dir_all(folder)
        });
        created.map_err(|error| Error::writing(folder, error))
    }

    /// Writes the content beside its destination, under a temporary name, which it returns.
    pub(crate) fn stage(
        &self,
        destination: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<PathBuf> {
        let attempt = || {
            let Some(target) = replaceable(destination)? else {
                return stream(destination, fill).map(|()| destination.into());
            };
            // Opened like any other file: tempfile's own mode would hide results from the group.
            let create = |undo: &mut Undo| beside(&target, undo, |path| File::create_new(path));
            let (file, temporary) = self.cleanup.change(create)?;
            buffered(&file, fill)?;
            if let Ok(earlier) = target.metadata() {
                // Some file systems have no permissions to keep.
                let _ = file.set_permissions(earlier.permissions());
                // A full disk may show only now, and must not cost the earlier file.
                file.sync_data()?;
            }
            locked(&self.moves).push((temporary.clone(), Some(target)));
            Ok(temporary)
        };
        // What computes while it writes sends its own errors through the writer's type.
        attempt().map_err(|e| e.downcast().unwrap_or_else(|e| Error::writing(destination, e)))
    }

    pub(crate) fn rename(&self, from: PathBuf, to: PathBuf) {
        locked(&self.moves).push((from, Some(to)));
    }

    pub(crate) fn remove(&self, path: PathBuf) {
        locked(&self.moves).push((path, None));
    }

    /// Makes the changes in the order given. If one fails, those before it are taken back.
    pub(crate) fn commit(self) -> Result<()> {
        progress::check()?;
        let moves = std::mem::take(&mut *locked(&self.moves));
        self.cleanup.change(|leftovers| {
            let mut back = Undo::default();
            let done = moves.into_iter().try_for_each(|(from, to)| {
                let lost = to.clone().unwrap_or(from.clone());
                let spare = beside(&lost, leftovers, |spare| fs::hard_link(&lost, spare)).ok();
                // Where there are no hard links, the new file is better than none.
                let is_reversible = spare.is_some() || !lost.exists();
                let changed = match &to {
                    Some(to) => fs::rename(&from, to),
                    None => fs::remove_file(&from),
                };
                changed.map_err(|error| Error::writing(&lost, error))?;
                if is_reversible {
                    back.push(move || {
                        let _ = to.map(|to| fs::rename(to, from));
                        spare.map(|((), spare)| fs::rename(spare, lost))
                    });
                }
                Ok(())
            });
            done.inspect_err(|_| back.run())
        })
    }
}

/// Creates a file under a free temporary name in the folder of `neighbour`.
fn beside<T>(
    neighbour: &Path,
    undo: &mut Undo,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    let folder = neighbour.parent().filter(|folder| !folder.as_os_str().is_empty());
    let made = tempfile::Builder::new()
        .prefix(".tangentfit-")
        .make_in(folder.unwrap_or(Path::new(".")), create)?;
    let (made, temporary) = made.into_parts();
    let path = temporary.to_path_buf();
    undo.push(|| temporary.close());
    Ok((made, path))
}

/// Where the links lead, unless that is a pipe, a device or an open file such as /dev/stdout.
fn replaceable(destination: &Path) -> io::Result<Option<PathBuf>> {
    match destination.metadata() {
        Ok(found) if !found.is_file() => return Ok(None),
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let mut path = std::path::absolute(destination)?;
    loop {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder == Path::new("/dev/fd") {
            return Ok(None);
        }
        match path.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
}

/// A reader that hangs up is no error.
fn stream(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    match buffered(&File::options().append(true).open(path)?, fill) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

fn buffered(file: &File, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut writer = BufWriter::with_capacity(1 << 16, file);
    fill(&mut writer)?;
    writer.flush()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_batch_that_fails_at_its_last_change_takes_back_the_others() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["replaced", "removed", "renamed"] {
            fs::write(path(name), name).unwrap();
        }
        let batch = Batch::new();
        batch.create_folder(&path("new/deep")).unwrap();
        batch.remove(path("removed"));
        batch.rename(path("renamed"), path("other"));
        for name in ["replaced", "new/deep/added", "blocked"] {
            batch.stage(&path(name), |out| out.write_all(b"later")).unwrap();
        }
        fs::create_dir(path("blocked")).unwrap();
        assert!(batch.commit().unwrap_err().to_string().contains("blocked"));
        for name in ["replaced", "removed", "renamed"] {
            assert_eq!(fs::read_to_string(path(name)).unwrap(), name);
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
    }
}
