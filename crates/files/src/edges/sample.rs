//! The first rows of a file, from which its layout is worked out, and the separator that makes sense of them.

use std::ops::RangeBounds;

use super::header;
use super::record::{Comments, Held, Record, Separator, Splitter};
use super::weight::Marks;
use crate::names::composed;
use crate::numeral::{Numeral, is_null};
use crate::scan::Scanner;

/// How many rows are looked at.
pub(super) const SAMPLE_ROWS: usize = 200;

/// A row that has something in it.
pub(super) struct Row {
    /// Up to the last that is not empty.
    pub(super) cells: Vec<String>,
    /// How many fields it has, the empty ones at its end included.
    pub(super) fields: usize,
    pub(super) line: u64,
    /// The offsets of its line and of the next.
    pub(super) start: usize,
    pub(super) end: usize,
}

impl Row {
    /// A cell, which past the last is empty.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The empty cells at its start, as when a table does not begin in a sheet's first column.
    pub(super) fn indent(&self) -> usize {
        self.cells.iter().take_while(|cell| cell.is_empty()).count()
    }

    /// How many cells are not empty.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The two cells that are its ends if columns go by position.
    pub(super) fn leading_pair(&self) -> [&str; 2] {
        [self.cell(self.indent()), self.cell(self.indent() + 1)]
    }

    /// How many of those are numbers.
    pub(super) fn numeric_ids(&self) -> usize {
        self.leading_pair().into_iter().filter(|id| is_numeral(id)).count()
    }

    fn has_two_ids(&self) -> bool {
        // The commas in NetworkX's `a b {'weight': 2, 'year': 1999}` part no ids.
        let holds_attributes = |cell: &String| cell.contains(" {'") || cell.ends_with(" {}");
        !self.leading_pair()[1].is_empty() && !self.cells.iter().any(holds_attributes)
    }
}

/// What the cells of one column hold, leaving out those that are empty or say that they have no value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum CellKind {
    Nothing,
    WholeNumbers,
    /// Numbers, of which some are fractions, and so no ids.
    Fractions,
    Text,
}

impl CellKind {
    pub(super) fn of_cell(cell: &str) -> Self {
        match number(cell) {
            _ if cell.is_empty() || is_null(cell.as_bytes()) => Self::Nothing,
            Some(value) if value.fract() == 0.0 => Self::WholeNumbers,
            Some(_) => Self::Fractions,
            None => Self::Text,
        }
    }

    pub(super) fn of_column(rows: &[Row], column: usize) -> Self {
        rows.iter().map(|row| Self::of_cell(row.cell(column))).max().unwrap_or(Self::Nothing)
    }

    pub(super) fn numbers(self) -> bool {
        matches!(self, Self::WholeNumbers | Self::Fractions)
    }
}

/// A cell as a weight.
pub(super) fn number(cell: &str) -> Option<f64> {
    Marks::default().parse(cell.as_bytes(), 0).ok()
}

/// Whether a cell is a number as an id.
pub(super) fn is_numeral(cell: &str) -> bool {
    Numeral::parse(cell.as_bytes()).is_some()
}

/// Whether a column of several `rows` just counts them, from a number in this range.
pub(super) fn counts_rows(rows: &[Row], column: usize, from: impl RangeBounds<u64>) -> bool {
    let number = |row: &Row| row.cell(column).parse::<u64>().ok();
    let first = rows.first().and_then(number).filter(|first| from.contains(first) && rows.len() > 1);
    first
        .is_some_and(|first| rows.iter().zip(0..).all(|(row, count)| number(row) == first.checked_add(count)))
}

/// The first rows of `text`, which starts at `line`. One that is malformed is a single cell, as a title may be.
pub(super) fn sample(text: &[u8], mut line: u64, separator: Separator, comments: &Comments) -> Vec<Row> {
    let (mut splitter, mut record) = (Splitter::new(separator, comments.clone()), Record::default());
    let (mut rest, mut rows) = (text, Vec::new());
    let cell = |field: &[u8]| composed(&String::from_utf8_lossy(field)).into_owned();
    while !rest.is_empty() && rows.len() < SAMPLE_ROWS {
        let start = text.len() - rest.len();
        let (cells, lines): (Vec<_>, _) = match splitter.split(&mut rest, &mut record) {
            Ok(Held::Comment) => (Vec::new(), 1),
            Ok(Held::Row(lines)) => (record.iter().take(record.filled()).map(cell).collect(), lines),
            Err(_) => {
                let mut scanner = Scanner { rest };
                let whole = cell(scanner.line());
                rest = scanner.rest;
                (vec![whole], 1)
            }
        };
        if !cells.is_empty() {
            let fields = record.len().max(cells.len());
            rows.push(Row { cells, fields, line, start, end: text.len() - rest.len() });
        }
        line += lines;
    }
    rows
}

/// The separator that Excel's `sep=;` line names, and the length of that line.
pub(super) fn stated_separator(text: &[u8]) -> Option<(Separator, usize)> {
    let line = Scanner { rest: text }.line();
    match line.strip_prefix(b"sep=")? {
        &[byte] | &[byte, b'\r'] if byte.is_ascii() && byte != b'"' => {
            Some((Separator::Byte(byte), line.len() + 1))
        }
        _ => None,
    }
}

/// The separator under which the start of `text` looks most like edges.
pub(super) fn likeliest_separator(text: &[u8], comments: &Comments) -> Separator {
    // In a tie the earlier wins: names hold spaces more often than commas, and commas more often than tabs.
    let candidates = [b'\t', b';', b',', b'|'].into_iter().filter(|byte| text.contains(byte));
    let evidence = |&separator: &Separator| {
        let rows = sample(text, 1, separator, comments);
        let header = header::with_usual_headings(&rows, separator);
        let table = &rows[header.unwrap_or(0)..];
        let count = |holds: fn(&Row) -> bool| table.iter().filter(|row| holds(row)).count();
        let most = |holds| 2 * count(holds) >= table.len();
        (
            most(|row| row.numeric_ids() == 2),
            most(Row::has_two_ids),
            header.is_some(),
            count(Row::has_two_ids) > 0,
        )
    };
    candidates
        .map(Separator::Byte)
        .chain([Separator::Blanks])
        .rev()
        .max_by_key(evidence)
        .unwrap_or(Separator::Blanks)
}
