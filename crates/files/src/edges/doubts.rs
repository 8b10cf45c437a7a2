//! Signs that rows which would pass for edges are something else.
//!
//! Each function looks at the sample of a file whose path does not say `format=edges`, and refuses it if a second
//! reading is open.

use super::record::is_attributes;
use super::sample::{Holds, Row, SAMPLE_ROWS};
use crate::error::{Fault, quoted};

/// From so many columns on, a square of numbers is taken for a matrix even if its diagonal is not 0.
const WIDEST_EDGE: usize = 4;

/// Adds the two readings of a file whose rows differ in length. `missing` is whether a short row lacks a weight.
pub(super) fn with_readings_of_ragged(fault: Fault, lacks_weight: bool) -> Fault {
    let fault = fault.answer("if each row is a vertex and its neighbours", "format=adjacency");
    match lacks_weight {
        true => fault.answer("if each is an edge, of weight 1 where it has none", "missing=1"),
        false => fault.answer("if each is an edge, with other things after it", "format=edges"),
    }
}

/// An adjacency matrix, with or without headings.
pub(super) fn rule_out_table(rows: &[Row]) -> Result<(), Fault> {
    let Some((first, below)) = rows.split_first() else { return Ok(()) };
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let doubt = |pairs| {
        let doubt = Fault::at(first.line, "this could be an adjacency matrix or a list of edges");
        Err(doubt.answer("if it is a matrix", pairs).answer("if each row is an edge", "format=edges"))
    };
    let is_body = |rows, first_column| {
        (first_column..width).all(|column| Holds::of_column(rows, column) != Holds::Text)
    };
    // R leaves out the corner.
    let (corner, names) =
        if first.cells.len() < width { ("", &first.cells[..]) } else { (first.cell(0), &first.cells[1..]) };
    let has_headings = below.len() >= 2
        && names.len() >= 2
        && !Holds::of_cell(corner).numbers()
        && below.iter().all(|row| names.iter().any(|name| name == row.cell(0)));
    if has_headings && is_body(below, 1) && (below.len() == names.len() || names.len() > WIDEST_EDGE) {
        return doubt("format=table");
    }
    let is_square =
        (rows.len() == width || width > SAMPLE_ROWS) && rows.iter().all(|row| row.cells.len() == width);
    let has_empty_diagonal = rows.iter().enumerate().all(|(at, row)| row.cell(at).parse() == Ok(0.0));
    let is_binary = rows.iter().flat_map(|row| &row.cells).all(|cell| cell == "0" || cell == "1");
    if is_square
        && is_body(rows, 0)
        && (width > WIDEST_EDGE || width > 2 && (has_empty_diagonal || is_binary))
    {
        return doubt("format=table,header=no");
    }
    Ok(())
}

/// What else the rows of a file without a header may be, if their first two columns are not the ends.
pub(super) fn rule_out_other_columns(rows: &[Row]) -> Result<(), Fault> {
    let Some(first) = rows.first() else { return Ok(()) };
    let (source, third) = (first.indent(), first.indent() + 2);
    let text = |row: &Row| quoted(row.cells.join(" "));
    let is_split_name = |row: &&Row| {
        let is_cut = |id: &str| id.starts_with('(') && !id.contains(')');
        row.cells.iter().skip(third + 1).any(|cell| is_attributes(cell.as_bytes()))
            || is_cut(row.cell(source))
    };
    if let Some(row) = rows.iter().find(is_split_name) {
        return Err(Fault::at(
            row.line,
            format!(
                "{} has more than two names; put quotes round a name that holds the separator",
                text(row)
            ),
        ));
    }
    let ends = format!("source={},target={}", source + 1, third + 1);
    if first.cells.len() > third && matches!(first.cell(source + 1), "->" | "-->" | "=>" | "--" | "<->") {
        let is_directed = !matches!(first.cell(source + 1), "--" | "<->");
        let pairs = if is_directed { ends } else { ends + ",directed=no" };
        return Err(Fault::at(
            first.line,
            format!("an edge is `from to`, with no arrow, but this row is {}", text(first)),
        )
        .answer("to pass over the arrows", pairs));
    }
    let is_id = |cell: &str| rows.iter().any(|row| row.leading_pair().contains(&cell));
    if let Some(row) =
        rows.iter().find(|row| Holds::of_cell(row.cell(third)) == Holds::Text && is_id(row.cell(third)))
    {
        let doubt =
            Fault::at(row.line, format!("{} in the third column is a vertex too", quoted(row.cell(third))));
        let doubt = doubt.answer("if a row is a subject, a relation and an object", ends);
        return Err(with_readings_of_ragged(doubt, false));
    }
    // A spreadsheet pads the rows of an adjacency list to one length.
    let is_all_ids = |column| Holds::of_column(rows, column) == Holds::of_column(rows, source);
    let longest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    if let Some(short) = rows.iter().find(|row| row.cells.len() < longest && row.fields >= longest)
        && (source..longest).all(is_all_ids)
    {
        let doubt =
            Fault::at(short.line, "this row ends in an empty cell where others have what could be a vertex");
        return Err(with_readings_of_ragged(doubt, short.cells.len() <= third));
    }
    Ok(())
}
