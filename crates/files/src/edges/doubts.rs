//! Signs that rows which would pass for edges are something else.
//!
//! Each function looks at the sample of a file whose path does not say `format=edges`, and refuses it if a second
//! reading is open.

use std::collections::BTreeSet;

use super::record::is_attributes;
use super::sample::{CellKind, Row, SAMPLE_ROWS};
use crate::error::{Fault, quoted};

/// From so many columns on, a square of numbers is taken for a matrix even if its diagonal is not 0.
const WIDEST_EDGE: usize = 4;

/// How many choices a doubt spells out.
pub(super) const SHOWN_CHOICES: usize = 6;

/// How many pairs of columns are compared to find those.
pub(super) const COMPARED_PAIRS: usize = 200;

/// Each pair of these columns, in their order.
pub(super) fn pairs_among(columns: &[usize]) -> impl Iterator<Item = [usize; 2]> {
    let later = move |at: usize| columns[at + 1..].iter().map(move |&target| [columns[at], target]);
    (0..columns.len()).flat_map(later).take(COMPARED_PAIRS)
}

/// How many distinct cells of one column are in another too, as a share of the distinct cells of both.
fn overlap(rows: &[Row], pair: [usize; 2]) -> f64 {
    let [a, b] = pair.map(|column| rows.iter().map(|row| row.cell(column)).collect::<BTreeSet<_>>());
    a.intersection(&b).count() as f64 / a.union(&b).count().max(1) as f64
}

/// Adds as readings the pairs of columns that share the most ids.
pub(super) fn with_likeliest_ends(
    doubt: Fault,
    rows: &[Row],
    pairs: impl IntoIterator<Item = [usize; 2]>,
    spelling: impl Fn(usize) -> String,
) -> Fault {
    let mut pairs: Vec<_> = pairs.into_iter().map(|pair| (overlap(rows, pair), pair)).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs.into_iter().take(SHOWN_CHOICES).fold(doubt, |doubt, (_, pair)| {
        let [source, target] = pair.map(&spelling);
        doubt.answer(
            format!("for edges from {source} to {target}"),
            format!("source={source},target={target}"),
        )
    })
}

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
        (first_column..width).all(|column| CellKind::of_column(rows, column) != CellKind::Text)
    };
    // R leaves out the corner.
    let (corner, names) =
        if first.cells.len() < width { ("", &first.cells[..]) } else { (first.cell(0), &first.cells[1..]) };
    let has_headings = below.len() >= 2
        && names.len() >= 2
        && !CellKind::of_cell(corner).numbers()
        && below.iter().all(|row| names.iter().any(|name| name == row.cell(0)));
    if has_headings && is_body(below, 1) && (below.len() == names.len() || names.len() > WIDEST_EDGE) {
        return doubt("format=table");
    }
    let is_square =
        (rows.len() == width || width > SAMPLE_ROWS) && rows.iter().all(|row| row.cells.len() == width);
    let has_empty_diagonal = rows.iter().enumerate().all(|(at, row)| row.cell(at).parse() == Ok(0.0));
    let is_binary = rows.iter().flat_map(|row| &row.cells).all(|cell| cell == "0" || cell == "1");
    let has_fractions_for_ids = CellKind::of_column(rows, 0) == CellKind::Fractions;
    if is_square
        && is_body(rows, 0)
        && (width > WIDEST_EDGE || width > 2 && (has_empty_diagonal || is_binary || has_fractions_for_ids))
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
        rows.iter().find(|row| CellKind::of_cell(row.cell(third)) == CellKind::Text && is_id(row.cell(third)))
    {
        let doubt =
            Fault::at(row.line, format!("{} in the third column is a vertex too", quoted(row.cell(third))));
        let doubt = doubt.answer("if a row is a subject, a relation and an object", ends);
        return Err(with_readings_of_ragged(doubt, false));
    }
    if rows.iter().all(|row| row.cell(source).ends_with(':')) {
        return Err(with_readings_of_ragged(
            Fault::at(first.line, "each row starts with a name and a colon"),
            false,
        ));
    }
    let has_later_words = rows.len() > 1 && CellKind::of_column(rows, third) == CellKind::Text;
    if has_later_words
        && !is_attributes(first.cell(third).as_bytes())
        && overlap(rows, [source, source + 1]) == 0.0
    {
        let doubt =
            Fault::at(first.line, "the first two columns share no id, and the third could be vertices too");
        let doubt = doubt.answer("if the first row is a header", "header=yes");
        let columns: Vec<_> = (source..first.cells.len().max(third + 1)).collect();
        return Err(with_likeliest_ends(doubt, rows, pairs_among(&columns), |column| {
            (column + 1).to_string()
        }));
    }
    // A spreadsheet pads the rows of an adjacency list to one length.
    let is_all_ids = |column| CellKind::of_column(rows, column) == CellKind::of_column(rows, source);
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
