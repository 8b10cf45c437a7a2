//! Splitting text into rows and fields. Quotes are `csv-core`'s business; comments, padding and runs of blanks are ours.

use std::ops::Range;

use csv_core::{ReadFieldResult, ReaderBuilder, Terminator};
use memchr::{memchr, memchr_iter, memrchr};

use crate::error::quoted;
use crate::path::OrNone;
use crate::scan::Scanner;

/// What parts the fields of a row.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// This byte, so that a field may be empty or hold spaces.
    Byte(u8),
}

impl Separator {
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
}

/// The marks that start a comment.
#[derive(Clone)]
pub(super) struct Comments(Vec<String>);

impl Comments {
    pub(super) const NONE: Self = Self(Vec::new());

    pub(super) fn new(declared: Option<&OrNone<String>>) -> Self {
        match declared {
            None => Self(["#", "%", "// "].map(String::from).into()),
            Some(OrNone::Is(mark)) => Self(vec![mark.clone()]),
            Some(OrNone::None) => Self::NONE,
        }
    }

    /// The mark with which some text starts, if it does.
    pub(super) fn mark_of(&self, text: &[u8]) -> Option<&str> {
        self.marks().find(|mark| text.starts_with(mark.as_bytes()))
    }

    pub(super) fn marks(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

/// The fields of one row, without their quotes and the blanks around them.
#[derive(Default)]
pub(super) struct Record {
    text: Vec<u8>,
    fields: Vec<Range<usize>>,
}

impl Record {
    pub(super) fn len(&self) -> usize {
        self.fields.len()
    }

    /// How many fields there are up to the last that is not empty.
    pub(super) fn filled(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }

    /// A field, which past the last is empty.
    pub(super) fn get(&self, column: usize) -> &[u8] {
        self.fields.get(column).map_or(&[], |field| &self.text[field.clone()])
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len()).map(|column| self.get(column))
    }

    /// Makes a field of `text[range]`.
    fn add(&mut self, range: Range<usize>) {
        let field = trim(&self.text[range.clone()]);
        let start =
            if field.is_empty() { range.start } else { field.as_ptr().addr() - self.text.as_ptr().addr() };
        self.fields.push(start..start + field.len());
    }
}

/// What a stretch of lines held.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Held {
    Comment,
    /// A row, perhaps of empty fields, over so many lines.
    Row(u64),
}

/// A row whose quotes make no sense.
#[derive(Debug, thiserror::Error)]
pub(super) enum Malformed {
    #[error("a quote that opens here is never closed")]
    OpenQuote,
    #[error("the quotes in {0} do not pair up; write a quote within quotes twice")]
    StrayQuote(String),
}

/// Splits rows, one at a time.
pub(super) struct Splitter {
    separator: Separator,
    comments: Comments,
    csv: csv_core::Reader,
}

impl Splitter {
    pub(super) fn new(separator: Separator, comments: Comments) -> Self {
        let delimiter = if let Separator::Byte(byte) = separator { byte } else { b' ' };
        let csv = ReaderBuilder::new().delimiter(delimiter).terminator(Terminator::Any(b'\n')).build();
        Self { separator, comments, csv }
    }

    /// Moves past the next row or comment of `text`, all of whose lines end in `\n`.
    pub(super) fn split(&mut self, text: &mut &[u8], record: &mut Record) -> Result<Held, Malformed> {
        record.fields.clear();
        let mut scanner = Scanner { rest: text };
        let first_line = scanner.line();
        if self.comments.mark_of(trim(first_line)).is_some() {
            *text = scanner.rest;
            return Ok(Held::Comment);
        }
        let (mut rest, mut written) = (*text, 0);
        loop {
            rest = self.skip_padding(rest);
            let line = Scanner { rest }.line();
            let is_trailing_comment = || {
                self.separator == Separator::Blanks
                    && record.len() >= 2
                    && self.comments.mark_of(line).is_some()
            };
            if line.is_empty() || is_trailing_comment() || is_attributes(line) {
                if self.separator != Separator::Blanks || is_attributes(line) {
                    record.text.truncate(written);
                    record.text.extend_from_slice(line);
                    record.add(written..written + line.len());
                }
                rest = rest.get(line.len() + 1..).unwrap_or_default();
                break;
            }
            let (read, length, is_last) = self.field(rest, &mut record.text, written)?;
            record.add(written..written + length);
            (rest, written) = (&rest[read..], written + length);
            if is_last {
                break;
            }
        }
        let length = text.len() - rest.len();
        let lines =
            if length <= first_line.len() + 1 { 1 } else { memchr_iter(b'\n', &text[..length]).count() };
        *text = rest;
        Ok(Held::Row(lines as u64))
    }

    /// Unquotes the field at the start of `text` into `output[start..]`. Gives the bytes that it read and wrote,
    /// and whether the row has ended.
    fn field(
        &mut self,
        text: &[u8],
        output: &mut Vec<u8>,
        start: usize,
    ) -> Result<(usize, usize, bool), Malformed> {
        let (mut read, mut written) = (0, start);
        let is_last = loop {
            // The library knows one separator, so among blanks it is shown a space for each tab.
            let line = Scanner { rest: &text[read..] }.line();
            let tab = memchr(b'\t', line).filter(|_| self.separator == Separator::Blanks);
            let input = match tab {
                Some(0) => b" ",
                Some(tab) => &line[..tab],
                None if read < text.len() => &text[read..text.len().min(read + line.len() + 1)],
                None => {
                    self.csv.reset();
                    return Err(Malformed::OpenQuote);
                }
            };
            output.resize(output.len().max(written + input.len()), 0);
            let (outcome, taken, given) = self.csv.read_field(input, &mut output[written..]);
            (read, written) = (read + taken, written + given);
            if let ReadFieldResult::Field { record_end } = outcome {
                break record_end;
            }
        };
        // The library makes the best of stray quotes, and would so swallow the rows up to the next one.
        let raw = text[..read - 1].trim_ascii();
        if raw.starts_with(b"\"")
            && !(raw.ends_with(b"\"") && memchr_iter(b'"', raw).count().is_multiple_of(2))
        {
            return Err(Malformed::StrayQuote(quoted(raw)));
        }
        Ok((read, written - start, is_last))
    }

    /// The length of the longest prefix of whole lines that does not end within quotes.
    pub(super) fn whole_rows(&mut self, text: &[u8]) -> usize {
        let (mut rest, mut record) = (text, Record::default());
        // Only a line with an odd count of quotes can leave one open.
        while let Some(quote) = memchr(b'"', rest) {
            rest = &rest[memrchr(b'\n', &rest[..quote]).map_or(0, |end| end + 1)..];
            let mut scanner = Scanner { rest };
            if scanner.line().iter().filter(|&&byte| byte == b'"').count().is_multiple_of(2) {
                rest = scanner.rest;
                continue;
            }
            match self.split(&mut rest, &mut record) {
                Ok(_) => {}
                Err(Malformed::OpenQuote) => return text.len() - rest.len(),
                Err(Malformed::StrayQuote(_)) => break,
            }
        }
        text.len()
    }

    fn skip_padding<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let is_padding =
            |byte: &&u8| matches!(byte, b' ' | b'\t' | b'\r') && self.separator != Separator::Byte(**byte);
        &text[text.iter().take_while(is_padding).count()..]
    }
}

/// Whether this is the dictionary with which NetworkX ends a row, as `{'weight': 2.5}` or `{}`. It is one field.
pub(super) fn is_attributes(text: &[u8]) -> bool {
    matches!(text, [b'{', b'\'' | b'"' | b'}', ..]) && text.trim_ascii_end().ends_with(b"}")
}

/// Takes off blanks, with the invisible ones that come of pasting and of joining files.
pub(super) fn trim(text: &[u8]) -> &[u8] {
    let text = text.trim_ascii();
    if text.first().is_none_or(u8::is_ascii) && text.last().is_none_or(u8::is_ascii) {
        return text;
    }
    let is_blank =
        |character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}');
    str::from_utf8(text).map_or(text, |text| text.trim_matches(is_blank).as_bytes())
}
