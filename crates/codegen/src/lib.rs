//! From the loops level (`func`, `arith`, `math`, `scf`, `cf` and `memref`) to machine code, by Cranelift.
//! It knows the conventions of [`blastoff_abi`], and nothing of graphs.
//!
//! Each module uses only those before it: `tree` and `unit`, `read`, `target`, `records`, `emit`, `backend`, `link`, and
//! then `jit`, `object` and `listing`.
//!
//! [`Unit::read`] checks a module and copies it out of MLIR. A [`Jit`] then compiles each function when it is
//! first needed, and [`Unit::object`] compiles all that one function needs into an object file.
//!
//! ```
//! use blastoff_codegen::{Jit, Unit};
//! use blastoff_ir::{Context, Module};
//!
//! let text = "func.func @square(%x: i64) -> i64 { %y = arith.muli %x, %x : i64  return %y : i64 }";
//! let module = Module::parse(&Context::new(&[]), "square.mlir", text).unwrap();
//! let jit = Jit::new(Unit::read(&module, &|_| None, &|_, _| None)?)?;
//! let mut result = 0;
//! // SAFETY: the function takes one word and gives one.
//! unsafe { jit.function("square")?(&12, &mut result) };
//! assert_eq!(result, 144);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Two environment variables help to profile. With `BLASTOFF_PERF_MAP` set, the JIT names its code for
//! `perf` in `/tmp/perf-PID.map`. With `BLASTOFF_DUMP_CODE=DIR`, it writes each function that it compiles
//! there, as `NAME.clif`, `NAME.s` and `NAME.bin`.

mod backend;
mod emit;
mod jit;
mod latch;
mod libm;
mod link;
mod listing;
mod object;
mod pin;
mod prefetch;
mod read;
mod records;
mod target;
mod tree;
mod types;
mod unit;

pub use backend::Cpu;
pub use jit::Jit;
pub use object::Export;
pub use types::Scalar;
pub use unit::{Signature, Unit};

/// Why there is no machine code for a unit.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The unit does not define a function that was asked for.
    #[error("there is no function named `{0}`")]
    NoFunction(String),
    /// Cranelift does not support this machine, or could not compile a function or find memory for it.
    #[error("cannot generate machine code: {0}")]
    Backend(String),
}

impl Error {
    fn backend(cause: impl std::fmt::Display) -> Self {
        Self::Backend(cause.to_string())
    }
}
