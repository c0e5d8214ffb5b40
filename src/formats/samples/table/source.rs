//! A file that can be read again and again, even if it came through a pipe.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::linalg::locked;
use crate::{Error, Result};

/// The name that stands for the standard input.
const STDIN: &str = "-";

pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) size: u64,
    /// What came through a pipe is in a nameless temporary file, so that none is ever left behind.
    file: Arc<Mutex<File>>,
}

/// Has a place of its own in the file.
pub(super) struct Reader {
    file: Arc<Mutex<File>>,
    position: u64,
}

impl Source {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let attempt = || {
            let file = match path.to_str() {
                Some(STDIN) => spool(io::stdin().lock())?,
                _ => seekable(File::open(path)?)?,
            };
            let size = file.metadata()?.len();
            Ok(Self { path: path.into(), size, file: Arc::new(Mutex::new(file)) })
        };
        attempt().map_err(|error: io::Error| Error::reading(path, error))
    }

    pub(super) fn reader(&self) -> Reader {
        Reader { file: self.file.clone(), position: 0 }
    }
}

fn seekable(file: File) -> io::Result<File> {
    let kind = file.metadata()?.file_type();
    #[cfg(unix)]
    if std::os::unix::fs::FileTypeExt::is_fifo(&kind) {
        return spool(file);
    }
    match (kind.is_file(), kind.is_dir()) {
        (true, _) => Ok(file),
        (_, true) => Err(io::Error::other("it is a folder")),
        _ => Err(io::Error::other("it is neither a file nor a pipe")),
    }
}

fn spool(mut pipe: impl io::Read) -> io::Result<File> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut pipe, &mut copy).map(|_| copy)
}

impl Reader {
    pub(super) fn at(mut self, position: u64) -> Self {
        self.position = position;
        self
    }
}

impl io::Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = locked(&self.file);
        io::Seek::seek(&mut *file, io::SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}
