//! The built-in engine: Gröbner bases of graded modules (Buchberger, 1965), and their syzygies.
//!
//! The i-th unit vector is appended to the i-th image, so every element of the Gröbner basis
//! carries its cofactors. An S-vector that reduces to zero leaves only its cofactors, and these
//! generate the syzygies (Schreyer, 1980). Those that do not reduce to zero against the syzygies
//! before them are minimal generators. Repeating this gives a minimal free resolution.

mod basis;
mod element;
mod matrix;
mod pairs;

use std::time::Duration;

pub(crate) use basis::GroebnerBasis;

use super::{Deadline, EngineOptions, ModuleMap, Resolution, SyzygyEngine};
use crate::Result;
use crate::algebra::{Field, Polynomial, Vector, vector_degree};
use crate::progress::Progress;

pub(crate) struct Buchberger {
    time_limit: Option<Duration>,
}

impl Buchberger {
    pub(crate) fn new(options: &EngineOptions) -> Self {
        Self { time_limit: options.time_limit }
    }

    fn deadline(&self) -> Deadline {
        Deadline::start("the buchberger engine", self.time_limit)
    }
}

impl<F: Field> SyzygyEngine<F> for Buchberger {
    fn name(&self) -> &'static str {
        "buchberger"
    }

    fn syzygies(&self, map: &ModuleMap<F>) -> Result<Vec<Vector<F>>> {
        let _progress = Progress::spinner("computing syzygies");
        let found = of_map(map, usize::MAX, self.deadline())?;
        Ok(found.into_iter().map(|(_, syzygy)| syzygy).collect())
    }

    fn resolve(&self, map: &ModuleMap<F>) -> Result<Resolution> {
        let _progress = Progress::spinner("computing a free resolution");
        let (field, deadline) = (&map.field, self.deadline());
        let (mut images, mut steps) = (self.syzygies(map)?, Vec::new());
        let mut target = vec![0; map.images.len()];
        let mut source: Vec<_> = images.iter().filter_map(|image| vector_degree(image)).collect();
        while !images.is_empty() {
            let found = kernel(field, [&target, &source], &images, &[], usize::MAX, deadline)?;
            steps.push(source.clone());
            target = source;
            (source, images) = found.into_iter().unzip();
        }
        Ok(steps)
    }
}

/// The minimal generators of the kernel whose entries have this degree. They are elements of its
/// reduced Gröbner basis.
pub(crate) fn syzygies_of_degree<F: Field>(
    map: &ModuleMap<F>,
    degree: usize,
    deadline: Deadline,
) -> Result<Vec<Vector<F>>> {
    let found = of_map(map, degree, deadline)?.into_iter().map(|(_, syzygy)| syzygy);
    Ok(found.filter(|syzygy| vector_degree(syzygy) == Some(degree)).collect())
}

/// Those whose entries have at most degree `most`.
fn of_map<F: Field>(
    map: &ModuleMap<F>,
    most: usize,
    deadline: Deadline,
) -> Result<Vec<(usize, Vector<F>)>> {
    let shift = map.images.iter().find_map(|image| vector_degree(image)).unwrap_or(0);
    let (target, source) = (vec![0; map.images[0].len()], vec![shift; map.images.len()]);
    let most = most.saturating_add(shift);
    kernel(&map.field, [&target, &source], &map.images, &map.relations, most, deadline)
}

/// Minimal syzygies up to degree `most`, with their degrees, given those of the unit vectors of both
/// modules.
fn kernel<F: Field>(
    field: &F,
    [target, source]: [&[usize]; 2],
    images: &[Vector<F>],
    relations: &[Vector<F>],
    most: usize,
    deadline: Deadline,
) -> Result<Vec<(usize, Vector<F>)>> {
    let augmented = images.iter().enumerate().map(|(i, image)| {
        let unit = (0..images.len()).map(|j| Polynomial::constant(field.integer((i == j).into())));
        image.iter().cloned().chain(unit).collect()
    });
    let inputs: Vec<_> = relations.iter().cloned().chain(augmented).collect();
    GroebnerBasis::with_cofactors(field, target, source, deadline).syzygies(&inputs, most)
}
