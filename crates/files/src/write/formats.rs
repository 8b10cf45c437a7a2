//! The text of Matrix Market, of rows of fields and of DOT.

use std::io::{self, Write};

use super::matrix::{Entry, Matrix, Meaning, Number};
use crate::spreadsheet;

/// What a file calls the vertices: their names, escaped and quoted for its format, or else their positions.
pub(super) struct Labels(Option<Vec<Vec<u8>>>);

impl Labels {
    /// Fields that a spreadsheet takes as text.
    pub(super) fn for_spreadsheet(names: Option<&[&[u8]]>) -> Self {
        Self(names.map(|names| names.iter().map(|name| Self::field(name)).collect()))
    }

    /// One such field.
    pub(super) fn field(text: &[u8]) -> Vec<u8> {
        let mut field = vec![b'"'];
        field.extend(spreadsheet::needs_guard(text).then_some(b'\''));
        for &byte in text {
            field.extend((byte == b'"').then_some(b'"'));
            field.push(byte);
        }
        field.push(b'"');
        field
    }

    /// Ids that Graphviz draws letter for letter.
    pub(super) fn for_dot(names: Option<&[&[u8]]>) -> Self {
        let label = |name: &&[u8]| {
            let mut label = vec![b'"'];
            for (at, &byte) in name.iter().enumerate() {
                match byte {
                    // Graphviz keeps ids that start so for its own nameless nodes.
                    b'%' if at == 0 => label.extend(b"&#37;"),
                    b'"' | b'\\' => label.extend([b'\\', byte]),
                    b'&' => label.extend(b"&amp;"),
                    _ => label.push(byte),
                }
            }
            label.push(b'"');
            label
        };
        Self(names.map(|names| names.iter().map(label).collect()))
    }

    pub(super) fn write(&self, out: &mut impl Write, vertex: u64) -> io::Result<()> {
        match &self.0 {
            Some(labels) => out.write_all(&labels[vertex as usize]),
            None => write!(out, "{vertex}"),
        }
    }
}

impl<I: Iterator<Item = Entry> + Clone> Matrix<I> {
    /// Matrix Market, in coordinates.
    pub(super) fn write_market(&self, out: &mut impl Write) -> io::Result<()> {
        let field = if matches!(self.background, Number::Integer(_)) { "integer" } else { "real" };
        writeln!(out, "%%MatrixMarket matrix coordinate {field} general")?;
        if self.zero != 0.0 {
            writeln!(out, "% Each entry that is listed is an edge, even a 0. There are no other edges.")?;
        }
        writeln!(out, "{} {} {}", self.rows, self.columns, self.listed().count())?;
        self.listed().try_for_each(|(row, column, value)| writeln!(out, "{} {} {value}", row + 1, column + 1))
    }

    /// A line for each edge.
    pub(super) fn write_edges(
        &self,
        out: &mut impl Write,
        separator: char,
        labels: &Labels,
    ) -> io::Result<()> {
        writeln!(out, "source{separator}target{separator}weight")?;
        self.listed().try_for_each(|(row, column, value)| {
            labels.write(out, row)?;
            write!(out, "{separator}")?;
            labels.write(out, column)?;
            writeln!(out, "{separator}{value}")
        })
    }

    /// A line for each vertex, with its neighbours.
    pub(super) fn write_adjacency(
        &self,
        out: &mut impl Write,
        separator: char,
        labels: &Labels,
    ) -> io::Result<()> {
        let mut edges = self.listed().peekable();
        (0..self.rows).try_for_each(|vertex| {
            labels.write(out, vertex)?;
            while let Some((_, neighbour, _)) = edges.next_if(|edge| edge.0 == vertex) {
                write!(out, "{separator}")?;
                labels.write(out, neighbour)?;
            }
            writeln!(out)
        })
    }

    /// The adjacency matrix, under a heading for each vertex. A missing edge is an empty cell, unless it is 0.
    pub(super) fn write_table(
        &self,
        out: &mut impl Write,
        separator: char,
        labels: &Labels,
    ) -> io::Result<()> {
        write!(out, "vertex")?;
        for vertex in 0..self.columns {
            write!(out, "{separator}")?;
            labels.write(out, vertex)?;
        }
        self.write_rows(out, separator, labels, |value| {
            (self.zero == 0.0 || !value.equals(self.zero)).then_some(value)
        })
    }

    /// A line for each vertex, with all the values in its row.
    pub(super) fn write_values(
        &self,
        out: &mut impl Write,
        separator: char,
        labels: &Labels,
    ) -> io::Result<()> {
        write!(out, "vertex")?;
        match self.columns {
            1 => write!(out, "{separator}value")?,
            columns => (0..columns).try_for_each(|column| write!(out, "{separator}value{column}"))?,
        }
        let shown =
            |value| Some(value).filter(|&value| self.meaning == Meaning::Values || value != self.background);
        self.write_rows(out, separator, labels, shown)
    }

    /// Ends a header, and writes every row after its vertex. A value that is not `shown` leaves its cell empty.
    fn write_rows(
        &self,
        out: &mut impl Write,
        separator: char,
        labels: &Labels,
        shown: impl Fn(Number) -> Option<Number>,
    ) -> io::Result<()> {
        for (row, column, value) in self.dense() {
            if column == 0 {
                writeln!(out)?;
                labels.write(out, row)?;
            }
            match (shown(value), separator) {
                (None, ' ') => write!(out, " NA"),
                (None, _) => write!(out, "{separator}"),
                (Some(Number::Integer(vertex)), _)
                    if self.meaning == Meaning::Vertices && (0..self.rows as i64).contains(&vertex) =>
                {
                    write!(out, "{separator}").and_then(|()| labels.write(out, vertex as u64))
                }
                (Some(value), _) => write!(out, "{separator}{value}"),
            }?;
        }
        writeln!(out)
    }

    /// A directed graph for Graphviz. Edges show their weights unless all are 1.
    pub(super) fn write_dot(&self, out: &mut impl Write, labels: &Labels) -> io::Result<()> {
        writeln!(out, "digraph {{")?;
        for vertex in 0..self.rows {
            write!(out, "  ")?;
            labels.write(out, vertex)?;
            writeln!(out, ";")?;
        }
        let weighted = self.is_weighted();
        for (row, column, value) in self.listed() {
            write!(out, "  ")?;
            labels.write(out, row)?;
            write!(out, " -> ")?;
            labels.write(out, column)?;
            if weighted {
                write!(out, " [label=\"{value}\"]")?;
            }
            writeln!(out, ";")?;
        }
        writeln!(out, "}}")
    }
}
