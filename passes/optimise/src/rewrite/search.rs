//! Applies the rules within a budget, and records which of them fired on which classes.

use egg::Id;

use super::analysis::EGraph;
use super::rules;

/// The most rounds of rewriting for one segment.
const ROUNDS: usize = 16;
/// The most nodes in an e-graph, for each op of its segment.
const NODES_PER_OP: usize = 40;

/// What happened while an e-graph grew.
pub(super) struct Search {
    /// Each rule that found something new, and about which class.
    pub(super) fired: Vec<(&'static str, Id)>,
    /// The budget that ran out, if the rules had more to say.
    pub(super) limit: Option<&'static str>,
}

/// Grows the e-graph of a segment of so many ops.
pub(super) fn saturate(egraph: &mut EGraph, ops: usize) -> Search {
    let most_nodes = NODES_PER_OP * ops;
    let mut fired = Vec::new();
    // Egg times itself, and to calibrate a real clock takes longer than all our searches together.
    let limit = quanta::with_clock(&quanta::Clock::mock().0, || {
        egraph.rebuild();
        for _ in 0..ROUNDS {
            let known = fired.len();
            let found: Vec<_> = rules::all().iter().map(|rule| (rule, rule.search(egraph))).collect();
            for (rule, matches) in found {
                if egraph.total_size() <= most_nodes {
                    fired.extend(
                        rule.apply(egraph, &matches).into_iter().map(|class| (rule.name.as_str(), class)),
                    );
                }
            }
            let is_full = egraph.total_size() > most_nodes;
            egraph.rebuild();
            if is_full || fired.len() == known {
                return is_full.then_some("nodes");
            }
        }
        Some("rounds")
    });
    Search { fired, limit }
}

impl Search {
    /// The rules that fired on some classes, each once.
    pub(super) fn names(&self, counts: impl Fn(Id) -> bool) -> String {
        let mut names = Vec::new();
        for &(name, class) in &self.fired {
            if !names.contains(&name) && counts(class) {
                names.push(name);
            }
        }
        names.join(", ")
    }
}
