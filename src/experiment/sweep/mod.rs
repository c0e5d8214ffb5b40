//! A fit for every combination of degrees, sample counts, constraints and kinds of data.

mod figures;
mod subset;
mod validation;

use serde_json::{Value, json};

use self::subset::Subset;
use self::validation::{Score, Validation};
use super::folder::{Folder, Output, json_bytes};
use super::outcome::model_bytes;
use super::table::{self, Row};
use super::{Data, Experiment, Outcome};
use crate::fit::{Fit, FitOptions, Fitter, Quantity, SampleSource};
use crate::formats::samples::SampleFile;
use crate::progress::Progress;
use crate::tangent::Constraint;
use crate::{Error, Result};

const MOST_FITS: usize = 2000;
const TABLES: [&str; 2] = ["sweep.csv", "sweep.json"];
const FIGURES: [&str; 7] =
    ["degree", "dimension", "sse", "rmse", "samples_used", "cross_validated_rmse", "wall_leak"];

/// What is not swept is as in `[fit]` and `[[data]]`.
pub(crate) struct Sweep {
    pub(super) degrees: Option<Vec<usize>>,
    pub(super) samples: Option<Vec<usize>>,
    pub(super) constraints: Option<Vec<Vec<Constraint>>>,
    pub(super) kinds: Option<Vec<Vec<Quantity>>>,
    pub(super) validation: Option<Data>,
}

#[derive(Clone, PartialEq)]
struct Case {
    kinds: Vec<Quantity>,
    constraints: Vec<Constraint>,
    samples: Option<usize>,
    degree: Option<usize>,
}

struct Trial {
    case: Case,
    fit: Result<Fit>,
    /// One for each quantity of the validation file, if there is a fit.
    scores: Vec<Score>,
}

pub(crate) struct SweepOutcome {
    pub(crate) rows: Vec<Row>,
    /// The row with the least error on the validation file, or else the last with a fit.
    pub(crate) chosen_row: usize,
    pub(crate) chosen: Outcome,
}

impl SweepOutcome {
    pub(crate) fn summary(&self) -> Value {
        let mut summary = self.chosen.summary();
        summary["chosen_row"] = (self.chosen_row + 1).into();
        summary["rows"] = json!(self.rows);
        summary
    }
}

fn or_unset(values: &Option<Vec<usize>>) -> Vec<Option<usize>> {
    values.as_ref().map_or(vec![None], |values| values.iter().copied().map(Some).collect())
}

impl Case {
    fn options(&self, base: &FitOptions) -> FitOptions {
        FitOptions {
            degree: self.degree.or(base.degree),
            constraints: self.constraints.clone(),
            ..base.clone()
        }
    }

    fn files<'a>(&self, all: &'a [SampleFile]) -> impl Iterator<Item = (usize, &'a SampleFile)> {
        all.iter().enumerate().filter(|(_, file)| self.kinds.contains(&file.quantity()))
    }
}

impl Sweep {
    pub(super) fn validate(&self, experiment: &Experiment) -> Result<()> {
        let lengths = [
            ("degrees", self.degrees.as_ref().map(Vec::len)),
            ("samples", self.samples.as_ref().map(Vec::len)),
            ("constraints", self.constraints.as_ref().map(Vec::len)),
            ("kinds", self.kinds.as_ref().map(Vec::len)),
        ];
        let fits = lengths.iter().filter_map(|(_, length)| *length).fold(1, usize::saturating_mul);
        let refusal = if let Some((key, _)) = lengths.iter().find(|(_, length)| *length == Some(0))
        {
            format!("`{key}` is an empty list")
        } else if fits > MOST_FITS {
            format!("the sweep has {fits} fits, above the limit of {MOST_FITS}")
        } else if self.samples.iter().flatten().any(|&count| count == 0) {
            "every count in `samples` must be at least 1".into()
        } else if self.kinds.iter().flatten().any(Vec::is_empty) {
            "every entry of `kinds` must name a kind".into()
        } else if experiment.data.iter().chain(&self.validation).any(|data| data.is_series) {
            "a sweep cannot be combined with series = true".into()
        } else {
            let with_degree =
                |&degree: &usize| FitOptions { degree: Some(degree), ..experiment.options.clone() };
            let mut options = self.degrees.iter().flatten().map(with_degree);
            return options.try_for_each(|options| options.validate(experiment.domain.dimension()));
        };
        Err(Error::input(refusal))
    }

    fn cases(&self, base: &FitOptions, files: &[SampleFile]) -> Result<Vec<Case>> {
        let mut present: Vec<Quantity> = files.iter().map(SampleFile::quantity).collect();
        present.sort();
        present.dedup();
        if let Some(kind) =
            self.kinds.iter().flatten().flatten().find(|kind| !present.contains(kind))
        {
            let name = kind.name();
            return Err(Error::input(format!(
                "the sweep asks for {name}, but no [[data]] table has kind = \"{name}\""
            )));
        }
        let mut cases = Vec::new();
        for kinds in self.kinds.clone().unwrap_or(vec![present]) {
            for constraints in self.constraints.clone().unwrap_or(vec![base.constraints.clone()]) {
                for samples in or_unset(&self.samples) {
                    let case = |degree| Case {
                        kinds: kinds.clone(),
                        constraints: constraints.clone(),
                        samples,
                        degree,
                    };
                    cases.extend(or_unset(&self.degrees).into_iter().map(case));
                }
            }
        }
        Ok(cases)
    }

    pub(super) fn run(
        &self,
        experiment: &Experiment,
        folder: &Folder,
        with_report: bool,
    ) -> Result<SweepOutcome> {
        let Experiment { domain, options, .. } = experiment;
        folder.check(TABLES.into_iter().chain(Outcome::file_names(with_report, options.robust)))?;
        let files = experiment.open(0)?;
        let cases = self.cases(options, &files)?;
        let most = self.samples.iter().flatten().copied().max();
        let subsets =
            files.iter().map(|file| Subset::read(file, most)).collect::<Result<Vec<_>>>()?;
        let validation =
            self.validation.as_ref().map(|data| Validation::read(data, domain.dimension()));
        let mut validation = validation.transpose()?.unwrap_or_default();
        let algebra = Fitter::new(
            domain,
            &FitOptions { engine: options.engine.clone(), ..FitOptions::default() },
        )?;

        let progress = Progress::bar("sweeping", cases.len() as u64);
        let (mut trials, mut fitter) = (Vec::<Trial>::new(), None);
        for case in cases {
            let is_alike = |last: &Trial| {
                (last.case.degree, &last.case.constraints) == (case.degree, &case.constraints)
            };
            let kept = fitter.take().filter(|_| trials.last().is_some_and(is_alike));
            let current: &Result<Fitter> =
                fitter.insert(kept.unwrap_or_else(|| algebra.with_options(&case.options(options))));
            let chosen: Vec<Subset> =
                case.files(&files).map(|(index, _)| subsets[index].first(case.samples)).collect();
            let sources: Vec<&dyn SampleSource> = chosen.iter().map(|subset| subset as _).collect();
            let fit =
                current.as_ref().map_err(Error::clone).and_then(|fitter| fitter.fit(&sources));
            let scores = fit.as_ref().map_or(Ok(Vec::new()), |fit| validation.score(&fit.field))?;
            trials.push(Trial { case, fit, scores });
            progress.advance(1);
        }
        drop(progress);

        let (chosen_row, fit) = best(trials.iter().enumerate()).ok_or_else(|| {
            let first = trials[0].fit.as_ref().expect_err("no trial has a fit");
            first.clone().at("no fit of the sweep succeeded")
        })?;
        let used: Vec<&SampleFile> =
            trials[chosen_row].case.files(&files).map(|(_, file)| file).collect();
        let mut chosen = Outcome::new(fit.clone(), &used, options.robust);
        chosen.fit.summary.warnings.extend(validation.warnings());
        let rows = trials
            .iter()
            .enumerate()
            .map(|(index, trial)| trial.row(index, &validation.quantities()))
            .collect();
        let outcome = SweepOutcome { rows, chosen_row, chosen };
        let mut outputs = outputs(&trials, &outcome)?;
        if with_report {
            outputs.extend(outcome.chosen.report(&experiment.title)?);
            outputs.extend(figures::draw(&trials, &validation.quantities())?);
        }
        folder.replace(outputs, outcome.summary())?;
        Ok(outcome)
    }
}

/// The trial with the least error in the first quantity scored; of equals, the last.
fn best<'a>(trials: impl Iterator<Item = (usize, &'a Trial)>) -> Option<(usize, &'a Fit)> {
    let error = |trial: &Trial| trial.scores.first().map_or(0.0, |score| score.rmse.abs());
    let fitted =
        trials.filter_map(|(index, trial)| Some((error(trial), index, trial.fit.as_ref().ok()?)));
    fitted
        .min_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))
        .map(|(_, index, fit)| (index, fit))
}

fn model_name(index: usize) -> String {
    format!("models/{}.json", index + 1)
}

fn outputs(trials: &[Trial], outcome: &SweepOutcome) -> Result<Vec<Output>> {
    let fits = trials
        .iter()
        .enumerate()
        .filter_map(|(index, trial)| Some((index, trial.fit.as_ref().ok()?)));
    let mut outputs: Vec<Output> = fits
        .map(|(index, fit)| Ok((model_name(index), model_bytes(fit)?)))
        .collect::<Result<_>>()?;
    let tables = [table::to_csv(&outcome.rows), json_bytes(&json!({ "rows": outcome.rows }))];
    outputs.extend(TABLES.map(String::from).into_iter().zip(tables));
    outputs.extend(outcome.chosen.files()?);
    Ok(outputs)
}

impl Trial {
    fn row(&self, index: usize, scored: &[Quantity]) -> Row {
        let Case { kinds, constraints, samples, degree } = &self.case;
        let figures =
            self.fit.as_ref().map_or(json!({ "degree": degree }), |fit| json!(fit.summary));
        let case = json!({
            "row": index + 1, "kinds": kinds, "constraints": constraints, "samples": samples
        });
        let mut row = table::picked(&case, &["row", "kinds", "constraints", "samples"]);
        row.extend(table::picked(&figures, &FIGURES));
        for (place, quantity) in scored.iter().enumerate() {
            let (name, score) = (quantity.name(), self.scores.get(place));
            row.insert(format!("{name}_rmse"), json!(score.map(|score| score.rmse)));
            row.insert(
                format!("{name}_relative_error"),
                json!(score.and_then(|score| score.relative)),
            );
        }
        row.insert("model".into(), json!(self.fit.is_ok().then(|| model_name(index))));
        row.insert("error".into(), json!(self.fit.as_ref().err().map(Error::to_string)));
        row.extend(table::picked(&figures, &["warnings"]));
        row
    }
}
