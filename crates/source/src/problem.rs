//! What a front end finds wrong.

use blastoff_ir::{Diagnostic, Severity};

use crate::{Sources, Span};

/// An error or a warning at a [`Span`]. [`Sources::diagnostic`] finds its lines and columns.
#[derive(Clone, Debug)]
pub struct Problem {
    severity: Severity,
    pub(crate) span: Span,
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

    /// Likewise for several, which are put in the order of the source.
    pub fn diagnostics(&self, mut problems: Vec<Problem>) -> Vec<Diagnostic> {
        problems.sort_by_key(|problem| problem.span);
        problems.into_iter().map(|problem| self.diagnostic(problem)).collect()
    }
}
