//! Shows a diagnostic with the line that it is about.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use blastoff_ir::{Diagnostic, Severity, Span};

use crate::Sources;

/// Whether rendered text may hold a terminal's colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Only text.
    Plain,
    /// With ANSI escapes.
    Coloured,
}

impl Sources {
    /// The message, its place marked in the source line, its hint and its notes. No newline ends it.
    pub fn render(&self, diagnostic: &Diagnostic, style: Style) -> String {
        let groups: Vec<_> =
            [diagnostic].into_iter().chain(&diagnostic.notes).map(|it| self.group(it)).collect();
        match style {
            Style::Plain => Renderer::plain().render(&groups),
            Style::Coloured => Renderer::styled().render(&groups),
        }
    }

    fn group<'a>(&'a self, diagnostic: &'a Diagnostic) -> Group<'a> {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
            Severity::Remark => Level::INFO.with_name("remark"),
        };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message));
        if let Some(span) = &diagnostic.span {
            let (file, line) = (span.file.as_str(), span.line as usize);
            group = match self.line(file, line) {
                Some(text) => {
                    let mark = AnnotationKind::Primary.span(marked_bytes(text, span));
                    group.element(Snippet::source(text).path(file).line_start(line).annotation(mark))
                }
                None => group.element(Origin::path(file).line(line).char_column(span.column as usize)),
            };
        }
        group.elements(diagnostic.hint.iter().map(|hint| Level::HELP.message(hint)))
    }
}

/// The part of its first line that a span covers.
fn marked_bytes(line: &str, span: &Span) -> std::ops::Range<usize> {
    let offset = |column: u32| {
        line.char_indices().nth(column.saturating_sub(1) as usize).map_or(line.len(), |(at, _)| at)
    };
    let end = if span.end_line > span.line { line.len() } else { offset(span.end_column.max(span.column)) };
    offset(span.column)..end
}
