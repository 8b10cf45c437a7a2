//! Rows that hold many edges: those of an adjacency list, and of a table.

use super::{Line, Notes, Rows, Sink, has_no_value};
use crate::edges::Stop;
use crate::error::{Fault, quoted};

impl Rows<'_> {
    pub(super) fn neighbours<'a>(
        &self,
        Line { record, text, line }: Line,
        sink: &mut impl Sink<'a>,
        notes: &mut Notes,
    ) -> Result<(), Stop> {
        // Some write `a: b c`.
        let vertex = record.get(0).strip_suffix(b":").unwrap_or(record.get(0));
        if vertex.is_empty() {
            return Err(Fault::at(line, format!("the row {} starts with no vertex", quoted(text))).into());
        }
        if record.filled() == 1 {
            return notes.placeholder(sink, vertex, 0, line);
        }
        let mut neighbours = record.iter().skip(1).filter(|neighbour| !neighbour.is_empty());
        neighbours.try_for_each(|neighbour| notes.edge(sink, [vertex, neighbour], [0, 1], 1.0, line))
    }

    /// A table lists what is no edge too: as an empty cell, and where only the edges are wanted as 0 or `inf`.
    pub(super) fn table_row<'a>(
        &self,
        vertices: &[String],
        has_labels: bool,
        row: Line,
        sink: &mut impl Sink<'a>,
        notes: &mut Notes,
    ) -> Result<(), Stop> {
        let (Line { record, text, line }, labels) = (row, usize::from(has_labels));
        if record.filled() > labels + vertices.len()
            || record.len() < labels + vertices.len()
            || record.get(0).is_empty() && has_labels
        {
            let cause = format!(
                "a row of this table has {} cells{}, but this is {}",
                vertices.len(),
                if has_labels { " after its vertex" } else { "" },
                quoted(text)
            );
            return Err(Fault::at(line, cause).into());
        }
        let vertex = if has_labels { record.get(0) } else { b"0" };
        notes.row_starts.extend((!has_labels).then_some(notes.edges));
        notes.placeholder(sink, vertex, 0, line)?;
        for (target, cell) in vertices.iter().zip(record.iter().skip(labels)) {
            if has_no_value(cell) {
                continue;
            }
            let weight = notes.marks.parse(cell, line)?;
            if self.wants_values && self.declared.weight.is_none() {
                notes.edge(sink, [vertex, target.as_bytes()], [0, 1], weight, line)?;
            } else if weight != 0.0 && weight != f64::INFINITY {
                notes.edge(sink, [vertex, target.as_bytes()], [0, 1], 1.0, line)?;
            }
        }
        Ok(())
    }
}
