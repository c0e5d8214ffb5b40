//! What the exact algebra is asked about: any hyperplanes and curved surfaces, or a domain's walls.

use super::Hypersurfaces;
use super::closed_form::{constant_fields, points};
use super::squarefree::repeated_factor;
use crate::algebra::number::{Equation, NumberField, Real};
use crate::algebra::{Field, Polynomial};
use crate::domain::{Domain, WallCondition, exact_rows};
use crate::limits::{self, MAX_DIMENSION};
use crate::{Error, Result};

/// Hyperplanes and curved surfaces with exact equations. Unlike the walls of a [`Domain`], they
/// need not bound anything, and every one is kept.
///
/// ```
/// use tangentfit::{Arrangement, EngineOptions};
///
/// let braid = Arrangement::from_surfaces(&["x - y", "y - z", "x - z"])?;
/// assert_eq!(braid.generators(&EngineOptions::default())?.degrees(), [0, 1, 2]);
/// # Ok::<(), tangentfit::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrangement {
    pub(crate) walls: Hypersurfaces,
    pub(crate) warnings: Vec<String>,
}

impl Arrangement {
    /// The hyperplanes `a·x + l = 0`, from rows `[a1, …, ad, l]`. A number means the shortest decimal
    /// that prints it; [`Arrangement::from_toml`] takes fractions and roots.
    pub fn from_hyperplanes(rows: &[impl AsRef<[f64]>]) -> Result<Self> {
        Self::new(exact_rows(rows, "hyperplane")?, Vec::new(), None)
    }

    /// The zero sets of polynomials in x, y, z or in x1, x2, …, such as `"x^2 + y^2 - 1"`. The last
    /// variable that occurs gives the dimension.
    pub fn from_surfaces(polynomials: &[impl AsRef<str>]) -> Result<Self> {
        let parsed = polynomials.iter().zip(1..).map(|(text, number)| {
            text.as_ref().parse().map_err(|error: Error| error.at(format_args!("surface {number}")))
        });
        Self::new(Vec::new(), parsed.collect::<Result<_>>()?, None)
    }

    /// The planes, spheres and cylinders that a domain's walls lie on, with their conditions.
    pub fn of(domain: &Domain) -> Result<Self> {
        let checked = |walls| {
            check_total_degree(&walls).and_then(|()| check_needed_degree(&walls)).map(|()| walls)
        };
        let walls = Hypersurfaces::of(domain).and_then(checked).map_err(|refusal| {
            let notes = domain.warnings().iter().filter(|_| domain.dimension() > 2);
            Error::input(notes.fold(refusal.to_string(), |text, n| format!("{text}\nnote: {n}")))
        })?;
        let dropped = Some(domain.dropped_halfspaces()).filter(|&count| count > 0).map(|count| {
            format!(
                "the half-spaces make a domain of {} walls, so {count} of them {} left out; to keep \
                 every one, list them as `hyperplanes` under [arrangement]",
                domain.walls().len(),
                if count == 1 { "is" } else { "are" }
            )
        });
        Ok(Self { walls, warnings: Vec::from_iter(dropped) })
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.walls.dimension
    }

    pub(crate) fn new(
        rows: Vec<Vec<Real>>,
        surfaces: Vec<Equation>,
        dimension: Option<usize>,
    ) -> Result<Self> {
        let d = dimension_of(&rows, &surfaces, dimension)?;
        let name = |index: usize| match index.checked_sub(rows.len()) {
            None => format!("hyperplane {}", index + 1),
            Some(index) => format!("surface {}", index + 1),
        };
        let field = NumberField::containing(rows.iter().flatten())?;
        let flat = rows.iter().map(|row| Polynomial::linear(&field, row).dehomogenised(&field, d));
        let all = Vec::from_iter(flat.chain(surfaces.into_iter().map(|own| own.polynomial)));
        if let Some(index) = all.iter().position(|equation| equation.degree() < Some(1)) {
            let fault = if index < rows.len() { "has no normal" } else { "is a constant" };
            return Err(Error::input(format!("{} {fault}", name(index))));
        }
        let mut given_as = Vec::from_iter(0..all.len());
        given_as.sort_by_key(|&index| all[index].degree() > Some(1));
        let walls =
            Hypersurfaces::new(d, all.into_iter().map(|p| (p, WallCondition::Slip)).collect())?;
        check_total_degree(&walls)?;
        let Some([i, j]) = repeated_factor(&walls) else {
            return Ok(Self { walls, warnings: Vec::new() });
        };
        let [first, second] = [i, j].map(|wall| name(given_as[wall]));
        Err(Error::input(match () {
            () if i == j => format!("{first} has a repeated factor; write each factor once"),
            () if walls.is_flat(j) => {
                format!(
                    "{first} and {second} are the same, which is a repeated factor; give it once"
                )
            }
            () => format!("{first} and {second} share a repeated factor; give each factor once"),
        }))
    }

    /// The first line of what the algebra commands print.
    pub(super) fn heading(&self, engine: &str) -> String {
        let (d, walls, field) = (self.dimension(), self.walls.len(), self.walls.field.name());
        format!("Dimension: {d}. Walls: {walls}. Field: {field}. Engine: {engine}.")
    }
}

fn dimension_of(rows: &[Vec<Real>], surfaces: &[Equation], stated: Option<usize>) -> Result<usize> {
    if surfaces.iter().any(|own| own.is_numbered) && surfaces.iter().any(|own| own.is_lettered) {
        return Err(Error::input("the variables are either x, y, z or x1, x2, …, and not both"));
    }
    let of_rows = rows.first().map(|row| row.len().saturating_sub(1));
    let d = stated.or(of_rows).or(surfaces.iter().map(|own| own.variables.max(1)).max());
    let d = d.ok_or_else(|| Error::input("the arrangement has no hyperplanes and no surfaces"))?;
    let fault = if !(1..=MAX_DIMENSION).contains(&d) {
        format!("the arrangement has {d} dimensions, and the limits are 1 and {MAX_DIMENSION}")
    } else if let Some(i) = rows.iter().position(|row| row.len() != d + 1) {
        format!(
            "mismatched dimensions: hyperplane {} has {} numbers, where {} are expected",
            i + 1,
            rows[i].len(),
            d + 1
        )
    } else if let Some(i) = surfaces.iter().position(|own| own.variables > d) {
        format!(
            "mismatched dimensions: surface {} is in {} variables, and the arrangement in {d}{}",
            i + 1,
            surfaces[i].variables,
            if stated.is_none() {
                "; a hyperplane is [a1, …, ad, l], with its constant"
            } else {
                ""
            }
        )
    } else {
        return Ok(d);
    };
    Err(Error::input(fault))
}

fn check_total_degree(walls: &Hypersurfaces) -> Result<()> {
    limits::check_total_degree(walls.dimension, walls.degree_of(&Vec::from_iter(walls.closed())))
}

/// A polyhedron with many walls, as a mesh is, could keep the engine busy for days. So the degree
/// that its fields need is judged by the closed forms.
fn check_needed_degree(walls: &Hypersurfaces) -> Result<()> {
    let (d, count) = (walls.dimension, walls.slip.len());
    let (highest, generic) = (limits::highest_exact_degree(d), (count + 1).saturating_sub(d));
    if generic <= highest || !constant_fields(walls).is_empty() {
        return Ok(());
    }
    let reduced = walls.primes().find_map(|reductions| walls.reduce(&reductions[0]));
    if reduced.is_none_or(|reduced| !points(&reduced, highest).is_empty()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{count} slip walls in {d} dimensions need fields of a degree up to about {generic}, but the \
         limit of {} on the size of the space allows degree {highest}; use fewer walls, or make \
         some open",
        limits::MAX_COEFFICIENTS
    )))
}
