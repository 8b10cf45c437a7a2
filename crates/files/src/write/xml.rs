//! GraphML and GEXF, as Gephi, Cytoscape, NetworkX and igraph read them. A vertex's id is its name.

use std::fmt;
use std::io::{self, Write};

use super::attributes::{Attribute, Cell};
use super::matrix::{Entry, Matrix, Number};
use crate::direction;
use crate::error::{Fault, quoted};

const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// Refuses text that no XML document can hold, however it is escaped.
pub(super) fn check(text: &[u8]) -> Result<&str, Fault> {
    let is_forbidden =
        |it: char| it < ' ' && !matches!(it, '\t' | '\n' | '\r') || matches!(it, '\u{fffe}' | '\u{ffff}');
    let checked = str::from_utf8(text).ok().filter(|text| !text.contains(is_forbidden));
    checked.ok_or_else(|| Fault::new(format!("{} has a character that XML cannot hold", quoted(text))))
}

/// Text that stays as it is within an element or an attribute's quotes.
pub(super) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text).replace('\t', "&#9;").replace('\n', "&#10;")
}

/// A cell as XML. What is not finite is spelled as in Java, whose types these formats have.
struct Value<'c>(&'c Cell);

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Cell::Empty => Ok(()),
            Cell::Number(Number::Float(value)) if value.is_nan() => f.write_str("NaN"),
            Cell::Number(Number::Float(f64::INFINITY)) => f.write_str("Infinity"),
            Cell::Number(Number::Float(f64::NEG_INFINITY)) => f.write_str("-Infinity"),
            Cell::Number(number) => write!(f, "{number}"),
            Cell::Text(text) => f.write_str(&escaped(text)),
        }
    }
}

/// The narrowest type that holds all these cells. The two formats have the same words for them.
fn type_of(cells: &[Cell]) -> &'static str {
    let rank = |cell: &Cell| match cell {
        Cell::Empty | Cell::Number(Number::Integer(_)) => 0,
        Cell::Number(Number::Float(_)) => 1,
        Cell::Text(_) => 2,
    };
    ["long", "double", "string"][cells.iter().map(rank).max().unwrap_or(0)]
}

/// A square matrix with its names and attributes, all of which XML can hold.
pub(super) struct Document<'a, I> {
    matrix: &'a Matrix<I>,
    /// Escaped. Without them, the id of a vertex is its position.
    ids: Option<Vec<String>>,
    attributes: &'a [Attribute],
    is_directed: bool,
    is_weighted: bool,
}

/// The id of a vertex.
struct Id<'a>(Option<&'a [String]>, u64);

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            Some(ids) => f.write_str(&ids[self.1 as usize]),
            None => write!(f, "{}", self.1),
        }
    }
}

impl<'a, I: Iterator<Item = Entry> + Clone> Document<'a, I> {
    /// Unless the path says whether it is `directed`, the graph is undirected if the matrix is symmetric.
    pub(super) fn new(
        matrix: &'a Matrix<I>,
        names: Option<&[&[u8]]>,
        attributes: &'a [Attribute],
        directed: Option<bool>,
    ) -> Result<Self, Fault> {
        for attribute in attributes {
            let texts = attribute
                .cells
                .iter()
                .filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None });
            texts.chain([&attribute.heading]).try_for_each(|text| check(text.as_bytes()).map(drop))?;
        }
        let id = |name: &&[u8]| match name.is_empty() {
            true => Err(Fault::new("a vertex's name cannot be empty")),
            false => check(name).map(escaped),
        };
        let ids = names.map(|names| names.iter().map(id).collect::<Result<Vec<_>, _>>()).transpose()?;
        let is_symmetric =
            direction::imbalance(matrix.listed().map(|(from, to, value)| ([from, to], value.bits()))) == 0;
        if directed == Some(false) && !is_symmetric {
            return Err(Fault::new("an undirected graph is a symmetric matrix, and this is not one"));
        }
        let is_directed = directed.unwrap_or(!is_symmetric);
        Ok(Self { matrix, ids, attributes, is_directed, is_weighted: matrix.is_weighted() })
    }

    fn id(&self, vertex: u64) -> Id<'_> {
        Id(self.ids.as_deref(), vertex)
    }

    fn direction(&self) -> &'static str {
        if self.is_directed { "directed" } else { "undirected" }
    }

    /// The ends and the weight of each edge. One that is undirected comes once.
    fn edges(&self) -> impl Iterator<Item = (Id<'_>, Id<'_>, Cell)> {
        let edges = self.matrix.listed().filter(|(from, to, _)| self.is_directed || from <= to);
        edges.map(|(from, to, weight)| (self.id(from), self.id(to), Cell::Number(weight)))
    }

    /// The number of each attribute that a vertex has, and its value.
    fn values(&self, vertex: u64) -> impl Iterator<Item = (usize, Value<'_>)> {
        let values = self.attributes.iter().map(move |attribute| Value(&attribute.cells[vertex as usize]));
        values.enumerate().filter(|(_, value)| !matches!(value.0, Cell::Empty))
    }

    pub(super) fn write_graphml(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{DECLARATION}\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
        for (number, Attribute { heading, cells }) in self.attributes.iter().enumerate() {
            let (name, kind) = (escaped(heading), type_of(cells));
            writeln!(out, r#"  <key id="v{number}" for="node" attr.name="{name}" attr.type="{kind}"/>"#)?;
        }
        if self.is_weighted {
            let kind = type_of(&[Cell::Number(self.matrix.background)]);
            writeln!(out, r#"  <key id="weight" for="edge" attr.name="weight" attr.type="{kind}"/>"#)?;
        }
        writeln!(out, r#"  <graph edgedefault="{}">"#, self.direction())?;
        for vertex in 0..self.matrix.rows {
            write!(out, r#"    <node id="{}">"#, self.id(vertex))?;
            self.values(vertex)
                .try_for_each(|(number, value)| write!(out, r#"<data key="v{number}">{value}</data>"#))?;
            writeln!(out, "</node>")?;
        }
        for (source, target, weight) in self.edges() {
            write!(out, r#"    <edge source="{source}" target="{target}""#)?;
            match self.is_weighted {
                true => writeln!(out, r#"><data key="weight">{}</data></edge>"#, Value(&weight))?,
                false => writeln!(out, "/>")?,
            }
        }
        writeln!(out, "  </graph>\n</graphml>")
    }

    /// Version 1.2, which more tools read than 1.3.
    pub(super) fn write_gexf(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{DECLARATION}\n<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">")?;
        writeln!(out, r#"  <graph mode="static" defaultedgetype="{}">"#, self.direction())?;
        if !self.attributes.is_empty() {
            writeln!(out, r#"    <attributes class="node">"#)?;
            for (number, Attribute { heading, cells }) in self.attributes.iter().enumerate() {
                let (title, kind) = (escaped(heading), type_of(cells));
                writeln!(out, r#"      <attribute id="v{number}" title="{title}" type="{kind}"/>"#)?;
            }
            writeln!(out, "    </attributes>")?;
        }
        writeln!(out, "    <nodes>")?;
        for vertex in 0..self.matrix.rows {
            write!(out, r#"      <node id="{0}" label="{0}">"#, self.id(vertex))?;
            if self.values(vertex).next().is_some() {
                write!(out, "<attvalues>")?;
                for (number, value) in self.values(vertex) {
                    write!(out, r#"<attvalue for="v{number}" value="{value}"/>"#)?;
                }
                write!(out, "</attvalues>")?;
            }
            writeln!(out, "</node>")?;
        }
        writeln!(out, "    </nodes>\n    <edges>")?;
        for (number, (source, target, weight)) in self.edges().enumerate() {
            write!(out, r#"      <edge id="{number}" source="{source}" target="{target}""#)?;
            match self.is_weighted {
                true => writeln!(out, r#" weight="{}"/>"#, Value(&weight))?,
                false => writeln!(out, "/>")?,
            }
        }
        writeln!(out, "    </edges>\n  </graph>\n</gexf>")
    }
}
