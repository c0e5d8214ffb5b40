//! The spaces that a domain offers, each built once.

use std::sync::{Arc, Mutex};

use super::basis::Space;
use super::prior::Dictionary;
use super::regression::Regression;
use crate::domain::{BoundingBox, Domain};
use crate::linalg::locked;
use crate::method::{Container, FitOptions};
use crate::samples::Dataset;
use crate::tangent::{Constraint, TangentModule};
use crate::{Error, Result, limits};

/// A space, and what the fits in it share.
pub(super) struct CachedSpace {
    pub(super) space: Space,
    dictionary: Mutex<Option<Arc<Dictionary>>>,
    clip: Option<BoundingBox>,
}

impl CachedSpace {
    /// The priors of this space, built on first use.
    pub(super) fn dictionary(&self) -> Result<Arc<Dictionary>> {
        let mut slot = locked(&self.dictionary);
        let found = slot.clone().map_or_else(|| Dictionary::new(&self.space).map(Arc::new), Ok)?;
        Ok(slot.insert(found).clone())
    }

    pub(super) fn regression<'a>(&'a self, data: &'a Dataset<'a>) -> Regression<'a> {
        Regression { space: &self.space, data }
    }
}

pub(crate) struct Spaces {
    pub(crate) module: Arc<TangentModule>,
    pub(super) constraints: Vec<Constraint>,
    /// The longest table of exact dimensions computed so far.
    dimensions: Mutex<Vec<usize>>,
    /// The latest few spaces, oldest first.
    built: Mutex<Vec<Arc<CachedSpace>>>,
}

impl Spaces {
    /// Refuses a given degree that has no fields.
    pub(crate) fn new(
        domain: &Domain,
        module: Arc<TangentModule>,
        options: &FitOptions,
    ) -> Result<Self> {
        let constraints = options.constraints.clone();
        let spaces =
            Self { module, constraints, dimensions: Mutex::default(), built: Mutex::default() };
        match options.degree {
            Some(degree) if spaces.dimensions(degree)?[degree] == 0 => {
                Err(spaces.explain_empty(domain.dimension(), degree))
            }
            _ => Ok(spaces),
        }
    }

    /// The exact dimensions of the constrained spaces of degree 0 to `degree`.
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

    pub(super) fn get(&self, container: &Container, degree: usize) -> Result<Arc<CachedSpace>> {
        const KEPT: usize = 6;
        let dimensions = self.dimensions(degree)?;
        if dimensions[degree] == 0 {
            return Err(self.explain_empty(container.domain.dimension(), degree));
        }
        // Held while building, so that frames in parallel wait for one basis instead of making two.
        let mut built = locked(&self.built);
        if let Some(found) =
            built.iter().find(|w| w.space.degree() == degree && w.clip == container.clip)
        {
            return Ok(found.clone());
        }
        let space = Space::new(&self.module, container.support()?, &self.constraints, dimensions)?;
        let cached = Arc::new(CachedSpace {
            clip: container.clip.clone(),
            space,
            dictionary: Mutex::default(),
        });
        if built.len() == KEPT {
            built.remove(0);
        }
        built.push(cached.clone());
        Ok(cached)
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
