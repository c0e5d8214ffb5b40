//! What a user can ask of a fit.

use serde::{Deserialize, Serialize};

use crate::syzygy::{Engine, EngineOptions};
use crate::tangent::Constraint;
use crate::{Error, Result, limits};

/// Whether to prefer smooth fields to the closest fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Smoothing {
    /// Plain least squares
    None,
    /// A smoothness prior, learnt from the samples
    Auto,
}

/// How to fit. The default chooses degree and smoothing from the samples.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct FitOptions {
    /// The degree of the field.
    pub degree: Option<usize>,
    /// Instead of a degree: take the lowest one whose sum of squared errors is at most this.
    pub tolerance: Option<f64>,
    /// The highest degree to consider when none is given.
    pub max_degree: Option<usize>,
    /// Equations that the field must satisfy exactly.
    pub constraints: Vec<Constraint>,
    /// If not set: none with a degree or a tolerance, and automatic otherwise.
    pub smoothing: Option<Smoothing>,
    /// Whether to look for wild samples and take away their weight.
    pub robust: bool,
    #[serde(skip)]
    pub(crate) engine: EngineOptions,
}

impl FitOptions {
    /// Sets the degree.
    pub fn with_degree(self, degree: usize) -> Self {
        Self { degree: Some(degree), ..self }
    }

    /// Adds a constraint.
    pub fn with_constraint(mut self, constraint: Constraint) -> Self {
        self.constraints.push(constraint);
        self
    }

    /// Chooses what computes the generators.
    pub fn with_engine(mut self, engine: Engine) -> Self {
        self.engine.engine = engine;
        self
    }

    pub(crate) fn validate(&self, dimension: usize) -> Result<()> {
        for (key, degree) in [("degree", self.degree), ("max_degree", self.max_degree)] {
            degree.map_or(Ok(()), |degree| {
                limits::check_degree(dimension, degree).map_err(|e| e.at(key))
            })?;
        }
        let refusal: String = match (self.degree, self.tolerance, self.max_degree) {
            (Some(_), Some(_), _) => "give either `degree` or `tolerance`, not both".into(),
            (Some(degree), _, Some(most)) if degree > most => format!("`degree` {degree} is above `max_degree` {most}"),
            (_, Some(tolerance), _) if !(tolerance >= 0.0 && tolerance.is_finite()) => {
                format!("`tolerance` bounds a sum of squares, so it must be finite and not negative; it is {tolerance}")
            }
            (_, Some(_), _) if self.robust => {
                "`tolerance` bounds the errors of all samples, and `robust` disregards some: give only one".into()
            }
            _ => return Ok(()),
        };
        Err(Error::input(refusal))
    }

    pub(super) fn smooths(&self) -> bool {
        self.smoothing
            .map_or(self.degree.is_none() && self.tolerance.is_none(), |s| s == Smoothing::Auto)
    }
}
