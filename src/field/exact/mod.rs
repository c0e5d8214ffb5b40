//! A fitted field with exact coefficients.
