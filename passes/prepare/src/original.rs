//! All that is here only for the files and the command lines of mlir-graphblas, the original dialect.
//!
//! Its files are [upgraded](upgrade()) to today's syntax, and get the [`random`] functions that its runtime had. Three of
//! its passes keep to its vocabulary, and the names of its [`LOWERINGS`] stand for our pipeline.

mod dwim;
mod optimize;
pub(crate) mod random;
mod structuralize;
mod upgrade;

pub use dwim::dwim;
pub use optimize::optimize;
pub use structuralize::structuralize;
pub use upgrade::upgrade;

/// MLIR's steps from the original's lowering to code that runs. The pipeline does the work of them all.
pub const LOWERINGS: &[&str] = &[
    "arith-bufferize",
    "arith-expand",
    "convert-arith-to-llvm",
    "convert-cf-to-llvm",
    "convert-func-to-llvm",
    "convert-linalg-to-loops",
    "convert-linalg-to-parallel-loops",
    "convert-math-to-libm",
    "convert-math-to-llvm",
    "convert-memref-to-llvm",
    "convert-openmp-to-llvm",
    "convert-scf-to-cf",
    "convert-scf-to-openmp",
    "convert-scf-to-std",
    "convert-std-to-llvm",
    "convert-vector-to-llvm",
    "convert-vector-to-scf",
    "finalize-memref-to-llvm",
    "finalizing-bufferize",
    "func-bufferize",
    "linalg-bufferize",
    "lower-affine",
    "memref-expand",
    "one-shot-bufferize",
    "reconcile-unrealized-casts",
    "scf-bufferize",
    "sparse-compiler",
    "sparse-tensor-conversion",
    "sparsification",
    "sparsifier",
    "std-bufferize",
    "std-expand",
    "tensor-bufferize",
    "tensor-constant-bufferize",
];
