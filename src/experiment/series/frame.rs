//! One frame of a series. Its summary holds fingerprints of what went in and what came out, so a
//! later run can tell whether the model is still the one that it would write.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use serde::Deserialize;

use crate::experiment::folder::{Folder, Output, SUMMARY, json_bytes};
use crate::experiment::outcome::{DOWN_WEIGHTED, MODEL};
use crate::experiment::{Experiment, Outcome};
use crate::fit::{FitOptions, Fitter, Summary};
use crate::syzygy::EngineOptions;
use crate::{Error, Result};

pub(super) struct Frame {
    pub(super) index: usize,
    /// Its file in the first series.
    pub(super) file: String,
    /// Where its results go, within the folder of all results.
    pub(super) folder: String,
}

impl Frame {
    fn output(&self, name: &str) -> String {
        format!("{}/{name}", self.folder)
    }

    pub(super) fn model(&self) -> String {
        self.output(MODEL)
    }
}

pub(super) struct Done {
    pub(super) summary: Summary,
    pub(super) is_resumed: bool,
}

#[derive(Deserialize)]
struct Saved {
    #[serde(flatten)]
    summary: Summary,
    fingerprint: String,
}

pub(super) struct Workshop<'a> {
    experiment: &'a Experiment,
    fitter: &'a Fitter,
    folder: &'a Folder,
    /// Has seen everything but the data that bears on a model.
    settings: DefaultHasher,
}

impl<'a> Workshop<'a> {
    pub(super) fn new(experiment: &'a Experiment, fitter: &'a Fitter, folder: &'a Folder) -> Self {
        let engine =
            EngineOptions { engine: experiment.options.engine.engine, ..EngineOptions::default() };
        let options = FitOptions { engine, ..experiment.options.clone() };
        let reading: Vec<_> = experiment.data.iter().map(|data| &data.options).collect();
        let mut settings = DefaultHasher::new();
        settings.write(format!("{} {options:?} {reading:?}", env!("CARGO_PKG_VERSION")).as_bytes());
        settings.write(&json_bytes(&experiment.domain.to_record()));
        Self { experiment, fitter, folder, settings }
    }

    /// Fits the frame and saves it, unless an earlier run has. Returns the report's files too.
    pub(super) fn finish(&self, frame: &Frame, with_report: bool) -> Result<(Done, Vec<Output>)> {
        let mut inputs = self.settings.clone();
        for data in &self.experiment.data {
            let path = data.path(frame.index);
            absorb(&mut inputs, path).map_err(|error| Error::reading(path, error))?;
        }
        let resumed =
            self.saved(frame, inputs.clone()).map(|summary| Done { summary, is_resumed: true });
        let resumed = match resumed {
            Some(done) if !with_report => return Ok((done, Vec::new())),
            other => other,
        };
        let files = self.experiment.open(frame.index)?;
        let outcome = Outcome::fit(self.fitter, &files, self.experiment.options.robust)?;
        let report = if with_report { outcome.report(&frame.file)? } else { Vec::new() };
        if let Some(done) = resumed {
            return Ok((done, report));
        }
        self.save(frame, &outcome, inputs)?;
        Ok((Done { summary: outcome.fit.summary, is_resumed: false }, report))
    }

    fn saved(&self, frame: &Frame, mut hasher: DefaultHasher) -> Option<Summary> {
        let text = std::fs::read(self.folder.path(&frame.output(SUMMARY))).ok()?;
        let saved: Saved = serde_json::from_slice(&text).ok()?;
        for name in Outcome::file_names(false, self.experiment.options.robust) {
            absorb(&mut hasher, &self.folder.path(&frame.output(name))).ok()?;
        }
        (saved.fingerprint == fingerprint(&hasher)).then_some(saved.summary)
    }

    fn save(&self, frame: &Frame, outcome: &Outcome, mut hasher: DefaultHasher) -> Result<()> {
        let mut outputs = outcome.files()?;
        outputs.iter().for_each(|(_, content)| hasher.write(content));
        let mut summary = outcome.summary();
        summary["fingerprint"] = fingerprint(&hasher).into();
        outputs.push((SUMMARY.into(), json_bytes(&summary)));
        outputs.iter_mut().for_each(|(name, _)| *name = frame.output(name));
        self.folder.write(&outputs)?;
        let unwanted = (!self.experiment.options.robust).then_some(DOWN_WEIGHTED.to_string());
        let stale = [MODEL, DOWN_WEIGHTED, SUMMARY].map(|name| format!("{name}.stale"));
        unwanted.iter().chain(&stale).try_for_each(|name| self.folder.remove(&frame.output(name)))
    }

    /// Sets aside what an earlier run wrote for a frame that now fails.
    pub(super) fn disown(&self, frame: &Frame) -> Result<()> {
        [MODEL, DOWN_WEIGHTED, SUMMARY]
            .iter()
            .try_for_each(|name| self.folder.mark_stale(&frame.output(name)))
    }
}

fn absorb(hasher: &mut DefaultHasher, path: &Path) -> io::Result<()> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("a series needs ordinary files"));
    }
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path)?);
    while let bytes @ [_, ..] = reader.fill_buf()? {
        hasher.write(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Ok(())
}

fn fingerprint(hasher: &DefaultHasher) -> String {
    format!("{:016x}", hasher.finish())
}
