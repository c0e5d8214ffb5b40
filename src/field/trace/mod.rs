//! Particle paths: solutions of dx/dt = ξ(x, t).
//!
//! A closed wall is invariant under the flow, so the distance h to it obeys dh/dt = g·h. Steps are
//! chosen to keep the error of h small *relative to h*, which keeps a particle on its own
//! streamline however near the wall it runs. What rounding still pushes across is put back.

mod course;
mod enclosure;
mod lyapunov;
mod particle;
mod path;
mod runge_kutta;
#[cfg(test)]
mod tests;
mod tracer;

pub use self::course::TraceOptions;
pub(crate) use self::course::{Course, DEFAULT_TOLERANCE};
pub(crate) use self::path::Ending;
pub use self::path::Trajectory;
