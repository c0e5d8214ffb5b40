//! One frame of a series. Its summary holds a fingerprint of what went in and what came out, so a
//! later run can tell whether the model is still the one that it would write.

use std::hash::Hasher;
use std::path::PathBuf;

use serde::Deserialize;
use serde_json::json;
use twox_hash::XxHash64;

use crate::atomic_file::Batch;
use crate::experiment::definition::Experiment;
use crate::experiment::folder::{Folder, SUMMARY, json_bytes};
use crate::experiment::outcome::{DOWN_WEIGHTED, MODEL, Outcome};
use crate::fit::{Fitter, Summary};
use crate::formats::samples::SampleFile;
use crate::samples::Samples;
use crate::{Error, ErrorKind, Result};

const FILES: [&str; 3] = [MODEL, DOWN_WEIGHTED, SUMMARY];

pub(super) struct Frame {
    pub(super) index: usize,
    /// Its file in the first series.
    pub(super) file: String,
    /// Where its results go, within the folder of all results.
    pub(super) folder: String,
}

impl Frame {
    pub(super) fn model(&self) -> String {
        format!("{}/{MODEL}", self.folder)
    }
}

pub(super) struct FittedFrame {
    pub(super) summary: Summary,
    pub(super) is_resumed: bool,
    /// Asked for only once the frame is read, since that may open its file.
    pub(super) time: Option<f64>,
    /// Where the model can be read until the series ends.
    pub(super) model: PathBuf,
    /// Kept only for the frame that the report shows.
    pub(super) outcome: Option<Box<Outcome>>,
}

#[derive(Deserialize)]
struct Saved {
    #[serde(flatten)]
    summary: Summary,
    fingerprint: String,
}

pub(super) struct FrameFitter<'a> {
    experiment: &'a Experiment,
    fitter: Fitter,
    folder: &'a Folder<'a>,
    /// Changes to earlier results, which wait for the end of the series. A frame that replaces
    /// nothing is saved at once, so that an interrupted run can be resumed.
    pub(super) replacements: Batch,
    /// The hash of all that bears on a model, apart from its samples.
    settings: XxHash64,
}

impl<'a> FrameFitter<'a> {
    pub(super) fn new(
        experiment: &'a Experiment,
        folder: &'a Folder,
        frames: &[Frame],
    ) -> Result<Self> {
        let Experiment { domain, options, .. } = experiment;
        let names = Outcome::file_names(false, options.robust);
        frames.iter().try_for_each(|frame| folder.inner(&frame.folder, &FILES).check(&names))?;
        let mut settings = XxHash64::default();
        let version = env!("CARGO_PKG_VERSION");
        settings.write(&json_bytes(&json!([
            version,
            options,
            options.engine.engine,
            domain.to_record()
        ])));
        let fitter = Fitter::new(domain, options)?;
        Ok(Self { experiment, fitter, folder, replacements: Batch::new(), settings })
    }

    /// Fits the frame and saves it, unless an earlier run has. The inner error is the frame's own.
    /// The outer one, a full disk for one, ends the series.
    pub(super) fn finish(&self, frame: &Frame, keeps_outcome: bool) -> Result<Result<FittedFrame>> {
        let folder = self.folder.inner(&frame.folder, &FILES);
        let attempt = || {
            let (files, inputs) = self.read(frame)?;
            let series = self.experiment.data().into_iter().find(|data| data.is_series());
            let time = series.and_then(|series| series.time(frame.index));
            let saved = self.saved(&folder, inputs.clone());
            let fit = || Outcome::fit(&self.fitter, &files, self.experiment.options.robust);
            let outcome = (keeps_outcome || saved.is_none()).then(fit).transpose()?;
            Ok::<_, Error>((inputs, time, saved, outcome))
        };
        let (inputs, time, saved, outcome) = match attempt() {
            Ok(found) => found,
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => {
                FILES.iter().for_each(|name| folder.mark_stale(&self.replacements, name));
                return Ok(Err(error));
            }
        };
        let is_resumed = saved.is_some();
        let model = match outcome.as_ref().filter(|_| !is_resumed) {
            Some(outcome) => self.save(&folder, outcome, inputs)?,
            None => folder.path(MODEL),
        };
        let summary =
            saved.or(outcome.as_ref().map(|new| new.fit.summary.clone())).unwrap_or_default();
        let outcome = outcome.filter(|_| keeps_outcome).map(Box::new);
        Ok(Ok(FittedFrame { summary, is_resumed, time, model, outcome }))
    }

    /// The samples are hashed as they are read, which covers every way of reading them.
    fn read(&self, frame: &Frame) -> Result<(Vec<SampleFile>, XxHash64)> {
        let mut hasher = self.settings.clone();
        let files = self.experiment.open(frame.index)?;
        for file in &files {
            file.for_batches(|batch| Ok(bytes_of(&batch)), |bytes| hasher.write(&bytes))?;
            // A folder of data may move, or be named from elsewhere.
            let mut reading = file.reading();
            reading.file.clear();
            hasher.write(&json_bytes(&reading));
        }
        Ok((files, hasher))
    }

    fn saved(&self, folder: &Folder, mut hasher: XxHash64) -> Option<Summary> {
        let read =
            |name| std::fs::read(Some(folder.path(name)).filter(|path| path.is_file())?).ok();
        let saved: Saved = serde_json::from_slice(&read(SUMMARY)?).ok()?;
        for name in Outcome::file_names(false, self.experiment.options.robust) {
            hasher.write(&read(name)?);
        }
        (saved.fingerprint == fingerprint(&hasher)).then_some(saved.summary)
    }

    /// Returns where the model is for now.
    fn save(&self, folder: &Folder, outcome: &Outcome, mut hasher: XxHash64) -> Result<PathBuf> {
        let mut outputs = outcome.files()?;
        outputs.iter().for_each(|(_, content)| hasher.write(content));
        let mut summary = outcome.summary();
        summary["fingerprint"] = fingerprint(&hasher).into();
        outputs.push((SUMMARY.into(), json_bytes(&summary)));
        let at_once = (!folder.has_earlier_results()).then(Batch::new);
        let batch = at_once.as_ref().unwrap_or(&self.replacements);
        let staged = outputs.iter().map(|output| folder.stage(batch, output));
        let mut staged = staged.collect::<Result<Vec<_>>>()?;
        if !self.experiment.options.robust {
            folder.remove(&self.replacements, DOWN_WEIGHTED);
        }
        FILES.iter().for_each(|name| folder.remove(&self.replacements, &format!("{name}.stale")));
        match at_once {
            Some(batch) => batch.commit().map(|()| folder.path(MODEL)),
            None => Ok(staged.swap_remove(0)),
        }
    }
}

/// Sample by sample, so that it does not matter where batches end.
fn bytes_of(samples: &Samples) -> Vec<u8> {
    let words = (0..samples.len()).flat_map(|i| {
        let numbers = samples
            .position(i)
            .iter()
            .chain(samples.value(i))
            .chain(samples.sigma.get(i))
            .chain(samples.times.get(i))
            .chain(samples.stress(i))
            .chain(samples.direction(i))
            .chain(samples.w.get(i))
            .chain(samples.acceleration(i));
        numbers.map(|number| number.to_bits()).chain([samples.lines[i]])
    });
    words.flat_map(u64::to_le_bytes).collect()
}

fn fingerprint(hasher: &XxHash64) -> String {
    format!("{:016x}", hasher.finish())
}
