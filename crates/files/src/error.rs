//! What went wrong, where, and for a doubt the ways to settle it.

use std::{fmt, io};

use serde::{Deserialize, Serialize};

/// A file that cannot be read or written. It prints as `roads.csv, line 7: cause`, and a line for each reading.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    /// The file as the program named it.
    pub file: String,
    /// The line at fault, from 1, unless the fault is the whole file's.
    pub line: Option<u64>,
    /// What is wrong or in doubt.
    pub cause: String,
    /// Each way in which the file could be meant, with the quoted path that declares it so.
    pub readings: Vec<(String, String)>,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line.iter().try_for_each(|line| write!(f, ", line {line}"))?;
        write!(f, ": {}", self.cause)?;
        self.readings.iter().try_for_each(|(case, path)| write!(f, "\n{case}: {path}"))
    }
}

impl std::error::Error for Error {}

/// An [`Error`] on its way to the caller that knows the path.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Fault {
    pub(crate) line: Option<u64>,
    pub(crate) cause: String,
    /// Each way in which the file could be meant, with the `key=value` pairs that declare it so.
    pub(crate) answers: Vec<(String, String)>,
}

impl Fault {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into(), answers: Vec::new() }
    }

    pub(crate) fn at(line: u64, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// Adds a way to settle a doubt, as in `.answer("if it is a header", "header=yes")`.
    pub(crate) fn answer(mut self, case: impl Into<String>, pairs: impl Into<String>) -> Self {
        self.answers.push((case.into(), pairs.into()));
        self
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        let text = error.to_string();
        Self::new(text.split(" (os error").next().unwrap_or_default())
    }
}

/// A piece of a file, made short and safe to show on a terminal.
pub(crate) fn quoted(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 60;
    let text = String::from_utf8_lossy(text.as_ref().trim_ascii());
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
