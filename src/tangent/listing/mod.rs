//! The exact results as the library hands them out and the commands print them.

mod dimensions;
mod generators;

pub use dimensions::Dimensions;
pub use generators::Generators;
