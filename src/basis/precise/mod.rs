//! Spaces of fields in as many digits as they need.
