//! Generates C++ from the ODS in `td/`, and compiles it with the shims that register the dialects.

use std::path::PathBuf;
use std::process::Command;

#[path = "../crates/ir/op_names.rs"]
mod op_names;
#[path = "../crates/ir/toolchain.rs"]
mod toolchain;

fn main() {
    println!("cargo:rerun-if-changed=td");
    println!("cargo:rerun-if-changed=shim");
    let (prefix, out) =
        (toolchain::prefix(), PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")));
    for (file, dialect) in [("GraphBLAS", "graphblas"), ("Blastoff", "blastoff")] {
        for part in ["dialect", "enum", "typedef", "op"] {
            for half in ["decls", "defs"] {
                let mut tblgen = Command::new(prefix.join("bin/mlir-tblgen"));
                tblgen.arg(format!("--gen-{part}-{half}")).arg(format!("--dialect={dialect}"));
                tblgen.arg(format!("--typedefs-dialect={dialect}")).arg(format!("td/{file}.td"));
                tblgen.arg("-Itd").arg("-I").arg(prefix.join("include"));
                tblgen.arg("-o").arg(out.join(format!("{dialect}-{part}-{half}.inc")));
                assert!(
                    tblgen.status().expect("mlir-tblgen runs").success(),
                    "mlir-tblgen refused td/{file}.td"
                );
            }
        }
    }
    op_names::write(["graphblas", "blastoff"].map(|dialect| out.join(format!("{dialect}-op-decls.inc"))));
    toolchain::compiler()
        .include(&out)
        .files(["shim/graphblas.cpp", "shim/blastoff.cpp"])
        .compile("blastoff_dialects");
}
