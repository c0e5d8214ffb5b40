//! Generators in floating point, kept as products so that rounding does not spoil them.

/// The field `core`·∏ h_i over `walls`.
#[derive(Clone, Debug)]
pub(crate) struct FactoredField {
    pub(crate) degree: usize,
    /// Indices into the domain's walls, each one factor.
    pub(crate) walls: Vec<usize>,
    /// For each of the user's axes, exponents of the local coordinates and their coefficient.
    pub(crate) core: Vec<Vec<(Vec<u32>, f64)>>,
}
