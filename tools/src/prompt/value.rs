//! How the prompt shows a value: a small one as `printM` would, and a large one in brief.

use blastoff_driver::{ElementKind, Outcome};

/// The most rows that are shown.
const MOST_ROWS: usize = 20;
/// The most columns that are shown.
const MOST_COLUMNS: usize = 20;
/// The rows and columns of the corner that is shown of a larger value.
const CORNER: usize = 8;

/// A value as lines of text. There are none for `[]`, which is what a function gives that has no result.
pub(super) fn shown(value: &Outcome) -> String {
    let (rows, columns) = value.tensor.shape();
    let entry = |row, column| value.spelled(value.word(row, column));
    match (rows, columns) {
        (0, 0) => String::new(),
        (0, _) | (_, 0) => summary(value) + "\n",
        (..=MOST_ROWS, ..=MOST_COLUMNS) => {
            let line = |row| (0..columns).map(|column| entry(row, column)).collect::<Vec<_>>().join(" ");
            (0..rows).map(|row| line(row) + "\n").collect()
        }
        _ => summary(value) + "\n" + &corner(value),
    }
}

/// A number, or else the size and type of a matrix with a count of its entries.
pub(super) fn summary(value: &Outcome) -> String {
    let (rows, columns) = value.tensor.shape();
    let kind = if value.element == ElementKind::Integer { "integers" } else { "floats" };
    let (stored, background) = (value.tensor.count(), value.spelled(value.background));
    match stored {
        _ if (rows, columns) == (1, 1) => value.spelled(value.word(0, 0)),
        _ if stored as u128 == rows as u128 * columns as u128 => format!("{rows}×{columns} {kind}"),
        0 => format!("{rows}×{columns} {kind}, all {background}"),
        _ => format!("{rows}×{columns} {kind}, all {background} but for {stored}"),
    }
}

/// The top left of a value in aligned columns, with dots where it goes on.
fn corner(value: &Outcome) -> String {
    let (rows, columns) = value.tensor.shape();
    let cell = |row, column| match (row, column) {
        (CORNER, _) | (_, CORNER) => "…".to_owned(),
        _ => value.spelled(rounded(value.element, value.word(row, column))),
    };
    let (rows, columns) = (0..rows.min(CORNER + 1), 0..columns.min(CORNER + 1));
    let width = |column| rows.clone().map(|row| cell(row, column).chars().count()).max().unwrap_or_default();
    let widths: Vec<_> = columns.map(width).collect();
    let line = |row| {
        let cells = widths.iter().enumerate().map(|(column, width)| format!("{:>width$}", cell(row, column)));
        cells.collect::<Vec<_>>().join(" ") + "\n"
    };
    rows.clone().map(line).collect()
}

/// A number's word, with a float cut to six significant digits unless it is whole.
fn rounded(element: ElementKind, word: u64) -> u64 {
    let float = f64::from_bits(word);
    if element == ElementKind::Integer || float.fract() == 0.0 {
        return word;
    }
    format!("{float:.5e}").parse().map_or(word, f64::to_bits)
}
