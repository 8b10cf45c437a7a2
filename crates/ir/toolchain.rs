//! Finds MLIR for the build scripts that compile C++ against it.

use std::path::PathBuf;
use std::process::Command;

const MISSING: &str = "MLIR 22 was not found. On Debian, run `make deps`, or install libmlir-22-dev, \
    mlir-22-tools, llvm-22-dev, libclang-22-dev, libpolly-22-dev, libzstd-dev and zlib1g-dev. Elsewhere, put \
    the `bin` folder of MLIR 22 first on PATH, or set MLIR_SYS_220_PREFIX and TABLEGEN_220_PREFIX to its parent.";

/// The folder that holds MLIR's `bin`, `include` and `lib`.
pub(crate) fn prefix() -> PathBuf {
    println!("cargo:rerun-if-env-changed=MLIR_SYS_220_PREFIX");
    let from_path = || {
        let output = Command::new("llvm-config").arg("--prefix").output().ok()?;
        Some(String::from_utf8(output.stdout).ok()?.trim().into())
    };
    let found: Option<PathBuf> = std::env::var_os("MLIR_SYS_220_PREFIX").map(Into::into).or_else(from_path);
    found.filter(|prefix| prefix.join("include/mlir/IR/OpBase.td").exists()).unwrap_or_else(|| {
        eprintln!("{MISSING}");
        std::process::exit(1)
    })
}

/// A C++ compiler with the settings that MLIR's libraries were built with.
pub(crate) fn compiler() -> cc::Build {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").flag("-fno-exceptions").define("NDEBUG", None).warnings(false);
    // The linker may take this code's copies of MLIR's templates for MLIR's own, so they must be optimised.
    // A higher level would only take longer.
    build.opt_level(1).debug(false).flag("-isystem").flag(prefix().join("include"));
    build
}
