//! Runs the files under `tests/` through the built tools. To add a test, add a file.
//!
//! ```text
//! cargo build --release -p blastoff
//! cargo test --release -p blastoff-tests -- [PART OF A NAME]
//! ```
//!
//! # `tests/filecheck/PASS/*.{mlir,bl,plg}`
//!
//! Each `// RUN:` line is a `bash` command that must succeed; one that ends in `\` goes on in the next.
//! `%s` is the file, `%S` its folder, and `%t` a path for a scratch file. `FileCheck %s` compares its input
//! with the file's `// CHECK:` lines, and `not COMMAND` succeeds if the command ends with status 1.
//!
//! ```text
//! // RUN: blastoff-opt %s --cse | FileCheck %s
//! // RUN: blastoff-opt %s --split-input-file --verify-diagnostics
//! ```
//!
//! # `tests/run/TOPIC/*.{bl,mlir,plg}`
//!
//! Lines of `// -----` part a file into programs. Comments say what each must do:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `// prints: 1 2` | The next line of output. A `NAME.out` beside the file may hold all of it instead. |
//! | `// error: word word` | It ends with status 1, and a message that names this line and holds each word. |
//! | `// warning: word word` | It is warned about likewise. A program with neither must write no message. |
//! | `// args: %S/data/a.mtx %t.csv` | Its arguments, with `%S` and `%t` as above. |
//! | `// flags: --entry start` | Options for `blastoff-jit run`. |
//! | `// skip: O0 random` | Modes to leave out, for a program that is feasible only when optimised. |
//!
//! PLOG has only block comments, so it writes `/* ----- */` and `/* prints: 1 2 */`.
//!
//! Output must match exactly, except that floats may differ in the tenth digit. Each program runs in every
//! mode, and the runtime fails any run that leaves a tensor live.
//!
//! | Mode | The program is |
//! |---|---|
//! | `default` | verified after each pass |
//! | `O0` | not optimised |
//! | `forced` | run with 64-bit coordinates, in each direction and format, and on threads for even the smallest work |
//! | `random` | optimised by plans that are chosen by chance |
//! | `reparsed` | printed at each level, and run from that |
//! | `executable` | built by `blastoff-aot` |
//!
//! Folders called `lib` or `data` hold what tests import or read, and no tests.
//!
//! # Environment
//!
//! `BLASTOFF_TOOLS` names a folder of tools to test in place of those that cargo built. `FILECHECK` names
//! LLVM's `FileCheck`, to use in place of the built-in one.

mod filecheck;
mod lit;
mod run;

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use libtest_mimic::{Arguments, Trial};

/// Seconds after which a tool is taken to hang.
const PATIENCE: &str = "300";

fn main() -> ExitCode {
    if env::args().nth(1).as_deref() == Some(filecheck::FLAG) {
        return filecheck::main(env::args().skip(2));
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let name = |path: &Path| path.strip_prefix(root).unwrap_or(path).display().to_string();
    let mut trials = Vec::new();
    for path in programs(&root.join("filecheck")) {
        trials.push(Trial::test(name(&path), move || lit::test(&path)));
    }
    for path in programs(&root.join("run")) {
        for mode in run::MODES {
            let path = path.clone();
            trials.push(Trial::test(format!("{}:{}", name(&path), mode.name()), move || {
                run::test(&path, mode)
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// The test files under a folder, in order.
fn programs(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("the folder can be listed").path()).collect();
    paths.sort();
    let expand = |path: PathBuf| match path.extension().and_then(|extension| extension.to_str()) {
        Some("bl" | "mlir" | "plg") => vec![path],
        _ if path.is_dir() && !path.ends_with("lib") && !path.ends_with("data") => programs(&path),
        _ => Vec::new(),
    };
    paths.into_iter().flat_map(expand).collect()
}

fn this_program() -> PathBuf {
    env::current_exe().expect("the test knows its own path")
}

/// A command that finds the tools on its `PATH`, and is stopped if it hangs.
fn command(program: &str) -> Command {
    let built = || this_program().ancestors().nth(2).expect("tests are in the profile's `deps`").to_owned();
    let tools = env::var_os("BLASTOFF_TOOLS").map_or_else(built, PathBuf::from);
    assert!(
        tools.join("blastoff-jit").exists(),
        "{} has no tools: build the package `blastoff`",
        tools.display()
    );
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path =
        env::join_paths([tools].into_iter().chain(env::split_paths(&inherited))).expect("PATH is valid");
    let mut command = Command::new("timeout");
    command.args([PATIENCE, program]).env("PATH", path).stdin(Stdio::null());
    command
}

/// Replaces `%s`, `%S` and `%t`.
fn substitute(text: &str, file: &Path, scratch: &Path, quote: fn(String) -> String) -> String {
    let places = [("%s", file), ("%S", file.parent().unwrap_or(file)), ("%t", &scratch.join("scratch"))];
    places
        .iter()
        .fold(text.into(), |text, (mark, path)| text.replace(mark, &quote(path.display().to_string())))
}
