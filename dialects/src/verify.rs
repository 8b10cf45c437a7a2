//! The verifiers of both dialects, which the C++ generated from ODS calls.
//!
//! ODS has checked an op's counts of operands, results and regions and its attributes by then, but not yet
//! the ops within its regions.

mod formulas;
mod named;
mod ranks;
mod routines;
mod shape;
mod state;
mod storage;

use std::ffi::CString;
use std::panic::catch_unwind;

use blastoff_ir::Op;
use mlir_sys::MlirOperation;

/// What is wrong with an op, worded to follow "'name' op".
pub(crate) type Verdict = Result<(), String>;

/// Fails with a formatted message unless a condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        if $condition { Ok(()) } else { Err(format!($($message)+)) }
    };
}
pub(crate) use require;

/// One verifier for each family of ops. Each accepts the ops that are not its own.
const VERIFIERS: &[fn(Op<'_>) -> Verdict] = &[
    crate::blastoff::verify,
    formulas::verify,
    named::verify,
    ranks::verify,
    routines::verify,
    state::verify,
    storage::verify,
];

#[unsafe(no_mangle)]
extern "C" fn blastoffVerify(raw: MlirOperation) -> bool {
    let verdict = catch_unwind(|| {
        // SAFETY: MLIR keeps an op alive while it verifies it.
        let op = unsafe { Op::from_raw(raw) };
        VERIFIERS
            .iter()
            .try_for_each(|verify| verify(op))
            .map_err(|fault| format!("'{}' op {fault}", op.name()))
    });
    let Err(fault) = verdict.unwrap_or_else(|_| Err("this op is malformed".to_owned())) else { return true };
    let message = CString::new(fault.replace('\0', "\\0")).unwrap_or_default();
    // SAFETY: the op is live, and the message ends in a zero byte.
    unsafe { mlir_sys::mlirEmitError(mlir_sys::mlirOperationGetLocation(raw), message.as_ptr()) };
    false
}
