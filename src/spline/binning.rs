//! Samples as observations. Where they are far denser than the knots, they are averaged in bins.
//!
//! In the end only their residuals from the field so far are averaged, so the bins blur a small
//! correction and not the flow. A solve then depends on the knots, not on the number of samples.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::solve::Observation;
use super::space::{FINEST_TIME_LEVEL, Layer, Operator, Space, Tile, padded};
use super::windows::Span;
use crate::Result;
use crate::functional::Functional;
use crate::linalg::{self, dot, locked};
use crate::samples::{Quantity, Samples, Visitor};

/// Up to this many samples are never binned, so each has its own leave-one-out residual.
const FEW: usize = 8000;

/// What a source measures, and how its numbers are scaled.
#[derive(Clone)]
pub(super) struct SourceScale {
    operator: Arc<Operator>,
    /// For each row and axis, what a sample's direction along that adds to it.
    by_direction: Vec<Vec<Functional>>,
    /// For the derivatives of the same along each axis.
    gradient: Arc<Operator>,
    /// The value that is one in scaled units.
    pub(super) unit: f64,
    /// The rms of one number over its sigma.
    pub(super) size: f64,
}

/// The samples of one window, or all of a steady fit.
pub(super) struct WindowSamples<'a> {
    pub(super) scan: &'a (dyn Fn(Visitor) -> Result<()> + Sync),
    pub(super) scales: &'a [SourceScale],
    pub(super) count: usize,
    /// The window, and the distinct times in it.
    pub(super) times: Option<(Span, f64)>,
}

/// Samples in memory, each with the index of its source.
pub(super) type Batches = Vec<(usize, Samples)>;

pub(super) fn scan_held(batches: &[(usize, Samples)], visit: Visitor) -> Result<()> {
    linalg::in_pieces(batches.len(), 1, |piece| {
        visit(batches[piece.start].0, &batches[piece.start].1)
    });
    Ok(())
}

/// The samples of one source, in batches that threads can share.
pub(super) fn in_batches(source: usize, samples: &Samples) -> Batches {
    const BATCH: usize = 8192;
    let batch = |first: usize| (source, samples.slice(first..samples.len().min(first + BATCH)));
    (0..samples.len()).step_by(BATCH).map(batch).collect()
}

/// What `pick` makes of each batch, unless that is empty. They come in the order of their lines.
pub(super) fn collect(
    scan: &dyn Fn(Visitor) -> Result<()>,
    pick: &(dyn Fn(&Samples) -> Samples + Sync),
) -> Result<Batches> {
    let found = Mutex::new(Vec::new());
    scan(&|source, batch| {
        let part = pick(batch);
        locked(&found).extend((!part.is_empty()).then_some((source, part)));
    })?;
    let mut found = std::mem::take(&mut *locked(&found));
    found.sort_by_key(|(source, batch)| (*source, batch.lines[0]));
    Ok(found)
}

/// The same in one piece for each source.
pub(super) fn collect_by_source(
    scan: &dyn Fn(Visitor) -> Result<()>,
    pick: &(dyn Fn(&Samples) -> Samples + Sync),
) -> Result<Vec<Samples>> {
    let join = |batches: &[(usize, Samples)]| {
        let mut all = batches[0].1.empty_like();
        batches.iter().for_each(|(_, batch)| all.extend(batch));
        all
    };
    Ok(collect(scan, pick)?.chunk_by(|a, b| a.0 == b.0).map(join).collect())
}

impl SourceScale {
    /// From some of a source's samples.
    pub(super) fn new(space: &Space, preview: &Samples) -> Self {
        let (quantity, scaling) = (preview.quantity, &space.walls.scaling);
        let functionals = scaling.functionals(quantity);
        let own = Self::of(space, preview, &functionals, scaling.unit_of(quantity.unit()));
        match quantity {
            Quantity::Component => Self {
                operator: space.zero_operator(1).into(),
                by_direction: vec![functionals],
                ..own
            },
            _ => own,
        }
    }

    /// For accelerations, with the particles' scaled velocities as their directions.
    pub(super) fn material(space: &Space, preview: &Samples, window: Option<Span>) -> Self {
        let (scaling, axes) = (&space.walls.scaling, 0..space.dimension());
        let strouhal = window.map_or(0.0, |span| scaling.unit_of([-1, 1]) / span.length());
        let velocity = Vec::from_iter(axes.clone().map(Functional::velocity));
        let rates = Vec::from_iter(velocity.iter().map(|u| u.clone().rate() * strouhal));
        let slopes = |u: &Functional| axes.clone().map(|q| u.clone().along(q)).collect();
        Self {
            operator: space.operator(&rates).into(),
            by_direction: velocity.iter().map(slopes).collect(),
            ..Self::of(space, preview, &velocity, scaling.unit_of([2, -1]))
        }
    }

    /// The same for samples of any functionals.
    pub(super) fn of(
        space: &Space,
        preview: &Samples,
        functionals: &[Functional],
        unit: f64,
    ) -> Self {
        let rms = |values: &[f64]| {
            (preview.weighted_squares(values).sum::<f64>() / values.len() as f64).sqrt()
        };
        let size = rms(&preview.values);
        let d = space.dimension();
        let slopes = functionals.iter().flat_map(|own| (0..d).map(|q| own.clone().along(q)));
        Self {
            operator: space.operator(functionals).into(),
            by_direction: Vec::new(),
            gradient: space.operator(&Vec::from_iter(slopes)).into(),
            size: if size > 0.0 { size } else { rms(&vec![unit; preview.values.len()]) },
            unit,
        }
    }

    fn operator(&self, direction: &[f64]) -> Arc<Operator> {
        let mut own = self.operator.clone();
        for (row, parts) in self.by_direction.iter().enumerate() {
            let own = Arc::make_mut(&mut own);
            parts.iter().zip(direction).for_each(|(part, &factor)| own.add(row, factor, part));
        }
        own
    }
}

impl WindowSamples<'_> {
    pub(super) fn is_binned(&self, space: &Space) -> bool {
        let flows = space.lattices.iter().filter(|lattice| lattice.layer.role == space.lead);
        let indices = flows.map(|lattice| lattice.active_indices().count()).max().unwrap_or(0);
        self.count > FEW
            && self.count as f64 > (indices << space.dimension()) as f64 * self.instants() / 2.0
    }

    /// The bins of time.
    fn instants(&self) -> f64 {
        self.times.map_or(1.0, |(_, frames)| frames.min(TIME_BINS))
    }

    /// `field` has the coefficients whose residuals are binned.
    /// They come in an order that does not depend on the threads.
    pub(super) fn observations(
        &self,
        space: &Space,
        field: Option<&[f64]>,
    ) -> Result<Vec<Observation>> {
        let mut all = if self.is_binned(space) {
            self.binned(space, field)?
        } else {
            let all = Mutex::new(Vec::with_capacity(self.count));
            (self.scan)(&|source, batch| locked(&all).extend(self.of_batch(space, source, batch)))?;
            std::mem::take(&mut *locked(&all))
        };
        all.sort_unstable_by_key(|observation| (observation.source, observation.line));
        Ok(all)
    }

    /// Gives them the steepness of the field with these coefficients.
    pub(super) fn set_steepness(&self, all: &mut [Observation], space: &Space, field: &[f64]) {
        for part in all.chunk_by_mut(|a, b| a.source == b.source) {
            let Some(source) = part[0].source else { continue };
            let (operator, rows) = (&self.scales[source].gradient, part[0].operator.rows());
            let slopes =
                space.values(field, operator, part.len(), &|i| (part[i].position, part[i].time));
            for (observation, slopes) in part.iter_mut().zip(slopes.chunks(operator.rows())) {
                observation.steepness = dot(slopes, slopes) / rows as f64;
            }
        }
    }

    pub(super) fn of_batch(
        &self,
        space: &Space,
        source: usize,
        batch: &Samples,
    ) -> Vec<Observation> {
        let scale @ SourceScale { unit, size, .. } = &self.scales[source];
        let observe = |i: usize| Observation {
            position: padded(batch.position(i)),
            time: self.times.map_or(0.0, |(span, _)| span.local(batch.times[i])),
            operator: scale.operator(batch.direction(i)),
            values: padded(batch.value(i)).map(|value| value / unit),
            root_weight: batch.root_weight(i) * unit
                / size
                / space.walls.partial_volume(batch.position(i)),
            steepness: 0.0,
            source: Some(source),
            line: batch.lines[i],
        };
        (0..batch.len()).map(observe).collect()
    }

    fn binned(&self, space: &Space, field: Option<&[f64]>) -> Result<Vec<Observation>> {
        let add_field = |observations: &mut [Observation], sign: f64| {
            let Some(coefficients) = field else { return };
            let fitted = linalg::in_pieces(observations.len(), 64, |piece| {
                let mut tile = Tile::default();
                observations[piece]
                    .iter()
                    .for_each(|o| space.write(&o.position, o.time, &o.operator, &mut tile));
                tile.values(&space.lattices, coefficients)
            });
            let numbers = observations.iter_mut().flat_map(|o| &mut o.values[..o.operator.rows()]);
            numbers.zip(fitted.concat()).for_each(|(value, fitted)| *value += sign * fitted);
        };
        let bins = Mutex::new(HashMap::<_, Observation>::new());
        (self.scan)(&|source, batch| {
            let mut observations = self.of_batch(space, source, batch);
            add_field(&mut observations, -1.0);
            let way = |i: usize| {
                padded(batch.direction(i)).map(|part| (part * DIRECTION_BINS).round() as i8)
            };
            let key =
                |(i, observation)| (source, bin_of(space, observation, self.instants()), way(i));
            let keys = Vec::from_iter(observations.iter().enumerate().map(key));
            let mut bins = locked(&bins);
            for (key, observation) in keys.into_iter().zip(observations) {
                bins.entry(key).and_modify(|bin| merge(bin, &observation)).or_insert(observation);
            }
        })?;
        let mut all: Vec<Observation> = std::mem::take(&mut *locked(&bins)).into_values().collect();
        all.sort_unstable_by_key(|observation| (observation.source, observation.line));
        add_field(&mut all, 1.0);
        Ok(all)
    }
}

const TIME_BINS: f64 = (1 << FINEST_TIME_LEVEL) as f64;
/// Single components share a bin if they are about one over this many radians apart.
const DIRECTION_BINS: f64 = 2.0;

/// A bin is half a cell of the finest splines that are active there.
fn bin_of(space: &Space, observation: &Observation, instants: f64) -> (u8, [i32; 3], u16) {
    let scaling = &space.walls.scaling;
    let (point, folded) =
        (scaling.local(&observation.position), scaling.folded(&observation.position));
    let flows = space
        .lattices
        .iter()
        .filter(|l| l.layer.role == space.lead && l.first_dofs[l.nearest_index(folded)] != 0);
    let level = Layer::finest_of(flows.map(|lattice| lattice.layer), space.dimension()).level;
    let across = f64::from(4 << level);
    (
        level,
        point.map(|x| (x * across).floor() as i32),
        (observation.time * (instants - 1.0)).round() as u16,
    )
}

fn merge(bin: &mut Observation, other: &Observation) {
    let weight = bin.root_weight.powi(2) + other.root_weight.powi(2);
    let share = other.root_weight.powi(2) / weight;
    let blend = |a: f64, b: f64| a + share * (b - a);
    bin.position = [0, 1, 2].map(|q| blend(bin.position[q], other.position[q]));
    if !Arc::ptr_eq(&bin.operator, &other.operator) {
        Arc::make_mut(&mut bin.operator).blend(&other.operator, share);
    }
    bin.values = [0, 1, 2].map(|q| blend(bin.values[q], other.values[q]));
    (bin.time, bin.line, bin.root_weight) =
        (blend(bin.time, other.time), bin.line.min(other.line), weight.sqrt());
}
