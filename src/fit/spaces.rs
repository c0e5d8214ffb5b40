//! The spaces that a domain offers, each built once.

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

use super::prior::Dictionaries;
use super::reduce::SharedGrid;
use crate::basis::Space;
use crate::field::Setting;
use crate::linalg::locked;
use crate::tangent::{Constraint, TangentModule};
use crate::{Error, Result, limits};

/// A space, and the sample grid of the first frame that was fitted in it.
pub(super) struct Workspace {
    pub(super) setting: Setting,
    pub(super) space: Space,
    pub(super) grid: Mutex<Option<Arc<SharedGrid>>>,
    pub(super) uses: AtomicUsize,
    pub(super) dictionaries: Dictionaries,
}

pub(super) struct Spaces {
    pub(super) module: Arc<TangentModule>,
    constraints: Vec<Constraint>,
    /// The longest table of exact dimensions computed so far.
    dimensions: Mutex<Vec<usize>>,
    /// The latest few, oldest first.
    built: Mutex<Vec<Arc<Workspace>>>,
}

impl Spaces {
    pub(super) fn new(module: Arc<TangentModule>, constraints: &[Constraint]) -> Self {
        Self {
            module,
            constraints: constraints.to_vec(),
            dimensions: Mutex::default(),
            built: Mutex::default(),
        }
    }

    /// Of the constrained spaces of degree 0 to `degree`.
    pub(super) fn dimensions(&self, degree: usize) -> Result<Vec<usize>> {
        if let Some(known) = locked(&self.dimensions).get(..=degree) {
            return Ok(known.to_vec());
        }
        let table = match self.constraints.as_slice() {
            [] => (0..=degree).map(|k| self.module.dimension(k)).collect(),
            constraints => self.module.constrained_dimensions(constraints, degree)?,
        };
        locked(&self.dimensions).clone_from(&table);
        Ok(table)
    }

    pub(super) fn get(&self, setting: &Setting, degree: usize) -> Result<Arc<Workspace>> {
        const KEPT: usize = 6;
        let dimensions = self.dimensions(degree)?;
        if dimensions[degree] == 0 {
            return Err(self.explain_empty(setting.domain.dimension(), degree));
        }
        // Held while building, so that frames in parallel wait for one basis instead of making two.
        let mut built = locked(&self.built);
        if let Some(found) =
            built.iter().find(|w| w.space.degree() == degree && w.setting.clip == setting.clip)
        {
            return Ok(found.clone());
        }
        let space = Space::new(
            &setting.domain,
            &self.module,
            setting.region.clone(),
            &self.constraints,
            dimensions,
        )?;
        let workspace = Arc::new(Workspace {
            setting: setting.clone(),
            space,
            grid: Mutex::default(),
            uses: 0.into(),
            dictionaries: Dictionaries::default(),
        });
        if built.len() == KEPT {
            built.remove(0);
        }
        built.push(workspace.clone());
        Ok(workspace)
    }

    /// The lowest degree up to `most` whose space is not {0}.
    pub(super) fn lowest_degree(&self, most: usize) -> Result<Option<usize>> {
        let (mut degree, mut step) = (self.module.lowest_degree(), 2);
        while degree <= most {
            if let Some(lowest) =
                self.dimensions(degree)?.iter().position(|&dimension| dimension > 0)
            {
                return Ok(Some(lowest));
            }
            (degree, step) =
                (if degree == most { break } else { most.min(degree + step) }, 2 * step);
        }
        Ok(None)
    }

    /// Why only the zero field has at most this degree, and what would work.
    pub(super) fn explain_empty(&self, dimension: usize, degree: usize) -> Error {
        // Far enough to find any usual answer, near enough to answer at once.
        const SEARCHED_COEFFICIENTS: usize = 4000;
        let highest = limits::highest_degree(dimension);
        let cheap = (0..=highest).take_while(|&k| {
            dimension * limits::monomial_count(dimension, k) <= SEARCHED_COEFFICIENTS
        });
        let searched =
            cheap.last().unwrap_or(0).max(degree).max(self.module.lowest_degree() + 2).min(highest);
        let names: Vec<&str> = self.constraints.iter().map(|c| c.name()).collect();
        let such: String = names.iter().map(|name| format!(" and is {name}")).collect();
        let advice = match self.lowest_degree(searched) {
            Err(error) => return error,
            Ok(Some(lowest)) => format!("the lowest degree that works is {lowest}"),
            Ok(None) if self.module.lowest_degree() > highest => format!(
                "these walls need degree {}, and the limit in {dimension} dimensions is {highest}",
                self.module.lowest_degree()
            ),
            Ok(None) => format!("no degree up to {searched} has another. {}", self.why_none()),
        };
        Error::input(format!(
            "the space is {{0}}: only the zero field has degree at most {degree} and meets the wall conditions{such}; {advice}"
        ))
    }

    fn why_none(&self) -> &'static str {
        let has = |constraint| self.constraints.contains(&constraint);
        if has(Constraint::DivergenceFree) && has(Constraint::CurlFree) {
            "Such a field is a potential flow, which needs an inlet and an outlet: make walls \"open\", or drop a constraint"
        } else if has(Constraint::Harmonic) {
            "Harmonic polynomials meet wall conditions only in special shapes, such as a triangle: drop the constraint, or make walls \"open\""
        } else {
            "Drop a constraint, or make walls \"open\""
        }
    }
}
