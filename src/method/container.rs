//! Where a field lives.

use std::sync::Arc;

use crate::Result;
use crate::domain::{BoundingBox, Domain, Region, Support};

/// A domain, and the bounded region of it that a fit works in.
#[derive(Clone)]
pub(crate) struct Container {
    pub(crate) domain: Domain,
    /// The box around the data that cuts an unbounded domain down to the region.
    pub(crate) clip: Option<BoundingBox>,
    pub(crate) region: Arc<Region>,
}

impl Container {
    pub(crate) fn new(domain: &Domain, clip: Option<BoundingBox>) -> Result<Self> {
        let region = Arc::new(Region::new(domain, clip.as_ref())?);
        Ok(Self { domain: domain.clone(), clip, region })
    }

    /// Or else the reason why polynomials cannot serve.
    pub(crate) fn support(&self) -> Result<Arc<Support>> {
        Ok(Arc::new(match (self.domain.round_body()?, self.region.polytope()) {
            (Some(body), _) => Support::Round(body),
            (None, Some(known)) => Support::Polytope(known.clone()),
            (None, None) => Support::Polytope(self.domain.region(self.clip.as_ref())?),
        }))
    }
}
