//! GML, Himsolt's Graph Modelling Language: keys with values, each a number, a string or a `[ list ]` of more.

use std::borrow::Cow;

use super::attributed::{Builder, Labels, second_graph};
use super::graph::Graph;
use super::{LineCounter, Request, unescaped};
use crate::error::{Fault, quoted};

pub(super) fn read(text: &str, request: Request) -> Result<Graph, Fault> {
    let mut parser = Parser { text, offset: 0, lines: LineCounter::new(text), depth: 0 };
    let (mut builder, mut directed) = (Builder::new(request)?, None);
    while let Some(pair) = parser.pair()? {
        match pair {
            Pair { key: "graph", value: None, line } if directed.is_some() => {
                return Err(second_graph(line));
            }
            Pair { key: "graph", value: None, .. } => directed = Some(graph(&mut parser, &mut builder)?),
            Pair { value: None, .. } => parser.skip()?,
            Pair { .. } => {}
        }
    }
    directed.ok_or_else(|| Fault::new("the file has no `graph [`"))?;
    builder.finish(directed, Labels::AreNames)
}

/// Reads the list of a graph, and gives whether that is directed.
fn graph(parser: &mut Parser, builder: &mut Builder) -> Result<bool, Fault> {
    let mut directed = false;
    while let Some(pair) = parser.pair()? {
        let Pair { key, line, .. } = pair;
        match (key, &pair.value) {
            ("directed", Some(_)) => directed = pair.is_true()?,
            ("node", None) => {
                let fields = parser.fields()?;
                let vertex = builder.vertex(required(&fields, "id", &pair)?, line)?;
                fields.iter().for_each(|field| builder.vertex_attribute(vertex, field.key, field.text()));
            }
            ("edge", None) => {
                let fields = parser.fields()?;
                let ends = [required(&fields, "source", &pair)?, required(&fields, "target", &pair)?];
                let own =
                    fields.iter().find(|field| field.key == "directed").map(Pair::is_true).transpose()?;
                builder.edge(ends, own, line)?;
                let attributes = fields.iter().filter(|field| !matches!(field.key, "source" | "target"));
                attributes.for_each(|field| builder.edge_attribute(field.key, field.text(), field.line));
            }
            (_, None) => parser.skip()?,
            (_, Some(_)) => {}
        }
    }
    Ok(directed)
}

fn required<'f>(fields: &'f [Pair], key: &str, owner: &Pair) -> Result<&'f str, Fault> {
    let field = fields.iter().find(|field| field.key == key).map(Pair::text);
    field.ok_or_else(|| Fault::at(owner.line, format!("this {} has no `{key}`", owner.key)))
}

struct Pair<'t> {
    key: &'t str,
    /// `None` for a list, which the parser has then entered.
    value: Option<Cow<'t, str>>,
    line: u64,
}

impl Pair<'_> {
    fn text(&self) -> &str {
        self.value.as_deref().unwrap_or_default()
    }

    fn is_true(&self) -> Result<bool, Fault> {
        match self.text() {
            "1" | "true" => Ok(true),
            "0" | "false" => Ok(false),
            other => {
                Err(Fault::at(self.line, format!("`{}` must be 0 or 1, not {}", self.key, quoted(other))))
            }
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    offset: usize,
    lines: LineCounter<'t>,
    /// How many lists are open.
    depth: usize,
}

impl<'t> Parser<'t> {
    /// A bracket, a string with its quotes or a word, and its line. It is empty at the end of the text.
    fn token(&mut self) -> Result<(&'t str, u64), Fault> {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
        }
        let start = self.text.len() - rest.len();
        let line = self.lines.line_at(start);
        let length = match rest.as_bytes().first() {
            Some(b'[' | b']') => 1,
            Some(b'"') => {
                2 + rest[1..]
                    .find('"')
                    .ok_or_else(|| Fault::at(line, "a quote that opens here is never closed"))?
            }
            _ => rest
                .find(|it: char| it.is_whitespace() || matches!(it, '[' | ']' | '"'))
                .unwrap_or(rest.len()),
        };
        self.offset = start + length;
        Ok((&rest[..length], line))
    }

    /// The next pair of this list. If there is none, the list is left.
    fn pair(&mut self) -> Result<Option<Pair<'t>>, Fault> {
        let cut_short = |line| Err(Fault::at(line, "the file is cut short: a `[` is never closed"));
        let (key, line) = self.token()?;
        match key {
            "" if self.depth == 0 => return Ok(None),
            "" => return cut_short(line),
            "]" if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            _ if key.starts_with(|first: char| first.is_alphabetic() || first == '_') => {}
            _ => {
                return Err(Fault::at(line, format!("expected a key such as `node`, found {}", quoted(key))));
            }
        }
        let value = match self.token()?.0 {
            "" if self.depth > 0 => return cut_short(line),
            "" | "]" => return Err(Fault::at(line, format!("the key {} has no value", quoted(key)))),
            "[" => {
                self.depth += 1;
                None
            }
            word if word.starts_with('"') => Some(unescaped(&word[1..word.len() - 1])),
            // NetworkX writes a number of NumPy's as `NP.FLOAT64(2.5)`.
            word if word.starts_with("NP.") => word.split(['(', ')']).nth(1).or(Some(word)).map(Cow::from),
            word => Some(word.into()),
        };
        Ok(Some(Pair { key, value, line }))
    }

    /// Leaves this list.
    fn skip(&mut self) -> Result<(), Fault> {
        let depth = self.depth;
        while self.depth >= depth {
            self.pair()?;
        }
        Ok(())
    }

    /// Leaves this list, and gives those of its pairs that are no lists.
    fn fields(&mut self) -> Result<Vec<Pair<'t>>, Fault> {
        let mut fields = Vec::new();
        while let Some(pair) = self.pair()? {
            match pair.value {
                Some(_) => fields.push(pair),
                None => self.skip()?,
            }
        }
        Ok(fields)
    }
}
