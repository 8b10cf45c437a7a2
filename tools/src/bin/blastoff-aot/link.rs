//! Joins object files and the runtime, by the system's C compiler.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Output};
use std::{env, fs, io};

use crate::Emit;

/// The runtime as a static library, which `build.rs` made.
const RUNTIME: &[u8] = include_bytes!(env!("BLASTOFF_EMBEDDED_RUNTIME"));

/// What the runtime and generated code need of the system. Newer C libraries include the last two.
const LIBRARIES: [&str; 3] = ["-lm", "-lpthread", "-ldl"];

/// The bytes of the linked file. A library offers `symbols`, and hides all others.
pub(crate) fn link(emit: Emit, objects: &[Vec<u8>], symbols: &[String]) -> Result<Vec<u8>, String> {
    let unwritable = |error: io::Error| format!("cannot write to '{}': {error}", env::temp_dir().display());
    let folder = tempfile::tempdir().map_err(unwritable)?;
    let save = |name: &str, bytes: &[u8]| {
        let path = folder.path().join(name);
        fs::write(&path, bytes).map(|()| path).map_err(unwritable)
    };

    let (mut command, output) = (tool("CC", "cc"), folder.path().join("linked"));
    command.arg("-o").arg(&output).arg("-Wl,--strip-debug");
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

    let program = command.get_program().display().to_string();
    let done = command.output().map_err(|error| {
        format!("cannot run the C compiler `{program}` to link: {error}\nhelp: install gcc or clang, or name one in CC")
    })?;
    check(&command, &done)?;
    if emit == Emit::Obj {
        hide_runtime(&output, symbols)?;
    }
    fs::read(&output).map_err(|error| format!("`{program}` made no file: {error}"))
}

/// Makes all of an object file but `symbols` private, so that a program can link several such files.
fn hide_runtime(object: &Path, symbols: &[String]) -> Result<(), String> {
    let mut command = tool("OBJCOPY", "objcopy");
    command.args(symbols.iter().map(|symbol| format!("--keep-global-symbol={symbol}")));
    // A linker keeps one group of each name, though every file now needs its own. The bitcode of Rust's standard
    // library is no longer valid once it is joined, and makes `ar` and `nm` fail where they have LLVM's plugin.
    command.args([".group", ".llvmbc", ".llvmcmd"].map(|section| format!("--remove-section={section}")));
    let done = command.arg(object).output().map_err(|error| {
        let program = command.get_program().display();
        format!("cannot run `{program}`: {error}\nhelp: install binutils, or name an objcopy in OBJCOPY")
    })?;
    check(&command, &done)
}

/// The command in `variable`, which as in a makefile may hold options too.
fn tool(variable: &str, default: &str) -> Command {
    let line = env::var(variable).unwrap_or_default();
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or(default));
    command.args(words);
    command
}

fn check(command: &Command, done: &Output) -> Result<(), String> {
    if done.status.success() {
        return Ok(());
    }
    let (program, said) = (command.get_program().display(), String::from_utf8_lossy(&done.stderr));
    Err(format!("`{program}` could not link the program ({})\n{}", done.status, said.trim_end()))
}
