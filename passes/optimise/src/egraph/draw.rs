//! An e-graph in the DOT language: a box for each class of tensors or numbers. The chosen nodes are bold, and those
//! that are stored are filled.

use std::fmt::Write;

use blastoff_ir::Op;
use egg::{Id, Language};

use super::extract::Extraction;
use super::import::{Instance, Terms};
use super::language::{Item, Node};
use crate::options::noun;

/// Operators, sizes and the like are left out, which leaves the flow of data.
pub(crate) fn dot(
    function: Op<'_>,
    terms: &Terms<'_>,
    instance: &Instance,
    chosen: &Extraction,
    rules: &str,
) -> String {
    let (egraph, kernels) = (&instance.egraph, &chosen.placement.kernels);
    let is_value = |class: Id| egraph[class].data.rank > 0 || !egraph[class].nodes[0].tensors().is_empty();
    let mut classes: Vec<_> = egraph.classes().filter(|class| is_value(class.id)).collect();
    classes.sort_by_key(|class| class.id);
    let (mut boxes, mut edges) = (String::new(), String::new());
    for class in classes {
        let (id, written) =
            (class.id, terms.ops.iter().find(|&&(_, term)| instance.class_of(term) == class.id));
        let place = written.and_then(|(op, _)| op.location().span());
        let place = place.map_or(String::new(), |span| format!("{}:{}, ", span.line, span.column));
        let entries = class.data.figures.entries.known();
        _ = writeln!(
            boxes,
            "  subgraph cluster_{id} {{\n    style=dotted; label=\"{place}{entries:.0e} entries\""
        );
        let is_used = kernels.iter().flat_map(|kernel| &kernel.members).any(|&(member, _)| member == id);
        for (index, node) in class.iter().enumerate() {
            let style = match is_used && chosen.choice[id] == *node {
                true if kernels.iter().any(|kernel| kernel.roots.contains(&id)) => "\"bold,filled\"",
                true => "bold",
                false => "dashed",
            };
            _ = writeln!(
                boxes,
                "    n{id}_{index} [label=\"{}\", style={style}]",
                label(terms, instance, node)
            );
            for (place, to) in node.tensors().iter().enumerate() {
                _ = writeln!(edges, "  n{id}_{index} -> n{to}_0 [lhead=cluster_{to}, label={place}]");
            }
        }
        boxes += "  }\n";
    }
    let (name, price) = (function.symbol().unwrap_or_default(), chosen.price);
    format!(
        "digraph {name:?} {{\n  label=\"work: {price:.1e}\\nrules: {rules}\"\n  compound=true; node [shape=box]\n{boxes}{edges}}}"
    )
}

fn label(terms: &Terms<'_>, instance: &Instance, node: &Node) -> String {
    let first = |class: &Id| &instance.egraph[*class].nodes[0];
    match (node, node.children().first().map(first)) {
        (Node::Item(item), _) if let Item::Tensor(value, _) = terms.items[item.0] => {
            let line =
                value.location().span().map_or(String::new(), |span| format!(" of line {}", span.line));
            format!("{}{line}", value.definition().map_or("argument", noun))
        }
        (_, Some(Node::Item(item))) if let Item::Operator(op) = terms.items[item.0] => noun(op).to_owned(),
        (_, Some(detail @ (Node::Axis(_) | Node::Inside | Node::Outside))) => format!("{node} {detail}"),
        _ => node.to_string(),
    }
}
