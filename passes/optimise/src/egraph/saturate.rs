//! Applies the rules, and records which of them fired on which classes.

use egg::Id;

use super::analysis::EGraph;
use super::rules::{self, Rule};

/// How many nodes the shrinking rules may add. Only a matrix that is squared by hand a dozen times gets there.
const MOST_SHRINKING_NODES: usize = 5000;
/// How many more may come of expanding.
const MOST_EXPANDING_NODES: usize = 600;

/// What happened while an e-graph grew.
#[derive(Default)]
pub(crate) struct Search {
    /// Each rule that found something new, and about which class.
    fired: Vec<(&'static str, Id)>,
    /// Whether a budget ran out while the rules had more to say.
    pub(crate) was_cut_short: bool,
}

/// Runs the shrinking rules to the end, and then all rules within a budget.
pub(crate) fn saturate(egraph: &mut EGraph) -> Search {
    let ([shrinking, expanding], mut search) = (rules::all(), Search::default());
    // Egg times itself, and to calibrate a real clock takes longer than all our searches together.
    quanta::with_clock(&quanta::Clock::mock().0, || {
        egraph.rebuild();
        let most_nodes = egraph.total_size() + MOST_SHRINKING_NODES;
        while search.round(egraph, shrinking, most_nodes) {}
        let most_nodes = egraph.total_size() + MOST_EXPANDING_NODES;
        while search.round(egraph, expanding, most_nodes) {
            while search.round(egraph, shrinking, most_nodes) {}
        }
    });
    search
}

impl Search {
    /// Applies each rule wherever it matches, and gives whether that found anything.
    fn round(&mut self, egraph: &mut EGraph, rules: &'static [Rule], most_nodes: usize) -> bool {
        let known = self.fired.len();
        let found: Vec<_> = rules.iter().map(|rule| (rule, rule.search(egraph))).collect();
        for (rule, matches) in found.into_iter().filter(|(_, matches)| !matches.is_empty()) {
            if egraph.total_size() > most_nodes {
                self.was_cut_short = true;
                break;
            }
            self.fired
                .extend(rule.apply(egraph, &matches).into_iter().map(|class| (rule.name.as_str(), class)));
        }
        egraph.rebuild();
        self.fired.len() > known
    }

    pub(crate) fn found_nothing(&self) -> bool {
        self.fired.is_empty()
    }

    /// The rules that fired on some classes, each once.
    pub(crate) fn names(&self, counts: impl Fn(Id) -> bool) -> String {
        let mut names = Vec::new();
        for &(name, class) in &self.fired {
            if !names.contains(&name) && counts(class) {
                names.push(name);
            }
        }
        names.join(", ")
    }
}
