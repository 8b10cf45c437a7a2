//! Choosing a format, and refusing what it cannot hold before anything is written.

mod formats;
mod matrix;

use std::path::Path;

use formats::Labels;
use matrix::Entry;
pub use matrix::{Matrix, Number};

use crate::atomic::{self, Purpose};
use crate::error::Fault;
use crate::limits;
use crate::names::{self, Names};

#[derive(Clone, Copy)]
enum Format {
    Market,
    /// With this separator.
    Edges(char),
    Table(char),
    Dot,
}

pub(crate) fn write<I: Iterator<Item = Entry> + Clone>(
    path: &Path,
    matrix: &Matrix<I>,
    names: Option<&[u8]>,
) -> Result<(), Fault> {
    let Matrix { rows, columns, background, zero, .. } = *matrix;
    let is_table = rows != columns && (columns == 1 || names.is_some());
    let separated = if is_table { Format::Table } else { Format::Edges };
    let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("mtx") => Format::Market,
        Some("csv") => separated(','),
        Some("tsv") => separated('\t'),
        Some("dot") if rows == columns => Format::Dot,
        Some("dot") => {
            return Err(Fault::new(format!("a graph is a square matrix, and this is {rows}×{columns}")));
        }
        _ => {
            return Err(Fault::new(
                "the name must end in .mtx, .csv, .tsv or .dot, to say which format to write",
            ));
        }
    };

    let lines: Option<Vec<&[u8]>> = names.map(|text| names::lines(text).collect());
    if let Some(lines) = lines.as_ref().filter(|lines| lines.len() as u64 != rows) {
        let names = names::there_are(lines.len() as u64);
        return Err(Fault::new(format!("{names} for the {rows} rows of the matrix")));
    }
    if let (Some(text), Format::Edges(_) | Format::Dot) = (names, format) {
        // Two vertices of one name would become one.
        Names::from_lines(text)?;
    }
    if (matches!(format, Format::Table(_)) || !background.equals(zero))
        && matrix.unstored() > limits::SPELLED_OUT
    {
        return Err(Fault::new(format!(
            "the file would have to list {} entries that are {background}, and the limit is {}; \
             an edge list or .mtx leaves out only the current semiring's zero, which is {}",
            matrix.unstored(),
            limits::SPELLED_OUT,
            Number::Float(zero)
        )));
    }

    let names = lines.as_deref();
    Ok(atomic::replace(path, Purpose::Data, |out| match format {
        Format::Market => matrix.write_market(out),
        Format::Edges(separator) => matrix.write_edges(out, separator, &Labels::for_spreadsheet(names)),
        Format::Table(separator) => matrix.write_table(out, separator, &Labels::for_spreadsheet(names)),
        Format::Dot => matrix.write_dot(out, &Labels::for_dot(names)),
    })?)
}
