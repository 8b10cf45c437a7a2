//! An e-graph in the DOT language: a box for each class of tensors or numbers, with the chosen node in bold.

use std::fmt::Write;

use blastoff_ir::Op;
use egg::{Id, Language};

use super::extract::Choice;
use super::import::Imported;
use super::language::{Item, Node};
use crate::options::noun;

/// Operators, axes and the like are drawn within the nodes that use them, which leaves the flow of data.
pub(super) fn dot(function: Op<'_>, imported: &Imported<'_>, choice: &Choice<'_>, rules: &str) -> String {
    let (egraph, chosen) = (&imported.egraph, choice.reached().unwrap_or_default());
    let mut classes: Vec<_> = egraph.classes().filter(|class| is_value(imported, class.id)).collect();
    classes.sort_by_key(|class| class.id);
    let (mut boxes, mut edges) = (String::new(), String::new());
    for class in classes {
        let (id, written) = (class.id, imported.ops.iter().find(|(_, id, _)| egraph.find(*id) == class.id));
        let place = written.and_then(|(op, ..)| op.location().span());
        let place = place.map_or(String::new(), |span| format!("{}:{}", span.line, span.column));
        _ = writeln!(boxes, "  subgraph cluster_{id} {{\n    style=dotted; label=\"{place}\"");
        for (index, node) in class.iter().enumerate() {
            let mut operands = Vec::new();
            let label = label(imported, node, &mut operands);
            let style = if chosen.contains(&id) && choice.node(id) == node { "bold" } else { "dashed" };
            _ = writeln!(boxes, "    n{id}_{index} [label=\"{label}\", style={style}]");
            for (place, to) in operands.into_iter().enumerate() {
                _ = writeln!(edges, "  n{id}_{index} -> n{to}_0 [lhead=cluster_{to}, label={place}]");
            }
        }
        boxes += "  }\n";
    }
    let name = function.symbol().unwrap_or_default();
    format!(
        "digraph {name:?} {{\n  label=\"rules: {rules}\"\n  compound=true; node [shape=box]\n{boxes}{edges}}}"
    )
}

fn is_value(imported: &Imported<'_>, class: Id) -> bool {
    match imported.egraph[class].nodes[0] {
        Node::Item(item) => matches!(imported.items[item.0], Item::Value(_)),
        Node::Total(_) | Node::Count(_) => true,
        Node::Flip(_) => false,
        _ => imported.egraph[class].data.rank > 0,
    }
}

/// A node as a rule would spell it, with `$n` for the value that it adds to `operands` at n.
fn label(imported: &Imported<'_>, node: &Node, operands: &mut Vec<Id>) -> String {
    if let Node::Item(item) = node
        && let Item::Value(value) = imported.items[item.0]
    {
        let line = value.location().span().map_or(String::new(), |span| format!(" of line {}", span.line));
        return format!("{}{line}", value.definition().map_or("argument", noun));
    }
    let mut text = node.to_string();
    for &child in node.children() {
        let inner = imported.egraph[child].iter().min_by_key(|node| node.len()).expect("a class has a node");
        if is_value(imported, child) {
            _ = write!(text, " ${}", operands.len());
            operands.push(child);
        } else if inner.is_leaf() {
            _ = write!(text, " {inner}");
        } else if let Node::Flip(_) = inner {
            text += " flipped";
        } else {
            _ = write!(text, " ({})", label(imported, inner, operands));
        }
    }
    text
}
