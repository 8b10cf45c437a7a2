//! Compiles the few lines of C that call `setjmp`, which Rust cannot do.

fn main() {
    println!("cargo::rerun-if-changed=src/guard.c");
    cc::Build::new().file("src/guard.c").compile("blastoff_guard");
}
