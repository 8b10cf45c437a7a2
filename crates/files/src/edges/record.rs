//! Splitting an edge list into rows and fields: separators, quotes and comments.
//!
//! Unlike a CSV library this also takes runs of blanks as a separator, and tells a comment (`#` or `%` at the start
//! of a line) from a quoted name that starts the same way.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter};

use crate::error::quoted;
use crate::scan::Scanner;
use crate::text::to_utf8;

/// A field without its quotes and the blanks around it, in UTF-8.
pub(super) type Field<'a> = Cow<'a, [u8]>;

/// What parts the fields of a row.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// This byte, so that a field may be empty or hold spaces.
    Byte(u8),
}

/// Whether a line holds no row.
fn is_comment_or_blank(line: &[u8]) -> bool {
    matches!(trim(line), [] | [b'#' | b'%', ..] | [b'/', b'/', b' ', ..])
}

/// Whether a line can be passed over before the separator is known.
pub(crate) fn is_preamble(line: &[u8]) -> bool {
    is_comment_or_blank(line) && !is_hashtags(line)
}

/// Whether a comment starts like `#rust,#go`.
fn is_hashtags(line: &[u8]) -> bool {
    let mut words = line.split(|byte| b" \t,;|".contains(byte)).filter(|word| !word.is_empty());
    (0..2).all(|_| matches!(words.next(), Some([b'#', first, ..]) if starts_word(*first)))
}

fn starts_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

impl Separator {
    /// Whether a comment may as well be a row whose first name starts with the mark, as `#N/A,Bob` may.
    pub(super) fn may_be_row(self, comment: &[u8]) -> bool {
        let [b'#' | b'%', first, rest @ ..] = comment else { return false };
        is_hashtags(comment)
            || (starts_word(*first) && matches!(self, Self::Byte(byte) if rest.contains(&byte)))
    }

    /// Passes one separator in the fast way.
    #[inline(always)]
    pub(super) fn scan(self, scanner: &mut Scanner) -> Option<()> {
        match self {
            Self::Blanks => scanner.blanks(),
            Self::Byte(byte) => scanner.byte(byte).map(|()| scanner.byte(b' ').unwrap_or(())),
        }
    }

    #[inline]
    pub(super) fn ends_field(self, byte: u8) -> bool {
        match self {
            Self::Blanks => byte == b' ' || byte == b'\t' || byte == b'\n',
            Self::Byte(separator) => byte == separator || byte == b'\n',
        }
    }

    /// Moves past the next row and gives the count of its lines. Its `fields` go as far as the last that is not
    /// empty, so a comment or an empty row has none.
    pub(super) fn split<'a>(
        self,
        text: &mut &'a [u8],
        fields: &mut Vec<Field<'a>>,
    ) -> Result<u64, Malformed> {
        fields.clear();
        let mut scanner = Scanner { rest: text };
        if !text.first().is_some_and(u8::is_ascii_alphanumeric) && is_comment_or_blank(scanner.line()) {
            *text = scanner.rest;
            return Ok(1);
        }
        let (mut rest, mut lines) = (*text, 1);
        loop {
            rest = self.skip_padding(rest);
            if self == Self::Blanks && fields.len() >= 2 && matches!(rest, [b'#' | b'%', ..]) {
                rest = &rest[memchr(b'\n', rest).unwrap_or(rest.len())..];
            }
            let field = if let Some(inside) = rest.strip_prefix(b"\"") {
                let (field, after) = unquote(inside).ok_or(Malformed::OpenQuote)?;
                lines += memchr_iter(b'\n', &field).count() as u64;
                rest = if self == Self::Blanks && !after.starts_with(b"\r") {
                    after
                } else {
                    self.skip_padding(after)
                };
                if rest.first().is_some_and(|&byte| !self.ends_field(byte)) {
                    return Err(Malformed::AfterQuote(quoted(Scanner { rest }.line())));
                }
                field
            } else {
                let field;
                (field, rest) =
                    rest.split_at(rest.iter().position(|&byte| self.ends_field(byte)).unwrap_or(rest.len()));
                field.into()
            };
            fields.push(match to_utf8(field) {
                Cow::Borrowed(field) => trim(field).into(),
                Cow::Owned(field) => trim(&field).to_vec().into(),
            });
            let (end, after) = rest.split_first().unwrap_or((&b'\n', rest));
            rest = after;
            if *end == b'\n' {
                break;
            }
        }
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        *text = rest;
        Ok(lines)
    }

    /// The length of the longest prefix of whole lines that does not end within quotes.
    pub(super) fn whole_rows(self, text: &[u8]) -> usize {
        let (mut rest, mut fields) = (text, Vec::new());
        // Only a line with an odd count of quotes can leave one open.
        while let Some(quote) = memchr(b'"', rest) {
            let start = memchr::memrchr(b'\n', &rest[..quote]).map_or(0, |end| end + 1);
            rest = &rest[start..];
            let mut scanner = Scanner { rest };
            if scanner.line().iter().filter(|&&byte| byte == b'"').count() % 2 == 0 {
                rest = scanner.rest;
                continue;
            }
            match self.split(&mut rest, &mut fields) {
                Ok(_) => {}
                Err(Malformed::OpenQuote) => return text.len() - rest.len(),
                Err(Malformed::AfterQuote(_)) => break,
            }
        }
        text.len()
    }

    fn skip_padding(self, text: &[u8]) -> &[u8] {
        let is_padding = |byte: &&u8| matches!(byte, b' ' | b'\t' | b'\r') && self != Self::Byte(**byte);
        &text[text.iter().take_while(is_padding).count()..]
    }
}

/// A row whose quotes make no sense.
#[derive(Debug, thiserror::Error)]
pub(super) enum Malformed {
    #[error("a quote that opens here is never closed")]
    OpenQuote,
    #[error("a closing quote is followed by {0}; write a quote within quotes twice")]
    AfterQuote(String),
}

/// The text up to the closing quote, with doubled quotes made single, and what follows.
fn unquote(text: &[u8]) -> Option<(Field<'_>, &[u8])> {
    let end = memchr(b'"', text)?;
    let (mut field, mut rest) = (Cow::from(&text[..end]), &text[end + 1..]);
    while rest.starts_with(b"\"") {
        let end = 1 + memchr(b'"', &rest[1..])?;
        field.to_mut().extend_from_slice(&rest[..end]);
        rest = &rest[end + 1..];
    }
    Some((field, rest))
}

/// Takes off blanks, with the invisible ones that come of pasting and of joining files.
fn trim(text: &[u8]) -> &[u8] {
    let text = text.trim_ascii();
    if text.first().is_none_or(u8::is_ascii) && text.last().is_none_or(u8::is_ascii) {
        return text;
    }
    let is_blank =
        |character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}');
    str::from_utf8(text).map_or(text, |text| text.trim_matches(is_blank).as_bytes())
}
