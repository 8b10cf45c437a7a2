//! Messages about a place in the source. They own their text, so they outlive the IR.

use std::fmt;

use melior::diagnostic::DiagnosticSeverity;

use crate::{Location, Span};

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The program is refused.
    Error,
    /// The program is valid, but almost surely wrong.
    Warning,
    /// More about another diagnostic, or something that is good to know.
    Note,
    /// What a pass did.
    Remark,
}

/// A message about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// Where, if that is known.
    pub span: Option<Box<Span>>,
    /// What is the matter.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// Other places that bear on it.
    pub notes: Vec<Diagnostic>,
}

impl Diagnostic {
    /// A diagnostic with no hint and no notes.
    pub fn new(severity: Severity, span: Option<Span>, message: impl Into<String>) -> Self {
        Self { severity, span: span.map(Box::new), message: message.into(), hint: None, notes: Vec::new() }
    }

    /// An error at a location of the IR.
    pub fn error(location: Location<'_>, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, location.span(), message)
    }

    /// Adds a hint.
    #[must_use]
    pub fn with_hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    pub(crate) fn from_mlir(diagnostic: &melior::diagnostic::Diagnostic<'_>) -> Self {
        let severity = match diagnostic.severity() {
            DiagnosticSeverity::Error => Severity::Error,
            DiagnosticSeverity::Warning => Severity::Warning,
            DiagnosticSeverity::Note => Severity::Note,
            DiagnosticSeverity::Remark => Severity::Remark,
        };
        let span = Location::wrap(diagnostic.location().to_raw()).span();
        let notes = (0..diagnostic.note_count()).filter_map(|i| diagnostic.note(i).ok());
        let notes = notes.map(|note| Self::from_mlir(&note)).collect();
        Self { notes, ..Self::new(severity, span, diagnostic.to_string()) }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
            Self::Remark => "remark",
        })
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(span) = &self.span {
            write!(f, "{span}: ")?;
        }
        write!(f, "{}: {}", self.severity, self.message)
    }
}

impl std::error::Error for Diagnostic {}
