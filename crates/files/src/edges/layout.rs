//! How to read the rows of a file: what its path declares, and what its comments and first rows say.

use super::columns::{Columns, Table};
use super::doubts;
use super::header::{self, Opening};
use super::headings;
use super::preamble::{Preamble, Promise};
use super::record::{Comments, Separator, Splitter, is_attributes};
use super::sample::{self, CellKind, Row, counts_rows, is_numeral, sample};
use super::weight::Marks;
use crate::error::{Fault, quoted};
use crate::format::{Format, Shape};
use crate::numeral::is_null;
use crate::path::{Column, Declared, OrNone};
use crate::text::Blocks;

/// The first line of an edge list that we wrote with names, and the quote with which each of those starts.
const OWN_HEADERS: [&str; 2] = ["source,target,weight\n\"", "source\ttarget\tweight\n\""];

/// How to read the rows of a file.
pub(super) struct Layout {
    pub(super) separator: Separator,
    pub(super) comments: Comments,
    pub(super) body: Body,
    /// The header as it is written, so that it can be passed over where joined files repeat it.
    pub(super) header: Vec<String>,
    /// Whether the ids of the sample are numbers. A word further down then changes what they and the header mean.
    pub(super) is_numeric: bool,
    /// Whether the file says that its ids are text, should there be a doubt: we quote just those that are names.
    pub(super) quotes_names: bool,
    pub(super) is_undirected: bool,
    /// What goes before the name of a source and of a target, if those are different things.
    pub(super) kinds: Option<[String; 2]>,
    pub(super) promise: Option<Promise>,
    pub(super) first_row: Option<FirstRow>,
    /// The comments above the first row, unless a header shows that they are no edges.
    pub(super) doubtful_comments: Vec<(u64, String)>,
}

/// What the rows hold.
pub(super) enum Body {
    Edges(EdgeRows),
    Adjacency,
    /// The vertex of each column, and whether each row starts with its own.
    Table {
        vertices: Vec<String>,
        has_labels: bool,
    },
}

/// The shape of a row that is an edge.
pub(super) struct EdgeRows {
    pub(super) columns: Columns,
    pub(super) width: usize,
    /// The line that has that width: the header's, or else a row's.
    pub(super) model_line: u64,
    pub(super) has_headings: bool,
    /// Whether the path has said that rows are edges, however long they are.
    pub(super) may_be_ragged: bool,
    /// What each column holds in the sample.
    pub(super) holds: Vec<CellKind>,
}

/// A first row that is taken for an edge, though only the whole file can show that it is one.
#[derive(Clone, Copy)]
pub(super) enum FirstRow {
    /// The row on this line is an edge if one of its ids comes again.
    UnlessAlone(u64),
    /// It is an edge unless these are the counts of the vertices and of the rows below it.
    UnlessCounts { line: u64, vertices: u64, rows: u64 },
}

/// The rows of a sample below any title and header.
struct Sections<'a> {
    header: Option<&'a Row>,
    rows: &'a [Row],
    first_row: Option<FirstRow>,
}

impl Layout {
    /// Reads up to the first edge. `may_be_numeric` is false once an id further down has turned out to be a word.
    pub(super) fn read(
        blocks: &mut Blocks,
        declared: &Declared,
        shape: Shape,
        may_be_numeric: bool,
    ) -> Result<Self, Fault> {
        let comments = Comments::new(declared.comments.as_ref());
        let preamble = Preamble::read(blocks, &comments)?;
        let separator = match (sample::stated_separator(blocks.peek()?.0), declared.format) {
            (Some((separator, length)), _) => {
                blocks.skip(length);
                separator
            }
            (None, Some(Format::Rows(_, Some(byte)))) => Separator::Byte(byte),
            (None, _) => sample::likeliest_separator(blocks.peek()?.0, &comments),
        };
        let (text, line) = blocks.peek()?;
        let quotes_names = OWN_HEADERS.iter().any(|start| text.starts_with(start.as_bytes()));
        let sample = sample(text, line, separator, &comments);
        let evidence = Evidence { declared, preamble: &preamble, separator, may_be_numeric };
        let (sections, body, headings) = match shape {
            Shape::Edges => evidence.edges(&sample)?,
            Shape::Adjacency => {
                (Sections::after(&sample, declared.header == Some(true)), Body::Adjacency, Vec::new())
            }
            Shape::Table => evidence.table(&sample),
        };
        let is_numeric = may_be_numeric && has_numeric_ids(&sections, &body);
        let kinds = evidence.kinds(&body, &headings, is_numeric)?;
        blocks.skip(
            sections.header.map(|row| row.end).or(sections.rows.first().map(|row| row.start)).unwrap_or(0),
        );
        let mut splitter = Splitter::new(separator, comments.clone());
        blocks.cut_at(move |text| splitter.whole_rows(text));
        let is_below_header =
            sections.header.is_some() || !headings.is_empty() || declared.comments.is_some();
        Ok(Self {
            separator,
            comments,
            body,
            header: sections.header.map(|row| row.cells.clone()).unwrap_or_default(),
            is_numeric,
            quotes_names,
            is_undirected: declared
                .directed
                .map_or_else(|| preamble.is_undirected(), |directed| Ok(!directed))?,
            kinds,
            promise: preamble.promise().filter(|_| !declared.partial && shape == Shape::Edges),
            first_row: sections.first_row,
            doubtful_comments: if is_below_header { Vec::new() } else { preamble.comments },
        })
    }

    /// Refuses weights that are ambiguous. Fields are parted by semicolons just where commas mark decimals.
    pub(super) fn check(&self, marks: Marks) -> Result<(), Fault> {
        marks.check(self.separator == Separator::Byte(b';'))
    }
}

impl<'a> Sections<'a> {
    fn after(sample: &'a [Row], has_header: bool) -> Self {
        let (header, rows) = sample.split_at(usize::from(has_header).min(sample.len()));
        Self { header: header.first(), rows, first_row: None }
    }
}

/// What is known before the rows are looked at.
struct Evidence<'a> {
    declared: &'a Declared,
    preamble: &'a Preamble,
    separator: Separator,
    may_be_numeric: bool,
}

impl Evidence<'_> {
    /// The layout of a list of edges, and a heading for each column if it has any.
    fn edges<'a>(&self, sample: &'a [Row]) -> Result<(Sections<'a>, Body, Vec<String>), Fault> {
        let declared = self.declared;
        let says_edges = declared.format.is_some()
            || declared.missing.is_some()
            || declared.weight.is_some()
            || declared.ends.iter().any(Option::is_some);
        if !says_edges {
            doubts::rule_out_table(&sample[sample.iter().take_while(|row| row.filled() == 1).count()..])?;
        }
        let sections = self.parted(sample)?;
        let (mut width, mut model_line) = usual_width(sections.rows);
        let named = match sections.header {
            // Counts say nothing of the columns.
            Some(row) if row.cells.iter().all(|cell| is_numeral(cell)) => None,
            Some(row) => {
                header::headings_of(row, sections.rows, self.separator).map(|names| (names, row.line))
            }
            None => self.preamble.header(self.separator, width),
        };
        let mut headings = Vec::new();
        if let Some((names, line)) = named {
            headings = match sections.header {
                Some(_) if names.len() + 1 == width => self.widened(names, sections.rows, line)?,
                Some(_) => names,
                None => names.into_iter().chain(std::iter::repeat(String::new())).take(width).collect(),
            };
            (width, model_line) = (headings.len(), line);
        } else if !says_edges {
            doubts::rule_out_other_columns(sections.rows)?;
        } else {
            width = sections.rows.iter().map(|row| row.cells.len()).fold(width, usize::max);
        }
        let columns =
            Table { headings: &headings, rows: sections.rows, width, line: model_line }.columns(declared)?;
        let holds = (0..width).map(|column| CellKind::of_column(sections.rows, column)).collect();
        let may_be_ragged =
            declared.format.is_some() || declared.missing.is_some() || declared.weight == Some(OrNone::None);
        let rows =
            EdgeRows { columns, width, model_line, has_headings: !headings.is_empty(), may_be_ragged, holds };
        Ok((sections, Body::Edges(rows), headings))
    }

    fn parted<'a>(&self, sample: &'a [Row]) -> Result<Sections<'a>, Fault> {
        let mut declared = self.declared.clone();
        let commented = self.preamble.header(self.separator, usual_width(sample).0);
        let has_attributes = sample
            .first()
            .and_then(|row| row.cells.last())
            .is_some_and(|last| is_attributes(last.as_bytes()));
        let is_commented =
            |heading| commented.iter().any(|(names, _)| header::position_of(heading, names).is_some());
        // A declared heading implies a row that is a header, unless it is in a comment or is the key of a dictionary.
        if has_attributes || self.declared.headings().any(is_commented) {
            (declared.ends, declared.weight) = Default::default();
        }
        let is_open = declared.header.is_none() && commented.is_none();
        Ok(match header::find(sample, self.separator, &declared, self.may_be_numeric)? {
            Opening::Header(at) => Sections::after(&sample[at..], true),
            Opening::EdgeIfIdRecurs(at) => Sections {
                first_row: is_open.then_some(FirstRow::UnlessAlone(sample[at].line)),
                ..Sections::after(&sample[at..], false)
            },
            Opening::Edge(at) => {
                let first_row = sample
                    .get(at)
                    .filter(|_| is_open)
                    .map(|row| counts_in(row, &sample[at + 1..]))
                    .transpose()?;
                Sections { first_row: first_row.flatten(), ..Sections::after(&sample[at..], false) }
            }
        })
    }

    /// A header that is a field short, with the gap where it belongs: above the row numbers, as R writes them, or last.
    fn widened(&self, mut names: Vec<String>, rows: &[Row], line: u64) -> Result<Vec<String>, Fault> {
        let holds = |column| CellKind::of_column(rows, column);
        let (last, by_number) =
            (names.len(), |end: &Option<Column>| matches!(end, Some(Column::Position(_))));
        let cannot_shift =
            holds(0) != CellKind::WholeNumbers || last == 2 && holds(last) == CellKind::Fractions;
        if cannot_shift || self.declared.ends.iter().all(by_number) {
            names.push(String::new());
        } else if counts_rows(rows, 0, 1..=1) || holds(1) == CellKind::Text && holds(2) == CellKind::Text {
            names.insert(0, String::new());
        } else {
            let cause = format!(
                "the header has {last} fields and the rows {}; a field that holds the separator needs quotes",
                last + 1
            );
            return Err(Fault::at(line, cause)
                .answer("if the rows are numbered", "source=2,target=3")
                .answer("if the last column has no heading", "source=1,target=2"));
        }
        Ok(names)
    }

    fn table<'a>(&self, sample: &'a [Row]) -> (Sections<'a>, Body, Vec<String>) {
        let sample = &sample[sample
            .iter()
            .take_while(|row| row.filled() == 1 && row.indent() == 0 && row.numeric_ids() == 0)
            .count()..];
        let is_all_numbers = |row: &Row| row.cells.iter().all(|cell| CellKind::of_cell(cell).numbers());
        let has_headings =
            self.declared.header.unwrap_or_else(|| !sample.first().is_some_and(is_all_numbers));
        let sections = Sections::after(sample, has_headings);
        let longest = sections.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        let body = match sections.header {
            None => Body::Table {
                vertices: (0..longest).map(|column| column.to_string()).collect(),
                has_labels: false,
            },
            Some(header) => {
                // R leaves out the corner.
                let corner = usize::from(header.cells.len() >= longest || header.indent() > 0);
                Body::Table { vertices: header.cells[corner..].to_vec(), has_labels: true }
            }
        };
        (sections, body, Vec::new())
    }

    /// What tells the names of sources from those of targets, if they are different things.
    fn kinds(
        &self,
        body: &Body,
        headings: &[String],
        is_numeric: bool,
    ) -> Result<Option<[String; 2]>, Fault> {
        let mut names = ["source", "target"];
        let mut is_bipartite = self.declared.bipartite.or(self.preamble.is_bipartite().then_some(true));
        if let Body::Edges(EdgeRows { columns, model_line, has_headings: true, .. }) = body {
            let own = columns.ends.map(|column| headings.get(column).map_or("", String::as_str));
            if own[0] != own[1] && !own.contains(&"") {
                names = own;
            }
            let are_usual = headings::has_both_ends(&headings::roles(&own.map(String::from)));
            if is_bipartite.is_none() && headings::name_two_kinds(own) && is_numeric && !are_usual {
                let cause = format!(
                    "a number under {} and the same under {} could be one vertex or two",
                    quoted(own[0]),
                    quoted(own[1])
                );
                return Err(Fault::at(*model_line, cause)
                    .answer("if they are two", "bipartite=yes")
                    .answer("if they are one", "bipartite=no"));
            }
        }
        Ok(is_bipartite.take_if(|is| *is).map(|_| names.map(|name| format!("{name}:"))))
    }
}

/// How many fields the rows have, and the line of one that has so many.
fn usual_width(rows: &[Row]) -> (usize, u64) {
    let longest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(2);
    let width = |row: &Row| if row.fields >= longest { longest } else { row.cells.len() };
    let support = |row: &&Row| rows.iter().filter(|other| width(other) == width(row)).count();
    rows.iter().rev().max_by_key(support).map_or((2, 1), |row| (width(row).max(2), row.line))
}

/// What a first row of numbers would count, if it is no edge: `vertices edges`, or `rows columns entries`.
fn counts_in(first: &Row, below: &[Row]) -> Result<Option<FirstRow>, Fault> {
    let Ok(counts) = first.cells.iter().map(|cell| cell.parse()).collect::<Result<Vec<u64>, _>>() else {
        return Ok(None);
    };
    let (width, _) = usual_width(below);
    if !below.is_empty() && counts.len() < width && below.iter().skip(1).all(|row| row.cells.len() == width) {
        let cause = "this row is shorter than those below it, so it could hold counts";
        return Err(doubts::with_readings_of_ragged(
            Fault::at(first.line, cause).answer("if it is no edge", "header=yes"),
            true,
        ));
    }
    Ok(match counts[..] {
        [vertices, rows] => Some(FirstRow::UnlessCounts { line: first.line, vertices, rows }),
        [vertices, same, rows] if same == vertices => {
            Some(FirstRow::UnlessCounts { line: first.line, vertices, rows })
        }
        _ => None,
    })
}

/// Whether the ids of the sample are numbers, but for any that say that they have no value.
fn has_numeric_ids(sections: &Sections, body: &Body) -> bool {
    let rows =
        || sections.rows.iter().filter(|row| sections.header.is_none_or(|header| header.cells != row.cells));
    let ids: Vec<&str> = match body {
        Body::Edges(edges) => {
            rows().flat_map(|row| edges.columns.ends.map(|column| row.cell(column))).collect()
        }
        Body::Adjacency => rows().flat_map(|row| &row.cells).map(String::as_str).collect(),
        Body::Table { vertices, .. } => vertices.iter().map(String::as_str).collect(),
    };
    ids.iter().any(|id| is_numeral(id))
        && ids.iter().all(|id| id.is_empty() || is_numeral(id) || is_null(id.as_bytes()))
}
