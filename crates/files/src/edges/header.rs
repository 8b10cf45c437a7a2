//! Which of a file's first rows is its header, if any is.
//!
//! Only a header and a title above it are ever passed over. A row is a header if the path declares so, if it holds
//! usual headings, or if it has words where all later rows have numbers. It is an edge if one of its ids comes again.
//! A row that is neither is a doubt.

use super::headings::{self, Role, has_both_ends};
use super::record::{Separator, is_attributes};
use super::sample::{CellKind, Row, counts_rows, is_numeral};
use crate::error::{Fault, quoted};
use crate::numeral::is_null;
use crate::path::Declared;

/// How many rows may be a title and a header.
const TITLE_ROWS: usize = 12;

/// What the rows of a sample start with. Each index is that of a row, above which are only titles.
pub(super) enum Opening {
    Header(usize),
    Edge(usize),
    /// An edge, provided that one of its ids comes again further down than the sample.
    EdgeIfIdRecurs(usize),
}

/// The doubt about a row that could be either.
pub(super) fn header_or_edge(line: u64, why: &str) -> Fault {
    Fault::at(line, format!("this row could be a header or an edge: {why}"))
        .answer("if it is a header", "header=yes")
        .answer("if it is an edge", "header=no")
}

/// Finds the header. `may_be_numeric` is false once an id further down has turned out to be a word.
pub(super) fn find(
    rows: &[Row],
    separator: Separator,
    declared: &Declared,
    may_be_numeric: bool,
) -> Result<Opening, Fault> {
    let is_title = |(at, row): &(usize, &Row)| {
        row.filled() == 1 && row.numeric_ids() == 0 && !recurs(row, &rows[at + 1..])
    };
    let titles = rows
        .iter()
        .enumerate()
        .take(TITLE_ROWS.min(rows.len().saturating_sub(1)))
        .take_while(is_title)
        .count();
    if declared.header == Some(false) || rows.is_empty() {
        return Ok(Opening::Edge(titles));
    }
    let is_declared = declared.header == Some(true) || declared.headings().next().is_some();
    let holds_declared =
        |row: &Row| declared.headings().any(|heading| position_of(heading, &row.cells).is_some());
    if let Some(header) = rows.iter().take(TITLE_ROWS).position(holds_declared) {
        return Ok(Opening::Header(header));
    }
    if let Some(header) = with_usual_headings(rows, separator) {
        return match rows[..header].iter().find(|row| !is_declared && is_like_an_edge(row, &rows[header])) {
            None => Ok(Opening::Header(header)),
            Some(edge) => Err(header_or_edge(
                rows[header].line,
                &format!("line {} above it looks like an edge", edge.line),
            )),
        };
    }
    if let Some(header) = last_above_numbers(rows).filter(|_| may_be_numeric) {
        return Ok(Opening::Header(header));
    }
    if is_declared {
        // Some files give the counts of vertices and of edges on a line each.
        let counts = rows[titles..].iter().take(2).take_while(|row| row.filled() == 1).count();
        return Ok(Opening::Header(titles + counts.saturating_sub(1)));
    }
    if separator != Separator::Blanks && numbers_its_columns(&rows[titles], &rows[titles + 1..]) {
        return numbered_columns(rows, titles);
    }
    without_usual_headings(rows, titles, may_be_numeric)
}

/// Whether `row` is `0,1,2`, as pandas heads columns that have no names, and is above enough rows to judge it by.
fn numbers_its_columns(row: &Row, below: &[Row]) -> bool {
    let counts = row.cells.iter().enumerate().all(|(column, cell)| *cell == column.to_string());
    counts && row.cells.len() >= 2 && below.len() >= 2 && below.iter().all(|it| it.fields == row.fields)
}

/// What such a row is. Many lists start with the edge `0,1`, so it is in doubt only if it is unlike those below it.
fn numbered_columns(rows: &[Row], at: usize) -> Result<Opening, Fault> {
    let (first, below) = (&rows[at], &rows[at + 1..]);
    // A column of floats has a point in every cell, which is not so of its heading.
    let has_points = |column: usize| {
        below.iter().all(|row| row.cell(column).contains('.') && is_numeral(row.cell(column)))
    };
    match (0..first.cells.len()).find(|&column| has_points(column)) {
        Some(column) => Err(header_or_edge(
            first.line,
            &format!("it numbers the columns, and only its `{column}` has no decimal point"),
        )),
        None if recurs(first, below) => Ok(Opening::Edge(at)),
        None => Ok(Opening::EdgeIfIdRecurs(at)),
    }
}

/// What the first row is, when nothing has shown it to be a header.
fn without_usual_headings(rows: &[Row], at: usize, may_be_numeric: bool) -> Result<Opening, Fault> {
    let (first, below) = (&rows[at], &rows[at + 1..]);
    let doubt = |why: String| Err(header_or_edge(first.line, &why));
    let Some(indent) = below.iter().map(Row::indent).min() else { return Ok(Opening::Edge(at)) };
    if first.indent() > indent {
        // A data frame's index has no heading.
        let is_index = counts_rows(below, indent, 0..=1);
        return if is_index { Ok(Opening::Header(at)) } else { doubt("it has no source".into()) };
    }
    if first.cells.last().is_some_and(|last| is_attributes(last.as_bytes())) || first.filled() == 1 {
        return Ok(Opening::Edge(at));
    }
    if let Some(column) = (indent + 2..first.cells.len()).find(|&column| heads_numbers(first, column, below))
    {
        return doubt(format!("it has {} above numbers", quoted(first.cell(column))));
    }
    if has_both_ends(&headings::roles(&first.cells))
        && !is_numbered_like_ids(first, below)
        && first.cells.len() == indent + 2
    {
        return doubt("it has usual headings, but they come again as ids".into());
    }
    let is_numeric = may_be_numeric && rows[at..].iter().all(has_no_word_for_an_id);
    Ok(if is_numeric || recurs(first, below) { Opening::Edge(at) } else { Opening::EdgeIfIdRecurs(at) })
}

/// Which row holds usual headings, and enough else to tell it from an edge between vertices that have such names.
pub(super) fn with_usual_headings(rows: &[Row], separator: Separator) -> Option<usize> {
    (0..rows.len().min(TITLE_ROWS)).find(|&at| {
        let (row, below) = (&rows[at], &rows[at + 1..]);
        let Some(names) = headings_of(row, below, separator) else { return false };
        let roles = headings::roles(&names);
        let usual = roles.iter().flatten().count();
        let heads_digits = |column: usize| {
            let starts_with_digit =
                |row: &Row| row.cell(column).starts_with(|first: char| first.is_ascii_digit());
            let is_no_end = roles[column].is_some_and(|role| role.end().is_none());
            is_no_end
                && !below.is_empty()
                && (below.iter().all(starts_with_digit) || CellKind::of_column(below, column).numbers())
        };
        let has_telling_heading = (0..names.len()).any(heads_digits)
            || roles.iter().skip(2).any(|&role| role == Some(Role::Weight));
        let has_pair = usual >= 2 && roles.iter().flatten().any(|role| role.end().is_some());
        let has_more_than_ends = names.len() > 2 && has_both_ends(&roles);
        !names.iter().any(|name| is_numeral(name))
            && (has_telling_heading
                || has_pair
                    && !is_numbered_like_ids(row, below)
                    && (has_more_than_ends || !recurs(row, below)))
    })
}

/// The cells of `row` as headings for the rows `below`, if it has the shape for that.
pub(super) fn headings_of(row: &Row, below: &[Row], separator: Separator) -> Option<Vec<String>> {
    let mut names = row.cells.clone();
    if separator == Separator::Blanks {
        // Blanks also part the words of a title, and of a heading such as `From Node`.
        let width = below.iter().map(Row::filled).max().unwrap_or(names.len());
        if names.len() > width {
            names.retain(|name| !headings::is_qualifier(name));
        }
        if names.len() > width && !has_both_ends(&headings::roles(&names[..names.len().min(2)])) {
            return None;
        }
    }
    (names.iter().filter(|name| !name.is_empty()).count() >= 2).then_some(names)
}

/// The column under a declared heading. Letter case matters only if it must.
pub(super) fn position_of(heading: &str, names: &[String]) -> Option<usize> {
    let exact = names.iter().position(|name| name == heading);
    exact.or_else(|| names.iter().position(|name| name.to_lowercase() == heading.to_lowercase()))
}

/// Whether one of the ids of `row` comes again in a row `below` that is no copy of it, or in itself.
fn recurs(row: &Row, below: &[Row]) -> bool {
    let [source, target] = row.leading_pair();
    let ids = below.iter().filter(|other| other.cells != row.cells).flat_map(Row::leading_pair);
    source == target || ids.filter(|id| !id.is_empty()).any(|id| id == source || id == target)
}

/// `node1,node2` is a header above `Ann,Bob`, but an edge above `node3,node4`.
fn is_numbered_like_ids(row: &Row, below: &[Row]) -> bool {
    let is_numbered =
        |id: &str, stem: &str| id.strip_prefix(stem).is_some_and(|rest| rest.len() == 1 || is_numeral(rest));
    let mut stems =
        row.leading_pair().into_iter().filter_map(|name| name.strip_suffix(['1', '2', 'a', 'b', 'A', 'B']));
    let ids = || below.iter().filter(|other| other.cells != row.cells).flat_map(Row::leading_pair);
    stems.any(|stem| ids().any(|id| is_numbered(id, stem)))
}

/// Whether `row` has a word in a column that has only numbers `below` it.
fn heads_numbers(row: &Row, column: usize, below: &[Row]) -> bool {
    CellKind::of_cell(row.cell(column)) == CellKind::Text && CellKind::of_column(below, column).numbers()
}

fn is_like_an_edge(row: &Row, model: &Row) -> bool {
    let ends_like_a_label = row.leading_pair()[0].ends_with(':');
    row.numeric_ids() == 2 || (row.filled() == model.filled() && row.filled() >= 2 && !ends_like_a_label)
}

fn has_no_word_for_an_id(row: &Row) -> bool {
    row.leading_pair().into_iter().all(|id| id.is_empty() || is_numeral(id) || is_null(id.as_bytes()))
}

/// The last of the rows of words above a table of numbers, if they can be a title and a header.
fn last_above_numbers(rows: &[Row]) -> Option<usize> {
    let first_edge = rows.iter().take(TITLE_ROWS).position(|row| row.numeric_ids() == 2)?;
    let (above, edges) = rows.split_at(first_edge);
    let (header, title) = above.split_last()?;
    let fits = edges.iter().all(|row| has_no_word_for_an_id(row) || row.cells == header.cells)
        && header.numeric_ids() == 0
        && title.iter().all(|row| !is_numeral(row.leading_pair()[0]) && !is_like_an_edge(row, &edges[0]));
    fits.then_some(title.len())
}
