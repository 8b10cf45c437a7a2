//! `graphblas-rewrite`: looks for cheaper formulas that mean the same, by equality saturation.
//!
//! Each [`segment`] of connected formulas is read into an e-graph of its own ([`import`], [`language`]). The
//! [`rules`] add equal forms, [`extract`] chooses one for each value by the estimates of [`analysis`], and
//! [`export`] puts the choice in place of the old ops.

mod analysis;
mod draw;
mod export;
mod extract;
mod import;
mod language;
mod rules;
mod segment;

use blastoff_ir::{Diagnostic, Module, Op};
use egg::Id;

use self::analysis::EGraph;
use self::import::Imported;
use crate::Options;
use crate::demand::Demands;
use crate::effects::{Effects, statement_blocks};

/// The most rounds of rewriting for one segment.
const ROUNDS: usize = 16;
/// The most nodes in an e-graph, for each op of its segment.
const NODES_PER_OP: usize = 40;

/// Pushes masks into products, cancels and absorbs transposes, and regroups chains of products.
pub fn rewrite(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let mut dice = options.dice();
    for function in crate::open_functions(module) {
        let segments: Vec<_> = statement_blocks(function)
            .into_iter()
            .flat_map(|block| segment::split(&effects, block))
            .collect();
        if segments.is_empty() {
            continue;
        }
        let demands = Demands::of(&effects, function);
        for ops in segments {
            let last = ops[ops.len() - 1];
            let mut imported = Imported::read(&demands, &ops);
            let search = saturate(&mut imported.egraph, NODES_PER_OP * ops.len());
            if let Some(limit) = search.limit {
                options.note(module, last, || {
                    format!("the search for cheaper formulas stopped at its limit on {limit}")
                });
            }
            if !search.fired.is_empty() || options.draw {
                let choice = extract::choose(&imported, dice.as_mut());
                options.drawing(module, last, || {
                    draw::dot(function, &imported, &choice, &search.names(|_| true))
                });
                let changes = export::write(module, &imported, &choice);
                changes.iter().for_each(|(op, classes)| {
                    search.explain(module, options, *op, &imported.egraph, classes)
                });
            }
        }
    }
    Ok(())
}

/// What happened while an e-graph grew.
struct Search {
    /// Each rule that found something new, and about which class.
    fired: Vec<(&'static str, Id)>,
    /// The budget that ran out, if the rules had more to say.
    limit: Option<&'static str>,
}

fn saturate(egraph: &mut EGraph, most_nodes: usize) -> Search {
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
    fn names(&self, counts: impl Fn(Id) -> bool) -> String {
        let mut names = Vec::new();
        for &(name, class) in &self.fired {
            if !names.contains(&name) && counts(class) {
                names.push(name);
            }
        }
        names.join(", ")
    }

    /// Names the rules that fired on the classes by which an op was replaced.
    fn explain(&self, module: &Module, options: Options, op: Op<'_>, egraph: &EGraph, classes: &[Id]) {
        let names = self.names(|class| classes.contains(&egraph.find(class)));
        if !names.is_empty() {
            options.remark(module, op, || format!("rewritten by {names}"));
        }
    }
}
