//! `graphblas-rewrite`: looks for cheaper formulas that mean the same, by equality saturation.
//!
//! Each [`segment`] of connected formulas is read into an e-graph of its own ([`import`], [`language`]). The
//! [`search`] adds equal forms by the [`rules`], [`extract`] chooses one for each value by the estimates of
//! [`analysis`], and [`export`] puts the choice in place of the old ops.

mod analysis;
mod draw;
mod export;
mod extract;
mod import;
mod language;
mod rules;
mod search;
mod segment;

use blastoff_ir::{Diagnostic, Module};

use self::import::Imported;
use crate::Options;
use crate::demand::Demands;
use crate::effects::{Effects, statement_blocks};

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
            let search = search::saturate(&mut imported.egraph, ops.len());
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
                for (op, classes) in export::write(module, &imported, &choice) {
                    let names = search.names(|class| classes.contains(&imported.egraph.find(class)));
                    if !names.is_empty() {
                        options.remark(module, op, || format!("rewritten by {names}"));
                    }
                }
            }
        }
    }
    Ok(())
}
