//! Compiles the few C++ functions that MLIR's C API lacks, and lists the ops of MLIR's own dialects.

#[path = "op_names.rs"]
mod op_names;
#[path = "toolchain.rs"]
mod toolchain;

/// The headers that declare the ops which we read or write, under `mlir/` and without `Ops.h.inc`.
const HEADERS: &[&str] = &[
    "IR/Builtin",
    "Dialect/Arith/IR/Arith",
    "Dialect/Bufferization/IR/Bufferization",
    "Dialect/ControlFlow/IR/ControlFlow",
    "Dialect/Func/IR/Func",
    "Dialect/LLVMIR/LLVM",
    "Dialect/Linalg/IR/Linalg",
    "Dialect/Linalg/IR/LinalgStructured",
    "Dialect/Math/IR/Math",
    "Dialect/MemRef/IR/MemRef",
    "Dialect/SCF/IR/SCF",
    "Dialect/SparseTensor/IR/SparseTensor",
    "Dialect/Tensor/IR/Tensor",
    "Dialect/UB/IR/UB",
    "Dialect/Vector/IR/Vector",
];

fn main() {
    let include = toolchain::prefix().join("include/mlir");
    op_names::write(HEADERS.iter().map(|header| include.join(format!("{header}Ops.h.inc"))));
    println!("cargo:rerun-if-changed=shim.cpp");
    toolchain::compiler().file("shim.cpp").compile("blastoff_ir_shim");
}
