//! The folder of results. Its `summary.json` lists the files of the run that wrote it, so the next
//! run can clear away what is stale without touching anything else.

use std::path::{Component, Path, PathBuf};

use serde::Serialize;
use serde_json::Value;

use super::Inputs;
use crate::{Error, Result, atomic_file};

pub(super) const SUMMARY: &str = "summary.json";
/// How many files wait, open, to be committed together.
const MOST_STAGED: usize = 128;

/// A file's name in the folder, and its content.
pub(super) type Output = (String, Vec<u8>);

pub(super) struct Folder {
    path: PathBuf,
    inputs: Inputs,
}

pub(super) fn json_bytes(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec_pretty(value).expect("all keys are strings");
    bytes.push(b'\n');
    bytes
}

impl Folder {
    /// Creates nothing yet.
    pub(super) fn new(path: &Path, inputs: Inputs) -> Result<Self> {
        inputs.check(path)?;
        if let Some(file) = path.ancestors().find(|path| path.exists() && !path.is_dir()) {
            let file = file.display();
            return Err(Error::input(format!("--out needs a folder, and {file} is a file")));
        }
        Ok(Self { path: path.into(), inputs })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    /// Fails if one of these files, or the summary, must not or cannot be replaced.
    pub(super) fn check(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let paths = names.into_iter().map(|name| self.path(name.as_ref()));
        for path in paths.chain([self.path(SUMMARY)]) {
            self.inputs.check(&path)?;
            if path.is_dir() {
                return Err(Error::writing(&path, "a folder has that name"));
            }
        }
        Ok(())
    }

    /// Writes all the files before any takes its place, in the order given.
    pub(super) fn write(&self, outputs: &[Output]) -> Result<()> {
        self.check(outputs.iter().map(|(name, _)| name))?;
        for outputs in outputs.chunks(MOST_STAGED) {
            let paths: Vec<PathBuf> = outputs.iter().map(|(name, _)| self.path(name)).collect();
            let mut staged = Vec::new();
            for (path, (_, content)) in paths.iter().zip(outputs) {
                let parent = path.parent().unwrap_or(&self.path);
                std::fs::create_dir_all(parent).map_err(|error| Error::writing(parent, error))?;
                staged.push(atomic_file::stage(path, |out| out.write_all(content))?);
            }
            staged.into_iter().try_for_each(atomic_file::Staged::commit)?;
        }
        Ok(())
    }

    /// Puts a run's files and its summary in place of those of the run before.
    pub(super) fn replace(&self, mut outputs: Vec<Output>, mut summary: Value) -> Result<()> {
        let earlier = self.listed();
        let names: Vec<String> = outputs.iter().map(|(name, _)| name.clone()).collect();
        summary["outputs"] = names.clone().into();
        outputs.push((SUMMARY.into(), json_bytes(&summary)));
        self.write(&outputs)?;
        let stale = earlier.iter().filter(|name| !names.contains(name) && *name != SUMMARY);
        stale.into_iter().try_for_each(|name| self.remove(name))
    }

    /// Removes a result, if it is there and is no input.
    pub(super) fn remove(&self, name: &str) -> Result<()> {
        let path = self.path(name);
        if !path.is_file() || self.inputs.check(&path).is_err() {
            return Ok(());
        }
        std::fs::remove_file(&path).map_err(|error| Error::writing(&path, error))
    }

    /// Gives a result that no longer belongs to its input a name that says so.
    pub(super) fn mark_stale(&self, name: &str) -> Result<()> {
        let (path, stale) = (self.path(name), self.path(&format!("{name}.stale")));
        if !path.is_file() || self.inputs.check(&path).and(self.inputs.check(&stale)).is_err() {
            return Ok(());
        }
        std::fs::rename(&path, &stale).map_err(|error| Error::writing(&stale, error))
    }

    /// The files of the run before. Names that lead out of the folder are not believed.
    fn listed(&self) -> Vec<String> {
        #[derive(serde::Deserialize)]
        struct Listing {
            outputs: Vec<String>,
        }
        let text = std::fs::read(self.path(SUMMARY)).unwrap_or_default();
        let mut names = serde_json::from_slice(&text).map_or(Vec::new(), |l: Listing| l.outputs);
        names
            .retain(|name| Path::new(name).components().all(|c| matches!(c, Component::Normal(_))));
        names
    }
}
