//! Empirical Bayes: learns the coefficients, their prior, and where finer splines are needed.

mod boundary_layer;
mod candidates;
mod draws;
mod evidence;
mod leave_one_out;
mod noise;
mod normal_equations;
mod posterior;
mod prior;
mod proposal;
mod refinement;
mod solving;
mod variances;

pub(super) use self::boundary_layer::BoundaryLayerSearch;
pub(super) use self::draws::{SampleErrors, normal, prior_draws};
pub(super) use self::leave_one_out::LeaveOneOut;
pub(super) use self::normal_equations::{NormalEquations, check_memory};
pub(super) use self::posterior::{Posterior, SPLINE_VARIANCE};
pub(super) use self::prior::Guess;
pub(super) use self::refinement::Limits;
