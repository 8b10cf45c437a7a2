//! Which format a file has: the one that its path declares, or else that its first line or its extension says.

use std::path::Path;

use crate::error::Fault;
use crate::foreign::Foreign;
use crate::market;

/// A format that we know by name, whether or not we read it.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Format {
    Market,
    /// Rows of fields, with the separator that the name of the format implies.
    Rows(Shape, Option<u8>),
    Dot,
    Foreign(Foreign),
    /// One that we do not read, as a message calls it.
    Other(&'static str),
}

/// What a row of fields holds.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Shape {
    /// One edge.
    Edges,
    /// A vertex and its neighbours.
    Adjacency,
    /// A vertex and its row of the adjacency matrix.
    Table,
}

impl Format {
    pub(crate) const SVG: Self = Self::Other("a picture");

    /// The format with this name or extension, in lower case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name.trim_start_matches('.') {
            "mtx" => Self::Market,
            "edges" | "edgelist" | "txt" => Self::Rows(Shape::Edges, None),
            "csv" => Self::Rows(Shape::Edges, Some(b',')),
            "tsv" => Self::Rows(Shape::Edges, Some(b'\t')),
            "adjacency" | "adjlist" => Self::Rows(Shape::Adjacency, None),
            "table" => Self::Rows(Shape::Table, None),
            "dot" | "gv" => Self::Dot,
            "svg" => Self::SVG,
            "graphml" => Self::Foreign(Foreign::GraphMl),
            "gexf" => Self::Foreign(Foreign::Gexf),
            "gml" => Self::Foreign(Foreign::Gml),
            "net" | "paj" => Self::Foreign(Foreign::Pajek),
            "gr" | "dimacs" | "col" | "clq" => Self::Foreign(Foreign::Dimacs),
            "graph" | "metis" => Self::Foreign(Foreign::Metis),
            "gdf" => Self::Other("GDF"),
            "sif" => Self::Other("SIF"),
            "lgl" => Self::Other("LGL"),
            "dl" => Self::Other("UCINET's DL"),
            "g6" | "s6" => Self::Other("graph6"),
            "json" | "jsonl" => Self::Other("JSON"),
            _ => return None,
        })
    }

    /// The format that a file's name says, behind any `.gz`.
    pub(crate) fn of_extension(file: &Path) -> Option<Self> {
        let name = file.file_name()?.to_string_lossy().to_lowercase();
        Self::named(name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?.1)
    }

    /// The format that the start of a text says, if it is any but rows of fields.
    pub(crate) fn of_text(text: &[u8]) -> Option<Self> {
        if text.trim_ascii_start().starts_with(b"<") {
            let has = |tag: &str| memchr::memmem::find(text, tag.as_bytes());
            match (has("<graphml"), has("<gexf")) {
                (Some(_), None) => return Some(Self::Foreign(Foreign::GraphMl)),
                (None, Some(_)) => return Some(Self::Foreign(Foreign::Gexf)),
                _ => {}
            }
        }
        let is_comment = |line: &str| line.starts_with(['#', '%']) || line.starts_with("//");
        let mut lines =
            text.split(|&byte| byte == b'\n').map(|line| str::from_utf8(line.trim_ascii()).unwrap_or(""));
        let first = lines.find(|line| !line.is_empty() && (market::has_banner(line) || !is_comment(line)))?;
        if market::has_banner(first) {
            return Some(Self::Market);
        }
        // DIMACS starts each comment with `c`, and says its size on the first other line.
        let first = match first.split_whitespace().next() {
            Some("c") => lines
                .find(|line| line.starts_with("p ") || !line.starts_with('c'))
                .filter(|line| line.starts_with("p "))?,
            _ => first,
        };
        let (first, second) = (first.to_lowercase(), lines.next().unwrap_or_default());
        let is_count = |word: &str| word.parse::<u64>().is_ok();
        Some(match first.split_whitespace().collect::<Vec<_>>()[..] {
            ["digraph" | "graph" | "strict", ..] if first.contains('{') || second.starts_with('{') => {
                Self::Dot
            }
            ["graph", "[", ..] | ["graph[", ..] => Self::Foreign(Foreign::Gml),
            ["graph"] if second.starts_with('[') => Self::Foreign(Foreign::Gml),
            ["creator", by, ..] if by.starts_with('"') => Self::Foreign(Foreign::Gml),
            ["*vertices" | "*network", ..] => Self::Foreign(Foreign::Pajek),
            ["p", problem, n, m] if !is_count(problem) && is_count(n) && is_count(m) => {
                Self::Foreign(Foreign::Dimacs)
            }
            ["dl", size, ..] if size == "n" || size.starts_with("n=") => Self::Other("UCINET's DL"),
            ["dl"] => Self::Other("UCINET's DL"),
            [word, ..] if word.starts_with("nodedef>") => Self::Other("GDF"),
            [word, ..] if word.starts_with("<?xml") => Self::Other("XML"),
            ["<!doctype" | "<html" | "<html>", ..] => Self::Other("a web page"),
            ["{" | "[", ..] => Self::Other("JSON"),
            [word, ..] if ["{\"", "[{", "[["].iter().any(|start| word.starts_with(start)) => {
                Self::Other("JSON")
            }
            _ => return None,
        })
    }
}

/// The refusal of a format that we do not read.
pub(crate) fn unread(name: &str) -> Fault {
    Fault::new(format!("this file is {name}, which cannot be read; export the graph as a list of edges"))
        .answer("if it is such a list already", "format=edges")
}
