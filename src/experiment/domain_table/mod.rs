//! The `[domain]` table.
