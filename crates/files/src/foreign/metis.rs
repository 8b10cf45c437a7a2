//! The format of METIS and Chaco: `vertices edges [flags [constraints]]`, and then line i lists the neighbours of
//! vertex i. An empty line is a vertex without any, and each edge is listed at both its ends.

use super::Request;
use super::graph::{Edges, Graph};
use super::numbered::{Promise, position};
use crate::error::{Fault, quoted};
use crate::text::Blocks;

#[derive(Clone, Copy)]
struct Header {
    promise: Promise,
    /// How many sizes and weights of a vertex come before its neighbours.
    vertex_fields: usize,
    /// Whether a weight follows each neighbour.
    is_weighted: bool,
}

impl Header {
    fn parse(text: &str, line: u64) -> Result<Self, Fault> {
        let fault = || {
            Fault::at(
                line,
                format!("expected `vertices edges [flags [constraints]]`, found {}", quoted(text)),
            )
            .answer("if the file is a list of edges", "format=edges")
        };
        let words: Vec<_> = text.split_ascii_whitespace().collect();
        let ([vertices, edges] | [vertices, edges, _] | [vertices, edges, _, _]) = words[..] else {
            return Err(fault());
        };
        let flags = u8::from_str_radix(words.get(2).unwrap_or(&"0"), 2).ok().filter(|&flags| flags <= 0b111);
        let constraints = words.get(3).unwrap_or(&"1").parse::<u16>().ok();
        let (flags, constraints) = flags.zip(constraints).ok_or_else(fault)?;
        let [has_sizes, has_weights, is_weighted] = [0b100, 0b010, 0b001].map(|flag| flags & flag != 0);
        let vertex_fields =
            usize::from(has_sizes) + usize::from(has_weights) * usize::from(constraints.max(1));
        Ok(Self { promise: Promise::new(vertices, edges, line)?, vertex_fields, is_weighted })
    }
}

pub(super) fn read(blocks: Blocks, request: Request) -> Result<Graph, Fault> {
    request.expect_sole_weight()?;
    let (mut edges, mut header) = (Edges::new(request), None);
    // A loop is listed once, and counts as both its ends.
    let (mut vertex, mut ends_of_edges) = (0, 0);
    let last_line = blocks.for_each_line(|text, line| {
        match header {
            _ if text.starts_with(['%', '#']) => {}
            None if text.is_empty() => {}
            None => header = Some(Header::parse(text, line)?),
            Some(Header { promise, .. }) if vertex == promise.order => {
                if !text.is_empty() {
                    let cause =
                        format!("line {} promises {vertex} vertices, and this is one more", promise.line);
                    return Err(
                        Fault::at(line, cause).answer("if the file is a list of edges", "format=edges")
                    );
                }
            }
            Some(Header { promise, vertex_fields, is_weighted }) => {
                let mut words = text.split_ascii_whitespace().skip(vertex_fields);
                while let Some(word) = words.next() {
                    let neighbour = position(word, promise.order, line)?;
                    let weight = if is_weighted {
                        request.weight(words.next().unwrap_or_default(), line)?
                    } else {
                        1.0
                    };
                    edges.push([vertex, neighbour], weight, false, line)?;
                    ends_of_edges += if neighbour == vertex { 2 } else { 1 };
                }
                vertex += 1;
            }
        }
        Ok(())
    })?;
    let Header { promise, .. } = header.ok_or_else(|| Fault::new("the file has no line `vertices edges`"))?;
    let is_listed_once = !edges.are_listed_both_ways();
    let is_counted_once = is_listed_once && (vertex == promise.order || request.declared.directed.is_some());
    promise.check(if is_counted_once { ends_of_edges } else { ends_of_edges / 2 }, last_line)?;
    if is_listed_once && request.declared.directed.is_none() {
        return Err(Fault::new(
            "METIS lists each edge at both its ends with one weight, and this file does not",
        )
        .answer("if each edge goes both ways", "directed=no")
        .answer("if each goes one way", "directed=yes"));
    }
    Ok(Graph::numbered(promise.order, edges))
}
