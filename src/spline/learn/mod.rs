//! Learns the coefficients, their prior, and where finer splines are needed.

mod checks;
mod collocation;
mod equations;
mod evidence;
mod growth;
mod ladder;
mod momentum;
mod posterior;
mod prior;
mod probes;
mod proposal;
mod variances;

pub(super) use self::checks::Check;
pub(super) use self::equations::Equations;
pub(super) use self::growth::Limits;
pub(super) use self::ladder::Balance;
pub(super) use self::momentum::Momentum;
pub(super) use self::posterior::Posterior;
pub(super) use self::prior::Guess;
