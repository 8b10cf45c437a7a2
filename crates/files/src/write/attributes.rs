//! Named columns with a cell for each vertex, such as its rank and its community.

use std::io::{self, Write};

use super::formats::Labels;
use super::matrix::Number;
use crate::error::{Fault, quoted};

/// A column of a table of vertices, which in a graph's file is an attribute of theirs.
#[derive(Debug, Clone, PartialEq)]
pub struct Attribute {
    /// What the column is called.
    pub heading: String,
    /// A cell for each vertex.
    pub cells: Vec<Cell>,
}

/// What a vertex has in a column.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// Nothing.
    Empty,
    /// A number.
    Number(Number),
    /// Text, which stays text in any format.
    Text(String),
}

/// Refuses columns that do not have a heading of their own and a cell for each of so many `vertices`.
pub(super) fn check(attributes: &[Attribute], vertices: u64) -> Result<(), Fault> {
    for (at, Attribute { heading, cells }) in attributes.iter().enumerate() {
        let cause = if heading.trim().is_empty() || heading.contains(char::is_control) {
            format!("a heading is one line of text, as in `'rank', rank`, but this is {}", quoted(heading))
        } else if heading == "vertex" {
            "`vertex` is the heading of the names, so this column needs another".into()
        } else if attributes[..at].iter().any(|earlier| earlier.heading == *heading) {
            format!("two columns are both called {}", quoted(heading))
        } else if cells.len() as u64 != vertices {
            format!("the column {} has {} rows, and the matrix {vertices}", quoted(heading), cells.len())
        } else {
            continue;
        };
        return Err(Fault::new(cause));
    }
    Ok(())
}

/// A line for each of so many `vertices`, with its cell of each column.
pub(super) fn write_table(
    out: &mut impl Write,
    separator: char,
    labels: &Labels,
    attributes: &[Attribute],
    vertices: u64,
) -> io::Result<()> {
    write!(out, "vertex")?;
    for Attribute { heading, .. } in attributes {
        write!(out, "{separator}")?;
        match heading.chars().all(|letter| letter.is_alphanumeric() || letter == '_') {
            true => out.write_all(heading.as_bytes())?,
            false => out.write_all(&Labels::field(heading.as_bytes()))?,
        }
    }
    for vertex in 0..vertices {
        writeln!(out)?;
        labels.write(out, vertex)?;
        for attribute in attributes {
            write!(out, "{separator}")?;
            match &attribute.cells[vertex as usize] {
                Cell::Empty if separator == ' ' => write!(out, "NA")?,
                Cell::Empty => {}
                Cell::Number(number) => write!(out, "{number}")?,
                Cell::Text(text) => out.write_all(&Labels::field(text.as_bytes()))?,
            }
        }
    }
    writeln!(out)
}
