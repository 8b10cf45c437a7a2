//! Turning the rows of a block into edges, whatever their ids will come to mean.

mod wide;

use std::borrow::Cow;

use super::Stop;
use super::doubts::with_readings_of_ragged;
use super::headings::Role;
use super::layout::{Body, EdgeRows, Layout};
use super::record::{Comments, Held, Record, Separator, Splitter, is_attributes, trim};
use super::sample::{CellKind, sample};
use super::weight::{Marks, in_attributes};
use crate::error::{Fault, quoted};
use crate::names::composed_bytes;
use crate::numeral::is_null;
use crate::path::Declared;
use crate::scan::Scanner;
use crate::spreadsheet;
use crate::text::Block;

/// What takes the edges of a block.
pub(super) trait Sink<'a> {
    /// An id as the fast way finds it.
    type Plain: Copy + Default;

    /// Reads an id that needs no care, or gives `None`.
    fn scan(scanner: &mut Scanner<'a>, separator: Separator) -> Option<Self::Plain>;

    fn plain_edge(&mut self, ids: [Self::Plain; 2], weight: f64, line: u64) -> Result<(), Stop>;

    /// Takes an edge. `kinds` says for each id whether it is a source (0) or a target (1) of a bipartite graph.
    fn edge(&mut self, ids: [&[u8]; 2], kinds: [usize; 2], weight: f64, line: u64) -> Result<(), Stop>;
}

/// What the rows of a block showed besides their edges. An index counts the edges that the sink was given.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) marks: Marks,
    pub(super) edges: u32,
    /// The edges whose own rows say that they are undirected.
    pub(super) undirected: Vec<u32>,
    /// The loops that only stand for a vertex, and are to be dropped.
    pub(super) placeholders: Vec<u32>,
    /// For a table without labels, whose rows are numbered later: the first edge of each row.
    pub(super) row_starts: Vec<u32>,
}

/// What the fast way does with a field.
#[derive(Clone, Copy, PartialEq)]
enum Field {
    Source,
    Target,
    Weight,
    Direction(Role),
    Other,
}

/// A row that needs no care.
struct PlainRow<Id> {
    ids: [Id; 2],
    weight: f64,
    /// Whether the weight has a decimal point.
    has_point: bool,
    is_undirected: bool,
}

/// Parses the rows of one file.
pub(super) struct Rows<'l> {
    pub(super) layout: &'l Layout,
    declared: &'l Declared,
    wants_values: bool,
    /// The column of weights, if there is one and it is wanted.
    weight: Option<usize>,
    /// The fields of a plain row, or none if no row is plain.
    fields: Vec<Field>,
    /// How the lines start that must not go the fast way, though they might pass it.
    wary_of: Vec<&'l [u8]>,
}

impl<'l> Rows<'l> {
    pub(super) fn new(layout: &'l Layout, declared: &'l Declared, wants_values: bool) -> Result<Self, Fault> {
        let (mut weight, mut fields) = (None, Vec::new());
        if let Body::Edges(EdgeRows { columns, width, .. }) = &layout.body {
            weight = if wants_values { columns.weight.clone()? } else { None };
            let field = |column| match columns.direction.filter(|_| declared.directed.is_none()) {
                _ if column == columns.ends[0] => Field::Source,
                _ if column == columns.ends[1] => Field::Target,
                _ if Some(column) == weight => Field::Weight,
                Some((own, role)) if own == column => Field::Direction(role),
                _ => Field::Other,
            };
            let is_plain = columns.ends.iter().all(|end| end < width && Some(*end) != weight);
            fields.extend((0..*width).filter(|_| is_plain).map(field));
        }
        let may_pass =
            |start: &&str| fields.first() != Some(&Field::Source) || start.starts_with(char::is_alphanumeric);
        let starts =
            layout.comments.marks().chain(layout.header.first().map(String::as_str)).filter(may_pass);
        let wary_of = starts.filter(|start| !start.is_empty()).map(str::as_bytes).collect();
        let rows = Self { layout, declared, wants_values, weight, fields, wary_of };
        layout
            .doubtful_comments
            .iter()
            .try_for_each(|(line, text)| rows.check_comment(text.as_bytes(), *line))?;
        Ok(rows)
    }

    /// Gives each edge in `block` to `sink`.
    pub(super) fn parse<'a, S: Sink<'a>>(&self, block: &'a Block, sink: &mut S) -> Result<Notes, Stop> {
        let mut splitter = Splitter::new(self.layout.separator, self.layout.comments.clone());
        let (mut scanner, mut record) = (Scanner { rest: &block.text }, Record::default());
        let (mut line, mut notes) = (block.first_line, Notes::default());
        if let (true, Body::Table { vertices, .. }) = (block.is_first, &self.layout.body) {
            vertices.iter().try_for_each(|vertex| notes.placeholder(sink, vertex.as_bytes(), 1, line))?;
        }
        while !scanner.rest.is_empty() {
            if let Some(row) = scanner.attempt(|ahead| self.plain_row::<S>(ahead)) {
                if row.has_point {
                    notes.marks.saw_point(line);
                }
                if row.is_undirected {
                    notes.undirected.push(notes.edges);
                }
                sink.plain_edge(row.ids, row.weight, line)?;
                (line, notes.edges) = (line + 1, notes.edges + 1);
                continue;
            }
            let start = scanner.rest;
            let held = splitter
                .split(&mut scanner.rest, &mut record)
                .map_err(|fault| Fault::at(line, fault.to_string()))?;
            let text = &start[..start.len() - scanner.rest.len()];
            let Held::Row(lines) = held else {
                self.check_comment(trim(text), line)?;
                line += 1;
                continue;
            };
            let header = &self.layout.header;
            let repeats_header = record.iter().take(record.filled()).eq(header.iter().map(String::as_bytes))
                && !header.iter().all(|cell| CellKind::of_cell(cell).numbers());
            if record.filled() > 0 && !repeats_header {
                let row = Line { record: &record, text, line };
                match &self.layout.body {
                    Body::Edges(edges) => self.edge(edges, row, sink, &mut notes),
                    Body::Adjacency => self.neighbours(row, sink, &mut notes),
                    Body::Table { vertices, has_labels } => {
                        self.table_row(vertices, *has_labels, row, sink, &mut notes)
                    }
                }?;
            }
            line += lines;
        }
        Ok(notes)
    }

    /// Reads a row of the usual width whose fields hold no quotes.
    #[inline(always)]
    fn plain_row<'a, S: Sink<'a>>(&self, scanner: &mut Scanner<'a>) -> Option<PlainRow<S::Plain>> {
        let separator = self.layout.separator;
        if self.wary_of.iter().any(|start| start[0] == scanner.rest[0] && scanner.rest.starts_with(start)) {
            return None;
        }
        let mut row =
            PlainRow { ids: [S::Plain::default(); 2], weight: 1.0, has_point: false, is_undirected: false };
        // Nearly every file starts with its ends, which are then read without a dispatch.
        let (mut is_first, mut rest) = (true, &self.fields[..]);
        if let [Field::Source, Field::Target, after @ ..] = rest {
            row.ids[0] = S::scan(scanner, separator)?;
            separator.scan(scanner)?;
            row.ids[1] = S::scan(scanner, separator)?;
            (is_first, rest) = (false, after);
        } else if rest.is_empty() {
            return None;
        }
        for &field in rest {
            if !std::mem::take(&mut is_first) {
                separator.scan(scanner)?;
            }
            match field {
                Field::Source => row.ids[0] = S::scan(scanner, separator)?,
                Field::Target => row.ids[1] = S::scan(scanner, separator)?,
                Field::Weight => {
                    (row.weight, row.has_point) = scanner.number().filter(|(weight, _)| !weight.is_nan())?
                }
                Field::Direction(role) => {
                    row.is_undirected = says_undirected(role, plain_field(scanner, separator)?.trim_ascii())
                }
                Field::Other => _ = plain_field(scanner, separator)?,
            }
        }
        scanner.line_end().map(|()| row)
    }

    fn edge<'a>(
        &self,
        edges: &EdgeRows,
        row: Line,
        sink: &mut impl Sink<'a>,
        notes: &mut Notes,
    ) -> Result<(), Stop> {
        let Line { record, text, line } = row;
        let ids = edges.columns.ends.map(|column| record.get(column));
        if ids.iter().any(|id| id.is_empty()) {
            let fault = Fault::at(
                line,
                format!("an edge needs a source and a target, but this row is {}", quoted(text)),
            );
            return Err(if edges.has_headings || memchr::memmem::find(text, b"::").is_some() {
                fault
            } else {
                fault.answer("if each row is a vertex and its neighbours", "format=adjacency")
            }
            .into());
        }
        self.check_width(edges, row)?;
        let weight = match self.weight.map(|column| record.get(column)) {
            None => 1.0,
            Some(cell) if is_attributes(cell) => match in_attributes(cell, &edges.columns.weight_key) {
                Some(weight) if has_no_value(weight) => self.missing_weight(row)?,
                Some(weight) => notes.marks.parse(weight, line)?,
                None if self.declared.weight.is_none() => self.declared.missing.unwrap_or(1.0),
                None => self.missing_weight(row)?,
            },
            Some(cell) if has_no_value(cell) => self.missing_weight(row)?,
            Some(cell) => notes
                .marks
                .parse(cell, line)
                .map_err(|fault| fault.answer("if each edge weighs 1", "weight=none"))?,
        };
        let direction = edges.columns.direction.filter(|_| self.declared.directed.is_none());
        if direction.is_some_and(|(column, role)| says_undirected(role, record.get(column))) {
            notes.undirected.push(notes.edges);
        }
        notes.edge(sink, ids, [0, 1], weight, line)
    }

    fn missing_weight(&self, Line { text, line, .. }: Line) -> Result<f64, Fault> {
        self.declared.missing.ok_or_else(|| {
            Fault::at(line, format!("the row {} has no weight", quoted(text)))
                .answer("if such a row weighs 1", "missing=1")
                .answer("if each edge does", "weight=none")
        })
    }

    /// Refuses a row whose columns may be astray.
    fn check_width(&self, edges: &EdgeRows, Line { record, text, line }: Line) -> Result<(), Fault> {
        let (is_long, is_short) = (record.filled() > edges.width, record.len() < edges.width);
        let count = if is_long { record.filled() } else { record.len() };
        let model =
            if edges.has_headings { "the header".into() } else { format!("line {}", edges.model_line) };
        let fault = || {
            Fault::at(line, format!("{} has {count} fields and {model} has {}", quoted(text), edges.width))
        };
        let lacks_weight = edges
            .columns
            .weight
            .as_ref()
            .is_ok_and(|weight| weight.is_none_or(|column| column >= count.min(edges.width)));
        let hides_weight = is_long && self.wants_values && self.declared.weight.is_none() && edges.width == 2;
        match edges.has_headings {
            true if is_long => {
                Err(Fault::at(line, fault().cause + "; put quotes round a field that holds the separator"))
            }
            _ if hides_weight && edges.may_be_ragged => {
                Err(fault().answer("if each edge weighs 1", "weight=none"))
            }
            _ if edges.may_be_ragged || !is_long && !is_short => Ok(()),
            true if lacks_weight => {
                Err(fault().answer("if the fields at its end are empty, and it weighs 1", "missing=1"))
            }
            true => Err(fault().answer("if the fields at its end are empty", "format=edges")),
            false => Err(with_readings_of_ragged(fault(), lacks_weight)),
        }
    }

    /// Refuses a comment that could as well be a row whose first name starts with the mark, as `#rust,#go` could.
    fn check_comment(&self, text: &[u8], line: u64) -> Result<(), Fault> {
        let [mark @ (b'#' | b'%'), next, ..] = *text else { return Ok(()) };
        if self.declared.comments.is_some() || next.is_ascii_whitespace() || next == mark || next == b'!' {
            return Ok(());
        }
        let Some(row) = sample(&[text, b"\n"].concat(), line, self.layout.separator, &Comments::NONE).pop()
        else {
            return Ok(());
        };
        let could_be_id = |id: &str| !self.layout.is_numeric || CellKind::of_cell(id) != CellKind::Text;
        let could_be_row = match &self.layout.body {
            Body::Edges(EdgeRows { columns, width, holds, .. }) => {
                let fits = |column: usize| match columns.ends.contains(&column) {
                    true => could_be_id(row.cell(column)) && !row.cell(column).is_empty(),
                    false => {
                        !holds[column].numbers() || CellKind::of_cell(row.cell(column)) != CellKind::Text
                    }
                };
                let is_as_wide = row.cells.len() <= *width && row.fields >= *width
                    || holds.iter().all(|&it| it == CellKind::Nothing);
                is_as_wide && (0..*width).all(fits)
            }
            // NetworkX starts an adjacency list with the command that wrote it.
            Body::Adjacency => could_be_id(row.cell(0)) && line > 1,
            Body::Table { has_labels, .. } => *has_labels && could_be_id(row.cell(0)),
        };
        if !could_be_row {
            return Ok(());
        }
        Err(Fault::at(line, format!("{} could be a comment or an edge", quoted(text)))
            .answer("if it is a comment", format!("comments={}", char::from(mark)))
            .answer("if the file has no comments", "comments=none"))
    }
}

/// A row that is not plain, and so has been split into fields.
#[derive(Clone, Copy)]
struct Line<'r> {
    record: &'r Record,
    text: &'r [u8],
    line: u64,
}

impl Notes {
    fn edge<'a>(
        &mut self,
        sink: &mut impl Sink<'a>,
        ids: [&[u8]; 2],
        kinds: [usize; 2],
        weight: f64,
        line: u64,
    ) -> Result<(), Stop> {
        if ids.iter().any(|id| id.contains(&b'\n')) {
            return Err(Fault::at(
                line,
                "a vertex's name cannot hold a line break; is a closing quote missing?",
            )
            .into());
        }
        let [source, target] = ids.map(name_in);
        self.edges += 1;
        sink.edge([&source, &target], kinds, weight, line)
    }

    /// Makes a vertex known, whether or not it has edges.
    fn placeholder<'a>(
        &mut self,
        sink: &mut impl Sink<'a>,
        id: &[u8],
        kind: usize,
        line: u64,
    ) -> Result<(), Stop> {
        self.placeholders.push(self.edges);
        self.edge(sink, [id; 2], [kind; 2], 1.0, line)
    }
}

/// The name in a field: composed, and without the apostrophe that kept a spreadsheet from taking it for a formula.
fn name_in(field: &[u8]) -> Cow<'_, [u8]> {
    let name = &field[usize::from(spreadsheet::is_guarded(field))..];
    if name.is_ascii() { name.into() } else { composed_bytes(name) }
}

/// Passes a field that has no quotes, and that among blanks is neither empty, nor a comment, nor a dictionary.
#[inline(always)]
fn plain_field<'a>(scanner: &mut Scanner<'a>, separator: Separator) -> Option<&'a [u8]> {
    let length = scanner.rest.iter().position(|&byte| separator.ends_field(byte) || byte == b'"')?;
    let field;
    (field, scanner.rest) = scanner.rest.split_at(length);
    let is_plain = |first: &u8| first.is_ascii_alphanumeric() || b"-+.".contains(first);
    (separator != Separator::Blanks || field.first().is_some_and(is_plain)).then_some(field)
}

/// Whether a cell of weights is empty or says so, as NumPy and pandas do by `nan`.
fn has_no_value(cell: &[u8]) -> bool {
    cell.is_empty() || is_null(cell) || fast_float2::parse(cell).is_ok_and(f64::is_nan)
}

fn says_undirected(column: Role, cell: &[u8]) -> bool {
    let words: &[&str] = if column == Role::Kind { &["undirected"] } else { &["false", "no", "0"] };
    words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}
