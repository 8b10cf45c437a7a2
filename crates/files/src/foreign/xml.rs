//! XML as a tree that is walked once. `quick-xml` does the parsing.
//!
//! A document type is passed over, so no entity that it declares is expanded, and no other file is ever opened.

use std::borrow::Cow;

use encoding_rs::Encoding;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use quick_xml::reader::Reader;

use super::LineCounter;
use crate::error::{Fault, quoted};

/// How deep elements may nest. The readers recur on graphs within vertices.
const DEEPEST_NESTING: usize = 256;

/// A place within an element.
pub(super) struct Cursor<'t> {
    reader: Reader<&'t [u8]>,
    lines: LineCounter<'t>,
    /// How many elements are open.
    depth: usize,
}

/// The tag that opens an element.
pub(super) struct Element<'t> {
    tag: BytesStart<'t>,
    pub(super) line: u64,
}

impl<'t> Cursor<'t> {
    /// Walks a document whose outermost element is `root`. `walk` starts within that, and reads to its end.
    pub(super) fn walk(
        text: &'t str,
        root: &str,
        walk: impl FnOnce(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        let mut cursor = Self { reader, lines: LineCounter::new(text), depth: 0 };
        match cursor.child()? {
            Some(element) if element.name() == root => walk(&mut cursor)?,
            other => {
                let line = other.map_or(1, |element| element.line);
                return Err(Fault::at(line, format!("the outermost element must be `<{root}>`")));
            }
        }
        match cursor.child()? {
            Some(element) => Err(Fault::at(element.line, format!("there is more after `</{root}>`"))),
            None => Ok(()),
        }
    }

    /// The next event, and the line on which it starts.
    fn next(&mut self) -> Result<(Event<'t>, u64), Fault> {
        let line = self.lines.line_at(self.reader.buffer_position() as usize);
        let event = self.reader.read_event().map_err(|error| malformed(line, error))?;
        match event {
            Event::Start(_) if self.depth == DEEPEST_NESTING => {
                return Err(Fault::at(line, format!("elements may nest {DEEPEST_NESTING} deep at most")));
            }
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth > 0 => {
                return Err(Fault::at(line, "the file is cut short: an element is never closed"));
            }
            _ => {}
        }
        Ok((event, line))
    }

    /// Enters the next child of this element, or if there is none leaves it.
    pub(super) fn child(&mut self) -> Result<Option<Element<'t>>, Fault> {
        loop {
            match self.next()? {
                (Event::Start(tag), line) => return Ok(Some(Element { tag, line })),
                (Event::End(_) | Event::Eof, _) => return Ok(None),
                _ => {}
            }
        }
    }

    /// Leaves this element.
    pub(super) fn skip(&mut self) -> Result<(), Fault> {
        let depth = self.depth;
        while self.depth >= depth {
            self.next()?;
        }
        Ok(())
    }

    /// Leaves this element, and gives its own text, or else that of the first `inner` element within that has any.
    pub(super) fn text(&mut self, inner: Option<&str>) -> Result<String, Fault> {
        let (depth, mut text, mut of_inner) = (self.depth, String::new(), None);
        while self.depth >= depth {
            match self.next()? {
                (Event::Start(tag), _)
                    if of_inner.is_none() && Some(tag.local_name().into_inner()) == inner =>
                {
                    of_inner = Some(self.text(None)?.trim().to_owned()).filter(|text| !text.is_empty());
                }
                _ if self.depth > depth => {}
                (Event::Text(piece), _) => text.push_str(&piece.xml10_content()),
                (Event::CData(piece), _) => text.push_str(&piece.xml10_content()),
                (Event::GeneralRef(name), line) => text.push_str(&entity(&name).ok_or_else(|| {
                    let entity = quoted(format!("&{};", &*name));
                    Fault::at(
                        line,
                        format!("the entity {entity} is not one of XML's own, and is not expanded"),
                    )
                })?),
                _ => {}
            }
        }
        Ok(of_inner.unwrap_or(text))
    }
}

impl Element<'_> {
    /// Its name, without any namespace.
    pub(super) fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// The values of the attributes with these names.
    pub(super) fn attributes<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N], Fault> {
        let mut values = [const { None }; N];
        for attribute in self.tag.attributes() {
            let attribute = attribute.map_err(|error| malformed(self.line, error))?;
            if let Some(at) = names.iter().position(|&name| name == attribute.key.into_inner()) {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                values[at] = Some(value.map_err(|error| malformed(self.line, error))?);
            }
        }
        Ok(values)
    }

    /// The `value` of an attribute that it must have.
    pub(super) fn required<'v>(&self, name: &str, value: &'v Option<Cow<'_, str>>) -> Result<&'v str, Fault> {
        value
            .as_deref()
            .ok_or_else(|| Fault::at(self.line, format!("this `<{}>` has no `{name}`", self.name())))
    }

    /// Whether the `value` of an attribute, if it is there, says that edges are directed.
    pub(super) fn says_directed(&self, value: &Option<Cow<'_, str>>) -> Result<Option<bool>, Fault> {
        let is_among =
            |words: &[&str], value: &str| words.iter().any(|word| word.eq_ignore_ascii_case(value));
        match value.as_deref().map(str::trim) {
            None => Ok(None),
            Some(value) if is_among(&["directed", "true", "1"], value) => Ok(Some(true)),
            Some(value) if is_among(&["undirected", "mutual", "false", "0"], value) => Ok(Some(false)),
            Some(value) => Err(Fault::at(self.line, format!("{} is no direction", quoted(value)))),
        }
    }
}

fn malformed(line: u64, error: impl ToString) -> Fault {
    Fault::at(
        line,
        format!("this is not well-formed XML: {}", error.to_string().replace(char::is_control, " ")),
    )
}

/// What `&name;` stands for, if it is a character's number or one of XML's own five.
pub(super) fn entity(name: &str) -> Option<String> {
    quick_xml::escape::unescape(&format!("&{name};")).ok().map(Cow::into_owned)
}

/// The encoding that the declaration at the `start` of a document names, unless it is one of Unicode's.
pub(crate) fn stated_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(start.trim_ascii_start());
    let Ok(Event::Decl(declaration)) = Reader::from_str(&start).read_event() else { return None };
    let encoding = Encoding::for_label(declaration.encoding()?.ok()?.as_bytes())?;
    (encoding.output_encoding() != encoding_rs::UTF_8).then_some(encoding)
}
