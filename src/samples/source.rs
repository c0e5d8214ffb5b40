//! Samples as a stream.

use std::sync::OnceLock;

use super::{Quantity, Samples};
use crate::progress::Progress;
use crate::{Error, Result};

/// Receives a batch with the index of its source, on any thread.
pub(crate) type Visitor<'a> = &'a (dyn Fn(usize, &Samples) + Sync);

/// Samples that can be gone through again and again without being held in memory.
pub(crate) trait SampleSource: Sync {
    /// What messages call it: usually the file's path.
    fn name(&self) -> String;

    fn quantity(&self) -> Quantity;

    /// Whether Reynolds stresses stand beside its velocities, whether or not they are read.
    fn has_stresses(&self) -> bool;

    /// About how many samples there are, without reading them.
    fn estimated_len(&self) -> usize;

    /// Hands over every valid sample once, in batches of some thousands, from several rayon
    /// threads at a time and in any order.
    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()>;
}

impl SampleSource for Samples {
    fn name(&self) -> String {
        format!("the {} samples", self.quantity.name())
    }

    fn quantity(&self) -> Quantity {
        self.quantity
    }

    fn has_stresses(&self) -> bool {
        !self.stresses.is_empty()
    }

    fn estimated_len(&self) -> usize {
        self.len()
    }

    fn scan(&self, visit: &(dyn Fn(&Samples) + Sync)) -> Result<()> {
        const BATCH: usize = 16_384;
        if self.quantity == Quantity::Component && self.directions.is_empty() {
            return Err(Error::input("each needs the direction that it is along").at(self.name()));
        }
        crate::linalg::in_pieces(self.len(), BATCH, |rows| visit(&self.slice(rows)));
        Ok(())
    }
}

/// One pass over all sources.
pub(super) fn read(sources: &[&dyn SampleSource], dimension: usize, visit: Visitor) -> Result<()> {
    let progress =
        Progress::bar("reading samples", sources.iter().map(|s| s.estimated_len() as u64).sum());
    for (index, source) in sources.iter().enumerate() {
        let mismatch = OnceLock::new();
        source.scan(&|batch| {
            if progress.steps(batch.len() as u64).is_err() {
                return;
            }
            if batch.dimension == dimension {
                visit(index, batch);
            } else {
                _ = mismatch.set(batch.dimension);
            }
        })?;
        progress.steps(0)?;
        if let Some(found) = mismatch.get() {
            let message = format!(
                "the samples have {found} coordinates, but the domain has dimension {dimension}"
            );
            return Err(Error::input(message).at(source.name()));
        }
    }
    Ok(())
}
