//! Choosing a format, and refusing what it cannot hold before anything is written.

mod attributes;
mod formats;
mod matrix;
mod svg;
mod xml;

use std::fs::File;
use std::io::{self, BufWriter};

pub use attributes::{Attribute, Cell};
use formats::Labels;
use matrix::Entry;
pub use matrix::{Matrix, Meaning, Number};

use crate::atomic::{self, Purpose};
use crate::error::Fault;
use crate::foreign::Foreign;
use crate::format::{self, Shape};
use crate::limits;
use crate::names::{self, Names};
use crate::path::DeclaredPath;

/// What to write. Each `char` is a separator.
#[derive(Clone, Copy)]
enum Format {
    Market,
    Edges(char),
    Adjacency(char),
    /// An adjacency matrix with headings.
    Table(char),
    /// Some values for each vertex.
    Values(char),
    /// The attributes of each vertex, and nothing of the matrix.
    Attributes(char),
    Dot,
    GraphMl,
    Gexf,
    Svg,
}

/// The format that the path declares or its extension names, as it suits a matrix of this shape.
fn choose(
    path: &DeclaredPath,
    (rows, columns): (u64, u64),
    has_names: bool,
    has_attributes: bool,
) -> Result<Format, Fault> {
    use format::Format::{self as Named, Dot, Market, Rows};
    let declared = path.declared()?.format;
    let extension = path.file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if extension == "gz" {
        return Err(Fault::new("files are not written compressed; leave out the .gz"));
    }
    let named = format::Format::named(&extension);
    let separator = match (declared, named) {
        (Some(Rows(_, Some(byte))), _) | (_, Some(Rows(_, Some(byte)))) => char::from(byte),
        _ => ' ',
    };
    let is_graph = rows == columns;
    let is_xml =
        matches!(declared.or(named), Some(Named::Foreign(Foreign::GraphMl | Foreign::Gexf) | Named::SVG));
    path.allow_only(if is_xml { &["format", "directed"] } else { &["format"] }, "`write`")?;
    Ok(match declared.or(named) {
        Some(Rows(Shape::Edges, Some(_)) | Rows(Shape::Table, _)) if has_attributes => {
            Format::Attributes(separator)
        }
        _ if has_attributes && !is_xml => {
            return Err(Fault::new(
                "only .csv, .tsv, .graphml, .gexf and .svg can hold columns for the vertices",
            ));
        }
        Some(Market) => Format::Market,
        Some(Rows(Shape::Edges, Some(_))) if !is_graph && (columns == 1 || has_names) => {
            Format::Values(separator)
        }
        Some(Rows(Shape::Table, _)) if !is_graph => Format::Values(separator),
        Some(Rows(Shape::Edges, _)) if is_graph || !has_names => Format::Edges(separator),
        format if !is_graph && (is_xml || matches!(format, Some(Rows(..) | Dot))) => {
            return Err(Fault::new(format!("a graph is a square matrix, and this is {rows}×{columns}")));
        }
        Some(Rows(Shape::Adjacency, _)) => Format::Adjacency(separator),
        Some(Rows(..)) => Format::Table(separator),
        Some(Dot) => Format::Dot,
        Some(Named::Foreign(Foreign::GraphMl)) => Format::GraphMl,
        Some(Named::Foreign(Foreign::Gexf)) => Format::Gexf,
        Some(Named::SVG) => Format::Svg,
        _ => {
            let cause = "the name must end in .mtx, .csv, .tsv, .dot, .graphml, .gexf or .svg, to say which format to write";
            return Err(Fault::new(cause).answer("or it can declare one", "format=csv"));
        }
    })
}

pub(crate) fn write<I: Iterator<Item = Entry> + Clone>(
    path: &DeclaredPath,
    matrix: &Matrix<I>,
    names: Option<&[u8]>,
    attributes: &[Attribute],
) -> Result<(), Fault> {
    let Matrix { rows, columns, background, zero, .. } = *matrix;
    let format = choose(path, (rows, columns), names.is_some(), !attributes.is_empty())?;
    attributes::check(attributes, rows)?;
    let lines: Option<Vec<&[u8]>> = names.map(|text| names::lines(text).collect());
    if let Some(lines) = lines.as_ref().filter(|lines| lines.len() as u64 != rows) {
        let names = names::there_are(lines.len() as u64);
        return Err(Fault::new(format!("{names} for the {rows} rows of the matrix")));
    }
    if let Some(text) = names
        && !matches!(format, Format::Market | Format::Values(_) | Format::Attributes(_) | Format::Svg)
    {
        // Two vertices of one name would become one.
        Names::from_lines(text)?;
    }
    let lists_background = match format {
        Format::Table(_) | Format::Values(_) => true,
        Format::Attributes(_) => false,
        _ => !background.equals(zero),
    };
    if lists_background && matrix.unstored() > limits::SPELLED_OUT {
        return Err(Fault::new(format!(
            "the file would have to list {} entries that are {background}, and the limit is {}; \
             an edge list or .mtx leaves out only the current semiring's zero, which is {}",
            matrix.unstored(),
            limits::SPELLED_OUT,
            Number::Float(zero)
        )));
    }

    if matches!(format, Format::Adjacency(_)) && matrix.is_weighted() {
        return Err(Fault::new("an adjacency list holds no weights, and not all of these edges weigh 1"));
    }

    let labels = || Labels::for_spreadsheet(lines.as_deref());
    let document = || xml::Document::new(matrix, lines.as_deref(), attributes, path.declared()?.directed);
    let fill = |fill: &dyn Fn(&mut BufWriter<&File>) -> io::Result<()>| {
        Ok(atomic::replace(&path.file, Purpose::Data, fill)?)
    };
    match format {
        Format::Market => fill(&|out| matrix.write_market(out)),
        Format::Edges(separator) => fill(&|out| matrix.write_edges(out, separator, &labels())),
        Format::Adjacency(separator) => fill(&|out| matrix.write_adjacency(out, separator, &labels())),
        Format::Table(separator) => fill(&|out| matrix.write_table(out, separator, &labels())),
        Format::Values(separator) => fill(&|out| matrix.write_values(out, separator, &labels())),
        Format::Attributes(separator) => {
            fill(&|out| attributes::write_table(out, separator, &labels(), attributes, rows))
        }
        Format::Dot => fill(&|out| matrix.write_dot(out, &Labels::for_dot(lines.as_deref()))),
        Format::GraphMl => document().and_then(|document| fill(&|out| document.write_graphml(out))),
        Format::Gexf => document().and_then(|document| fill(&|out| document.write_gexf(out))),
        Format::Svg => {
            let picture = svg::Picture::new(matrix, lines.as_deref(), attributes, path.declared()?.directed)?;
            fill(&|out| picture.write(out))
        }
    }
}
