//! The numerical core: known answers, identities and statistics.

mod advice;
mod choice;
mod constraints;
mod degrees;
mod flows;
mod invariance;
mod known_answers;
mod many_samples;
mod model_file;
mod statistics;
