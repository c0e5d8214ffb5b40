//! Domains from files.
