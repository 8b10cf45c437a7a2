//! Runs the `// RUN:` lines of a file, as LLVM's lit does.

use std::path::Path;
use std::{env, fs};

use libtest_mimic::Failed;

use crate::{command, filecheck, substitute, this_program};

pub(crate) fn test(file: &Path) -> Result<(), Failed> {
    let text = fs::read_to_string(file)?;
    let mut lines = text.lines().filter_map(|line| Some(line.split_once("// RUN:")?.1.trim())).peekable();
    if lines.peek().is_none() {
        return Err("the file has no `// RUN:` line".into());
    }
    let scratch = tempfile::tempdir()?;
    while let Some(line) = lines.next() {
        let mut line = line.to_owned();
        while let Some(start) = line.strip_suffix('\\') {
            line = format!("{start} {}", lines.next().unwrap_or_default());
        }
        let line = substitute(&line, file, scratch.path(), quote);
        let script = format!("{}\n{line}", functions());
        let done =
            command("bash").args(["-e", "-o", "pipefail", "-c", &script]).current_dir(&scratch).output()?;
        if !done.status.success() {
            return Err(format!("{line}\n{}\n{}", done.status, String::from_utf8_lossy(&done.stderr)).into());
        }
    }
    Ok(())
}

/// The shell's definitions of `FileCheck` and `not`.
fn functions() -> String {
    let built_in = |_| format!("{} {}", quote(this_program().display().to_string()), filecheck::FLAG);
    let filecheck = env::var("FILECHECK").map_or_else(built_in, quote);
    format!(r#"FileCheck() {{ command {filecheck} "$@"; }}; not() {{ "$@" && return 1; [ $? = 1 ]; }}"#)
}

fn quote(word: String) -> String {
    format!("'{}'", word.replace('\'', r"'\''"))
}
