//! Compiles the shim.

#[path = "../../crates/ir/toolchain.rs"]
mod toolchain;

fn main() {
    println!("cargo:rerun-if-changed=shim.cpp");
    toolchain::compiler().file("shim.cpp").compile("blastoff_prepare_shim");
}
