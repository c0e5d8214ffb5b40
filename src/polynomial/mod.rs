//! The polynomial method: one polynomial field that is tangent to the walls of a convex polyhedron,
//! a ball or a cylinder (Chu and Kaji, 2026).
//!
//! Each module uses only those named before it: `basis`, `field`, `exact`; `reduce`, `equations`,
//! `least_squares`, `regression`; `plain`, `prior`, `leave_one_out`; `spaces`, `degrees`,
//! `tolerance`, `estimator`, `projection`.

mod basis;
mod degrees;
mod equations;
mod estimator;
pub(crate) mod exact;
mod field;
mod least_squares;
mod leave_one_out;
mod plain;
mod prior;
mod projection;
mod reduce;
mod regression;
mod spaces;
#[cfg(test)]
mod tests;
mod tolerance;

pub(crate) use self::estimator::PolynomialEstimator;
pub(crate) use self::field::PolynomialField;
pub(crate) use self::projection::nearest_polynomial;
pub(crate) use self::spaces::Spaces;
