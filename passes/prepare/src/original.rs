//! The passes of the original's `graphblas-opt` that keep to its vocabulary.

mod dwim;
mod optimize;
mod structuralize;

pub use dwim::dwim;
pub use optimize::optimize;
pub use structuralize::structuralize;
