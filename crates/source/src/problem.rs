//! What a front end finds wrong, and words for saying it.

use blastoff_ir::{Diagnostic, Severity};

use crate::{Sources, Span};

/// An error or a warning at a [`Span`]. [`Sources::diagnostic`] finds its lines and columns.
#[derive(Clone, Debug)]
pub struct Problem {
    /// How much it matters.
    pub severity: Severity,
    /// What to mark.
    pub span: Span,
    message: String,
    help: Option<String>,
    notes: Vec<(Span, String)>,
}

impl Problem {
    /// A reason to refuse the program.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, span, message: message.into(), help: None, notes: Vec::new() }
    }

    /// Something valid, but almost surely wrong.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Says what to do about it.
    #[must_use]
    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Says what to do about it, if there is something to say.
    #[must_use]
    pub fn maybe_help(self, help: Option<impl Into<String>>) -> Self {
        help.into_iter().fold(self, Self::help)
    }

    /// Likewise, unless it has been said already.
    #[must_use]
    pub fn or_help(self, help: Option<impl Into<String>>) -> Self {
        if self.help.is_some() { self } else { self.maybe_help(help) }
    }

    /// Marks another place that bears on it.
    #[must_use]
    pub fn note(mut self, span: Span, message: impl Into<String>) -> Self {
        self.notes.push((span, message.into()));
        self
    }
}

impl Sources {
    /// A problem in the form that passes and tools share.
    pub fn diagnostic(&self, problem: Problem) -> Diagnostic {
        let at = |severity, span, message| Diagnostic::new(severity, Some(self.resolve(span)), message);
        let notes = problem.notes.into_iter().map(|(span, note)| at(Severity::Note, span, note)).collect();
        Diagnostic { hint: problem.help, notes, ..at(problem.severity, problem.span, problem.message) }
    }
}

/// The candidate that `word` is most likely a slip for, if any is near enough.
///
/// ```
/// assert_eq!(blastoff_source::closest("zeros", ["One", "Zero"]), Some("Zero"));
/// assert_eq!(blastoff_source::closest("y", ["x"]), None);
/// ```
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let (lower, tolerance) = (word.to_lowercase(), word.len() / 3);
    let near = candidates.into_iter().filter(|&it| it != word && it.len().abs_diff(word.len()) <= tolerance);
    let scored = near
        .filter(|it| it.len() <= LONGEST)
        .map(|it| (strsim::osa_distance(&lower, &it.to_lowercase()), it));
    scored.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, candidate)| candidate)
}

/// A number with its noun: `1 entry`, `2 entries`.
pub fn count(number: usize, one: &str, several: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { several })
}

/// Why a file could not be read or written, without the system's number for it.
pub fn cause(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}
