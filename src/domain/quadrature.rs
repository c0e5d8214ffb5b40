//! Positive quadrature rules on a polytope.
