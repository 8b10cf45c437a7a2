//! Between the compiler's terms and the editor's.
//!
//! The compiler has paths, bytes, and columns that count characters from 1. The editor has URIs, and columns that count
//! UTF-16 units from 0.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fs, io};

use blastoff_driver::{Source, Span};
use lsp_types::{Position, Range, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use tempfile::TempDir;

/// What is escaped in the path of a URI.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The text of a document, as a source whose imports are found beside its file.
pub(crate) fn document(uri: &Uri, text: &str) -> Source {
    // A source would drop a byte-order mark, which the editor counts as a column if it sends one.
    let text = text.strip_prefix('\u{feff}').map_or_else(|| text.to_owned(), |rest| format!(" {rest}"));
    match path_of(uri) {
        Some(path) => Source::new(path.display().to_string(), &text).at(&path),
        None => Source::new(uri.as_str(), &text),
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    let bytes: Vec<_> = percent_decode_str(uri.path().as_str()).collect();
    uri.as_str().starts_with("file:").then(|| OsStr::from_bytes(&bytes).into())
}

/// The URI of a file that exists.
pub(crate) fn uri_of(path: &Path) -> Option<Uri> {
    let path = path.canonicalize().ok()?;
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED)).parse().ok()
}

/// The byte at a position. One that is past the end of its line, or of the text, is at that end.
pub(crate) fn offset_of(source: &Source, position: Position) -> usize {
    let mut lines = source.text().split_inclusive('\n');
    let start: usize = lines.by_ref().take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let before = lines.next().unwrap_or_default().chars().take_while(|&character| {
        units += character.len_utf16();
        units <= position.character as usize && character != '\n'
    });
    start + before.map(char::len_utf8).sum::<usize>()
}

pub(crate) fn range_of_bytes(source: &Source, bytes: std::ops::Range<usize>) -> Range {
    let position = |offset| {
        let before = &source.text()[..offset];
        let on_line = before.rsplit('\n').next().unwrap_or_default();
        Position::new(before.matches('\n').count() as u32, on_line.encode_utf16().count() as u32)
    };
    Range::new(position(bytes.start), position(bytes.end))
}

pub(crate) fn range_of_span(source: &Source, span: &Span) -> Range {
    let position = |line: u32, column: u32| {
        let before =
            source.line(line as usize).unwrap_or_default().chars().take(column.saturating_sub(1) as usize);
        Position::new(line.saturating_sub(1), before.map(char::len_utf16).sum::<usize>() as u32)
    };
    let start = position(span.line, span.column);
    Range::new(start, position(span.end_line, span.end_column).max(start))
}

/// A temporary folder for the files of the built-in libraries, so that an editor can open them.
pub(crate) struct Library(TempDir);

impl Library {
    pub(crate) fn new() -> io::Result<Self> {
        TempDir::with_prefix_in("blastoff-library-", std::env::temp_dir().canonicalize()?).map(Self)
    }

    pub(crate) fn holds(&self, uri: &Uri) -> bool {
        path_of(uri).is_some_and(|path| path.starts_with(&self.0))
    }

    /// The URI of a read-only copy of a built-in file, which has a name such as `<graph/paths>`.
    pub(crate) fn copy_of(&self, source: &Source) -> Option<Uri> {
        let path = self.0.path().join(source.name().trim_matches(['<', '>']).replace('/', "-") + ".bl");
        if !path.exists() {
            fs::write(&path, source.text()).ok()?;
            fs::set_permissions(&path, std::os::unix::fs::PermissionsExt::from_mode(0o444)).ok()?;
        }
        uri_of(&path)
    }
}
