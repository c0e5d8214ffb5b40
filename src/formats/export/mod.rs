//! Fields for other tools.
