//! Turning the rows of a block into edges, whatever their ids will come to mean.

use std::borrow::Cow;

use super::Stop;
use super::header::Columns;
use super::layout::Layout;
use super::record::{Field, Separator};
use super::weight::{Marks, in_attributes};
use crate::error::{Fault, quoted};
use crate::scan::Scanner;
use crate::spreadsheet;
use crate::text::Block;

/// What takes the edges of a block.
pub(super) trait Sink<'a> {
    /// An id as the fast way finds it.
    type Plain;

    /// Reads an id that needs no care, or gives `None`.
    fn scan(scanner: &mut Scanner<'a>, separator: Separator) -> Option<Self::Plain>;

    fn plain_edge(&mut self, ids: [Self::Plain; 2], weight: f64, line: u64) -> Result<(), Stop>;

    fn edge(&mut self, ids: [Field<'a>; 2], weight: f64, line: u64) -> Result<(), Stop>;
}

/// A row that needs no care.
struct PlainRow<Id> {
    ids: [Id; 2],
    weight: f64,
    /// Whether the weight has a decimal point.
    point: bool,
}

/// Parses the rows of one file.
pub(super) struct Rows {
    pub(super) layout: Layout,
    /// The column of weights, if there is one and it is wanted.
    weight: Option<usize>,
    /// The most fields that a row may have. A longer one has an unquoted separator, and its columns are astray.
    widest: usize,
}

impl Rows {
    pub(super) fn new(layout: Layout, values: bool) -> Self {
        let weight = layout.columns.weight.filter(|_| values);
        let named = layout.header.len();
        let widest = match layout.separator {
            _ if named == 0 => usize::MAX,
            Separator::Blanks if layout.relies_on_numbers => usize::MAX,
            _ => named.max(layout.columns.weight.map_or(0, |column| column + 1)),
        };
        Self { layout, weight, widest }
    }

    /// Gives each edge in `block` to `sink`, and tells how the weights marked their decimals.
    pub(super) fn parse<'a, S: Sink<'a>>(&self, block: &'a Block, sink: &mut S) -> Result<Marks, Stop> {
        let Columns { ids, .. } = self.layout.columns;
        let in_plain_order = ids == [0, 1] && self.weight.is_none_or(|column| column == 2);
        let mut scanner = Scanner { rest: &block.text };
        let (mut line, mut marks, mut fields) = (block.first_line, Marks::default(), Vec::new());
        while !scanner.rest.is_empty() {
            if in_plain_order
                && let Some(PlainRow { ids, weight, point }) =
                    scanner.attempt(|ahead| self.plain_row::<S>(ahead))
            {
                if point {
                    marks.saw_point(line);
                }
                sink.plain_edge(ids, weight, line)?;
                line += 1;
                continue;
            }
            let text = scanner.rest;
            let split = self.layout.separator.split(&mut scanner.rest, &mut fields);
            let lines = split.map_err(|malformed| Fault::at(line, malformed.to_string()))?;
            let text = &text[..text.len() - scanner.rest.len()];
            if !fields.is_empty() {
                self.check(&fields, text).map_err(|cause| Fault::at(line, cause))?;
                let weight = match self.weight.and_then(|column| fields.get(column)) {
                    Some(field) if field.starts_with(b"{'") || **field == *b"{}" => {
                        in_attributes(text).map_or(Ok(1.0), |weight| marks.parse(weight, line))?
                    }
                    Some(field) if !field.is_empty() => marks.parse(field, line)?,
                    _ => 1.0,
                };
                sink.edge(ids.map(|column| unguarded(std::mem::take(&mut fields[column]))), weight, line)?;
            } else if self.layout.separator.may_be_row(text) {
                let cause = "could be a comment or an edge; put a blank after the mark of a comment, \
                    or quotes round a name";
                return Err(Fault::at(line, format!("{} {cause}", quoted(text))).into());
            }
            line += lines;
        }
        Ok(marks)
    }

    /// Reads two ids, perhaps a weight, and further columns that hold no quotes.
    #[inline(always)]
    fn plain_row<'a, S: Sink<'a>>(&self, scanner: &mut Scanner<'a>) -> Option<PlainRow<S::Plain>> {
        let separator = self.layout.separator;
        if let Some(heading) = self.layout.header.first()
            && scanner.rest.first() == heading.first()
            && scanner.rest.starts_with(heading)
        {
            return None;
        }
        let source = S::scan(scanner, separator)?;
        separator.scan(scanner)?;
        let ids = [source, S::scan(scanner, separator)?];
        let (mut weight, mut point, mut width) = (1.0, false, 2);
        while scanner.line_end().is_none() {
            separator.scan(scanner)?;
            if self.weight == Some(width) {
                (weight, point) = scanner.number()?;
            } else {
                let length =
                    scanner.rest.iter().position(|&byte| separator.ends_field(byte) || byte == b'"')?;
                scanner.rest = &scanner.rest[length..];
            }
            width += 1;
        }
        (width <= self.widest).then_some(PlainRow { ids, weight, point })
    }

    /// Whether the `fields` of the row `text` are an edge.
    fn check(&self, fields: &[Field], text: &[u8]) -> Result<(), String> {
        let Layout { columns, header, .. } = &self.layout;
        let ids = columns.ids.map(|column| fields.get(column).map_or(&[][..], |id| id));
        if ids.iter().any(|id| id.is_empty()) {
            Err(format!("an edge needs a source and a target, but this row is {}", quoted(text)))
        } else if ids.iter().any(|id| id.contains(&b'\n')) {
            Err("a vertex's name cannot hold a line break; is a closing quote missing?".into())
        } else if header.is_empty() && fields.len() > 2 && matches!(ids[1], b"->" | b"-->" | b"--" | b"<->") {
            Err(format!("an edge is `from to`, with no arrow, but this row is {}", quoted(text)))
        } else if fields.len() > self.widest {
            Err(format!(
                "this row has {} fields and the header {}; put quotes round a field that holds the separator: {}",
                fields.len(),
                header.len(),
                quoted(text)
            ))
        } else if fields.iter().map(|field| &**field).eq(header.iter().map(Vec::as_slice)) {
            Err("the header comes again here; remove it".into())
        } else {
            Ok(())
        }
    }
}

/// A name without the apostrophe that kept a spreadsheet from taking it for a formula.
fn unguarded(name: Field) -> Field {
    match name {
        _ if !spreadsheet::is_guarded(&name) => name,
        Cow::Borrowed(name) => name[1..].into(),
        Cow::Owned(name) => name[1..].to_vec().into(),
    }
}
