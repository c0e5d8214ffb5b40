//! The product as users meet it. One binary, because each costs a link.

mod algebra;
mod common;
mod experiments;
mod fits;
mod formats;
mod outputs;
mod splines;
