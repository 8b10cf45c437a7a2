//! Storage, scheduling and input and output for compiled programs.
//!
//! The runtime is linked into the tools and into every executable that they build. It knows nothing of MLIR,
//! and computes no semiring: it keeps tensors, moves their entries about, hands their arrays to kernels,
//! and prints. Link generated code with [`symbols`], and call it through [`run`].

mod compressed;
mod context;
mod entry;
mod error;
mod exchange;
pub mod extension;
mod files;
mod fixpoint;
mod guard;
mod host;
mod launch;
mod lines;
mod memory;
mod memrefs;
mod ops;
mod options;
mod output;
mod profile;
mod routines;
mod sample;
mod settings;
mod slab;
mod standalone;
mod state;
mod storage;
mod text;
mod threads;

pub use blastoff_files::{Attribute, Cell, Number as FileNumber, file_of};
pub use context::{call, run};
pub use entry::{Symbol, symbols};
pub use error::{Error, ErrorKind, Result};
pub use exchange::{Input, Outcome};
pub use host::{CompressedView, DenseView, Host, Keeping, Labelling, Lent, Loaded, Naming, Repeats, View};
pub use memory::largest_stack;
pub use options::{Options, parse_size};
pub use settings::Force;
pub use storage::{Matrix, Tensor, Vector};
