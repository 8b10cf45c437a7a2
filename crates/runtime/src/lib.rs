//! Storage, scheduling and input and output for compiled programs.
//!
//! The runtime is linked into the tools and into every executable that they build. It knows nothing of MLIR,
//! and computes no semiring: it keeps tensors, moves their entries about, hands their arrays to kernels,
//! and prints. Link generated code with [`symbols`], and call it through [`run`].

mod context;
mod entry;
mod error;
mod files;
mod guard;
mod launch;
mod memory;
mod ops;
mod options;
mod output;
mod slab;
mod storage;
mod text;
mod threads;

pub use context::run;
pub use entry::{Symbol, symbols};
pub use error::{Error, ErrorKind, Result};
pub use options::{Force, Options};
pub use storage::{Matrix, Tensor, Vector};
