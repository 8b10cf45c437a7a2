//! What went wrong, and where.

use std::io;
use std::path::Path;

/// A file that cannot be read or written. It prints as `roads.csv, line 7: cause`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
pub struct Error {
    /// The file as the program named it.
    pub file: String,
    /// The line at fault, from 1, unless the fault is the whole file's.
    pub line: Option<u64>,
    /// What is wrong, and what would mend it where that is known.
    pub cause: String,
}

/// An [`Error`] on its way to the caller that knows the file's name.
#[derive(Debug)]
pub(crate) struct Fault {
    line: Option<u64>,
    cause: String,
}

impl Fault {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into() }
    }

    pub(crate) fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into() }
    }

    pub(crate) fn in_file(self, file: String) -> Error {
        Error { file, line: self.line, cause: self.cause }
    }
}

/// What messages call a file that is read.
pub(crate) fn input_name(path: &Path) -> String {
    if path == "-" { "standard input".into() } else { path.display().to_string() }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        let text = error.to_string();
        Self::new(text.split(" (os error").next().unwrap_or_default())
    }
}

/// A piece of a file, made short and safe to show on a terminal.
pub(crate) fn quoted(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = String::from_utf8_lossy(text.trim_ascii());
    let mut shown = String::new();
    for character in text.chars().take(LONGEST) {
        match character.is_control() {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    let more = if text.chars().nth(LONGEST).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}
