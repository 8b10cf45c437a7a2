//! The readers of other tools' formats, all of which list their vertices apart from their edges.
//!
//! | Formats | Their vertices are | Read by way of |
//! |---|---|---|
//! | [`graphml`], [`gexf`], [`gml`] | ids of any kind, with attributes | the whole text, and [`attributed`] |
//! | [`pajek`], [`dimacs`], [`metis`] | 1 to n | a line at a time, and [`numbered`] |
//!
//! Each gives a [`Graph`]. An LDBC data set is a list of edges with two files beside it, which [`ldbc`] reads.

mod attributed;
mod dimacs;
mod gexf;
mod gml;
mod graph;
mod graphml;
pub(crate) mod ldbc;
mod metis;
mod numbered;
mod pajek;
mod weights;
mod xml;

use std::borrow::Cow;

use graph::Graph;
pub(crate) use xml::stated_encoding;

use crate::error::Fault;
use crate::path::{Declared, OrNone};
use crate::text::Blocks;

/// A format of this module.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Foreign {
    GraphMl,
    Gexf,
    Gml,
    Pajek,
    Dimacs,
    Metis,
}

/// What a reader is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) declared: &'a Declared,
    /// Whether the weights are wanted. If not, no fault in them is reported.
    pub(crate) values: bool,
    pub(crate) memory: u64,
}

impl Foreign {
    /// What a message calls it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::GraphMl => "GraphML",
            Self::Gexf => "GEXF",
            Self::Gml => "GML",
            Self::Pajek => "Pajek",
            Self::Dimacs => "DIMACS",
            Self::Metis => "METIS",
        }
    }

    /// What a path may declare of such a file, which says the rest itself.
    pub(crate) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::GraphMl | Self::Gexf | Self::Gml | Self::Pajek => {
                &["weight", "missing", "label", "directed", "encoding", "format"]
            }
            Self::Dimacs => &["weight", "missing", "directed", "partial", "encoding", "format"],
            Self::Metis => &["weight", "missing", "directed", "encoding", "format"],
        }
    }

    pub(crate) fn read(self, blocks: Blocks, mut request: Request) -> Result<Graph, Fault> {
        request.values &= request.declared.weight != Some(OrNone::None);
        match self {
            Self::GraphMl => graphml::read(&blocks.into_text(request.memory)?, request),
            Self::Gexf => gexf::read(&blocks.into_text(request.memory)?, request),
            Self::Gml => gml::read(&blocks.into_text(request.memory)?, request),
            Self::Pajek => pajek::read(blocks, request),
            Self::Dimacs => dimacs::read(blocks, request),
            Self::Metis => metis::read(blocks, request),
        }
    }
}

/// Tells the line of each offset into a text. It is asked in ascending order, and so counts each line once.
struct LineCounter<'t> {
    text: &'t [u8],
    offset: usize,
    line: u64,
}

impl<'t> LineCounter<'t> {
    fn new(text: &'t str) -> Self {
        Self { text: text.as_bytes(), offset: 0, line: 1 }
    }

    fn line_at(&mut self, offset: usize) -> u64 {
        // The end of the text is on its last line.
        let offset = offset.min(self.text.len().saturating_sub(1)).max(self.offset);
        self.line += memchr::memchr_iter(b'\n', &self.text[self.offset..offset]).count() as u64;
        self.offset = offset;
        self.line
    }
}

/// A string of GML or Pajek, in which `&#252;` and `&amp;` are as in XML, and the `&` of `Texas A&M` is itself.
fn unescaped(text: &str) -> Cow<'_, str> {
    let Some((start, rest)) = text.split_once('&') else { return text.into() };
    let mut plain = start.to_owned();
    for piece in rest.split('&') {
        match piece.split_once(';').and_then(|(name, after)| Some((xml::entity(name)?, after))) {
            Some((meaning, after)) => plain.extend([meaning.as_str(), after]),
            None => plain.extend(["&", piece]),
        }
    }
    plain.into()
}
