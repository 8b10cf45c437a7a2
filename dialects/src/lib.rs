//! The `blastoff` and `graphblas` MLIR dialects: their ODS in `td/`, and typed views, builders and
//! verifiers here.

pub mod blastoff;
pub mod formula;
pub mod intrinsics;
pub mod operators;
pub mod ranks;
pub mod storage;
mod tensors;
pub mod types;
mod verify;

use blastoff_ir::Context;
use melior::dialect::DialectHandle;
use mlir_sys::MlirDialectHandle;

pub use self::tensors::BuildTensors;

unsafe extern "C" {
    safe fn mlirGetDialectHandle__blastoff__() -> MlirDialectHandle;
    safe fn mlirGetDialectHandle__graphblas__() -> MlirDialectHandle;
}

/// The names of the ops of both dialects, and of MLIR's own.
pub mod ops {
    use blastoff_ir::OpName;
    pub use blastoff_ir::ops::*;

    include!(concat!(env!("OUT_DIR"), "/ops.rs"));
}

/// A context that knows both dialects and those that they are written with.
pub fn context() -> Context {
    let ours = [mlirGetDialectHandle__blastoff__(), mlirGetDialectHandle__graphblas__()];
    // SAFETY: the shims made these handles with MLIR's own macro.
    let [blastoff, graphblas] = ours.map(|handle| unsafe { DialectHandle::from_raw(handle) });
    Context::new(&[blastoff, graphblas, DialectHandle::sparse_tensor()])
}
