//! How arrays of different shapes line up on one grid: that of the velocity.
//!
//! Axes are matched by their names, or else by their lengths. An axis that no coordinate runs
//! along gets its indices for coordinates, or is one of frames.

use std::ops::Range;

use super::array::{Array, product};
use super::off_grid;
use super::variables::{Placement, VELOCITY, Variable, rank};
use crate::formats::samples::names::{Group, Meaning, Name};

pub(super) struct Alignment {
    pub(super) variables: Vec<Variable>,
    /// None for a variable that is not on the grid.
    pub(super) placements: Vec<Option<Placement>>,
    /// The variable whose shape is the grid's.
    pub(super) lead: usize,
    pub(super) sizes: Vec<usize>,
    pub(super) frame_axes: Vec<usize>,
    pub(super) warnings: Vec<String>,
    is_column_major: bool,
}

impl Alignment {
    /// `variables` must not be empty.
    pub(super) fn new(variables: Vec<Variable>, is_column_major: bool) -> Self {
        // A setting that happens to be called U is no field.
        let key = |&index: &usize| {
            let variable = &variables[index];
            let length = if rank(variable) > 3 { variable.array.len() } else { 0 };
            (variable.axes().is_empty(), rank(variable), usize::MAX - length)
        };
        let lead = (0..variables.len()).min_by_key(key).unwrap_or(0);
        let sizes =
            variables[lead].axes().iter().map(|&a| variables[lead].array.shape[a]).collect();
        let mut alignment = Self {
            placements: vec![None; variables.len()],
            variables,
            lead,
            sizes,
            frame_axes: Vec::new(),
            warnings: Vec::new(),
            is_column_major,
        };
        alignment.place_all();
        let lead = alignment.variables[lead].clone();
        let warnings = off_grid::hide(&mut alignment.variables, &alignment.placements, &lead);
        alignment.warnings.extend(warnings);
        alignment.account_for_axes();
        if let [first, second, ..] = alignment.frame_axes[..] {
            let name = |axis| alignment.dimension(axis).map_or("an axis".into(), String::clone);
            let (first, second) = (name(first), name(second));
            alignment.warnings.push(format!(
                "its frames run along {first} and then along {second}, so they are no sequence in time"
            ));
        }
        alignment
    }

    pub(super) fn frames(&self) -> usize {
        product(&self.frame_axes.iter().map(|&axis| self.sizes[axis]).collect::<Vec<_>>())
    }

    fn dimension(&self, axis: usize) -> Option<&String> {
        let lead = &self.variables[self.lead];
        lead.array.dimensions.get(lead.axes()[axis])
    }

    /// Whether a variable of this sort runs along the axis.
    fn is_covered(&self, axis: usize, sort: impl Fn(&Variable, &Placement) -> bool) -> bool {
        self.variables.iter().zip(&self.placements).any(|(variable, placement)| {
            placement
                .as_ref()
                .is_some_and(|p| sort(variable, p) && p.iter().any(|&(_, a)| a == axis))
        })
    }

    /// The ways in which a variable can lie on the grid, the likeliest first.
    fn candidates(&self, variable: &Variable) -> Vec<Placement> {
        let (own, array, lead) = (variable.axes(), &variable.array, &self.variables[self.lead]);
        let fits = |placement: &Placement| {
            placement.iter().all(|&(own, axis)| self.sizes.get(axis) == Some(&array.shape[own]))
        };
        if !array.dimensions.is_empty() && !lead.array.dimensions.is_empty() {
            let is_shared = |(axis, name): (usize, &String)| {
                lead.array.dimensions.contains(name)
                    || variable.component.is_some_and(|c| c.0 == axis)
            };
            let find = |&own: &usize| {
                let is_it = |&axis: &usize| self.dimension(axis) == array.dimensions.get(own);
                Some((own, (0..self.sizes.len()).find(is_it)?))
            };
            let is_on_grid = array.dimensions.iter().enumerate().all(is_shared);
            let is_square =
                own.windows(2).any(|a| array.dimensions[a[0]] == array.dimensions[a[1]]);
            if !is_square {
                let placement: Option<Placement> = own.iter().map(find).collect();
                return placement.into_iter().filter(|p| is_on_grid && fits(p)).collect();
            }
        }
        // As NumPy broadcasts the sparse arrays of a meshgrid.
        if !self.is_column_major && array.shape.len() == lead.array.shape.len() && own.len() == 1 {
            let axis = lead.axes().iter().position(|&axis| axis == own[0]);
            let placement = axis.map(|axis| vec![(own[0], axis)]).filter(fits);
            if let Some(placement) = placement.filter(|p| !self.is_taken(p)) {
                return vec![placement];
            }
        }
        let starts = (0..(self.sizes.len() + 1).saturating_sub(own.len())).rev();
        let mut all: Vec<Placement> =
            starts.map(|start| own.iter().copied().zip(start..).collect()).filter(fits).collect();
        all.dedup();
        if variable.is_time() {
            all.reverse();
        }
        all
    }

    /// Whether a vector would lie along the axis of another coordinate.
    fn is_taken(&self, placement: &Placement) -> bool {
        let is_coordinate = |variable: &Variable, other: &Placement| {
            other.len() == 1 && (variable.position_axis().is_some() || variable.is_time())
        };
        matches!(placement[..], [(_, axis)] if self.sizes.len() > 1 && self.is_covered(axis, is_coordinate))
    }

    /// Places first the variables that fit in only one way. Then x takes the axis that runs
    /// fastest, or in MATLAB's order y does, as in the arrays that `meshgrid` makes.
    fn place_all(&mut self) {
        let key = |&index: &usize| {
            let variable = &self.variables[index];
            let order = match variable.position_axis() {
                Some(axis @ (0 | 1)) if self.is_column_major => 1 - axis,
                axis => axis.unwrap_or(usize::MAX),
            };
            (self.candidates(variable).len() > 1, !variable.is_time(), order)
        };
        let mut order = Vec::from_iter(0..self.variables.len());
        order.sort_by_cached_key(key);
        for index in order {
            let variable = &self.variables[index];
            let mut candidates = self.candidates(variable);
            if variable.position_axis().is_some() && candidates.iter().any(|p| !self.is_taken(p)) {
                candidates.retain(|placement| !self.is_taken(placement));
                if candidates.len() > 1 && candidates[0].len() == 1 && self.warnings.is_empty() {
                    self.warnings.push(
                        "sides of its grid are equally long, so nothing shows which is x; x was \
                         taken to run along the columns, as in the arrays of meshgrid. If it does \
                         not, save the coordinates as whole grids"
                            .into(),
                    );
                }
            }
            self.placements[index] = candidates.into_iter().next();
        }
    }

    fn account_for_axes(&mut self) {
        let is_time = |axis: usize| {
            let is_named = |name: &String| {
                name.to_lowercase().contains("time")
                    || matches!(Name::parse(name).meaning, Meaning::Time(_) | Meaning::Frame)
            };
            self.sizes.len() > 1
                && (self.dimension(axis).is_some_and(is_named)
                    || self.is_covered(axis, |variable, p| variable.is_time() && p.len() == 1))
        };
        let times: Vec<usize> = (0..self.sizes.len()).filter(|&axis| is_time(axis)).collect();
        let is_free = |this: &Self, axis: usize| {
            !times.contains(&axis) && !this.is_covered(axis, |v, _| v.position_axis().is_some())
        };
        let mut free: Vec<usize> = (0..self.sizes.len()).filter(|&a| is_free(self, a)).collect();
        let lead = rank(&self.variables[self.lead]);
        if lead <= 3 {
            self.add_coordinates(&mut free);
        } else if lead == 4 && self.sizes.len() == 2 {
            // Positions with a row for each time have a column for each particle. If each has times
            // of its own, the CF conventions put the particle first.
            let has_times = self.is_covered(1, |variable, _| variable.is_time());
            let axis = times
                .first()
                .map(|time| 1 - time)
                .or(has_times.then_some(usize::from(self.is_column_major)));
            let has_ids = self.variables.iter().any(|v| matches!(v.name.meaning, Meaning::Id(_)));
            if let Some(axis) = axis.filter(|_| times.len() < 2 && !has_ids) {
                self.add_indices(axis, "track");
            }
        }
        if self.variables.iter().any(|variable| variable.position_axis().is_some()) {
            self.frame_axes =
                (0..self.sizes.len()).filter(|a| times.contains(a) || free.contains(a)).collect();
        }
    }

    /// Gives free axes to the coordinates that the velocity's components call for.
    fn add_coordinates(&mut self, free: &mut Vec<usize>) {
        let members: Vec<_> = self.variables.iter().filter_map(Variable::member).collect();
        let has = |groups: &[Group], axis| groups.iter().any(|&g| members.contains(&(g, axis)));
        let placed = (0..3).filter(|&q| has(&[Group::Position], q)).count();
        let is_moving = |&q: &usize| has(&[VELOCITY, Group::LikeVelocity], q);
        let mut wanted: Vec<usize> = (0..3).filter(is_moving).collect();
        if wanted.len() < 2 {
            wanted = vec![0, 1];
        }
        wanted.retain(|&q| !has(&[Group::Position], q));
        let mut pairs: Vec<(usize, usize)> = Vec::new();
        for &axis in free.iter() {
            let letter = self.dimension(axis).and_then(|name| letter(name));
            pairs.extend(wanted.extract_if(.., |q| Some(*q) == letter).map(|q| (axis, q)));
        }
        if placed + pairs.len() < 2 && self.sizes.len() > 1 {
            if self.is_column_major && wanted.starts_with(&[0, 1]) {
                wanted.swap(0, 1);
            }
            let rest = free.iter().rev().filter(|&&axis| pairs.iter().all(|pair| pair.0 != axis));
            pairs.extend(rest.copied().zip(wanted).collect::<Vec<_>>());
        }
        pairs.sort_by_key(|&(_, q)| q);
        let mut counted = Vec::new();
        for (axis, q) in pairs {
            free.retain(|&other| other != axis);
            let (name, dimension) = (["x", "y", "z"][q], self.dimension(axis).cloned());
            let is_scale = |v: &&mut Variable| {
                Some(&v.array.name) == dimension.as_ref() && v.axes().len() == 1
            };
            match self.variables.iter_mut().find(is_scale) {
                Some(scale) => scale.name.meaning = Name::parse(name).meaning,
                None => {
                    self.add_indices(axis, name);
                    counted.push(name);
                }
            }
        }
        if !counted.is_empty() {
            self.warnings.push(format!(
                "no array is named as its {}, so the grid's indices, from 0, stand for them. \
                 `columns` names arrays, and `scale` and `shift` turn indices into lengths",
                counted.join(" or ") + " coordinates"
            ));
        }
    }

    fn add_indices(&mut self, axis: usize, name: &str) {
        let read = |ranges: &[Range<usize>]| Ok(ranges[0].clone().map(|n| n as f64).collect());
        let array = Array::new(format!("{name} index"), vec![self.sizes[axis]], read);
        self.variables.push(Variable { name: Name::parse(name), ..Variable::new(array, None) });
        self.placements.push(Some(vec![(0, axis)]));
    }
}

/// The axis that a dimension such as `nx`, `y_rho`, `resolution_z` or `lat` runs along.
fn letter(dimension: &str) -> Option<usize> {
    const NAMES: [&[&str]; 3] = [
        &["x", "nx", "xc", "xi", "lon", "longitude"],
        &["y", "ny", "yc", "eta", "lat", "latitude"],
        &["z", "nz", "zc", "depth", "height", "level", "lev"],
    ];
    let dimension = dimension.to_lowercase();
    NAMES.iter().position(|names| dimension.split(['_', ' ']).any(|word| names.contains(&word)))
}
