//! Compiles the few C++ functions that MLIR's C API lacks.

#[path = "toolchain.rs"]
mod toolchain;

fn main() {
    println!("cargo:rerun-if-changed=shim.cpp");
    toolchain::compiler().file("shim.cpp").compile("blastoff_ir_shim");
}
