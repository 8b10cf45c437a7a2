//! Builds the runtime as a static library, which `blastoff-aot` carries and links into what it builds.
//!
//! Stable cargo cannot depend on such an artifact, so this runs a second cargo. `BLASTOFF_RUNTIME_ARCHIVE` may
//! name a library to carry instead, which must have been built from the same sources, by
//!
//! ```text
//! cargo rustc -p blastoff-runtime --crate-type staticlib --profile embedded
//! ```

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// What the library is made from, in the workspace.
const SOURCES: [&str; 6] =
    ["Cargo.toml", "Cargo.lock", "crates/abi", "crates/dense", "crates/files", "crates/runtime"];

fn main() {
    println!("cargo::rerun-if-env-changed=BLASTOFF_RUNTIME_ARCHIVE");
    println!("cargo::rerun-if-env-changed=CLIPPY_ARGS");
    let out = PathBuf::from(variable("OUT_DIR"));
    let archive = if let Some(given) = env::var_os("BLASTOFF_RUNTIME_ARCHIVE") {
        given.into()
    } else if env::var_os("CLIPPY_ARGS").is_some() {
        // Clippy makes no tool, so it need not wait for the library.
        fs::write(out.join("empty.a"), "!<arch>\n").expect("the build folder is writable");
        out.join("empty.a")
    } else {
        build(&out)
    };
    println!("cargo::rustc-env=BLASTOFF_EMBEDDED_RUNTIME={}", archive.display());
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

fn build(out: &Path) -> PathBuf {
    let (workspace, target) = (Path::new(&variable("CARGO_MANIFEST_DIR")).join(".."), variable("TARGET"));
    for source in SOURCES {
        println!("cargo::rerun-if-changed={}", workspace.join(source).display());
    }
    // Tools that are not optimised can do with such a runtime, which is built in a fraction of the time.
    let profile = if variable("OPT_LEVEL") == "0" { "daily" } else { "embedded" };
    let status = Command::new(variable("CARGO"))
        .args(["rustc", "--locked", "-p", "blastoff-runtime", "--crate-type", "staticlib"])
        .args(["--profile", profile, "--target", &target])
        .current_dir(workspace)
        // The first cargo holds the lock on its own folders.
        .env("CARGO_TARGET_DIR", out)
        .env("CARGO_BUILD_BUILD_DIR", out)
        // Executables must run on other processors than the one for which the tools may be tuned.
        .env("CARGO_ENCODED_RUSTFLAGS", "")
        .status();
    assert!(status.expect("cargo runs").success(), "the runtime could not be built as a static library");
    out.join(target).join(profile).join("libblastoff_runtime.a")
}
