//! Compiles each document as it changes, for its errors, its warnings and the notes on its costly lines.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use blastoff_driver::{Diagnostic, Language, Options, Outline, Session, Severity, Source, Span};
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, PublishDiagnosticsParams, Uri};

use crate::positions::{range_of_bytes, range_of_span, uri_of};

/// A document's text and the editor's number for it, or nothing once it is closed.
pub(crate) type Version = Option<(Source, i32)>;

/// How long typing must pause before the text is compiled.
const PAUSE: Duration = Duration::from_millis(100);

/// The most errors and warnings that are sent for a document. A file of something else has one on every line.
const MOST_DIAGNOSTICS: usize = 200;

/// Checks the latest version of each document that changes, until the server ends.
pub(crate) fn check_each(changes: &Receiver<(Uri, Version)>, publish: impl Fn(PublishDiagnosticsParams)) {
    let mut unchecked = VecDeque::new();
    loop {
        match changes.recv_timeout(if unchecked.is_empty() { Duration::MAX } else { PAUSE }) {
            Ok((uri, version)) => {
                unchecked.retain(|(other, _)| *other != uri);
                unchecked.push_front((uri, version));
            }
            Err(RecvTimeoutError::Timeout) => {
                let Some((uri, version)) = unchecked.pop_front() else { continue };
                let diagnostics = version.iter().flat_map(|(source, _)| check(&uri, source)).collect();
                publish(PublishDiagnosticsParams::new(uri, diagnostics, version.map(|(_, number)| number)));
            }
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

fn check(uri: &Uri, source: &Source) -> Vec<lsp_types::Diagnostic> {
    let mut session = Session::new(Options::default());
    let costs = session.costs(source.clone(), Language::Blastoff).unwrap_or_default();
    let mut diagnostics = session.take_diagnostics();
    diagnostics.truncate(MOST_DIAGNOSTICS);
    let converted = session.guard(|_| {
        let report = Report { uri, source, outline: Outline::of(source.clone()) };
        Ok(diagnostics.iter().chain(&costs).map(|diagnostic| report.convert(diagnostic)).collect())
    });
    converted.unwrap_or_default()
}

/// Puts the compiler's diagnostics in the terms of one document.
struct Report<'a> {
    uri: &'a Uri,
    source: &'a Source,
    outline: Outline,
}

impl Report<'_> {
    fn convert(&self, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
        let mut message = diagnostic.message.clone();
        let mut related = Vec::new();
        let range = match diagnostic.span.as_deref() {
            Some(span) if span.file == self.source.name() => range_of_span(self.source, span),
            Some(span) => {
                related.extend(self.related(diagnostic));
                message = format!("{span}: {message}");
                range_of_bytes(self.source, self.outline.import_of(Path::new(&span.file)).unwrap_or_default())
            }
            None => lsp_types::Range::default(),
        };
        message.extend(diagnostic.hint.iter().map(|hint| format!("\nhelp: {hint}")));
        for note in &diagnostic.notes {
            match self.related(note) {
                Some(place) => related.push(place),
                None => message += &format!("\nnote: {}", note.message),
            }
        }
        let severity = match diagnostic.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
            Severity::Remark => DiagnosticSeverity::HINT,
        };
        lsp_types::Diagnostic {
            range,
            severity: Some(severity),
            source: Some("blastoff".into()),
            message,
            related_information: Some(related),
            ..lsp_types::Diagnostic::default()
        }
    }

    /// A diagnostic as a link, if its place is in a file.
    fn related(&self, diagnostic: &Diagnostic) -> Option<DiagnosticRelatedInformation> {
        let location = self.location(diagnostic.span.as_deref()?)?;
        Some(DiagnosticRelatedInformation { location, message: diagnostic.message.clone() })
    }

    fn location(&self, span: &Span) -> Option<Location> {
        if span.file == self.source.name() {
            return Some(Location::new(self.uri.clone(), range_of_span(self.source, span)));
        }
        let path = Path::new(&span.file);
        Some(Location::new(uri_of(path)?, range_of_span(&Source::open(path).ok()?, span)))
    }
}
