//! The text of each format.

use std::io::{self, Write};

use super::matrix::{Entry, Matrix, Number};
use crate::spreadsheet;

/// What a file calls the vertices: their names, escaped and quoted for its format, or else their positions.
pub(super) struct Labels(Option<Vec<Vec<u8>>>);

impl Labels {
    /// Fields that a spreadsheet takes as text.
    pub(super) fn for_spreadsheet(names: Option<&[&[u8]]>) -> Self {
        Self::quoted(names, |name, label| {
            label.extend(spreadsheet::needs_guard(name).then_some(b'\''));
            for &byte in name {
                label.extend((byte == b'"').then_some(b'"'));
                label.push(byte);
            }
        })
    }

    /// Ids that Graphviz draws letter for letter.
    pub(super) fn for_dot(names: Option<&[&[u8]]>) -> Self {
        Self::quoted(names, |name, label| {
            for &byte in name {
                match byte {
                    b'"' | b'\\' => label.extend([b'\\', byte]),
                    b'&' => label.extend(b"&amp;"),
                    _ => label.push(byte),
                }
            }
        })
    }

    fn quoted(names: Option<&[&[u8]]>, escape: impl Fn(&[u8], &mut Vec<u8>)) -> Self {
        let label = |name: &&[u8]| {
            let mut label = vec![b'"'];
            escape(name, &mut label);
            label.push(b'"');
            label
        };
        Self(names.map(|names| names.iter().map(label).collect()))
    }

    fn write(&self, out: &mut impl Write, vertex: u64) -> io::Result<()> {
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
            writeln!(out, "% Entries that are not listed are {}.", Number::Float(self.zero))?;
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

    /// A line for each vertex, with all the values in its row.
    pub(super) fn write_table(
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
        for (row, column, value) in self.dense() {
            if column == 0 {
                writeln!(out)?;
                labels.write(out, row)?;
            }
            write!(out, "{separator}{value}")?;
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
        let weighted = self.listed().any(|(_, _, value)| !value.equals(1.0));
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
