//! The errors that end a run, and how they are shown.

use std::any::Any;
use std::fmt;

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use blastoff_abi::Site;

/// The result of anything that the runtime does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a run ended, for callers that treat some reasons apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A mistake in the program or in its input.
    Program,
    /// A result did not fit in the memory that is allowed.
    OutOfMemory,
    /// The interrupt flag was set.
    Interrupted,
    /// Nobody reads the output any more.
    OutputClosed,
    /// A fault of the compiler or of the runtime.
    Internal,
}

/// An error, with the place in the source that caused it. `Display` shows the line with that place marked.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    hint: Option<String>,
    place: Option<Place>,
    /// The [`Site::advice`] of a result that was too large.
    advice: String,
}

#[derive(Clone, Debug)]
struct Place {
    file: String,
    source_line: String,
    line: usize,
    column: usize,
    width: usize,
}

impl Error {
    /// A mistake in the program or in its input.
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self::of_kind(ErrorKind::Program, message)
    }

    /// A broken invariant, which no program should be able to cause.
    #[cold]
    pub fn internal(message: impl fmt::Display) -> Self {
        Self::of_kind(ErrorKind::Internal, format!("internal error: {message}"))
    }

    #[cold]
    pub(crate) fn of_kind(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            hint: None,
            place: None,
            advice: String::new(),
        }))
    }

    #[cold]
    pub(crate) fn from_panic(payload: Box<dyn Any + Send>) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        Self::internal(text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("the runtime panicked"))
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Blames a site, unless a deeper one is blamed already.
    #[cold]
    pub(crate) fn at(mut self, site: &Site) -> Self {
        if self.0.place.is_none() && !site.file().is_empty() {
            self.0.place = Some(Place {
                file: site.file().to_owned(),
                source_line: site.source_line().to_owned(),
                line: site.line(),
                column: site.column(),
                width: site.width(),
            });
            if self.0.kind == ErrorKind::OutOfMemory {
                site.advice().clone_into(&mut self.0.advice);
            }
        }
        self
    }

    /// Why the run ended.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The error as it is shown to a user, with colours for a terminal if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let Details { message, hint, place, advice, .. } = &*self.0;
        let mut group = annotate_snippets::Group::with_title(Level::ERROR.primary_title(message));
        match place {
            Some(place) if !place.source_line.is_empty() => {
                let snippet = Snippet::source(&place.source_line).path(&place.file).line_start(place.line);
                group = group.element(snippet.annotation(AnnotationKind::Primary.span(place.span())));
            }
            Some(place) => {
                group = group.element(Origin::path(&place.file).line(place.line).char_column(place.column));
            }
            None => {}
        }
        if let Some(hint) = hint {
            group = group.element(Level::HELP.message(hint));
        }
        group = group.elements(
            [Level::NOTE, Level::HELP].into_iter().zip(advice.lines()).map(|(level, it)| level.message(it)),
        );
        if styled { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl Place {
    /// The bytes of the line that are marked.
    fn span(&self) -> std::ops::Range<usize> {
        let offset = |characters: usize| {
            self.source_line.char_indices().nth(characters).map_or(self.source_line.len(), |(at, _)| at)
        };
        let first = self.column.saturating_sub(1);
        offset(first)..offset(first + self.width.max(1))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Error {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_the_place_in_characters() {
        let mut error = Error::new("index 3 is out of bounds").with_hint("indices start at 0");
        let source_line = "s = 'é'; x = v[i];".to_owned();
        error.0.place = Some(Place { file: "a.bl".into(), source_line, line: 7, column: 14, width: 4 });
        let text = error.to_string();
        assert!(text.starts_with("error: index 3 is out of bounds\n --> a.bl:7:14\n"), "{text}");
        assert!(text.contains("7 | s = 'é'; x = v[i];\n  |              ^^^^\n"), "{text}");
        assert!(text.ends_with("help: indices start at 0"), "{text}");
    }
}
