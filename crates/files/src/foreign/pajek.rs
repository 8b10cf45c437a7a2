//! Pajek's networks, and its projects that hold one network. A line such as `*Arcs` says what the next ones are.

use std::collections::BTreeMap;

use super::graph::{Edges, Graph};
use super::numbered::{order, position};
use super::{Request, unescaped};
use crate::error::{Fault, quoted};
use crate::limits;
use crate::numeral::is_null;
use crate::path::OrNone;
use crate::text::Blocks;

/// About what it takes to give a vertex its name.
const BYTES_PER_NAME: u64 = 200;

#[derive(Clone, Copy)]
enum Section {
    /// Before `*Vertices`, where Pajek allows any text.
    Start,
    /// `number label`, and where and how to draw it.
    Vertices,
    /// `from to weight`, and how to draw it.
    Pairs { directed: bool },
    /// A vertex and its neighbours.
    Lists { directed: bool },
    /// The adjacency matrix, of which so many cells have been read. A row may take several lines.
    Matrix { cells: u64 },
    /// Something else in a project, such as a partition, which has a `*Vertices` of its own.
    Other,
}

struct Pajek<'r> {
    request: Request<'r>,
    section: Section,
    /// The number of vertices, and the line that gives it.
    order: Option<(u32, u64)>,
    /// In a two-mode network, how many vertices are of the first mode. They are the rows of its matrix.
    first_mode: Option<u32>,
    labels: BTreeMap<u32, String>,
    edges: Edges,
}

pub(super) fn read(blocks: Blocks, request: Request) -> Result<Graph, Fault> {
    request.expect_sole_weight()?;
    if matches!(request.declared.label, Some(OrNone::Is(_))) {
        return Err(Fault::new("this file has one label for each vertex, so `label` can only be `none`"));
    }
    let (labels, edges) = (BTreeMap::new(), Edges::new(request));
    let mut reader = Pajek { request, section: Section::Start, order: None, first_mode: None, labels, edges };
    let last_line = blocks.for_each_line(|text, line| match text.as_bytes().first() {
        None | Some(b'%' | b'#') => Ok(()),
        Some(b'*') => reader.heading(text, line),
        Some(_) => reader.row(text, line),
    })?;
    reader.end_section(last_line)?;
    let (order, line) = reader.order.ok_or_else(|| {
        Fault::new("the file has no line `*Vertices count`")
            .answer("if it is a list of edges", "format=edges")
    })?;
    if reader.labels.is_empty() {
        return Ok(Graph::numbered(order, reader.edges));
    }
    limits::check_memory(u64::from(order) * BYTES_PER_NAME, request.memory, line)?;
    let ids: Vec<_> = (1..=order).map(|number| number.to_string()).collect();
    let label = |vertex| reader.labels.get(&vertex).map(String::as_str);
    let vertices: Vec<_> = ids.iter().zip(0..).map(|(id, vertex)| (id.as_str(), label(vertex))).collect();
    Graph::labelled(&vertices, reader.edges)
}

impl Pajek<'_> {
    fn heading(&mut self, text: &str, line: u64) -> Result<(), Fault> {
        self.end_section(line)?;
        let mut words = text[1..].split_ascii_whitespace();
        // The number of a relation may follow, as in `*Arcs :2 "likes"`. All relations make one graph.
        let name = words.next().and_then(|word| word.split(':').next()).unwrap_or_default().to_lowercase();
        self.section = match (name.as_str(), self.section, self.order) {
            ("network", _, None) => Section::Start,
            ("vertices", Section::Other, _) => Section::Other,
            ("network" | "vertices", _, Some(_)) => {
                return Err(Fault::at(line, "a second network starts here, and a file may hold only one"));
            }
            ("vertices", ..) => {
                let count = order(words.next().unwrap_or_default(), line)?;
                self.order = Some((count, line));
                self.first_mode = words
                    .next()
                    .and_then(|word| word.parse().ok())
                    .filter(|first| (1..count).contains(first));
                Section::Vertices
            }
            ("partition" | "vector" | "permutation" | "cluster" | "hierarchy" | "description", ..) => {
                Section::Other
            }
            ("arcs" | "edges", ..) => Section::Pairs { directed: name == "arcs" },
            ("arcslist" | "edgeslist", ..) => Section::Lists { directed: name == "arcslist" },
            ("matrix", ..) => Section::Matrix { cells: 0 },
            _ => return Err(Fault::at(line, format!("{} is no section of a network", quoted(text)))),
        };
        Ok(())
    }

    /// The rows and the columns of the matrix, and the vertex of its first column.
    fn matrix_shape(&self) -> (u64, u64, u32) {
        let order = self.order.map_or(0, |(order, _)| order);
        let offset = self.first_mode.unwrap_or(0);
        (self.first_mode.unwrap_or(order).into(), (order - offset).into(), offset)
    }

    fn end_section(&self, line: u64) -> Result<(), Fault> {
        let (rows, columns, _) = self.matrix_shape();
        match self.section {
            Section::Matrix { cells } if cells < rows * columns => {
                Err(Fault::at(line, format!("the {rows}×{columns} matrix is cut short after {cells} cells")))
            }
            _ => Ok(()),
        }
    }

    fn row(&mut self, text: &str, line: u64) -> Result<(), Fault> {
        let order = match (self.section, self.order) {
            (Section::Start | Section::Other, _) => return Ok(()),
            (_, Some((order, _))) => order,
            (_, None) => return Err(Fault::at(line, "an edge cannot come before `*Vertices`")),
        };
        let mut words = text.split_ascii_whitespace().peekable();
        // An edge may start with the number of its relation, as `2: 1 5`.
        words.next_if(|word| word.ends_with(':'));
        let mut vertex = || position(words.next().unwrap_or_default(), order, line);
        match self.section {
            Section::Start | Section::Other => {}
            Section::Vertices => {
                let vertex = vertex()?;
                let label = label_in(text, line)?.filter(|_| self.request.declared.label.is_none());
                if label.and_then(|label| self.labels.insert(vertex, unescaped(label).into())).is_some() {
                    return Err(Fault::at(line, format!("vertex {} has a label already", vertex + 1)));
                }
            }
            Section::Pairs { directed } => {
                let ends = [vertex()?, vertex()?];
                let weight = match words.next().filter(|word| !is_option(word)) {
                    Some(word) => self.request.weight(word, line)?,
                    None => self.request.declared.missing.filter(|_| self.request.values).unwrap_or(1.0),
                };
                self.edges.push(ends, weight, directed, line)?;
            }
            Section::Lists { directed } => {
                let from = vertex()?;
                for word in words {
                    self.edges.push([from, position(word, order, line)?], 1.0, directed, line)?;
                }
            }
            Section::Matrix { mut cells } => {
                let (rows, columns, offset) = self.matrix_shape();
                for word in words {
                    if cells == rows * columns {
                        return Err(Fault::at(line, format!("there are more cells than {rows}×{columns}")));
                    }
                    let weight = Request { values: true, ..self.request }.weight(word, line)?;
                    if weight != 0.0 {
                        let ends = [(cells / columns) as u32, (cells % columns) as u32 + offset];
                        let weight = if self.request.values { weight } else { 1.0 };
                        self.edges.push(ends, weight, self.first_mode.is_none(), line)?;
                    }
                    cells += 1;
                }
                self.section = Section::Matrix { cells };
            }
        }
        Ok(())
    }
}

/// The label after the number of a vertex: one word, or any text in quotes.
fn label_in(row: &str, line: u64) -> Result<Option<&str>, Fault> {
    let rest = row.trim_start_matches(|first: char| first.is_ascii_digit()).trim_start();
    let Some(after_quote) = rest.strip_prefix('"') else { return Ok(rest.split_ascii_whitespace().next()) };
    // NetworkX leaves a quote within a label as it is, so the last is one that ends a word.
    let ends_word = |&at: &usize| after_quote[at + 1..].chars().next().is_none_or(char::is_whitespace);
    let end = after_quote.match_indices('"').map(|(at, _)| at).find(ends_word);
    let end = end.ok_or_else(|| Fault::at(line, "a quote that opens here is never closed"))?;
    Ok(Some(&after_quote[..end]).filter(|label| !label.trim().is_empty()))
}

/// Whether the word after the ends of an edge says how or when to draw it, as in `c Blue` and `[1-5]`.
fn is_option(word: &str) -> bool {
    let is_value = word.parse::<f64>().is_ok() || is_null(word.as_bytes());
    word.starts_with(|first: char| first.is_alphabetic() || first == '[') && !is_value
}
