//! What to read from a table of samples.

use super::clock::Clock;
use super::columns::{Columns, StressColumn};
use super::options::{ReadOptions, SampleKind};
use super::parts::{Part, Parts};
use super::plane::Plane;
use super::role::Role;
use super::selection::Selection;
use super::table::Table;
use crate::domain::Coordinates;
use crate::formats::text::excerpt;
use crate::samples::{Quantity, Tensor};
use crate::{Error, Result};

pub(super) struct Choice {
    pub(super) kind: SampleKind,
    /// Every quantity that the table has columns for.
    pub(super) offered: Vec<Quantity>,
    pub(super) selection: Selection,
    /// Whether there are columns of Reynolds stresses, and those that are read.
    pub(super) has_stresses: bool,
    pub(super) stresses: Vec<StressColumn>,
    /// For a component without columns of directions, the place of its axis in the plane.
    pub(super) along: Option<usize>,
    /// Whether the samples get a component across the plane, as the first part has one.
    pub(super) has_w: bool,
    pub(super) plane: Plane,
    pub(super) clock: Option<Clock>,
    /// What stands for an uncertainty that is zero or missing.
    pub(super) usual_sigma: Option<f64>,
    /// Whether a pseudovector's y component is read in the plane of x and z, where its sign
    /// reverses.
    pub(super) is_left_handed: bool,
    /// Whether the order of the columns had to stand in for their names.
    pub(super) by_order: bool,
    pub(super) position_units: Vec<String>,
    pub(super) value_units: Vec<String>,
    pub(super) warnings: Vec<String>,
}

/// The kind to read, and the quantities that there are columns for.
pub(super) fn kind(table: &Table, options: &ReadOptions) -> Result<(SampleKind, Vec<Quantity>)> {
    let likely = options.kind.unwrap_or(SampleKind::Velocity);
    let columns = Columns::new(&table.contents, &options.columns, Some(likely), options.dimension)?;
    let offered = Vec::from_iter(Quantity::KINEMATIC.into_iter().filter(|&q| columns.offers(q)));
    let is_lone = options.dimension != Some(1)
        && columns.lone_component().is_some()
        && columns.are_all_known();
    let kind = match (options.kind, &offered[..]) {
        (Some(SampleKind::Tracks), _) => SampleKind::Tracks,
        (None, [] | [Quantity::Vorticity | Quantity::Divergence, ..]) if is_lone => {
            SampleKind::Component
        }
        (None, [Quantity::Component]) => SampleKind::Component,
        (None, _) if columns.has(&[Role::Measured(Quantity::Velocity, 0)]) => likely,
        (None, &[only]) => only.into(),
        (None, []) if columns.has(&[Role::Measured(Quantity::Component, 0)]) => {
            SampleKind::Component
        }
        (None, []) if columns.suggests_tracks() => SampleKind::Tracks,
        (None, []) if columns.suggests_taps() => SampleKind::Pressure,
        _ => likely,
    };
    Ok((kind, if kind == SampleKind::Tracks { vec![Quantity::Velocity] } else { offered }))
}

impl Choice {
    /// A later part is read as the `first` was.
    pub(super) fn new(
        table: &Table,
        parts: &Parts,
        part: &Part,
        first: Option<&Self>,
    ) -> Result<Self> {
        let options = &parts.options;
        let (kind, offered) =
            first.map_or_else(|| kind(table, options), |f| Ok((f.kind, Vec::new())))?;
        let columns =
            Columns::new(&table.contents, &options.columns, Some(kind), options.dimension)?;
        let clock = Clock::find(&columns, parts, part, kind == SampleKind::Tracks)?;
        let attempt = |dimension| {
            let plane = first.map(|first| &first.plane);
            Self::within(table, parts, &columns, kind, clock.clone(), (dimension, plane))
        };
        let is_open = options.dimension.is_none() && first.is_none() && columns.axes.len() == 3;
        let wanted = first.map(|first| first.plane.kept.len()).or(options.dimension);
        let mut choice = attempt(wanted.unwrap_or(columns.axes.len()));
        // A plane in space often comes without the third component, and tracks in one with z = 0.
        if is_open && (choice.is_err() || kind == SampleKind::Tracks && parts.list.len() == 1) {
            choice = attempt(2).or(choice);
        }
        let mut choice = Self { offered, ..choice? };
        // A mask has the sense that it had in the first.
        let settled = first.map_or(&[][..], |first| &first.selection.flags);
        if settled.iter().map(|flag| flag.0).eq(choice.selection.flags.iter().map(|flag| flag.0)) {
            choice.selection.flags = settled.to_vec();
        }
        match (first.map(|first| first.selection.sigma), choice.selection.sigma) {
            (Some(None), _) => (choice.selection.sigma, choice.usual_sigma) = (None, None),
            (Some(Some(_)), None) => {
                return Err(Error::input("it has no sigma, as the first frame does"));
            }
            _ => {}
        }
        match (first.map(|first| first.stresses.is_empty()), choice.stresses.is_empty()) {
            (Some(true), _) => (choice.selection.stresses, choice.stresses) = Default::default(),
            (Some(false), true) => {
                return Err(Error::input("it has no Reynolds stresses, as the first frame does"));
            }
            _ => {}
        }
        choice.has_w = first.map_or(choice.has_w, |first| first.has_w);
        Ok(choice)
    }

    /// `space` is the dimension to read in, and the plane if that is settled.
    fn within(
        table: &Table,
        parts: &Parts,
        columns: &Columns,
        kind: SampleKind,
        clock: Option<Clock>,
        (dimension, plane): (usize, Option<&Plane>),
    ) -> Result<Self> {
        let (contents, quantity) = (&table.contents, kind.quantity());
        let (is_tracks, heeds_flags) = (kind == SampleKind::Tracks, !parts.options.ignore_flags);
        let mut selection = Selection {
            positions: columns.positions()?,
            time: clock.as_ref().and_then(|clock| clock.column),
            flags: columns.flags(heeds_flags),
            ..Selection::default()
        };
        if is_tracks {
            selection.ids = columns.ids(selection.time.is_some() && parts.frames > 1)?;
        } else {
            // Until the plane is known, these only keep invalid rows from tilting it.
            selection.values = columns.values(quantity, &columns.axes).unwrap_or_default();
            selection.sigma = columns.sigma()?;
        }
        let is_later = plane.is_some();
        let plane = match plane {
            Some(plane) => plane.for_axes(&columns.axes)?,
            None => Plane::find(table, &selection, &columns.axes, dimension)?,
        };
        let axes: Vec<usize> = plane.kept.iter().map(|&place| columns.axes[place]).collect();
        let length = |&place: &usize| {
            columns.unit(selection.positions[place]).or(contents.length_unit.clone())
        };
        let position_units: Vec<String> = plane.kept.iter().filter_map(length).collect();
        let (mut warnings, mut along) = (Vec::new(), None);
        if parts.options.coordinates.are_cartesian() {
            warnings.extend(columns.curvature_warning(&selection.positions));
        }
        warnings.extend(columns.lone_axis_warning());
        let (mut usual_sigma, mut has_stresses, mut stresses) = (None, false, Vec::new());
        let value_units = if is_tracks && parts.options.coordinates == Coordinates::Geographic {
            let per = clock.as_ref().and_then(|clock| clock.unit.as_deref());
            vec![format!("m/{}", per.unwrap_or("s"))]
        } else if is_tracks {
            let per = clock.as_ref().and_then(|clock| clock.unit.as_ref());
            position_units.iter().filter_map(|length| Some(format!("{length}/{}", per?))).collect()
        } else {
            warnings.extend(plane.remark());
            let is_velocity = quantity == Quantity::Velocity;
            let mean = columns.mean_velocity(&axes).filter(|_| is_velocity);
            let is_component = quantity == Quantity::Component;
            let lone =
                columns.lone_component().filter(|_| is_component && !columns.offers(quantity));
            let lone = lone.and_then(|(own, column)| {
                Some((axes.iter().position(|&axis| axis == own)?, column))
            });
            selection.values = match (mean.clone().filter(|_| parts.options.prefers_mean), lone) {
                (Some(mean), _) => mean,
                (None, Some((_, column))) => vec![column],
                (None, None) => columns.values(quantity, &axes)?,
            };
            if is_component && lone.is_none() {
                selection.directions = columns.directions(&axes)?;
                let across = selection.directions.get(axes.len());
                warnings.extend(across.filter(|&&own| contents.column(own).any(|x| x.abs() > 0.0)).map(|_| {
                    "its directions leave the plane, and the velocity across that is taken for zero".into()
                }));
            }
            along = lone.map(|(place, _)| place);
            if is_velocity {
                selection.w = columns.across_the_plane(&selection.values, &axes);
            }
            selection.zero_is_masked = contents.writer.zero_is_masked && heeds_flags && is_velocity;
            if is_velocity && heeds_flags {
                if !is_later {
                    warnings.extend(columns.settle_masks(table, &mut selection)?);
                }
                warnings.extend(columns.add_unnamed_flags(table, &mut selection)?);
            }
            if let Some(column) = columns.uncertainty(&selection).filter(|_| is_velocity) {
                usual_sigma = selection.mean_of_positive(table, column)?;
                (selection.sigma, selection.sigma_may_lack) = (usual_sigma.and(Some(column)), true);
            }
            has_stresses = is_velocity && columns.has_stresses(&selection.values);
            if has_stresses && parts.options.keeps_stresses {
                stresses = columns.stresses(table, &selection.values, &axes)?;
                selection.stresses = stresses.iter().map(|own| own.column).collect();
                warnings.extend(mean.filter(|mean| *mean != selection.values).map(|mean| {
                    format!(
                        "its Reynolds stresses belong to the mean velocity in \"{}\" and the like, but \
                         another was read. For a turbulent fit, name the mean in `columns`",
                        excerpt(&contents.names[mean[0]])
                    )
                }));
            }
            let unit = |&c: &usize| {
                columns.unit(c).or(contents.speed_unit.clone().filter(|_| quantity.is_speed()))
            };
            selection.values.iter().filter_map(unit).collect()
        };
        warnings.extend(columns.unheeded_flags(&selection).filter(|_| heeds_flags));
        Ok(Self {
            kind,
            offered: Vec::new(),
            is_left_handed: quantity.tensor() == Tensor::Pseudovector
                && columns.roles(quantity, &axes) == [Role::Measured(quantity, 1)],
            by_order: columns.by_order,
            position_units,
            value_units,
            along,
            has_w: selection.w.is_some(),
            selection,
            has_stresses,
            stresses,
            plane,
            clock,
            usual_sigma,
            warnings,
        })
    }

    /// Each column that is read, apart from flags and constant coordinates.
    pub(super) fn roles(&self) -> impl Iterator<Item = (Role, usize)> {
        let Selection { positions, values, sigma, directions, w, time, ids, .. } = &self.selection;
        let axes = Vec::from_iter(0..self.plane.kept.len());
        let kept = self.plane.kept.iter().enumerate();
        let components = match self.along {
            Some(axis) => vec![Role::Measured(Quantity::Velocity, axis)],
            None => Role::components(self.kind.quantity(), &axes),
        };
        let timing = self.clock.as_ref().map_or(Role::Time, Clock::role);
        kept.map(|(axis, &place)| (Role::Position(axis), positions[place]))
            .chain(components.into_iter().zip(values.iter().copied()))
            .chain(w.map(|column| (Role::Measured(Quantity::Velocity, 2), column)))
            .chain((0..).map(Role::Along).zip(directions.iter().copied()))
            .chain(sigma.map(|column| (Role::Sigma, column)))
            .chain(self.stresses.iter().map(|own| (own.role(), own.column)))
            .chain(time.map(|column| (timing, column)))
            .chain(ids.first().map(|&column| (Role::Id, column)))
    }
}
