//! Joins object files and the runtime, by the system's C compiler.

use std::ffi::OsString;
use std::process::Command;
use std::{env, fs, io};

use crate::Emit;

/// The runtime as a static library, which `build.rs` made.
const RUNTIME: &[u8] = include_bytes!(env!("BLASTOFF_EMBEDDED_RUNTIME"));

/// What the runtime and generated code need of the system. Newer C libraries include the last two.
const LIBRARIES: [&str; 3] = ["-lm", "-lpthread", "-ldl"];

/// The bytes of the linked file. A shared library offers `symbols`, and hides all others.
pub(crate) fn link(emit: Emit, objects: &[Vec<u8>], symbols: &[String]) -> Result<Vec<u8>, String> {
    let unwritable = |error: io::Error| format!("cannot write to '{}': {error}", env::temp_dir().display());
    let folder = tempfile::tempdir().map_err(unwritable)?;
    let save = |name: &str, bytes: &[u8]| {
        let path = folder.path().join(name);
        fs::write(&path, bytes).map(|()| path).map_err(unwritable)
    };

    // As in a makefile, `CC` may hold options too.
    let compiler = env::var("CC").unwrap_or_default();
    let mut words = compiler.split_whitespace();
    let program = words.next().unwrap_or("cc");
    let (mut command, output) = (Command::new(program), folder.path().join("linked"));
    command.args(words).arg("-o").arg(&output).arg("-Wl,--strip-debug");
    for (number, object) in objects.iter().enumerate() {
        command.arg(save(&format!("program{number}.o"), object)?);
    }
    command.arg(save("runtime.a", RUNTIME)?);
    if emit == Emit::Shared {
        let offered: String = symbols.iter().map(|symbol| format!("{symbol}; ")).collect();
        let mut script = OsString::from("--version-script=");
        script.push(save("symbols", format!("{{ global: {offered}local: *; }};\n").as_bytes())?);
        // The runtime's threads outlive a call, so its code must never be unloaded.
        command.args(["-shared", "-Wl,-z,nodelete", "-Xlinker"]).arg(script);
    }
    match emit {
        Emit::Obj => command.args(["-r", "-nostdlib"]),
        Emit::Exe | Emit::Shared => command.arg("-Wl,--gc-sections").args(LIBRARIES),
    };

    let done = command.output().map_err(|error| {
        format!("cannot run the C compiler `{program}` to link: {error}\nhelp: install gcc or clang, or name one in CC")
    })?;
    if !done.status.success() {
        let said = String::from_utf8_lossy(&done.stderr);
        return Err(format!("`{program}` could not link the program ({})\n{}", done.status, said.trim_end()));
    }
    fs::read(&output).map_err(|error| format!("`{program}` made no file: {error}"))
}
