//! A safe layer over MLIR: handles to read and change IR, and builders that nest by closure.
//!
//! [`Op`], [`Block`], [`Value`] and their kin are `Copy` handles that borrow their [`Module`]. None can
//! dangle, because [`Module::erase`] only sets an op aside: memory is freed by methods that take
//! `&mut Module`, when no handle is left.
//!
//! ```
//! use blastoff_ir::{Context, Module};
//!
//! let module = Module::new(&Context::new(&[]));
//! let b = module.at_end(module.body(), module.unknown_location());
//! b.function("triangle", &[b.index_type()], |b, arguments| {
//!     let total = b.variable(b.index(0));
//!     b.for_range(b.index(0), arguments[0], |b, i| total.set(b, b.addi(total.get(b), i)));
//!     vec![total.get(b)]
//! });
//! assert!(module.verify().is_ok());
//! assert!(module.to_string().contains("scf.for"));
//! ```

mod attribute;
mod block;
mod builder;
mod context;
mod diagnostic;
mod ffi;
mod location;
mod module;
mod name;
mod op;
mod types;
mod value;

pub use attribute::Attribute;
pub use block::Block;
pub use builder::{Builder, Compare, Mapping, NewOp, Variable};
pub use context::Context;
pub use diagnostic::{Diagnostic, Severity};
pub use location::{Location, Span};
pub use module::{Module, Printing};
pub use name::OpName;
pub use op::Op;
pub use types::{Type, TypeKind};
pub use value::{Use, Value};

/// The names of the ops of MLIR's own dialects.
pub mod ops {
    use crate::OpName;

    include!(concat!(env!("OUT_DIR"), "/ops.rs"));
}
