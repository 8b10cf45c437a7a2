//! Decides when deferred work has waited long enough, though nobody has looked at it.

use std::sync::Arc;

use crate::node::{Listed, Node, Site, listing};

/// The most ops that wait behind one statement.
const MOST_DEFERRED: usize = 64;

/// The results of earlier statements that should be computed now that `node` has been made at `site`.
///
/// They are those that wait for a result of the same site. That only happens in a loop, and first at the top
/// of a round, so every round is cut alike and has the same code. Failing that, it is the largest, if too
/// much is waiting.
pub(crate) fn due_statements(node: &Arc<Node>, site: Site) -> Vec<Arc<Node>> {
    let nodes = listing(std::slice::from_ref(node));
    let is_statement = |it: &Listed| it.operation.is_some() && it.node.site().is_some();
    let is_long = nodes.iter().filter(|it| it.operation.is_some()).count() > MOST_DEFERRED;
    let is_twin = |it: &Listed| is_statement(it) && it.node.site() == Some(site);
    if !is_long && !nodes.iter().any(is_twin) {
        return Vec::new();
    }
    let (mut repeats, mut sizes) = (Vec::<bool>::new(), Vec::<usize>::new());
    for it in &nodes {
        repeats.push(is_twin(it) || it.operands.iter().any(|&operand| repeats[operand]));
        sizes.push(it.operands.iter().fold(1, |size: usize, &operand| size.saturating_add(sizes[operand])));
    }
    let mut is_direct = vec![false; nodes.len()];
    let mut statements = Vec::new();
    for (place, it) in nodes.iter().enumerate().rev() {
        if is_direct[place] && is_statement(it) {
            statements.push(place);
        } else if is_direct[place] || place == nodes.len() - 1 {
            it.operands.iter().for_each(|&operand| is_direct[operand] = true);
        }
    }
    let largest = statements.iter().copied().max_by_key(|&place| sizes[place]).filter(|_| is_long);
    statements.retain(|&place| repeats[place] || Some(place) == largest);
    statements.into_iter().map(|place| Arc::clone(&nodes[place].node)).collect()
}
