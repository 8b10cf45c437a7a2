//! Working out from its first rows how an edge list is laid out.
//!
//! Only a header and a title above it are ever passed over. A row is a header if it holds the usual names of
//! columns, or if it has words where every later row has numbers. A title is a row above that which does not have
//! the shape of an edge. Whatever else fails to be an edge is an error when it is parsed.

use super::header::{Columns, is_doubtful, is_header, is_qualifier};
use super::record::{Field, Separator, is_preamble};
use super::weight::Marks;
use crate::error::{Fault, quoted};
use crate::numeral::Numeral;
use crate::scan::Scanner;
use crate::text::Blocks;

/// How many rows are looked at, and how many of those may be a title.
const SAMPLE_ROWS: usize = 200;
const TITLE_ROWS: usize = 12;

/// What is believed of the ids further down than the sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ids {
    LikeTheSample,
    SomeWords,
}

/// How to read the rows of an edge list.
pub(super) struct Layout {
    pub(super) separator: Separator,
    pub(super) columns: Columns,
    /// The header's names, or nothing.
    pub(super) header: Vec<Vec<u8>>,
    /// Whether rows were passed over only because they are not numbers, so that a word among the ids undoes it.
    pub(super) relies_on_numbers: bool,
}

struct Row<'a> {
    fields: Vec<Field<'a>>,
    line: u64,
    /// The offset of the next line.
    end: usize,
}

impl Row<'_> {
    fn numeric_ids(&self) -> usize {
        self.fields[self.indent()..].iter().take(2).filter(|id| Numeral::parse(id).is_some()).count()
    }

    fn has_two_ids(&self) -> bool {
        // The commas in NetworkX's `a b {'weight': 2, 'year': 1999}` part no ids.
        self.fields.get(self.indent() + 1).is_some_and(|id| !id.is_empty())
            && memchr::memmem::find(&self.fields[self.indent()], b" {'").is_none()
    }

    /// The empty fields at its start, as when a table does not begin in a sheet's first column.
    fn indent(&self) -> usize {
        self.fields.iter().take_while(|field| field.is_empty()).count()
    }

    fn width(&self) -> usize {
        self.fields.iter().filter(|field| !field.is_empty()).count()
    }
}

impl Layout {
    /// Reads up to the first edge.
    pub(super) fn read(blocks: &mut Blocks, ids: Ids) -> Result<Self, Fault> {
        blocks.skip_while(is_preamble)?;
        let separator = match declared_separator(blocks.peek()?.0) {
            Some((separator, length)) => {
                blocks.skip(length);
                separator
            }
            None => likeliest_separator(blocks.peek()?.0),
        };
        let (text, line) = blocks.peek()?;
        let rows = sample(text, line, separator);
        let fields: Vec<&[Field]> = rows.iter().map(|row| &row.fields[..]).collect();
        let columns = Columns::plain(rows.iter().map(Row::indent).min().unwrap_or(0));
        let mut layout = Self { separator, columns, header: Vec::new(), relies_on_numbers: false };

        let named = find_header(&rows, separator);
        let last_skipped = match named {
            Some(header) => {
                if let Some(edge) = rows[..header].iter().find(|row| is_like_an_edge(row, &rows[header])) {
                    let cause =
                        format!("this looks like a header, but line {} above it like an edge", edge.line);
                    return Err(Fault::at(rows[header].line, cause + "; start a title with `#`"));
                }
                named
            }
            None if ids == Ids::LikeTheSample => last_above_numbers(&rows),
            None => None,
        };
        if let Some(last) = last_skipped {
            layout.relies_on_numbers = named.is_none();
            if let Some(header) = headings(&rows[last..], separator) {
                layout.columns = Columns::under(&header, &fields[last + 1..])
                    .map_err(|cause| Fault::at(rows[last].line, cause))?;
                layout.header = header.iter().map(|name| name.to_vec()).collect();
            }
            let end = rows[last].end;
            blocks.skip(end);
        } else {
            layout.check_headless(&rows, &fields)?;
        }
        blocks.cut_at(move |text| separator.whole_rows(text));
        Ok(layout)
    }

    /// Refuses `rows`, which have no header, if they could be misread for the lack of one.
    fn check_headless(&self, rows: &[Row], fields: &[&[Field]]) -> Result<(), Fault> {
        let Some(first) = rows.first() else { return Ok(()) };
        if is_doubtful(&first.fields, self.columns.ids, &fields[1..]) {
            let cause = "this row could be a header or an edge; if it is a header, call its columns `source` and \
                `target`, and if not, put such a header above it";
            return Err(Fault::at(first.line, cause));
        }
        if first.indent() > self.columns.ids[0] && first.width() >= 2 {
            let cause = "this row has no source; if it is a header, call its columns `source` and `target`, \
                and if it heads an adjacency matrix, save that with a row for each edge";
            return Err(Fault::at(first.line, cause));
        }
        let has_third_word = |row: &&Row| {
            let is_word =
                |field: &Field| !field.starts_with(b"{") && Marks::default().parse(field, 0).is_err();
            row.numeric_ids() == 0 && row.fields.get(2).is_some_and(is_word)
        };
        if self.separator == Separator::Blanks
            && let Some(short) = rows.iter().find(|row| row.width() == 2)
            && let Some(long) = rows.iter().find(has_third_word)
        {
            let cause = format!(
                "{} has more words than line {}; put quotes round a name that holds a blank",
                quoted(&long.fields.join(&b' ')),
                short.line
            );
            return Err(Fault::at(long.line, cause));
        }
        Ok(())
    }

    /// Refuses weights that are ambiguous. Fields are parted by semicolons just where commas mark decimals.
    pub(super) fn check(&self, marks: Marks) -> Result<(), Fault> {
        marks.check(self.separator == Separator::Byte(b';'))
    }
}

/// Which row holds the usual names of columns.
fn find_header(rows: &[Row], separator: Separator) -> Option<usize> {
    let fields: Vec<&[Field]> = rows.iter().map(|row| &row.fields[..]).collect();
    (0..rows.len().min(TITLE_ROWS)).find(|&row| {
        headings(&rows[row..], separator).is_some_and(|names| is_header(&names, &fields[row + 1..]))
    })
}

/// The first of `rows` as names for the columns of the others, if it has the shape for that.
fn headings<'a>(rows: &[Row<'a>], separator: Separator) -> Option<Vec<Field<'a>>> {
    let (first, below) = rows.split_first()?;
    let mut names = first.fields.clone();
    if separator == Separator::Blanks {
        // Blanks also part the words of a title, and of a heading such as `From Node`.
        let columns = below.iter().map(Row::width).max().unwrap_or(0);
        if names.len() > columns {
            names.retain(|name| !is_qualifier(name));
        }
        if names.len() > columns.max(3) && !is_header(&names[..2], &[]) {
            return None;
        }
    }
    (names.iter().filter(|name| !name.is_empty()).count() >= 2).then_some(names)
}

fn is_like_an_edge(row: &Row, model: &Row) -> bool {
    let ends_like_a_label = row.fields[0].ends_with(b":");
    row.numeric_ids() == 2 || (row.width() == model.width() && row.width() >= 2 && !ends_like_a_label)
}

/// The last of the rows of words above a table of numbers, if they can be a title and a header.
fn last_above_numbers(rows: &[Row]) -> Option<usize> {
    let first_edge = rows.iter().take(TITLE_ROWS).position(|row| row.numeric_ids() == 2)?;
    let (above, edges) = rows.split_at(first_edge);
    let (header, title) = above.split_last()?;
    let fits = edges.iter().all(|row| row.numeric_ids() == row.width().min(2))
        && header.numeric_ids() == 0
        && title
            .iter()
            .all(|row| Numeral::parse(&row.fields[0]).is_none() && !is_like_an_edge(row, &edges[0]));
    fits.then_some(title.len())
}

/// The first rows that are not empty. One that is malformed counts as a single field, which a title may be.
fn sample(text: &[u8], mut line: u64, separator: Separator) -> Vec<Row<'_>> {
    let (mut rest, mut rows) = (text, Vec::new());
    while !rest.is_empty() && rows.len() < SAMPLE_ROWS {
        let mut fields = Vec::new();
        let lines = separator.split(&mut rest, &mut fields).unwrap_or_else(|_| {
            let mut scanner = Scanner { rest };
            fields = vec![scanner.line().into()];
            rest = scanner.rest;
            1
        });
        if !fields.is_empty() {
            rows.push(Row { fields, line, end: text.len() - rest.len() });
        }
        line += lines;
    }
    rows
}

/// The separator that Excel's `sep=;` line names, and the length of that line.
fn declared_separator(text: &[u8]) -> Option<(Separator, usize)> {
    let line = Scanner { rest: text }.line();
    match line.strip_prefix(b"sep=")? {
        &[byte] | &[byte, b'\r'] if byte.is_ascii() && byte != b'"' => {
            Some((Separator::Byte(byte), line.len() + 1))
        }
        _ => None,
    }
}

/// The separator under which the sample looks most like edges.
fn likeliest_separator(text: &[u8]) -> Separator {
    // In a tie the earlier wins: names hold spaces more often than commas, and commas more often than tabs.
    let candidates = [b'\t', b';', b',', b'|'].map(Separator::Byte).into_iter().chain([Separator::Blanks]);
    let evidence = |&separator: &Separator| {
        let rows = sample(text, 1, separator);
        let header = find_header(&rows, separator);
        let table = &rows[header.unwrap_or(0)..];
        let most = |holds: fn(&Row) -> bool| 2 * table.iter().filter(|row| holds(row)).count() >= table.len();
        (most(|row| row.numeric_ids() == 2), most(|row| row.has_two_ids()), header.is_some())
    };
    candidates.rev().max_by_key(evidence).unwrap_or(Separator::Blanks)
}
