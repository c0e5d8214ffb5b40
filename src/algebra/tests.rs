//! Identities of the exact arithmetic.
