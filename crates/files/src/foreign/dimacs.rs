//! The formats of the DIMACS challenges, and PACE's after them: `p problem vertices edges`, and a line for each edge.
//!
//! | Line | Problems | Meaning |
//! |---|---|---|
//! | `a from to weight` | `sp`, `max`, `asn` | A directed edge |
//! | `a from to low capacity cost` | `min` | The same |
//! | `e from to [weight]` | `edge`, `col` | An undirected edge |
//! | `from to` | PACE's `tw`, `ds` and others | The same |

use super::Request;
use super::graph::{Edges, Graph};
use super::numbered::{Promise, position};
use crate::error::{Fault, quoted};
use crate::text::Blocks;

/// What follows the ends of an edge in a problem of minimum-cost flow.
const FLOW_FIELDS: [&str; 3] = ["low", "capacity", "cost"];

pub(super) fn read(blocks: Blocks, request: Request) -> Result<Graph, Fault> {
    let (mut edges, mut count) = (Edges::new(request), 0);
    // The counts, and how many fields stand between the ends of an edge and its weight.
    let mut problem: Option<(Promise, usize)> = None;
    let last_line = blocks.for_each_line(|text, line| {
        let unexpected = |wanted: &str| Fault::at(line, format!("expected {wanted}, found {}", quoted(text)));
        let mut words = text.split_ascii_whitespace().peekable();
        let mark = words.next_if(|word| !word.starts_with(|first: char| first.is_ascii_digit()));
        match (mark, problem) {
            (None, _) if words.peek().is_none() => {}
            (Some(comment), _) if comment.starts_with(['c', '%', '#']) => {}
            (Some("p"), None) => match words.collect::<Vec<_>>()[..] {
                ["cnf" | "wcnf", ..] => return Err(Fault::at(line, "this is a formula, and no graph")),
                [name, vertices, edges] => {
                    problem =
                        Some((Promise::new(vertices, edges, line)?, weight_field(name, line, request)?));
                }
                _ => return Err(unexpected("`p problem vertices edges`")),
            },
            (_, None) => return Err(unexpected("`p problem vertices edges`")),
            // These say something of a vertex, or of how the graph was made.
            (Some("n" | "d" | "v" | "x"), _) => {}
            (None | Some("a" | "e"), Some((promise, skipped))) => {
                let mut end =
                    || position(words.next().ok_or_else(|| unexpected("two vertices"))?, promise.order, line);
                let (ends, is_arc) = ([end()?, end()?], mark == Some("a"));
                let weight = match words.nth(skipped) {
                    None if !is_arc => 1.0,
                    text => request.weight(text.unwrap_or_default(), line)?,
                };
                edges.push(ends, weight, is_arc, line)?;
                count += 1;
            }
            _ => return Err(unexpected("an edge, as `a from to weight` or `e from to`")),
        }
        Ok(())
    })?;
    let (promise, _) =
        problem.ok_or_else(|| Fault::new("the file has no line `p problem vertices edges`"))?;
    if !request.declared.partial {
        promise.check(count, last_line).map_err(|fault| fault.answer("to read those", "partial=yes"))?;
    }
    Ok(Graph::numbered(promise.order, edges))
}

/// Which of the fields after the ends is the weight, in the `problem` that is named on `line`.
fn weight_field(problem: &str, line: u64, request: Request) -> Result<usize, Fault> {
    if problem != "min" {
        return request.expect_sole_weight().map(|()| 0);
    }
    let declared = request.weight_attribute()?;
    let field = FLOW_FIELDS.iter().position(|&field| Some(field) == declared);
    field.or((!request.values).then_some(0)).ok_or_else(|| {
        Fault::at(line, "each edge has a `low` bound, a `capacity` and a `cost`")
            .answer("if its weight is its cost", "weight=cost")
            .answer("if it is its capacity", "weight=capacity")
    })
}
