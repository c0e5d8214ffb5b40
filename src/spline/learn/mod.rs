//! Learns the coefficients, their prior, and where finer splines are needed.

mod collocation;
mod growth;
mod momentum;
mod posterior;
mod prior;
mod variances;

pub(super) use self::growth::{Growth, Limits};
pub(super) use self::momentum::{Balance, Momentum};
pub(super) use self::posterior::{Check, Equations, Posterior};
pub(super) use self::prior::Guess;
