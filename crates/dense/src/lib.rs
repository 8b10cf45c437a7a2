//! Dense linear algebra on blocks of floats, by `faer`, whose kernels use the widest registers of the processor.
//!
//! No function here is generic, so the library is compiled once, however often the runtime is.

mod factorise;
mod product;

pub use factorise::{orthonormalise, solve};
pub use product::{Factor, Float};
